"""Which jobs are candidates for the last place, and what the network sees of each.

Stored models depend on every figure here. The factors bring what matters to about 1.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import inline_step, kernel, step
from horda._learning.decisions import FeatureValues, append, shortlist
from horda._problems.prices.outlook import paid_between
from horda._problems.prices.tariff import Tariff
from horda._problems.weighted.guide.sizes import MOST_CANDIDATES

_KINDS = 3
RIVAL = np.dtype(
    [
        ("job", np.int64),
        *((name, np.float64) for name in ("p", "d", "w", "reduced", "key")),
        *((name, np.float64) for name in ("payment", "kept", "if_due", "if_late", "late_start")),  # `Outlook`
        # Three kinds of work: all, that of the jobs which the relaxation has partly on time, and just those
        # parts. A job has its own, and that which is due before it outside the pool. Run in due-date order,
        # each kind reaches a greatest lateness before the job, and one after.
        *((name, np.float64, _KINDS) for name in ("work", "outside", "peak_before", "peak_after")),
    ]
)
"""A job of the pool, which is in due-date order."""

_NO_PEAK = 20.0  # In typical processing times, before the due date. An earlier peak tells no more.
_LONG_LIST = 1000


class Room(NamedTuple):
    """For shortlists: by key, and of the candidates."""

    keys: Floats
    places: Ints
    chosen: Ints


class _Scales(NamedTuple):
    finish: float
    time: float
    """Typical of the candidates, as is `weight`."""
    weight: float
    mean_time: float
    """Of all jobs that are left."""


def new_room() -> Room:
    size = 3 * MOST_CANDIDATES
    return Room(np.zeros(size), np.zeros(size, np.int64), np.zeros(MOST_CANDIDATES, np.int64))


@kernel
def offer(
    pool: Any, is_left: Any, tariff: Tariff, finish: float, left: int, room: Room, jobs: Ints, rows: Floats32
) -> int:
    """Fill in the candidates' ``jobs`` and ``rows`` of features, and return their number."""
    count = 0
    for at in range(len(pool)):
        if is_left[pool[at].job]:
            _rate(pool[at], tariff, finish, finish / left)
            count = shortlist(room.keys, room.places, count, pool[at].key, at)
    chosen = room.chosen[: _choose(pool, is_left, room, count)]
    log_time = log_weight = 0.0
    for at in chosen:
        log_time += math.log(pool[at].p) / len(chosen)
        log_weight += math.log(pool[at].w) / len(chosen)
    scales = _Scales(finish, math.exp(log_time), math.exp(log_weight), finish / left)
    _find_peaks(pool, is_left, -_NO_PEAK * scales.time)
    for rank in range(len(chosen)):
        job, row = pool[chosen[rank]], rows[rank]
        jobs[rank] = job.job
        column = append(row, 0, (min(left, _LONG_LIST) / 20, math.log(scales.time / scales.mean_time)))
        column = append(row, column, _of_the_job(job, pool[chosen[0]], tariff, scales))
        column = append(row, column, _one_step_further(pool, chosen, rank, tariff, scales))
        for kind in range(_KINDS):
            before, after = job.peak_before[kind] / scales.time, job.peak_after[kind] / scales.time
            column = append(row, column, (2 * before, 4 * after, 4 * (after - job.work[kind] / scales.time)))
    return len(chosen)


@inline_step
def _rate(job: Any, tariff: Tariff, finish: float, mean_time: float) -> None:
    """The key is its reduced cost in the last place. Once its late place is gone, that less its next best."""
    job.key = job.reduced = _reduced_cost(job, tariff, finish)
    if job.late_start + job.p > finish:
        job.key -= min(job.if_due, _reduced_cost(job, tariff, max(finish - mean_time, job.p)))


@step
def _reduced_cost(job: Any, tariff: Tariff, finish: float) -> float:
    return job.w * max(finish - job.d, 0.0) + paid_between(tariff, finish - job.p, finish) - job.payment


