"""Labels for the next job. One search gives a plan, and each of its decisions is a label."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step, variable
from horda._model.jobs import BARRED
from horda._problems.shop.guide.floor import CLOSED, Floor
from horda._problems.shop.shop import setup_of, time_of

_NEVER = 2**61


def costs_if_next(floor: Floor, rest: list[Ints], machine: int, candidates: Ints) -> tuple[int, Ints]:
    """What the ``rest`` of a plan costs, and the least that it does with each candidate as the machine's next."""
    jobs, bounds = np.concatenate(rest), np.cumsum([0, *map(len, rest)])
    costs = np.empty_like(candidates)
    return _try_next(floor, jobs, bounds, machine, candidates, costs), costs


@kernel
def _try_next(floor: Floor, jobs: Ints, bounds: Ints, machine: int, candidates: Ints, costs: Ints) -> int:
    """A candidate moves to the front, alone or with the jobs of its type behind it, or trades places."""
    total, first, end, none = 0, bounds[machine], bounds[machine + 1], jobs[:0]
    for each in range(len(floor.free)):
        total += _cost(floor, each, jobs[bounds[each] : bounds[each + 1]], none, none, none)
    own = _cost(floor, machine, jobs[first:end], none, none, none)
    for rank in range(len(candidates)):
        at = other = 0
        while jobs[at] != candidates[rank]:
            at += 1
        while bounds[other + 1] <= at:
            other += 1
        begin, stop, batch = bounds[other], bounds[other + 1], at + 1
        while batch < stop and floor.shop.jobs[jobs[batch]].type == floor.shop.jobs[jobs[at]].type:
            batch += 1
        if at == first and other == machine:
            costs[rank] = total
        elif other == machine:
            least = _cost(floor, machine, jobs[at : at + 1], jobs[first + 1 : at], jobs[first : first + 1], jobs[at + 1 : end])
            for until in (at + 1, batch):
                least = min(least, _cost(floor, machine, jobs[at:until], jobs[first:at], jobs[until:end], none))
            costs[rank] = total - own + least
        else:
            least = _NEVER
            for until, given in ((at + 1, first), (batch, first), (at + 1, first + 1), (stop, end)):
                here = _cost(floor, machine, jobs[at:until], jobs[given:end], none, none)
                there = _cost(floor, other, jobs[begin:at], jobs[first:given], jobs[until:stop], none)
                least = min(least, here + there)
            costs[rank] = total - own - _cost(floor, other, jobs[begin:stop], none, none, none) + least
    return total


@step
def _cost(floor: Floor, machine: int, first: Ints, second: Ints, third: Ints, fourth: Ints) -> int:
    """Of some runs of jobs, one after another."""
    shop, now, kind, cost = floor.shop, floor.free[machine], floor.type[machine], 0
    for run in (first, second, third, fourth):
        for job in run:
            record, time = shop.jobs[job], time_of(shop, machine, job)
            if time == BARRED:
                return _NEVER
            now = max(now + setup_of(shop, machine, kind, job), record.release) + time
            cost, kind = cost + record.weight * max(now - record.due, 0), record.type
    return cost
