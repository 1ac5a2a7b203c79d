"""Convex piecewise-linear functions of the start time, with whole slopes.

A stored function is the upper envelope of lines with consecutive slopes, so it takes one number a line:
the line's value at time 0. In this form the best convex bound under several functions is their
element-wise minimum, and taking it again and again loses nothing more.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import step, variable

# Line i is pool[at + i] + (slope + i) * t.
LINES = np.dtype([("at", "i8"), ("slope", "i4"), ("count", "i4")])

NO_BOUND_YET = 2**62


class Sum(NamedTuple):
    """A function on the times lo..hi. Its slope rises by one at each of `count` kinks, held elsewhere."""

    lo: int
    hi: int
    value: int
    """At lo, as is `slope`."""
    slope: int
    kinks: int


@step
def line_at(pool: Ints, lines: Any, t: int) -> int:
    """Which line is on top from time t onwards."""
    low, high = variable(0), lines.count - 1
    # Most questions are about the ends.
    if high <= 0 or pool[lines.at] - pool[lines.at + 1] > t:
        return low
    if pool[lines.at + high - 1] - pool[lines.at + high] <= t:
        return high
    while low < high:
        middle = (low + high) >> 1
        if pool[lines.at + middle] - pool[lines.at + middle + 1] <= t:
            low = middle + 1
        else:
            high = middle
    return low


@step
def value_at(pool: Ints, lines: Any, t: int) -> int:
    line = line_at(pool, lines, t)
    return pool[lines.at + line] + (lines.slope + line) * t


@step
def trim(pool: Ints, lines: Any, lo: int, hi: int) -> None:
    """Drop the lines that are on top only outside the times lo..hi."""
    first = line_at(pool, lines, lo)
    lines.count = max(first, line_at(pool, lines, hi - 1)) - first + 1
    if first:
        lines.slope += first
        for at in range(lines.at, lines.at + lines.count):
            pool[at] = pool[at + first]


@step
def tardiness(lo: int, hi: int, late_from: int, kinks: Ints) -> Sum:
    """Start a sum with max(0, t - late_from)."""
    kinks[0] = late_from
    return Sum(lo, hi, max(lo - late_from, 0), variable(lo >= late_from), variable(lo < late_from < hi))


@step
def plus(total: Sum, kinks: Ints, pool: Ints, lines: Any, shift: int) -> Sum:
    """Add a stored function, taken at t + shift."""
    first = line_at(pool, lines, total.lo + shift)
    last = max(first, line_at(pool, lines, total.hi + shift - 1))
    old, at = total.kinks, lines.at + first
    for new in range(last - first, 0, -1):
        kink = pool[at + new - 1] - pool[at + new] - shift
        while old and kinks[old - 1] > kink:
            kinks[old + new - 1] = kinks[old - 1]
            old -= 1
        kinks[old + new - 1] = kink
    slope = lines.slope + first
    value = pool[at] + slope * (total.lo + shift)
    return Sum(total.lo, total.hi, total.value + value, total.slope + slope, total.kinks + last - first)


@step
def lower_to(pool: Ints, lines: Any, total: Sum, kinks: Ints, shift: int) -> None:
    """Lower a stored function, taken at t + shift, until no line of it passes above ``total``."""
    slope = min(total.slope, lines.slope)
    support = total.value - slope * (total.lo + shift)
    while slope < lines.slope + lines.count:
        if slope >= lines.slope:
            at = lines.at + slope - lines.slope
            pool[at] = min(pool[at], support)
        kink = slope - total.slope
        support -= shift + (total.lo if kink < 0 else kinks[kink] if kink < total.kinks else total.hi)
        slope += 1


@step
def times_within(total: Sum, kinks: Ints, ceiling: int) -> tuple[int, int]:
    """The first and last time at which ``total`` is at most ``ceiling``. They cross if there is none."""
    first = total.lo if total.value <= ceiling else total.hi + 1
    t, value = total.lo, total.value
    for piece in range(total.kinks + 1):
        slope = total.slope + piece
        until = kinks[piece] if piece < total.kinks else total.hi
        then = value + slope * (until - t)
        if value > ceiling >= then:
            first = until - (ceiling - then) // -slope
        elif value <= ceiling < then:
            return first, t + (ceiling - value) // slope
        t, value = until, then
    return first, total.hi
