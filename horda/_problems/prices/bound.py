"""The lower bound that a tariff gives: what each job pays at its best place, less the price of all time."""

import math
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.prices.hull import Hull, add_earlier, cheapest, new_hull
from horda._problems.prices.jobs import Work
from horda._problems.prices.tariff import Tariff, paid_until, piece_at, price_at

_ROUNDING = 2.0**-46  # Over a hundred roundings.
# The hull's bound on a job will do if it is this close, in units of w * p, or the search would be this long.
_CLOSE_ENOUGH = 1e-4  # Of a job's w * p. A rough payment that near is not worked out exactly.
_MOST_PIECES = 4096  # Bounds the work for one job. Beyond it the rough payment stands, which is safe.


class Quote(NamedTuple):
    """A tariff, what each job pays under it at least, and the bound. All are off by less than `error`."""

    tariff: Tariff
    payments: Floats
    bound: float
    error: float

    def slack(self, ceiling: int) -> float:
        """What the jobs can pay beyond their least, in an order that costs at most ``ceiling``."""
        return max(ceiling - self.bound, 0) + 2 * self.error


class _Sweep(NamedTuple):
    hull: Hull
    place: Ints
    """The jobs that are left, the hull's size, and the first edge on it."""
    payments: Floats


def quote(work: Work, tariff: Tariff, limits: Limits) -> Quote:
    jobs, edges = len(work.p), len(tariff.edges)
    sweep = _Sweep(new_hull(edges), np.array([jobs, 0, edges]), np.empty(jobs))
    limits.run(lambda steps: _find_payments(work, tariff, sweep, steps))
    # A payment is a few dozen operations on terms no larger than the top price times the horizon, or the
    # job's weight times the latest time. Running sums and the hull can lose one rounding more for each edge.
    for_time = (jobs + edges) * tariff.opening[0] * tariff.edges[-1]
    error = _ROUNDING * float(for_time + (work.w * (tariff.edges[-1] + np.abs(work.d))).sum())
    return Quote(tariff, sweep.payments, math.fsum(sweep.payments) - float(tariff.before[-1]), error)


@kernel
def _find_payments(work: Work, tariff: Tariff, sweep: _Sweep, steps: int) -> int:
    """Go from the last due date to the first, so that the hull holds just the times when a job is late."""
    place, horizon = sweep.place, tariff.edges[len(tariff.edges) - 1]
    while place[0]:
        if steps < 0:
            return PAUSED
        job = place[0] = place[0] - 1
        p, d, w, twin = work.p[job], work.d[job], work.w[job], work.twin[job]
        while place[2] and (place[1] == 0 or tariff.edges[place[2]] > d):
            place[2] -= 1
            place[1] = add_earlier(sweep.hull, place[1], tariff.edges, tariff.opening, place[2])
        # Prices never rise, so ending early gains nothing. A twin has searched from its due date on.
        first, last, least = min(max(d, p), horizon), horizon, math.inf
        if twin != job and work.d[twin] < horizon:
            last, least = max(work.d[twin], first), sweep.payments[twin] + w * (work.d[twin] - d)
        late_from = min(max(d, 0.0) + p, last)
        least = min(least, _least_between(tariff, p, d, w, first, late_from))
        steps -= 32
        if late_from < last:
            least, pieces = _least_when_late(tariff, sweep.hull, place[1], p, d, w, late_from, last, least)
            steps -= 4 * pieces
        sweep.payments[job] = least
    return DONE


@step
def _least_when_late(
    tariff: Tariff,
    hull: Hull,
    size: int,
    p: float,
    d: float,
    w: float,
    first: float,
    last: float,
    least: float,
) -> tuple[float, int]:
    """Lower ``least`` to the best payment for ending from ``first`` to ``last``. Also count the pieces.

    A job that starts late pays the mean, over its moments t, of p * price(t) + w * (t - d + p / 2). To pay
    less than ``least`` it must hold a moment at which that is less, and so at which the hull of that is.
    """
    corner = cheapest(hull, size, w / p)
    lowest, at = _level(tariff, hull.point[corner], p, d, w), tariff.edges[hull.point[corner]]
    if lowest < least and first <= at + p and at <= last:
        least = min(least, _least_between(tariff, p, d, w, max(at, first), min(at + p, last)))
    if lowest >= least - _CLOSE_ENOUGH * w * p:
        return min(least, lowest), 0
    begin = end = at
    for side in range(2):
        near, level, way = corner, lowest, 2 * side - 1
        while 0 <= near + way < size and level < least:
            reached, far_level = (
                tariff.edges[hull.point[near]],
                _level(tariff, hull.point[near + way], p, d, w),
            )
            near += way
            edge = tariff.edges[hull.point[near]]
            if far_level > least:
                edge = reached + (edge - reached) * (least - level) / (far_level - level)
            begin, end, level = min(begin, edge), max(end, edge), far_level
            if abs(near - corner) > _MOST_PIECES:
                return lowest, _MOST_PIECES
    begin, end = max(begin, first), min(end + p, last)
    pieces = piece_at(tariff, end) - piece_at(tariff, begin)
    if pieces > _MOST_PIECES:
        return lowest, 0
    if begin <= end:
        least = min(least, _least_between(tariff, p, d, w, begin, end))
    return least, max(pieces, 0)


@step
def _level(tariff: Tariff, edge: int, p: float, d: float, w: float) -> float:
    return p * tariff.opening[edge] + w * (tariff.edges[edge] - d + p / 2)


@step
def _least_between(tariff: Tariff, p: float, d: float, w: float, finish: float, last: float) -> float:
    """The least cost of ending from ``finish`` to ``last``. It is quadratic until an end meets an edge."""
    tail, head = piece_at(tariff, finish - p), piece_at(tariff, finish)
    least = math.inf
    while True:
        tail_meets, head_meets = tariff.edges[tail + 1] + p, tariff.edges[head + 1]
        until = min(last, min(tail_meets, head_meets))
        rise = w + price_at(tariff, head, finish) - price_at(tariff, tail, finish - p)
        bend, span = tariff.slope[head] - tariff.slope[tail], max(until - finish, 0.0)
        here = (
            w * max(finish - d, 0.0) + paid_until(tariff, head, finish) - paid_until(tariff, tail, finish - p)
        )
        best = span if rise + bend * span <= 0 or bend <= 0 else max(-rise / bend, 0.0)
        least = min(least, here + min(best * (rise + bend * best / 2), 0.0))
        if until >= last:
            return least
        finish = max(finish, until)
        tail += tail_meets <= until
        head += head_meets <= until
