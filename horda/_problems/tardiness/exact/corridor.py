"""The part of the graph that a schedule below a given cost can pass through.

Going down, each set gets a convex lower bound on the cost of all jobs outside it. A split is kept only
at the start times where that and its own bound together stay within the ceiling.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints, Ints32
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.tardiness.exact.bounds import Bounds
from horda._problems.tardiness.exact.convex import (
    LINES,
    NO_BOUND_YET,
    lower_to,
    plus,
    tardiness,
    times_within,
)
from horda._problems.tardiness.exact.graph import AFTER, BEFORE, EMPTY, ROOT, SET, SPLIT, Graph, close_graph

# A set that the corridor has reached, and the index that it gets there when its turn comes.
_VISIT = np.dtype([("lo", "i8"), ("hi", "i8"), ("outside", LINES), ("index", "i4")])
_COUNTS = np.dtype([(name, "i8") for name in ("cursor", "visits", "pool", "sets", "splits")])
_VISITS_FULL, _POOL_FULL, _SETS_FULL, _SPLITS_FULL = range(4)


class _CorridorSearch(NamedTuple):
    counts: np.ndarray
    visit_of: Ints32
    """By set of the whole graph, or 0."""
    visits: np.ndarray
    pool: Ints
    kinks: Ints


def narrow(graph: Graph, bounds: Bounds, top: int, start: int, ceiling: int, limits: Limits) -> Graph:
    """A graph with every schedule of set ``top`` that starts at ``start`` and costs at most ``ceiling``."""
    n = len(graph.p)
    corridor = Graph(graph.p, graph.d, limits.growing(4 * n, SET), limits.growing(4 * n, SPLIT))
    counts = np.array([(top, ROOT + 1, 1, ROOT, 0)], _COUNTS)
    search = _CorridorSearch(
        counts,
        limits.table(len(graph.sets), np.int32),
        limits.growing(4 * n, _VISIT),
        limits.growing(16 * n),
        np.zeros(2 * n + 4, np.int64),
    )
    search.visit_of[top] = ROOT
    search.visits[ROOT] = (start, start, (0, 0, 1), ROOT)
    tables = search.visits, search.pool, corridor.sets, corridor.splits
    limits.run(lambda steps: _narrow_downwards(graph, bounds, ceiling, search, corridor, steps), *tables)

    _, _, _, sets, splits = counts.item()
    close_graph(corridor, sets, splits, limits)
    corridor.splits["sides"] = search.visits["index"][corridor.splits["sides"]]
    limits.release(search.visit_of, search.visits, search.pool)
    return corridor


@kernel
def _narrow_downwards(
    graph: Graph, bounds: Bounds, ceiling: int, search: _CorridorSearch, corridor: Graph, steps: int
) -> int:
    counts = search.counts[0]
    work = 0
    while counts.sets < counts.visits:
        while not search.visit_of[counts.cursor]:
            counts.cursor += 1
        job_set, visit = graph.sets[counts.cursor], search.visits[search.visit_of[counts.cursor]]
        splits = graph.splits[job_set.splits : graph.sets[counts.cursor + 1].splits]
        if counts.visits + 2 * len(splits) > len(search.visits):
            return _VISITS_FULL
        if counts.pool + len(splits) * (len(graph.p) + 6) > len(search.pool):
            return _POOL_FULL
        if counts.sets == len(corridor.sets):
            return _SETS_FULL
        if counts.splits + len(splits) > len(corridor.splits):
            return _SPLITS_FULL
        if work > steps:
            return PAUSED
        kept, visit.index = corridor.sets[counts.sets], counts.sets
        kept.first, kept.last, kept.longest = job_set.first, job_set.last, job_set.longest
        kept.lo, kept.hi, kept.splits = visit.lo, visit.hi, counts.splits
        for split in splits:
            _narrow_split(bounds, ceiling, search, corridor, visit, split, graph.d[job_set.longest])
        work += len(splits) * (64 + visit.outside.count)
        counts.sets += 1
        counts.cursor += 1
    return DONE


@step
def _narrow_split(
    bounds: Bounds, ceiling: int, search: _CorridorSearch, corridor: Graph, visit: Any, split: Any, due: int
) -> None:
    """Keep what is promising of a split, and pass the cost outside each of its sides down to it."""
    counts, kinks = search.counts[0], search.kinks
    lo, hi = max(split.lo, visit.lo), min(split.hi, visit.hi)
    if lo > hi:
        return
    total = plus(tardiness(lo, hi, due - split.shift, kinks), kinks, search.pool, visit.outside, variable(0))
    for side in range(2):
        total = plus(total, kinks, bounds.pool, bounds.lines[split.sides[side]], side * split.shift)
    lo, hi = times_within(total, kinks, ceiling)
    if lo > hi:
        return
    kept = corridor.splits[counts.splits]
    counts.splits += 1
    kept.lo, kept.hi, kept.shift = lo, hi, split.shift
    for side in range(2):
        if split.sides[side] == EMPTY:
            continue
        kept.sides[side] = _reach(bounds, search, split.sides[side])
        below, shift, other = search.visits[kept.sides[side]], side * split.shift, BEFORE + AFTER - side
        below.lo, below.hi = min(below.lo, lo + shift), max(below.hi, hi + shift)
        total = plus(
            tardiness(lo, hi, due - split.shift, kinks), kinks, search.pool, visit.outside, variable(0)
        )
        total = plus(total, kinks, bounds.pool, bounds.lines[split.sides[other]], other * split.shift)
        lower_to(search.pool, below.outside, total, kinks, shift)


@step
def _reach(bounds: Bounds, search: _CorridorSearch, index: int) -> int:
    """The visit to a set, new if need be."""
    if not search.visit_of[index]:
        counts, inside = search.counts[0], bounds.lines[index]
        search.visit_of[index], visit = counts.visits, search.visits[counts.visits]
        counts.visits += 1
        visit.lo, visit.hi = NO_BOUND_YET, -NO_BOUND_YET
        # Near its least, the sum of the two bounds is flat: the slopes that matter mirror the set's own.
        outside = visit.outside
        outside.at, outside.slope, outside.count = counts.pool, -inside.slope - inside.count, inside.count + 2
        counts.pool += outside.count
        for at in range(outside.at, counts.pool):
            search.pool[at] = NO_BOUND_YET
    return search.visit_of[index]
