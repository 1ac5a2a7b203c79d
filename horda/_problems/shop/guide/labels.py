"""Labels for the next job. One search gives a plan, and each of its decisions is a label."""

from collections.abc import Iterator

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import Limits
from horda._learning.choices import choice_label, stretches
from horda._learning.decisions import NO_JOB
from horda._learning.guide import Labelling, Rows
from horda._model.incumbent import Incumbent
from horda._model.jobs import BARRED, Ticks
from horda._model.timetable import Sequences, timetable
from horda._problems.shop.guide.floor import Floor
from horda._problems.shop.guide.forward import Forward
from horda._problems.shop.shop import setup_of, time_of
from horda._problems.shop.stages import plan_by_steps

_STEPS_A_JOB = 2.5e5  # At an effort of 1.
_EFFORT_OF_A_REFERENCE = 4
_STAKE = 0.05  # Of a usual job's weight times its time.
_NEVER = 2**61


def label_plans(best: Incumbent, how: Labelling) -> Iterator[Rows]:
    """With a leader, each walk mends what the leader has left of its own plan, and labels a stretch."""
    n = len(best.p)
    plan = Forward(best.jobs, how.limits).finish(how.leader) if how.leader else None
    for left, until in stretches(n, how.walks if how.leader else 1):
        rest = best if plan is None else _rest_of(best.jobs, plan, n - left)
        plan_by_steps(rest, how.seed, _STEPS_A_JOB * how.effort * left)
        yield from _labels_along(rest, until)


def reference_plan(best: Incumbent) -> None:
    plan_by_steps(best, 0, _STEPS_A_JOB * _EFFORT_OF_A_REFERENCE * len(best.p))


def _rest_of(jobs: Ticks, plan: Sequences, placed: int) -> Incumbent:
    """The shop as the first decisions of a plan leave it, with the rest of that plan."""
    finish, decided = timetable(jobs, plan).finish, np.zeros_like(jobs.due)
    for free_from, sequence in zip(jobs.free_from, plan, strict=True):
        decided[sequence] = np.append(free_from, finish[sequence])[:-1]
    in_turn = np.concatenate(plan)
    left = np.sort(in_turn[np.argsort(decided[in_turn], kind="stable")[placed:]])
    tails = [sequence[np.isin(sequence, left)] for sequence in plan]
    heads = [sequence[: len(sequence) - len(tail)] for sequence, tail in zip(plan, tails, strict=True)]
    rest = Incumbent(*jobs.after(heads, finish).taken(left))
    rest.offer_input_plan([left.searchsorted(tail) for tail in tails])
    return rest


def _labels_along(best: Incumbent, until: int) -> Iterator[Rows]:
    assert best.sequences is not None
    forward, rest, left = Forward(best.jobs, Limits()), list(best.sequences), len(best.p)
    finish = timetable(best.jobs, rest).finish
    while left > until and forward.advance():
        if not len(rest[machine := forward.machine]):
            forward.take(NO_JOB)
            continue
        if len(forward.candidates) > 1:
            costs = costs_if_next(forward.floor, rest, machine, forward.candidates)
            if costs.min() < costs.max():
                now, stake = (
                    forward.floor.free[machine],
                    _STAKE * forward.prospect.weight * forward.prospect.time,
                )
                yield choice_label(forward, best.jobs, finish, now, costs, stake, best.proven)
        forward.take(int(rest[machine][0]))
        rest[machine], left = rest[machine][1:], left - 1


def costs_if_next(floor: Floor, rest: list[Ints], machine: int, candidates: Ints) -> Ints:
    """For each candidate, the cost of the ``rest`` of a plan once that job is made the machine's next."""
    jobs, bounds = np.concatenate(rest), np.cumsum([0, *map(len, rest)])
    costs = np.empty_like(candidates)
    _try_next(floor, jobs, bounds, machine, candidates, costs)
    return costs


@kernel
def _try_next(floor: Floor, jobs: Ints, bounds: Ints, machine: int, candidates: Ints, costs: Ints) -> None:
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
            least = _cost(
                floor,
                machine,
                jobs[at : at + 1],
                jobs[first + 1 : at],
                jobs[first : first + 1],
                jobs[at + 1 : end],
            )
            for until in (at + 1, batch):
                least = min(
                    least, _cost(floor, machine, jobs[at:until], jobs[first:at], jobs[until:end], none)
                )
            costs[rank] = total - own + least
        else:
            least = _NEVER
            for until, given in ((at + 1, first), (batch, first), (at + 1, first + 1), (stop, end)):
                here = _cost(floor, machine, jobs[at:until], jobs[given:end], none, none)
                there = _cost(floor, other, jobs[begin:at], jobs[first:given], jobs[until:stop], none)
                least = min(least, here + there)
            costs[rank] = total - own - _cost(floor, other, jobs[begin:stop], none, none, none) + least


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
