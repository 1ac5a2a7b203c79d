"""Local search: moves of one job, swaps of two, and exact solves of windows of consecutive jobs."""

import numpy as np

from horda._incumbent import Incumbent
from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel
from horda._kernels.limits import DONE, PAUSED, SLICE, Limits
from horda._tardiness.exact.solver import solve_exactly
from horda._tardiness.heuristics import move
from horda._tardiness.moves import Line, best_move, best_swap, retime

WINDOW = 40


def polish(best: Incumbent, limits: Limits) -> None:
    """Improve the best order until no move, swap or window does. What is gained before a limit stays."""
    assert best.order is not None
    order = best.order.copy()
    settled: set[tuple[int, bytes]] = set()
    try:
        while True:
            _descend(best.p, best.d, order, limits)
            if not _solve_windows(best.p, best.d, order, settled, limits):
                return
    finally:
        best.offer(order)


def _descend(p: Ints, d: Ints, order: Ints, limits: Limits) -> None:
    line = Line(order, p[order], d[order], *np.empty((2, len(p)), np.int64))
    cursor = np.zeros(2, np.int64)
    limits.run(lambda steps: _improve(line, cursor, steps))


def _solve_windows(p: Ints, d: Ints, order: Ints, settled: set[tuple[int, bytes]], limits: Limits) -> bool:
    """Solve the half-overlapping windows that are not known to be optimal. Say whether one gained."""
    gained, start = False, 0
    for begin in range(0, max(len(order) - WINDOW // 2, 1), WINDOW // 2):
        limits.check_time()
        jobs = order[begin : begin + WINDOW]
        lateness = np.cumsum(p[jobs]) + start - d[jobs]
        # Late jobs that would all be late anywhere in the window are already shortest first.
        if (
            lateness.max() > 0
            and (d[jobs] - p[jobs]).max() > start
            and (start, jobs.tobytes()) not in settled
        ):
            window = Incumbent(p[jobs], d[jobs] - start)
            solve_exactly(window, limits)
            if window.cost < lateness[lateness > 0].sum():
                jobs[:], gained = jobs[window.input_order()], True
            settled.add((start, jobs.tobytes()))
        start += int(p[jobs[: WINDOW // 2]].sum())
    return gained


@kernel
def _improve(line: Line, cursor: Ints, steps: int) -> int:
    """Go round the places, making each one's best change. The cursor also counts places without one."""
    n = len(line.job)
    retime(line)
    work = 0
    while work < steps:
        if cursor[1] == n:
            return DONE
        place = cursor[0]
        target, move_gain = best_move(line, place, n)
        partner, swap_gain, effort = best_swap(line, place, SLICE)
        work += effort
        if max(move_gain, swap_gain) == 0:
            cursor[0], cursor[1] = (place + 1) % n, cursor[1] + 1
            continue
        for column in (line.job, line.p, line.d):
            if move_gain >= swap_gain:
                move(column, place, target)
            else:
                column[place], column[partner] = column[partner], column[place]
        retime(line)
        cursor[1] = 0
    return PAUSED
