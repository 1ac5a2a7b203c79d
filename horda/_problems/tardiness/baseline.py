"""A good schedule in O(n log n): MDD, after sending some long jobs to the end.

The network corrects its cost, so stored models depend on every detail. Solvers fall back on it at a limit.

MDD's one great fault is to run long jobs early just because they are due early. Say that a unit of time
near the start is worth a price: the number of late jobs that it delays. Filling the schedule from the
back, longest job first, a job should go last if its tardiness there is less than the time that it frees
is worth. The right price is the number of late jobs that then results, which bisection finds.
"""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step
from horda._problems.tardiness.heuristics import fill_mdd, tardiness_of

_BISECTIONS = 16
_HANDED_BACK = (0, 2, 6)  # The last few jobs to be sent are the least sure, so MDD also gets to place them.


class Baseline(NamedTuple):
    """Room for the schedule and for finding it."""

    order: Ints
    margin: Floats
    """By job: what sending it to the end costs at the price found, less what that frees."""
    trial: Ints
    longest_first: Ints
    placed: Ints
    heap: Ints
    rest: Ints
    """Rows of jobs, processing times, due dates and an order."""
    bucket_ends: Ints


def new_baseline(n: int) -> Baseline:
    order, trial, longest_first, placed, heap = np.empty((5, n), np.int64)
    rest, bucket_ends = np.empty((4, n), np.int64), np.empty(256, np.int64)
    return Baseline(order, np.empty(n), trial, longest_first, placed, heap, rest, bucket_ends)


def baseline_order(p: Ints, d: Ints) -> Ints:
    baseline = new_baseline(len(p))
    fill_baseline(baseline, p, d)
    return baseline.order


@kernel
def fill_baseline(baseline: Baseline, p: Ints, d: Ints) -> tuple[int, int]:
    """Schedule jobs that are in due-date order. Return the tardiness, and that of plain MDD."""
    n = len(p)
    fill_mdd(p, d, baseline.order, baseline.heap)
    best = mdd_cost = tardiness_of(p, d, baseline.order)
    total = 0
    for job in range(n):
        total += p[job]
    _sort_longest_first(baseline, p)

    low, high = 0.0, n + 1.0
    for _ in range(_BISECTIONS):
        price = (low + high) / 2
        if _fill_from_back(baseline, p, d, total, price, price)[0] > price:
            low = price
        else:
            high = price
    for price in (low, high):
        tail = _fill_from_back(baseline, p, d, total, price, float(n))[1]
        for handed_back in _HANDED_BACK:
            _reorder_front(baseline, p, d, min(tail + handed_back, n))
            best = _keep_better(baseline, p, d, best)
    return best, mdd_cost


@step
def _sort_longest_first(baseline: Baseline, p: Ints) -> None:
    """A radix sort by bytes, with ties from last to first. It has no branch for a processor to mispredict."""
    jobs, spare, ends = baseline.longest_first, baseline.heap, baseline.bucket_ends
    longest = shift = 0
    for job in range(len(p)):
        jobs[job], longest = len(p) - 1 - job, max(longest, p[job])
    while longest >> shift:
        for byte in range(256):
            ends[byte] = 0
        for place in range(len(p)):
            spare[place] = jobs[place]
            ends[p[place] >> shift & 255] += 1
        for byte in range(254, -1, -1):
            ends[byte] += ends[byte + 1]
        for place in range(len(p) - 1, -1, -1):
            byte = p[spare[place]] >> shift & 255
            ends[byte] -= 1
            jobs[ends[byte]] = spare[place]
        shift = min(shift + 8, 63)


@step
def _keep_better(baseline: Baseline, p: Ints, d: Ints, best: int) -> int:
    cost = tardiness_of(p, d, baseline.trial)
    if cost < best:
        for place in range(len(p)):
            baseline.order[place] = baseline.trial[place]
    return min(cost, best)


@step
def _fill_from_back(
    baseline: Baseline, p: Ints, d: Ints, total: int, price: float, most_late: float
) -> tuple[int, int]:
    """Fill `trial`. Return its number of late jobs, and where its tail begins.

    A place goes to the latest-due job if that is on time there, which costs nothing. Otherwise some job is
    late there. Taking a job from the front makes every late job ahead of this place earlier by its length,
    and ``price - late`` of those are expected, so it goes here if that saves more than its own tardiness.
    Long jobs save most. One that is passed over is not asked again, which keeps the pass linear.

    The tail is the jobs that were sent to the end and start after every other job is due. The work stops
    once more than ``most_late`` jobs are late.
    """
    n, placed = len(p), baseline.placed
    for job in range(n):
        placed[job], baseline.margin[job] = 0, total
    finish, late, last_due, rank, tail = total, 0, n - 1, 0, n
    for place in range(n - 1, -1, -1):
        while placed[last_due]:
            last_due -= 1
        job = last_due
        while d[last_due] < finish and rank < n:
            longest = baseline.longest_first[rank]
            rank += 1
            if placed[longest]:
                continue
            baseline.margin[longest] = finish - d[longest] - p[longest] * (price - late)
            if baseline.margin[longest] <= 0:
                job = longest
                tail -= tail == place + 1 and finish - p[job] >= d[last_due]
                break
        baseline.trial[place], placed[job] = job, 1
        late += finish > d[job]
        if late > most_late:
            break
        finish -= p[job]
    return late, tail


@step
def _reorder_front(baseline: Baseline, p: Ints, d: Ints, tail: int) -> None:
    """Order the jobs ahead of the tail by MDD, which fills the gaps between due dates better."""
    jobs, front_p, front_d, order = baseline.rest[0], baseline.rest[1], baseline.rest[2], baseline.rest[3]
    for place in range(len(p)):
        baseline.placed[baseline.trial[place]] = place >= tail
    count = 0
    for job in range(len(p)):
        jobs[count], front_p[count], front_d[count] = job, p[job], d[job]
        count += 1 - baseline.placed[job]
    fill_mdd(front_p[:tail], front_d[:tail], order, baseline.heap)
    for place in range(tail):
        baseline.trial[place] = jobs[order[place]]
