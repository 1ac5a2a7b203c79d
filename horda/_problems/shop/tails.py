"""What the jobs after a window cost, so that the window can be searched without them.

A machine's tail keeps its order. Its cost is then a convex function of the time at which it may start: each
job adds a hinge, at the start beyond which that job would be late. The function is tabulated around the
present start. Between two points of the table it is overrated, so a gain in a window is a gain in the shop.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, kernel
from horda._problems.shop.shop import Shop, setup_of, time_of

NO_TAIL = -1

TAIL = np.dtype(
    [
        ("job", np.int64),  # Its first, or `NO_TAIL`.
        ("anchor", np.int64),  # The start at which its cost counts as 0.
        # As the plan under search stands: that job's setup and start, and the cost and its slope there.
        ("setup", np.int64),
        ("start", np.int64),
        ("cost", np.float64),
        ("slope", np.float64),
    ]
)

_POINTS = 63  # On each side of the anchor.
_SPACING = 1.25  # From one point's distance to the next one's.
_FINEST = 0.01  # Of a mean processing time: the distance of the nearest point.


class Tails(NamedTuple):
    states: Any
    """By machine."""
    shifts: Ints
    """The points of the tables, as distances from the anchor. The middle one is 0."""
    costs: Floats
    """By machine and point, as is `slopes`, which hold up to the next point."""
    slopes: Floats


def shifts_for(mean_time: float) -> Ints:
    steps = np.arange(_POINTS)
    later = steps + np.minimum(_FINEST * mean_time * _SPACING**steps, 2**60).astype(np.int64) + 1
    return np.concatenate([-later[::-1], [0], later])


def no_tails(machines: int, shifts: Ints) -> Tails:
    states = np.zeros(machines, TAIL)
    states["job"] = NO_TAIL
    return Tails(states, shifts, np.zeros((machines, len(shifts))), np.zeros((machines, len(shifts))))


@kernel
def tabulate(
    shop: Shop, machine: int, now: int, kind: int, jobs: Ints, finish_price: float, tails: Tails, at: int
) -> None:
    """Fill the table ``at`` with the last ``jobs`` of a machine that is free ``now``, set up for ``kind``."""
    shifts, costs, slopes = tails.shifts, tails.costs[at], tails.slopes[at]
    tails.states[at].anchor = now + setup_of(shop, machine, kind, jobs[0])
    held_until = shifts[0]  # The shift up to which a release keeps the job from moving.
    for job in jobs:
        record = shop.jobs[job]
        now += setup_of(shop, machine, kind, job)  # As if there were no idle time.
        held_until = max(held_until, record.release - now)
        now, kind = now + time_of(shop, machine, job), record.type
        _add_hinge(shifts, costs, slopes, max(record.due - now, held_until), float(record.weight))
        if finish_price > 0:
            _add_hinge(shifts, costs, slopes, held_until, finish_price)
    weight_before, last = 0.0, len(shifts) - 1
    for point in range(last):
        weight = slopes[point]
        slopes[point] = weight_before + costs[point] / (shifts[point + 1] - shifts[point])
        weight_before += weight
    slopes[last] += weight_before
    middle = last // 2
    costs[middle] = 0.0
    for point in range(middle, last):
        costs[point + 1] = costs[point] + slopes[point] * (shifts[point + 1] - shifts[point])
    for point in range(middle - 1, -1, -1):
        costs[point] = costs[point + 1] - slopes[point] * (shifts[point + 1] - shifts[point])


@inline_step
def _add_hinge(shifts: Ints, rises: Floats, weights: Floats, shift: int, weight: float) -> None:
    """Note its weight, and how far it rises before the next point."""
    point = _point_at(shifts, shift)
    weights[point] += weight
    if point + 1 < len(shifts):
        rises[point] += weight * (shifts[point + 1] - shift)


@inline_step
def _point_at(shifts: Ints, shift: int) -> int:
    """The last that is no later, or else the first."""
    low, size = 0, len(shifts)
    while size > 1:
        half = size >> 1
        low += half if shifts[low + half] <= shift else 0
        size -= half
    return low


@inline_step
def tail_cost(tails: Tails, machine: int, start: int) -> tuple[float, float]:
    """The cost and its slope."""
    shift = start - tails.states[machine].anchor
    point = _point_at(tails.shifts, shift)
    slope = tails.slopes[machine, point]
    return tails.costs[machine, point] + slope * (shift - tails.shifts[point]), slope
