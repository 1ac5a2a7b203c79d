"""Reads an order off a graph, by taking the cheapest split at every set from the top down."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._problems.tardiness.exact.bounds import Bounds, split_bound
from horda._problems.tardiness.exact.curves import CurveChoices, best_split
from horda._problems.tardiness.exact.envelope import NO_SPLIT, UNREACHABLE
from horda._problems.tardiness.exact.graph import AFTER, BEFORE, EMPTY, Graph


def descend(graph: Graph, guide: Bounds | CurveChoices, top: int, start: int) -> tuple[Ints, int]:
    """The jobs of set ``top`` in order and their tardiness, or `UNREACHABLE` if the guide finds no order."""
    order, stack = np.empty(len(graph.p), np.int64), np.empty((len(graph.p), 2), np.int64)
    bounds, choices = (guide, None) if isinstance(guide, Bounds) else (None, guide)
    count, cost = _follow(graph, bounds, choices, top, start, order, stack)
    return order[:count], cost


@kernel
def _follow(
    graph: Graph,
    bounds: Bounds | None,
    choices: CurveChoices | None,
    top: int,
    start: int,
    order: Ints,
    stack: Ints,
) -> tuple[int, int]:
    """The stack holds the splitting jobs that wait for their turn, each with the set that follows it."""
    index, t = top, start
    depth = count = cost = 0
    while index != EMPTY or depth:
        if index == EMPTY:
            depth -= 1
            job, index = stack[depth, 0], stack[depth, 1]
            order[count] = job
            count += 1
            t += graph.p[job]
            cost += max(t - graph.d[job], 0)
            continue
        # Numba drops the branch of whichever guide is None.
        if bounds is not None:
            best = _most_promising(graph, bounds, index, t)
        if choices is not None:
            best = best_split(choices, index, t)
        if best == NO_SPLIT:
            return 0, UNREACHABLE
        stack[depth, 0], stack[depth, 1] = graph.sets[index].longest, graph.splits[best].sides[AFTER]
        depth += 1
        index = graph.splits[best].sides[BEFORE]
    return count, cost


@step
def _most_promising(graph: Graph, bounds: Bounds, index: int, start: int) -> int:
    best, least = NO_SPLIT, UNREACHABLE
    for at in range(graph.sets[index].splits, graph.sets[index + 1].splits):
        split = graph.splits[at]
        if split.lo <= start <= split.hi:
            bound = split_bound(graph, bounds, graph.sets[index].longest, split, start)
            if bound <= least:
                best, least = at, bound
    return best