@step
def _choose(pool: Any, is_left: Any, room: Room, listed: int) -> int:
    """The shortlist's best, and the job that is due last. None of them must come before another."""
    latest = len(pool) - 1
    while not is_left[pool[latest].job]:
        latest -= 1
    count, has_latest = 0, False
    for at in room.places[:listed]:
        is_free = True
        for other in room.places[:listed]:
            is_free &= not (at < other and pool[at].p <= pool[other].p and pool[at].w >= pool[other].w)
        if is_free and count < len(room.chosen) - 1:
            room.chosen[count], count = at, count + 1
            has_latest |= at == latest
    room.chosen[count] = latest
    return count if has_latest else count + 1


@step
def _find_peaks(pool: Any, is_left: Any, floor: float) -> None:
    for kind in range(_KINDS):
        done, peak = 0.0, floor
        for at in range(len(pool)):
            job = pool[at]
            if is_left[job.job]:
                done += job.work[kind]
                job.peak_before[kind], job.peak_after[kind] = peak, done + job.outside[kind] - job.d
                peak = max(peak, job.peak_after[kind])
        peak = floor
        for at in range(len(pool) - 1, -1, -1):
            job = pool[at]
            if is_left[job.job]:
                job.peak_after[kind], peak = peak, max(peak, job.peak_after[kind])


@step
def _of_the_job(job: Any, best: Any, tariff: Tariff, scales: _Scales) -> FeatureValues:
    """``best`` is the candidate with the least key."""
    finish, time, unit = scales.finish, scales.time, scales.time * scales.weight
    late, log_ratio = finish - job.d, math.log(job.w * best.p / (job.p * best.w))
    price = paid_between(tariff, finish - job.p, finish) - job.p * paid_between(tariff, finish - 1, finish)
    return (
        2 * math.log(job.p / time),
        2 * math.log(job.w / scales.weight),
        2 * log_ratio,
        2 * math.log(job.w * late / (best.w * (finish - best.d))),
        job.p / time,
        10 * log_ratio,
        math.log(late / job.p),
        min(late / time, _LONG_LIST),
        min(late / finish, 2.0),
        2 * job.kept - 1,
        2 * job.reduced / unit,
        4 * job.key / unit,
        (job.key - best.key) / unit,
        30 * (job.key - best.key) / unit,
        job.if_due / unit,
        job.if_late / unit,
        2 * (job.if_due - job.reduced) / unit,
        8 * (_reduced_cost(job, tariff, max(finish - time, job.p)) - job.reduced) / unit,
        8 * (_reduced_cost(job, tariff, max(finish - 4 * time, job.p)) - job.reduced) / unit,
        (finish - job.p - job.late_start) / time,
        price / unit,
    )


@step
def _one_step_further(pool: Any, chosen: Ints, rank: int, tariff: Tariff, scales: _Scales) -> FeatureValues:
    """The best job to go before this one, and whether the two had better change places."""
    job, unit = pool[chosen[rank]], scales.time * scales.weight
    start, latest_due = scales.finish - job.p, -math.inf
    least, its_gain, most_gain, cheapest = math.inf, 0.0, -math.inf, math.inf
    for at in chosen:
        if at != chosen[rank]:
            other = pool[at]
            reduced, gain = _reduced_cost(other, tariff, start), _gain_by_a_swap(other, job, scales.finish)
            if reduced < least:
                least, its_gain = reduced, gain
            most_gain, latest_due = max(most_gain, gain), max(latest_due, other.d)
            cheapest = min(cheapest, other.w * max(start - other.d, 0.0))
    if len(chosen) == 1:
        least = most_gain = cheapest = latest_due = 0.0
    return (
        4 * least / unit,
        4 * (job.reduced + least) / unit,
        cheapest / unit,
        20 * its_gain / unit,
        20 * most_gain / unit,
        20 * _gain_by_a_swap(pool[chosen[0]], job, scales.finish) / unit,
        4 * min((start - latest_due) / scales.time, _LONG_LIST),
    )


@inline_step
def _gain_by_a_swap(first: Any, last: Any, finish: float) -> float:
    return _cost_of_two(first, last, finish) - _cost_of_two(last, first, finish)


@inline_step
def _cost_of_two(first: Any, last: Any, finish: float) -> float:
    return first.w * max(finish - last.p - first.d, 0.0) + last.w * max(finish - last.d, 0.0)
