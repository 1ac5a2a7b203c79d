"""The graph of all job sets that Lawler's decomposition can reach, and of the splits between them.

Rank the jobs by processing time. Every subproblem is "the jobs first..last in due-date order that rank
no higher than its longest job". The sets with one longest job form a level: they are stretches of one
list, so the position rules are worked out once for all of them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.prices.windows import any_time, within
from horda._problems.tardiness.positions import FOREVER, Lineup, fill_windows, is_beaten, line_up, new_lineup

EMPTY, ROOT = 0, 1
BEFORE, AFTER = 0, 1

# A set can start at the times lo..hi. Its splits run up to the next set's `splits`.
SET = np.dtype(
    [("lo", "i8"), ("hi", "i8"), ("first", "i4"), ("last", "i4"), ("longest", "i4"), ("splits", "i4")]
)
# A position of the longest job, open at the start times lo..hi. That job ends `shift` after the start.
SPLIT = np.dtype([("lo", "i8"), ("hi", "i8"), ("shift", "i8"), ("sides", "i4", 2)])

# A side of a split, waiting for its level's turn to become a set.
_REQUEST = np.dtype([("first", "i4"), ("last", "i4"), ("side", "i4"), ("next", "i4")])
_COUNTS = np.dtype([(name, "i8") for name in ("level", "split_sets", "sets", "splits", "requests", "spare")])
_SETS_FULL, _SPLITS_FULL, _REQUESTS_FULL, _CHAINS_FULL = range(4)


class GraphTooLarge(Exception):
    """There are so many sets that pruning them first will pay."""


class Graph(NamedTuple):
    """Jobs in due-date order, and their sets. A set comes before the sides of its splits."""

    p: Ints
    d: Ints
    sets: np.ndarray
    splits: np.ndarray


class _Requests(NamedTuple):
    """Requests by level, as linked lists from which entry 0 is absent, and a hash table to merge them."""

    counts: np.ndarray
    requests: np.ndarray
    head: Ints
    length: Ints
    bucket: Ints
    chain: Ints


class _Level(NamedTuple):
    """What the sets of one level share, by place in its lineup. Times are counted from its first job."""

    rank: Ints
    """By job, as are `windows` and `place`."""
    by_rank: Ints
    windows: np.ndarray
    place: Ints
    lineup: Lineup
    top_towards_k: Ints
    """The highest rank from here to the longest job, which is left out."""
    top_since_open: Ints
    """The highest rank from behind the previous open position to here."""
    opens_before: Ints
    opens: Ints
    """The positions that some start time leaves open even when more jobs follow."""
    unbeaten_from: Ints


def build_graph(
    p: Ints, d: Ints, limits: Limits, windows: np.ndarray | None = None, most_sets: float = math.inf
) -> Graph:
    """Find every set that the jobs, at least one and in due-date order, reach from start time 0.

    With ``windows``, a split is open only while its job ends in its window, and a set may have no split.
    Raises `GraphTooLarge` soon after ``most_sets`` are passed.
    """
    n = len(p)
    by_rank = np.argsort(p, kind="stable")
    level = _Level(
        np.argsort(by_rank),
        by_rank,
        any_time(n) if windows is None else windows,
        np.zeros(n, np.int64),
        new_lineup(n),
        *np.zeros((5, n), np.int64),
    )
    graph = Graph(p, d, limits.growing(16 * n, SET), limits.growing(32 * n, SPLIT))
    counts = np.zeros(1, _COUNTS)
    queue = _Requests(
        counts,
        limits.growing(16 * n, _REQUEST),
        head=np.zeros(n, np.int64),
        length=np.zeros(n, np.int64),
        bucket=limits.table(4 << n.bit_length()),
        chain=limits.table(n),
    )
    graph.sets[ROOT] = (0, 0, 0, n - 1, by_rank[-1], 0)
    counts[0] = (n - 1, ROOT, ROOT + 1, 0, 1, 0)

    def resume(steps: int) -> int:
        if counts["sets"][0] > most_sets:
            raise GraphTooLarge
        return _expand(graph, queue, level, steps if most_sets == math.inf else min(steps, 1 << 19))

    limits.run(resume, graph.sets, graph.splits, queue.requests, queue.chain)

    _, _, sets, splits, _, _ = counts.item()
    limits.release(queue.requests, queue.bucket, queue.chain)
    return close_graph(graph, sets, splits, limits)


def close_graph(graph: Graph, sets: int, splits: int, limits: Limits) -> Graph:
    """Cut the tables to what is used, and one more set that marks the end of the last one's splits."""
    limits.resize(graph.sets, sets + 1)
    limits.resize(graph.splits, splits)
    graph.sets["splits"][sets] = splits
    return graph


