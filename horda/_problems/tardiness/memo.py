"""The `exact-memo` method: the paper's decomposition, with a memo on (job set, start time)."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import allocating_kernel, kernel, scratch, step, variable
from horda._kernels.limits import DONE, PAUSED, SLICE, Limits
from horda._problems.tardiness.decomposition import Splitter, find_splits, new_splitter, partition

_EMPTY, ROOT = 0, 1
_BITS = 62  # Jobs to a word of a set's bit mask, which keeps the words positive.
_NEW, _OPEN = -2, -1  # An entry's optimum before it is split, and until its sides are solved.

# `bucket` heads a chain of the hash table, whose buckets live in the entries.
_ENTRY = np.dtype(
    [("start", "i8"), ("optimum", "i8")]
    + [(name, "i4") for name in ("size", "pivot", "splits", "splits_end", "next", "bucket")]
)
_SPLIT = np.dtype([("tardiness", "i8"), ("before", "i4"), ("after", "i4")])
_COUNTS = np.dtype([(name, "i8") for name in ("entries", "splits", "depth", "buckets", "hashed")])
_ENTRIES_FULL, _MASKS_FULL, _SPLITS_FULL, _STACK_FULL = range(4)


class Memo(NamedTuple):
    """Every subproblem that the search met. Entry 0 is the empty one and entry 1 the whole instance."""

    entries: np.ndarray
    masks: Ints
    words: int
    splits: np.ndarray


class _MemoSearch(NamedTuple):
    counts: np.ndarray
    stack: Ints
    jobs: Ints
    parted: Ints


def fill_memo(p: Ints, d: Ints, decomposition: str, limits: Limits) -> Memo:
    """Solve jobs in due-date order, at least one, and with them all their subproblems."""
    n, words = len(p), -(-len(p) // _BITS)
    memo = Memo(limits.growing(64 * n, _ENTRY), limits.growing(64 * n), words, limits.growing(64 * n, _SPLIT))
    search = _MemoSearch(
        np.array([(ROOT, 0, 0, 0, ROOT)], _COUNTS), limits.growing(4 * n), np.arange(n), np.arange(n)
    )
    splitter = new_splitter(p, d, decomposition)
    limits.run(
        lambda steps: _search(memo, search, splitter, steps),
        memo.entries,
        memo.masks,
        memo.splits,
        search.stack,
    )
    limits.resize(memo.entries, int(search.counts["entries"][0]))
    return memo


def optimal_order(memo: Memo) -> Ints:
    order = np.empty(memo.entries["size"][ROOT], np.int64)
    _read_order(memo, order)
    return order


@step
def list_jobs(memo: Memo, index: int, jobs: Ints) -> None:
    """Write out an entry's jobs, in due-date order."""
    count = 0
    for word in range(memo.words):
        mask, job = memo.masks[index * memo.words + word], word * _BITS
        while mask:
            jobs[count] = job
            count += mask & 1
            mask >>= 1
            job += 1


@kernel
def _search(memo: Memo, search: _MemoSearch, splitter: Splitter, steps: int) -> int:
    counts = search.counts[0]
    if not _rehash(memo, counts):
        return PAUSED
    if counts.entries == ROOT:
        _look_up(memo, search, search.jobs, variable(0))
    work = 0
    while counts.depth:
        index = search.stack[counts.depth - 1]
        entry = memo.entries[index]
        if entry.optimum != _NEW:
            entry.optimum = _cheapest(memo, entry)[1]
            counts.depth -= 1
            continue
        if counts.entries + 2 * entry.size > len(memo.entries):
            return _ENTRIES_FULL
        if (counts.entries + 2 * entry.size) * memo.words > len(memo.masks):
            return _MASKS_FULL
        if counts.splits + entry.size > len(memo.splits):
            return _SPLITS_FULL
        if counts.depth + 2 * entry.size > len(search.stack):
            return _STACK_FULL
        if work > steps:
            return PAUSED
        _open(memo, search, splitter, index)
        work += (entry.size + 8 * memo.words) * (2 + entry.splits_end - entry.splits)
    return DONE


