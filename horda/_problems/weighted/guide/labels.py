"""Labels for the last job. Every head of an optimal order is optimal, so one solve labels each of its heads."""

import contextlib
from collections.abc import Iterator

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import LimitReached, Limits
from horda._model.incumbent import Incumbent
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.search import bins_for, follow_prices
from horda._problems.search.descent import improve_line
from horda._problems.search.moves import Line, change, new_line
from horda._problems.weighted.exact.solver import solve_exactly
from horda._problems.weighted.live import on_live_jobs
from horda._problems.weighted.search import keep_searching

_MOST_JOBS_PROVEN, _BYTES_FOR_A_PROOF = 150, 2**24
_REACH = 24


@on_live_jobs
def solve_within_bounds(best: Incumbent, limits: Limits) -> None:
    """No clock ends this. The search has a number of rounds, and the proof a fixed room for its tables."""
    pricing = Pricing(*best.columns)
    best.offer(np.arange(len(best.p)))
    follow_prices(best, best.columns[2], pricing, bins_for(len(best.p)), limits)
    keep_searching(best, limits, patience=1, most_rounds=2)
    if not best.proven and len(best.p) <= _MOST_JOBS_PROVEN:
        with contextlib.suppress(LimitReached):
            solve_exactly(best, pricing, Limits(memory=_BYTES_FOR_A_PROOF))


def costs_if_last(order: Ints, p: Ints, d: Ints, w: Ints, candidates: Ints) -> Ints:
    """For each candidate, the cost of ``order`` with that job last and the others mended by a descent."""
    costs, lines = np.empty_like(candidates), [new_line(order, p, d, w) for _ in range(2)]
    _try_last(*lines, candidates, np.zeros(len(order), np.int8), np.zeros(2, np.int64), costs)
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
