"""The top of the decomposition, where subproblems are too large to read: each pivot follows the draft.

A subproblem is the jobs first..last in due-date order that have not been a pivot yet. Two running totals
over those jobs, kept in Fenwick trees, and a tournament of their ends let a split take logarithmic time.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.tardiness.drafting.draft import Draft
from horda._problems.tardiness.greedy import Walk

# The jobs first..last take the places begin..end.
_PART = np.dtype([(name, "i8") for name in ("first", "last", "begin", "end", "start")])
_COUNTS = np.dtype([("pivots", "i8"), ("parts", "i8")])


class _Top(NamedTuple):
    most: int
    longest_first: Ints
    part: Ints
    """By job, as is `place`."""
    place: Ints
    """Of a pivot, and -1 for the others."""
    latest: Ints
    """Entry n + j is job j, or -1 once it was a pivot. Entry i is whichever of 2i and 2i + 1 ends later."""
    heads: Ints
    """A Fenwick tree over the jobs that are left, as is `work`."""
    work: Ints
    parts: np.ndarray
    counts: np.ndarray


def split_large(walk: Walk, draft: Draft, most: int, limits: Limits) -> None:
    """Take a new walk to where no subproblem on its stack has more than ``most`` jobs.

    Jobs may trade their places in the draft.
    """
    p, n = draft.p, len(draft.p)
    if n <= most:
        return
    top = _Top(
        most,
        np.argsort(p, kind="stable")[::-1].copy(),
        np.zeros(n, np.int64),
        np.full(n, -1),
        np.arange(-n, n),
        _fenwick_tree(np.ones_like(p)),
        _fenwick_tree(p),
        np.zeros(n + 1, _PART),
        np.array([(0, 1)], _COUNTS),
    )
    top.parts[0] = (0, n - 1, 0, n, 0)
    limits.run(lambda steps: _split_parts(top, draft, steps))

    is_pivot, is_free = top.place >= 0, np.ones(n, bool)
    is_free[top.place[is_pivot]] = False
    walk.order[top.place[is_pivot]], walk.order[is_free] = np.flatnonzero(is_pivot), np.flatnonzero(~is_pivot)
    parts = top.parts[top.parts["begin"] < top.parts["end"]]
    for name in ("begin", "end", "start"):
        walk.stack[name][: len(parts)] = parts[name]
    walk.state["depth"] = len(parts)


def _fenwick_tree(values: Ints) -> Ints:
    """Entry i is the sum of the values before i, back to i without its lowest bit."""
    totals, entries = np.append(0, np.cumsum(values)), np.arange(len(values) + 1)
    return totals - totals[entries & (entries - 1)]


@step
def _total_before(tree: Ints, job: int) -> int:
    total = 0
    while job:
        total += tree[job]
        job &= job - 1
    return total


@step
def _subtract(tree: Ints, job: int, amount: int) -> None:
    entry = job + 1
    while entry < len(tree):
        tree[entry] -= amount
        entry += entry & -entry


@step
def _job_numbered(heads: Ints, number: int) -> int:
    """The job that has ``number`` of those that are left before it."""
    job, stride = 0, 1
    while 2 * stride < len(heads):
        stride *= 2
    while stride:
        if job + stride < len(heads) and heads[job + stride] <= number:
            job += stride
            number -= heads[job]
        stride >>= 1
    return job


@step
def _later(finish: Ints, job: int, other: int) -> int:
    if job < 0 or other < 0:
        return max(job, other)
    return job if (finish[job], job) > (finish[other], other) else other


@step
def _replay(latest: Ints, finish: Ints, job: int) -> None:
    entry = (len(finish) + job) >> 1
    while entry:
        latest[entry] = _later(finish, latest[2 * entry], latest[2 * entry + 1])
        entry >>= 1


@step
def _latest_among(latest: Ints, finish: Ints, begin: int, end: int) -> int:
    job, begin, end = variable(-1), len(finish) + begin, len(finish) + end
    while begin < end:
        job = _later(finish, job, latest[begin]) if begin & 1 else job
        job = _later(finish, job, latest[end - 1]) if end & 1 else job
        begin, end = (begin + 1) >> 1, end >> 1
    return job


@kernel
def _split_parts(top: _Top, draft: Draft, steps: int) -> int:
    counts, latest = top.counts[0], top.latest
    for entry in range(0 if counts.pivots else len(draft.p) - 1, 0, -1):
        latest[entry] = _later(draft.finish, latest[2 * entry], latest[2 * entry + 1])
    while counts.pivots < len(draft.p):
        if steps < 0:
            return PAUSED
        pivot = top.longest_first[counts.pivots]
        counts.pivots += 1
        part = top.parts[top.part[pivot]]
        if part.end - part.begin > top.most:
            steps -= 256 * _split(top, draft.p, draft.d, part, pivot, _aim(top, draft, part, pivot))
    return DONE


@step
def _aim(top: _Top, draft: Draft, part: Any, pivot: int) -> int:
    """The first job that follows the pivot: neither ahead of it by due date, nor due before it ends.

    All the others must precede it. Where the draft has some behind it, it trades places with the last, which
    costs nothing by Emmons's rule. Otherwise one misplaced long job would drag all of them forward.
    """
    finish, cut = draft.finish, pivot + 1
    top.latest[len(finish) + pivot] = -1
    _replay(top.latest, finish, pivot)
    while True:
        beyond = part.last + 1
        while cut < beyond:
            middle = (cut + beyond) >> 1
            cut, beyond = (middle + 1, beyond) if draft.d[middle] < finish[pivot] else (cut, middle)
        last = _latest_among(top.latest, finish, part.first, cut)
        if last < 0 or finish[last] <= finish[pivot]:
            return cut
        finish[last], finish[pivot] = finish[pivot], finish[last]
        _replay(top.latest, finish, last)


@step
def _split(top: _Top, p: Ints, d: Ints, part: Any, pivot: int, cut: int) -> int:
    """Put the pivot ahead of job ``cut``, or as near as rules 1 and 2 let it. Return the places tried."""
    _subtract(top.heads, pivot, 1)
    _subtract(top.work, pivot, p[pivot])
    skipped, others = _total_before(top.heads, part.first), part.end - part.begin - 1
    fewest = _total_before(top.heads, pivot) - skipped
    ahead = aimed = _total_before(top.heads, cut) - skipped
    finish = part.start + p[pivot] + _total_before(top.work, cut) - _total_before(top.work, part.first)
    while ahead < others:
        job = _job_numbered(top.heads, skipped + ahead)
        if finish <= d[job]:
            break
        cut, ahead, finish = job + 1, ahead + 1, finish + p[job]
    while ahead > fewest:
        job = _job_numbered(top.heads, skipped + ahead - 1)
        if finish > d[job] + p[job]:
            break
        cut, ahead, finish = job, ahead - 1, finish - p[job]
    top.place[pivot] = part.begin + ahead
    _divide(top, part, cut, top.place[pivot], finish)
    return 2 + abs(ahead - aimed)


@step
def _divide(top: _Top, part: Any, cut: int, place: int, finish: int) -> None:
    """The shorter stretch of jobs becomes a new part, so that no job changes its part very often."""
    number = top.counts[0].parts
    top.counts[0].parts += 1
    new = top.parts[number]
    new.first, new.last, new.begin, new.end, new.start = (
        part.first,
        part.last,
        part.begin,
        part.end,
        part.start,
    )
    before, after = (new, part) if cut - part.first <= part.last - cut else (part, new)
    before.last, before.end = cut - 1, place
    after.first, after.begin, after.start = cut, place + 1, finish
    for job in range(new.first, new.last + 1):
        top.part[job] = number