@step
def _open(memo: Memo, search: _MemoSearch, splitter: Splitter, index: int) -> None:
    """Record an entry's splits, and stack the sides that are not solved yet."""
    counts, entry = search.counts[0], memo.entries[index]
    list_jobs(memo, index, search.jobs)
    jobs, parted = search.jobs[: entry.size], search.parted[: entry.size]
    found = find_splits(splitter, jobs, entry.start)
    entry.optimum, entry.pivot, entry.splits = _OPEN, found.pivot, counts.splits
    for position in range(found.positions):
        place, shift = partition(splitter, jobs, found, position, parted)
        split = memo.splits[counts.splits]
        counts.splits += 1
        split.tardiness = max(entry.start + shift - splitter.d[found.pivot], 0)
        split.before = _look_up(memo, search, parted[:place], entry.start)
        split.after = _look_up(memo, search, parted[place + 1 :], entry.start + shift)
    entry.splits_end = counts.splits


@step
def _look_up(memo: Memo, search: _MemoSearch, jobs: Ints, start: int) -> int:
    """The entry of a subproblem, which is added if it is missing and stacked if it is unsolved."""
    if len(jobs) == 0:
        return _EMPTY
    counts = search.counts[0]
    new = counts.entries
    entry, mask = memo.entries[new], memo.masks[new * memo.words : (new + 1) * memo.words]
    entry.start, entry.size, entry.optimum = start, len(jobs), _NEW
    for word in range(memo.words):
        mask[word] = 0
    for job in jobs:
        mask[job // _BITS] |= 1 << (job % _BITS)
    head = _bucket_of(memo, counts, new)
    index = head.bucket
    while index and not _is_same(memo, index, new):
        index = memo.entries[index].next
    if not index:
        index, entry.next, head.bucket = new, head.bucket, new
        counts.entries = counts.hashed = new + 1
    if memo.entries[index].optimum == _NEW:
        search.stack[counts.depth] = index
        counts.depth += 1
    return index


@step
def _bucket_of(memo: Memo, counts: Any, index: int) -> Any:
    mixed = memo.entries[index].start
    for word in memo.masks[index * memo.words : (index + 1) * memo.words]:
        mixed = ((mixed ^ (mixed >> 31)) % 2**31) * 1_000_000_007 + word
    return memo.entries[(mixed ^ (mixed >> 29)) % counts.buckets]


@step
def _is_same(memo: Memo, a: int, b: int) -> bool:
    same = memo.entries[a].start == memo.entries[b].start
    for word in range(memo.words):
        same = same and memo.masks[a * memo.words + word] == memo.masks[b * memo.words + word]
    return same


@step
def _rehash(memo: Memo, counts: Any) -> bool:
    """Take more buckets once the entries have doubled, and say whether all entries are in them yet."""
    if len(memo.entries) >= 2 * counts.buckets:
        for index in range(counts.buckets):
            memo.entries[index].bucket = _EMPTY
        counts.buckets, counts.hashed = len(memo.entries), ROOT
    for index in range(counts.hashed, min(counts.hashed + SLICE // 16, counts.entries)):
        head = _bucket_of(memo, counts, index)
        memo.entries[index].next, head.bucket = head.bucket, index
        counts.hashed += 1
    return counts.hashed == counts.entries


@step
def _cheapest(memo: Memo, entry: Any) -> tuple[int, int]:
    best, least = -1, 2**62
    for at in range(entry.splits, entry.splits_end):
        split = memo.splits[at]
        cost = memo.entries[split.before].optimum + split.tardiness + memo.entries[split.after].optimum
        if cost < least:
            best, least = at, cost
    return best, least


@allocating_kernel
def _read_order(memo: Memo, order: Ints) -> None:
    """The stack holds the entries whose pivots wait for the side before them."""
    index, depth, stack = ROOT, 0, scratch(len(order), np.int64)
    for place in range(len(order)):
        while index != _EMPTY:
            stack[depth] = index
            depth += 1
            index = memo.splits[_cheapest(memo, memo.entries[index])[0]].before
        depth -= 1
        entry = memo.entries[stack[depth]]
        order[place] = entry.pivot
        index = memo.splits[_cheapest(memo, entry)[0]].after
