"""From jobs that are spread over bins to an order."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel
from horda._problems.prices.jobs import Work


class Spread(NamedTuple):
    """By job: how much of its work is on time, and when the rest is done on average."""

    on_time: Floats
    late_at: Floats


def rounded_order(work: Work, spread: Spread, caution: float) -> Ints:
    """Make each job wholly on time or wholly late, and fill the line from the back.

    With more ``caution``, from 0 to 1, less work is taken to be on time.
    """
    turn = np.empty(len(work.p))
    _choose_turns(work, spread, caution, turn)
    order = np.empty(len(turn), np.int64)
    _fill_backwards(work, np.lexsort((-work.rate, turn)), np.zeros(len(turn), np.int64), order)
    return order


@kernel
def _choose_turns(work: Work, spread: Spread, caution: float, turn: Floats) -> None:
    """Carry each job's rounding over to the next, so that the work due by any time stays as it was."""
    spare = 0.0
    for job in range(len(work.p)):
        p, on_time = work.p[job], spread.on_time[job]
        spare += on_time
        if on_time > 0.999 * p or (on_time > 0.001 * p and spare > caution * p):
            spare -= p
            turn[job] = work.d[job]
        else:
            turn[job] = spread.late_at[job]


@kernel
def _fill_backwards(work: Work, by_turn: Ints, placed: Ints, order: Ints) -> None:
    """A job that is on time in the last free place costs nothing there. Failing one, the turns decide."""
    finish, last_due, last_turn = 0.0, len(order) - 1, len(order) - 1
    for p in work.p:
        finish += p
    for place in range(len(order) - 1, -1, -1):
        while placed[last_due]:
            last_due -= 1
        while placed[by_turn[last_turn]]:
            last_turn -= 1
        job = last_due if work.d[last_due] >= finish else by_turn[last_turn]
        order[place], placed[job] = job, 1
        finish -= work.p[job]
