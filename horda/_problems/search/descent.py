"""Makes moves and swaps until none gains."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel
from horda._kernels.limits import DONE, PAUSED, SLICE, Limits
from horda._problems.search.moves import Line, best_move, best_swap, change, new_line


def descend(order: Ints, p: Ints, d: Ints, w: Ints, reach: int, limits: Limits) -> None:
    """Improve ``order`` in place. A job looks at most ``reach`` places away, which bounds a move's cost."""
    line, calm, cursor = new_line(order, p, d, w), np.zeros(len(order), np.int8), np.zeros(2, np.int64)
    try:
        limits.run(lambda steps: improve_line(line, reach, calm, cursor, steps))
    finally:
        # Ctrl-C can stop plain Python in the middle of a move, with one job there twice.
        if np.bincount(line.job).max() == 1:
            order[:] = line.job


@kernel
def improve_line(line: Line, reach: int, calm: np.ndarray, cursor: Ints, steps: int) -> int:
    """Go round the places, making each one's best change. The cursor also counts places without one.

    A place is calm from when it had no change to make until one is made within its reach.
    """
    n = len(line.job)
    while steps > 0:
        if cursor[1] == n:
            return DONE
        place = cursor[0]
        steps -= 1
        if not calm[place]:
            target, move_gain = best_move(line, place, reach)
            partner, swap_gain, work = best_swap(line, place, reach, SLICE)
            steps -= 2 * work
            if max(move_gain, swap_gain) > 0:
                other = target if move_gain >= swap_gain else partner
                change(line, place, other, move_gain < swap_gain)
                for near in range(max(min(place, other) - reach, 0), min(max(place, other) + reach + 1, n)):
                    calm[near] = 0
                cursor[1] = 0
                continue
            calm[place] = 1
        cursor[0], cursor[1] = place + 1 if place + 1 < n else 0, cursor[1] + 1
    return PAUSED
