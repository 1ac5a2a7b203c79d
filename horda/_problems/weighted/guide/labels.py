"""Labels for the last job. Every head of an optimal order is optimal, so one solve labels them all."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import LimitReached, Limits
from horda._learning.choices import choice_label, stretches
from horda._learning.guide import Labelling, Rows
from horda._model.incumbent import Incumbent
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.search import bins_for, follow_prices
from horda._problems.search.descent import improve_line
from horda._problems.search.moves import Line, change, new_line
from horda._problems.weighted.exact.solver import solve_exactly
from horda._problems.weighted.guide.backward import Backward
from horda._problems.weighted.live import on_live_jobs
from horda._problems.weighted.search import keep_searching

_ROUNDS = 2  # Of dynasearch, at an effort of 1.
_MOST_JOBS_PROVEN, _BYTES_FOR_A_PROOF = 150, 2**24
_REACH = 24
_STAKE = 0.01  # Of a candidate's weight times a job's time.


def label_heads(best: Incumbent, how: Labelling) -> Iterator[Rows]:
    """With a leader, each walk solves the head that the leader has left, and labels a stretch of it."""
    n = len(best.p)
    order = Backward(best.jobs, how.limits).finish(how.leader)[0] if how.leader else np.arange(n)
    for left, until in stretches(n, how.walks if how.leader else 1):
        jobs = np.sort(order[:left])
        head = Incumbent(*best.jobs.taken(jobs))
        head.offer_input_plan([jobs.searchsorted(order[:left])])
        solve_within_bounds(head, how.effort)
        yield from _labels_along(head, until)


def solve_within_bounds(best: Incumbent, effort: float = 1) -> None:
    """No clock ends this. The search has a number of rounds, and the proof a fixed room for its tables."""

    def solve(live: Incumbent, limits: Limits) -> None:
        pricing = Pricing(*live.columns)
        live.offer(np.arange(len(live.p)))
        follow_prices(live, live.columns[2], pricing, bins_for(len(live.p)), limits)
        keep_searching(live, limits, patience=effort, most_rounds=_ROUNDS * effort)
        if not live.proven and len(live.p) <= _MOST_JOBS_PROVEN * math.sqrt(effort):
            with contextlib.suppress(LimitReached):
                solve_exactly(live, pricing, Limits(memory=_BYTES_FOR_A_PROOF * effort))

    on_live_jobs(solve)(best, Limits())


def _labels_along(best: Incumbent, until: int) -> Iterator[Rows]:
    """The pass puts punctual jobs last by itself, which keeps the rest of the order as good as it was."""
    (p, d, w), order, finish = best.columns, best.order, np.zeros_like(best.p)
    assert order is not None
    backward = Backward(best.jobs, Limits())
    while backward.advance() and len(order := order[backward.is_left[order]]) > until:
        if len(candidates := backward.candidates) > 1:
            finish[order] = p[order].cumsum()
            costs, stake = (
                costs_if_last(order, p, d, w, candidates),
                _STAKE * w[candidates].mean() * p[order].mean(),
            )
            yield choice_label(backward, best.jobs, finish, 0, costs, stake, best.proven)
        backward.take(int(order[-1]))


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
