"""Laying rows of similar length end to end in grids of a few fixed shapes.

XLA compiles once for each shape, and the two sides of a split differ so much in length that one
row to a lane would be mostly padding. So a lane holds as many rows as fit, and the network clears
its state between them. A bundle is a run of rows that must share a batch.
"""

from typing import NamedTuple

import numpy as np

from horda._for_batch import Floats, Ints, kernel, step

SHORTEST_LANE = 256
# Lengths count as similar within this factor, which leaves room for chance to mix the batches.
_JITTER = 1.5
# After a bundle that does not fit, the search goes on among those this much shorter.
_STEP_DOWN = 0.8


class Layout(NamedTuple):
    """One batch: which rows it has, and where each starts in a grid of `lanes` x `length`."""

    rows: Ints
    lane: Ints
    start: Ints
    lanes: int
    length: int


class _Bundles(NamedTuple):
    """Bundles from long to short. `following` leads from a placed one towards the next unplaced."""

    begin: Ints
    end: Ints
    rising_key: Floats
    following: Ints


def pack(lengths: Ints, bounds: Ints, batch_jobs: int, random: np.random.Generator) -> list[Layout]:
    """Place every row once, and return the batches in random order.

    Bundle `b` is the rows `bounds[b]:bounds[b + 1]`. A grid has at most `batch_jobs` places,
    unless one bundle alone needs more.
    """
    key = np.maximum.reduceat(lengths, bounds[:-1]) * random.uniform(1, _JITTER, len(bounds) - 1)
    order = np.argsort(-key)
    queue = _Bundles(bounds[order], bounds[order + 1], -key[order], np.arange(len(bounds)))
    lane, start, scratch = (np.empty_like(lengths) for _ in range(3))
    layouts = []
    lead = 0
    while (lead := _unplaced(queue.following, lead)) < len(order):
        longest = int(lengths[queue.begin[lead] : queue.end[lead]].max())
        length = max(SHORTEST_LANE, 1 << (longest - 1).bit_length())
        lanes = max(1, batch_jobs // length)
        while not (count := _fill(queue, lead, lengths, np.full(lanes, length), lane, start, scratch)):
            lanes *= 2
        rows = scratch[:count].copy()
        layouts.append(Layout(rows, lane[rows], start[rows], lanes, length))
    return [layouts[index] for index in random.permutation(len(layouts))]


def pad(lengths: Ints, bounds: Ints, batch_jobs: int, random: np.random.Generator) -> list[Layout]:
    """Like `pack`, but with a lane for each row, as cuDNN needs. The padding counts towards `batch_jobs`."""
    longest = np.maximum.reduceat(lengths, bounds[:-1])
    order = np.argsort(-longest * random.uniform(1, _JITTER, len(longest)))
    batches: list[list[int]] = [[]]
    length = 0
    for begin, end, own in np.array([bounds[order], bounds[order + 1], longest[order]]).T.tolist():
        if batches[-1] and (len(batches[-1]) + end - begin) * max(length, own) > batch_jobs:
            batches.append([])
            length = 0
        batches[-1] += range(begin, end)
        length = max(length, own)
    shuffled = (np.array(batches[index]) for index in random.permutation(len(batches)))
    return [Layout(rows, np.arange(len(rows)), 0 * rows, len(rows), lengths[rows].max()) for rows in shuffled]


def deal(count: int, length: int, batch_jobs: int, random: np.random.Generator) -> list[Layout]:
    """Rows that are all short: in random order, with a lane of one `length` for each."""
    lanes, order = max(batch_jobs // length, 1), random.permutation(count)
    batches = (order[first : first + lanes] for first in range(0, count, lanes))
    return [Layout(rows, np.arange(len(rows)), 0 * rows, lanes, length) for rows in batches]


@kernel
def _unplaced(following: Ints, index: int) -> int:
    while following[index] != index:
        following[index] = following[following[index]]
        index = following[index]
    return index


@kernel
def _fill(queue: _Bundles, index: int, lengths: Ints, free: Ints, lane: Ints, start: Ints, rows: Ints) -> int:
    """Fill one grid, from bundle `index` on; return how many `rows` it took, 0 if that did not fit."""
    length, count = free[0], 0
    while index < len(queue.begin):
        begin, end = queue.begin[index], queue.end[index]
        if _place(lengths[begin:end], free, length, lane[begin:end], start[begin:end]):
            for row in range(begin, end):
                rows[count] = row
                count += 1
            queue.following[index] = index + 1
        elif count == 0:
            break
        else:
            limit = min(-_STEP_DOWN * queue.rising_key[index], _JITTER * max(free))
            index = int(np.searchsorted(queue.rising_key, -limit))
        index = _unplaced(queue.following, index)
    return count


@step
def _place(lengths: Ints, free: Ints, length: int, lane: Ints, start: Ints) -> bool:
    """Put all of a bundle's rows in the lanes, or none. Long rows go first, each in the tightest gap."""
    for row in range(len(lane)):
        lane[row] = -1
    for _ in range(len(lengths)):
        row = _longest_left(lengths, lane)
        chosen = _tightest(free, lengths[row])
        if chosen < 0:
            for placed in range(len(lengths)):
                if lane[placed] >= 0:
                    free[lane[placed]] += lengths[placed]
            return False
        lane[row], start[row] = chosen, length - free[chosen]
        free[chosen] -= lengths[row]
    return True


@step
def _longest_left(lengths: Ints, lane: Ints) -> int:
    best = -1
    for row in range(len(lengths)):
        if lane[row] < 0 and (best < 0 or lengths[row] > lengths[best]):
            best = row
    return best


@step
def _tightest(free: Ints, needed: int) -> int:
    best = -1
    for lane in range(len(free)):
        if free[lane] >= needed and (best < 0 or free[lane] < free[best]):
            best = lane
    return best
