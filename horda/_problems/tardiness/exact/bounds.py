"""A convex lower bound on each set's optimum, as a function of its start time.

The true curve is a fine sawtooth with thousands of pieces. Its convex hull has one piece for each job
that turns late, obeys the same recursion, and lies only a tooth's depth below.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.tardiness.exact.convex import (
    LINES,
    NO_BOUND_YET,
    line_at,
    lower_to,
    plus,
    tardiness,
    trim,
    value_at,
)
from horda._problems.tardiness.exact.graph import AFTER, BEFORE, EMPTY, Graph
from horda._problems.tardiness.positions import FOREVER

_COUNTS = np.dtype([("unbounded", "i8"), ("pool", "i8")])
_POOL_FULL = 0


class Bounds(NamedTuple):
    lines: np.ndarray
    """By set."""
    pool: Ints


def bound_sets(graph: Graph, limits: Limits) -> Bounds:
    """Bound every set, from the smallest up."""
    sets = len(graph.sets) - 1
    bounds = Bounds(limits.table(sets, LINES), limits.table(4 * sets))
    bounds.lines[EMPTY] = (0, 0, 1)
    counts, kinks = np.array([(sets - 1, 1)], _COUNTS), np.empty(len(graph.p) + 1, np.int64)
    limits.run(lambda steps: _bound_upwards(graph, bounds, counts, kinks, steps), bounds.pool)
    limits.resize(bounds.pool, int(counts["pool"][0]))
    return bounds


@step
def split_bound(graph: Graph, bounds: Bounds, longest: int, split: Any, start: int) -> int:
    """At least what a set costs if it starts at ``start`` and splits this way."""
    return (
        value_at(bounds.pool, bounds.lines[split.sides[BEFORE]], start)
        + max(start + split.shift - graph.d[longest], 0)
        + value_at(bounds.pool, bounds.lines[split.sides[AFTER]], start + split.shift)
    )


@kernel
def _bound_upwards(graph: Graph, bounds: Bounds, all_counts: np.ndarray, kinks: Ints, steps: int) -> int:
    counts = all_counts[0]
    while counts.unbounded != EMPTY:
        if counts.pool + len(graph.p) + 1 > len(bounds.pool):
            return _POOL_FULL
        if steps < 0:
            return PAUSED
        index = counts.unbounded
        lines = bounds.lines[index]
        lines.at = counts.pool
        _bound_set(graph, bounds, index, kinks)
        counts.pool += lines.count
        counts.unbounded -= 1
        steps -= (16 + lines.count) * (graph.sets[index + 1].splits - graph.sets[index].splits)
    return DONE


@step
def _bound_set(graph: Graph, bounds: Bounds, index: int, kinks: Ints) -> None:
    """Also cut the start times of the set and its splits to those that lead to a whole order."""
    job_set, lines, pool = graph.sets[index], bounds.lines[index], bounds.pool
    splits = graph.splits[job_set.splits : graph.sets[index + 1].splits]
    due = graph.d[job_set.longest]
    least, most, lo, hi = len(graph.p), 0, FOREVER, -FOREVER
    for split in splits:
        for side in range(2):
            if split.sides[side] != EMPTY:
                below, shift = graph.sets[split.sides[side]], side * split.shift
                split.lo, split.hi = max(split.lo, below.lo - shift), min(split.hi, below.hi - shift)
        if split.lo <= split.hi:
            lo, hi = min(lo, split.lo), max(hi, split.hi)
            least = min(least, _slope_at(bounds, split, due, split.lo))
            most = max(most, _slope_at(bounds, split, due, split.hi))
    job_set.lo, job_set.hi, lines.slope, lines.count = lo, hi, least, max(most - least + 1, 0)
    if lo > hi:
        return
    for at in range(lines.at, lines.at + lines.count):
        pool[at] = NO_BOUND_YET
    for split in splits:
        if split.lo <= split.hi:
            total = tardiness(split.lo, split.hi, due - split.shift, kinks)
            total = plus(total, kinks, pool, bounds.lines[split.sides[BEFORE]], variable(0))
            total = plus(total, kinks, pool, bounds.lines[split.sides[AFTER]], split.shift)
            lower_to(pool, lines, total, kinks, variable(0))
    trim(pool, lines, job_set.lo, job_set.hi)


@step
def _slope_at(bounds: Bounds, split: Any, due: int, start: int) -> int:
    before, after = bounds.lines[split.sides[BEFORE]], bounds.lines[split.sides[AFTER]]
    return (
        before.slope
        + line_at(bounds.pool, before, start)
        + (1 if start + split.shift >= due else 0)
        + after.slope
        + line_at(bounds.pool, after, start + split.shift)
    )
