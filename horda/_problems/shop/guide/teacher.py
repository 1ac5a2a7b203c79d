"""Labels for the next job. One search gives a plan, and each of its decisions is a label."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import Limits
from horda._learning.decisions import NO_JOB
from horda._learning.teaching import Lesson, SearchingTeacher
from horda._model.incumbent import Incumbent
from horda._model.jobs import BARRED, Ticks
from horda._model.plan import Plan
from horda._model.timetable import timetable
from horda._problems.shop.guide.floor import Floor
from horda._problems.shop.guide.forward import Forward
from horda._problems.shop.rules import offer_atcs
from horda._problems.shop.search import search_by_steps
from horda._problems.shop.shop import setup_of, time_of
from horda._problems.shop.start import fallback, offer_first_plans
from horda._problems.shop.subsets import PROOF_AT_ONCE, proof_steps, prove

_STEPS_A_JOB = 2.5e5  # At an effort of 1.
_EFFORT_OF_A_REFERENCE = 4
_STAKE = 0.05  # Of a usual job's weight times its time.
_NEVER = 2**61


class NextJobTeacher(SearchingTeacher):
    decisions: Forward
    new_pass = Forward

    def __init__(self, best: Incumbent) -> None:
        assert best.plan is not None
        super().__init__(best)
        self.decisions, self._rest = Forward(best.jobs, Limits()), best.sequences
        self._finish = timetable(best.jobs, best.plan).finish

    @staticmethod
    def search(best: Incumbent, seed: int, effort: float) -> None:
        """No model has a part in this. With setups the bound would not repay its time."""
        steps, limits = _STEPS_A_JOB * effort * len(best.p), Limits()
        fallback(best)
        offer_atcs(best, limits, 1)
        if proof_steps(best.jobs) <= min(steps, PROOF_AT_ONCE):
            prove(best, limits)
        elif not best.jobs.setups:
            offer_first_plans(best, limits)
        if not best.proven:
            search_by_steps(best, seed, steps)

    @staticmethod
    def reference(best: Incumbent) -> None:
        NextJobTeacher.search(best, 0, _EFFORT_OF_A_REFERENCE)

    @staticmethod
    def rest_of(jobs: Ticks, plan: Plan, left: int) -> tuple[Incumbent, Ints]:
        """A job was chosen at the moment when its machine became free, which is when its setup began."""
        table, sequences = timetable(jobs, plan), plan.sequences(len(jobs.free_from))
        by_machine = np.concatenate(sequences)
        as_chosen = by_machine[np.argsort(table.setup_start[by_machine], kind="stable")]
        later = np.sort(as_chosen[len(as_chosen) - left :])
        heads = [sequence[~np.isin(sequence, later)] for sequence in sequences]
        tails = [later.searchsorted(sequence[np.isin(sequence, later)]) for sequence in sequences]
        rest = Incumbent(jobs.after(heads, table.finish).taken(later))
        rest.offer_input_plan(Plan.of_sequences(tails))
        return rest, later

    def lesson(self) -> Lesson | None:
        forward, machine = self.decisions, self.decisions.machine
        if len(self._rest[machine]) == 0:
            return None
        costs = costs_if_next(forward.floor, self._rest, machine, forward.candidates)
        if costs.min() == costs.max():
            return None
        stake = _STAKE * forward.prospect.weight * forward.prospect.time
        return Lesson(costs, stake, self._finish)

    def follow(self) -> None:
        machine = self.decisions.machine
        rest, self._rest[machine] = self._rest[machine], self._rest[machine][1:]
        self.decisions.take(int(rest[0]) if len(rest) else NO_JOB)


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