@kernel
def _expand(graph: Graph, queue: _Requests, level: _Level, steps: int) -> int:
    counts = queue.counts[0]
    work = 0
    while True:
        while counts.split_sets == counts.sets:
            if counts.level == 0:
                return DONE
            if counts.sets + queue.length[counts.level - 1] >= len(graph.sets):
                return _SETS_FULL
            if queue.length[counts.level - 1] > len(queue.chain):
                return _CHAINS_FULL
            counts.level -= 1
            _gather_sets(graph, queue, level.by_rank[counts.level])
        k, size, opens = _survey(graph, level, counts.split_sets, counts.sets)
        work += size
        while counts.split_sets < counts.sets:
            if counts.splits + opens + 1 > len(graph.splits):
                return _SPLITS_FULL
            if counts.requests + 2 * (opens + 1) > len(queue.requests):
                return _REQUESTS_FULL
            _split_set(graph, queue, level, k, graph.sets[counts.split_sets])
            counts.split_sets += 1
            work += 16 + opens
            if work > steps:
                return PAUSED


@step
def _gather_sets(graph: Graph, queue: _Requests, longest: int) -> None:
    """Turn the current level's requests into sets, each with the hull of the start times asked for."""
    counts = queue.counts[0]
    level_start = counts.sets
    entry = queue.head[counts.level]
    while entry:
        request = queue.requests[entry]
        split, side = graph.splits[request.side >> 1], request.side & 1
        lo, hi = split.lo + side * split.shift, split.hi + side * split.shift
        bucket = (request.first * 40503 + request.last) & (len(queue.bucket) - 1)
        index = queue.bucket[bucket]
        while index >= level_start and (graph.sets[index].first, graph.sets[index].last) != (
            request.first,
            request.last,
        ):
            index = queue.chain[index - level_start]
        if index < level_start:
            index = counts.sets
            counts.sets += 1
            queue.chain[index - level_start], queue.bucket[bucket] = queue.bucket[bucket], index
            new = graph.sets[index]
            new.first, new.last, new.longest, new.lo, new.hi = request.first, request.last, longest, lo, hi
        found = graph.sets[index]
        found.lo, found.hi = min(found.lo, lo), max(found.hi, hi)
        split.sides[side] = index
        following = request.next
        request.next, counts.spare = counts.spare, entry
        entry = following


@step
def _survey(graph: Graph, level: _Level, begin: int, end: int) -> tuple[int, int, int]:
    """Line up the jobs of the sets begin..end. Return the longest one's place, their count and the opens'.

    The sets are stretches of this lineup that all hold k. The rules for position r look only at the jobs
    from k to r + 1 and at when they end, so with times counted from the lineup's first job, every set
    gets the same answer. Rule 3 only relents as the start gets later, so a position that it drops at the
    latest start is closed to all sets. A set's own last position is exempt from rule 1, and is not listed.
    """
    lineup, longest = level.lineup, graph.sets[begin].longest
    first = last = longest
    for index in range(begin, end):
        first, last = min(first, graph.sets[index].first), max(last, graph.sets[index].last)
    size, top_rank = 0, level.rank[longest]
    for job in range(first, last + 1):
        level.place[job] = size
        line_up(lineup, size, job, graph.p, graph.d)
        size += level.rank[job] <= top_rank
    k = level.place[longest]
    fill_windows(lineup, size, k)
    lo, hi = FOREVER, -FOREVER
    for index in range(begin, end):
        job_set = graph.sets[index]
        skipped = _time_before(level, job_set.first)
        lo, hi = min(lo, job_set.lo - skipped), max(hi, job_set.hi - skipped)

    top = level.top_towards_k[k] = -1
    for r in range(k - 1, -1, -1):
        top = level.top_towards_k[r] = max(top, level.rank[lineup.job[r]])
    top = since_open = -1
    opens = 0
    for r in range(k, size):
        if r > k:
            top = level.top_towards_k[r] = max(top, level.rank[lineup.job[r]])
            since_open = max(since_open, level.rank[lineup.job[r]])
        level.top_since_open[r], level.opens_before[r], level.unbeaten_from[r] = since_open, opens, FOREVER
        earliest, latest = _open_starts(level, longest, r, lo, min(lineup.latest[r], hi))
        if earliest <= latest and r < size - 1 and not is_beaten(lineup, k, r, latest):
            level.opens[opens], level.unbeaten_from[r] = r, latest
            opens += 1
            since_open = -1
    return k, size, opens


