"""Local search: moves of one job, swaps of two, and exact solves of windows of consecutive jobs."""

from collections.abc import Iterator

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._problems.search.descent import descend
from horda._problems.tardiness.exact.solver import solve_exactly

WINDOW = 40
_WIDEST_WINDOW = 640  # Past this, a window's time grows much faster than its gain.
_FULL_REACH_AT_ONCE = 2000  # Jobs.

_Settled = set[tuple[int, int]]


def polish(best: Incumbent, limits: Limits) -> None:
    """Improve the best order until no move, swap or window does. What is gained before a limit stays."""
    for reach, window in _stages(len(best.p)):
        improve(best, reach, window, limits)


def _stages(jobs: int) -> Iterator[tuple[int, int]]:
    """Among many jobs nearly all gains are nearby, so look further only when those are made."""
    reach, window = 32, WINDOW
    while jobs > max(reach, _FULL_REACH_AT_ONCE):
        yield reach, window
        reach, window = 4 * reach, min(2 * window, _WIDEST_WINDOW)
    yield jobs, window


def improve(best: Incumbent, reach: int, window: int, limits: Limits) -> None:
    """Make the moves and swaps within ``reach`` places, and solve windows of that size, until none gains."""
    assert best.order is not None
    weights, settled, gained = np.ones_like(best.p), _Settled(), True
    while gained and not best.proven:
        order = best.order.copy()
        try:
            descend(order, best.p, best.d, weights, reach, limits)
            gained = _solve_windows(best.p, best.d, order, window, settled, limits)
        finally:
            best.offer(order)


def _solve_windows(p: Ints, d: Ints, order: Ints, size: int, settled: _Settled, limits: Limits) -> bool:
    """Solve the half-overlapping windows that are not known to be optimal. Say whether one gained."""
    gained, start = False, 0
    for begin in range(0, max(len(order) - size // 2, 1), size // 2):
        limits.check_time()
        jobs = order[begin : begin + size]
        lateness = np.cumsum(p[jobs]) + start - d[jobs]
        # Late jobs that would all be late anywhere in the window are already shortest first.
        if (
            lateness.max() > 0
            and (d[jobs] - p[jobs]).max() > start
            and (start, hash(jobs.tobytes())) not in settled
        ):
            window = Incumbent(Ticks(p[jobs], d[jobs] - start))
            solve_exactly(window, limits)
            if window.cost < lateness[lateness > 0].sum():
                jobs[:], gained = jobs[window.input_plan().order], True
            settled.add((start, hash(jobs.tobytes())))
        start += int(p[jobs[: size // 2]].sum())
    return gained
