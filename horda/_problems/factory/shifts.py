"""The machines' open periods, as kernels take them, and the arithmetic of working time.

A machine's working time counts its open ticks from the moment at which it is free.
"""

from typing import Any

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, step
from horda._model.jobs import Ticks

SHIFT = np.dtype([(name, np.int64) for name in ("opens", "closes", "worked", "first", "last")])
"""`worked` is the working time before it. `first` and `last` are the indices of its machine's shifts.

Each machine has an empty shift before its first, and its last never closes.
"""

Shifts = Any
"""An array of `SHIFT`, machine by machine."""

NEVER = 2**61


def shifts_of(jobs: Ticks) -> tuple[Shifts, Ints]:
    """All shifts, and the index of each machine's first."""
    by_machine, firsts = [], [1]
    for machine, free_from in enumerate(jobs.free_from.tolist()):
        closed = jobs.closed(machine)
        closes, opens = closed.starts, closed.ends
        over = closes.searchsorted(free_from, "right")
        begins = max(free_from, opens[:over].max(initial=0))
        shifts = np.zeros(len(closes) - over + 2, SHIFT)
        shifts["opens"] = np.concatenate([[-NEVER, begins], opens[over:]])
        shifts["closes"] = np.concatenate([[-NEVER], closes[over:], [NEVER]])
        shifts["worked"][1:] = (shifts["closes"] - shifts["opens"])[:-1].cumsum()
        shifts["first"], shifts["last"] = firsts[-1], firsts[-1] + len(shifts) - 2
        by_machine.append(shifts)
        firsts.append(firsts[-1] + len(shifts))
    return np.concatenate(by_machine), np.array(firsts[:-1])


def working_times(shifts: Shifts, first_shift: Ints, time: int | Ints) -> Floats:
    """By machine: its working time up to a moment, which may be its own."""
    until = np.broadcast_to(time, first_shift.shape).repeat(np.diff(first_shift, append=len(shifts) + 1))
    lengths = (np.minimum(shifts["closes"], until) - shifts["opens"]).clip(min=0)
    return np.add.reduceat(lengths, first_shift).astype(np.float64)


@inline_step
def shift_at(shifts: Shifts, near: int, time: int) -> int:
    """The first shift that is not over at a time, of the machine that has the shift ``near``."""
    if shifts[near].closes <= time:
        if shifts[near + 1].closes > time:
            return near + 1
    elif shifts[near - 1].closes <= time:
        return near
    elif shifts[near - 2].closes <= time:
        return near - 1
    return _searched(shifts, near, time)


@step
def _searched(shifts: Shifts, near: int, time: int) -> int:
    first, last = shifts[near].first, shifts[near].last
    while first < last:
        middle = (first + last) // 2
        if shifts[middle].closes <= time:
            first = middle + 1
        else:
            last = middle
    return first


@inline_step
def worked_by(shifts: Shifts, near: int, time: int) -> int:
    """The working time up to a moment."""
    shift = shifts[shift_at(shifts, near, time)]
    return shift.worked + max(time - shift.opens, 0)


@inline_step
def run_in_shifts(
    shifts: Shifts, near: int, begins: int, setup: int, ready: int, time: int
) -> tuple[int, int, int]:
    """Set up from ``begins``, and then work for a time once the operation is ready.

    Return the start of that work, its finish and the shift in which it ends.
    """
    at = shift_at(shifts, near, begins)
    start = max(begins, shifts[at].opens) + setup
    while start >= shifts[at].closes:
        start += shifts[at + 1].opens - shifts[at].closes
        at += 1
    if ready > start:
        at = shift_at(shifts, at, ready)
        start = max(ready, shifts[at].opens)
    finish = start + time
    while finish > shifts[at].closes:
        finish += shifts[at + 1].opens - shifts[at].closes
        at += 1
    return start, finish, at