@step
def _open_starts(level: _Level, longest: int, r: int, lo: int, hi: int) -> tuple[int, int]:
    """The hull of the starts in lo..hi that rule 2 and the job's window leave to position r."""
    end = level.lineup.end[r]
    first, last = within(level.windows[longest], max(lo, level.lineup.earliest[r]) + end, hi + end)
    return first - end, last - end


@step
def _time_before(level: _Level, job: int) -> int:
    return level.lineup.end[level.place[job]] - level.lineup.p[level.place[job]]


@step
def _split_set(graph: Graph, queue: _Requests, level: _Level, k: int, job_set: Any) -> None:
    """Add a set's splits, from the last position to the first.

    Rules 1 and 2 leave a position an interval of start times, and rule 3 cuts off its beginning. Each side
    is again a stretch of the lineup, without k, so its ends and its highest rank name it. That rank is the
    higher of the two towards k for the side before, and grows position by position for the side after.
    """
    counts, lineup = queue.counts[0], level.lineup
    first, last = level.place[job_set.first], level.place[job_set.last]
    skipped = _time_before(level, job_set.first)
    lo, hi = job_set.lo - skipped, job_set.hi - skipped
    job_set.splits = counts.splits
    top_after = -1
    for turn in range(level.opens_before[last], -1, -1):
        r = last if turn == level.opens_before[last] else level.opens[turn]
        earliest, latest = _open_starts(
            level, job_set.longest, r, lo, hi if r == last else min(hi, lineup.latest[r])
        )
        if earliest <= latest and earliest < level.unbeaten_from[r]:
            earliest = _first_unbeaten(level, k, r, earliest, latest)
        if earliest <= latest:
            split = graph.splits[counts.splits]
            split.lo, split.hi, split.shift = earliest + skipped, latest + skipped, lineup.end[r] - skipped
            side = 2 * counts.splits
            counts.splits += 1
            if r > first:
                top = max(level.top_towards_k[first], level.top_towards_k[r])
                lowest = first + 1 if first == k else first
                highest = r - 1 if r == k else r
                _request(queue, lineup.job[lowest], lineup.job[highest], top, side + BEFORE)
            if r < last:
                _request(queue, lineup.job[r + 1], lineup.job[last], top_after, side + AFTER)
        top_after = max(top_after, level.top_since_open[r])


@step
def _first_unbeaten(level: _Level, k: int, r: int, lo: int, hi: int) -> int:
    """The first start in lo..hi at which rule 3 keeps r, or hi + 1. Remembers what it finds out."""
    lineup = level.lineup
    if not is_beaten(lineup, k, r, lo):
        level.unbeaten_from[r] = lo
        return lo
    if hi < level.unbeaten_from[r] and is_beaten(lineup, k, r, hi):
        lineup.earliest[r] = hi + 1
        return hi + 1
    hi = min(hi, level.unbeaten_from[r])
    while hi - lo > 1:
        middle = (lo + hi) >> 1
        if is_beaten(lineup, k, r, middle):
            lo = middle
        else:
            hi = middle
    lineup.earliest[r] = level.unbeaten_from[r] = hi
    return hi


@step
def _request(queue: _Requests, first: int, last: int, top_rank: int, side: int) -> None:
    counts = queue.counts[0]
    entry = counts.spare
    if entry:
        counts.spare = queue.requests[entry].next
    else:
        entry = counts.requests
        counts.requests += 1
    request = queue.requests[entry]
    request.first, request.last, request.side, request.next = first, last, side, queue.head[top_rank]
    queue.head[top_rank] = entry
    queue.length[top_rank] += 1
