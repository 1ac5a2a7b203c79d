"""Labels for the last job. Every head of an optimal order is optimal, so one solve labels them all."""

import contextlib
import math

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import LimitReached, Limits
from horda._learning.teaching import Lesson, SearchingTeacher
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._model.plan import Plan
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.search import follow_prices
from horda._problems.search.descent import improve_line
from horda._problems.search.moves import Line, change, new_line
from horda._problems.weighted.exact.solver import solve_exactly
from horda._problems.weighted.guide.backward import Backward
from horda._problems.weighted.live import on_live_jobs
from horda._problems.weighted.search import keep_searching

_ROUNDS = 2  # Of dynasearch, at an effort of 1.
_MOST_JOBS_PROVEN = 150  # On longer lists a proof seldom fits in the room below.
_BYTES_FOR_A_PROOF = 2**24
_REACH = 24  # Places. The descent that mends an order gains little further away.
_STAKE = 0.01  # Of a candidate's weight times a job's time.


class LastJobTeacher(SearchingTeacher):
    new_pass = Backward

    def __init__(self, best: Incumbent) -> None:
        assert best.order is not None
        super().__init__(best)
        self.decisions, self._order = Backward(best.jobs, Limits()), best.order

    @staticmethod
    def search(best: Incumbent, seed: int, effort: float) -> None:
        """The search has a number of rounds, and the proof a fixed room for its tables."""

        def solve(live: Incumbent, limits: Limits) -> None:
            pricing = Pricing(live.p, live.d, live.w)
            live.offer(np.arange(len(live.p)))
            follow_prices(live, pricing, limits)
            keep_searching(live, limits, patience=effort, most_rounds=_ROUNDS * effort)
            if not live.proven and len(live.p) <= _MOST_JOBS_PROVEN * math.sqrt(effort):
                with contextlib.suppress(LimitReached):
                    solve_exactly(live, pricing, Limits(memory=_BYTES_FOR_A_PROOF * effort))

        on_live_jobs(solve)(best, Limits())

    @staticmethod
    def reference(best: Incumbent) -> None:
        LastJobTeacher.search(best, seed=0, effort=1)

    @staticmethod
    def rest_of(jobs: Ticks, plan: Plan, left: int) -> tuple[Incumbent, Ints]:
        first = np.sort(plan.order[:left])
        head = Incumbent(jobs.taken(first))
        head.offer_input_plan(Plan.on_one_machine(first.searchsorted(plan.order[:left])))
        return head, first

    def lesson(self) -> Lesson:
        p, d, w = self.best.p, self.best.d, self.best.w
        order, candidates, finish = self._order_left(), self.decisions.candidates, np.zeros_like(p)
        finish[order] = p[order].cumsum()
        stake = _STAKE * w[candidates].mean() * p[order].mean()
        return Lesson(costs_if_last(order, p, d, w, candidates), stake, finish)

    def follow(self) -> None:
        self.decisions.take(int(self._order_left()[-1]))

    def _order_left(self) -> Ints:
        """The pass puts punctual jobs last by itself, which keeps the rest of the order as good as it was."""
        return self._order[self.decisions.is_left[self._order]]


def costs_if_last(order: Ints, p: Ints, d: Ints, w: Ints, candidates: Ints) -> Ints:
    """For each candidate, the cost of ``order`` with that job last and the others mended by a descent."""
    costs, line, trial = np.empty_like(candidates), new_line(order, p, d, w), new_line(order, p, d, w)
    _try_last(line, trial, candidates, np.zeros(len(order), np.int8), np.zeros(2, np.int64), costs)
    return costs


@kernel
def _try_last(line: Line, trial: Line, candidates: Ints, calm: np.ndarray, cursor: Ints, costs: Ints) -> None:
    last = len(line.job) - 1
    head = Line(trial.job[:last], trial.p[:last], trial.d[:last], trial.w[:last], trial.finish[:last])
    for rank in range(len(candidates)):
        place = last
        while line.job[place] != candidates[rank]:
            place -= 1
        moved = _changed(line, trial, place, variable(0) > 0)
        if _changed(line, trial, place, variable(1) > 0) > moved:
            _changed(line, trial, place, variable(0) > 0)
        if place < last:
            for at in range(last):
                calm[at] = at < place - _REACH
            cursor[0] = cursor[1] = 0
            improve_line(head, variable(_REACH), calm, cursor, variable(2**40))
        costs[rank] = _cost(trial)


@step
def _changed(line: Line, trial: Line, place: int, swapping: bool) -> int:
    """Make the trial a copy with the job at ``place`` last, and return its cost."""
    last = len(line.job) - 1
    for at in range(last + 1):
        trial.job[at], trial.p[at], trial.d[at] = line.job[at], line.p[at], line.d[at]
        trial.w[at], trial.finish[at] = line.w[at], line.finish[at]
    change(trial, place, last, swapping)
    return _cost(trial)


@step
def _cost(line: Line) -> int:
    cost = 0
    for at in range(len(line.job)):
        cost += line.w[at] * max(line.finish[at] - line.d[at], 0)
    return cost
