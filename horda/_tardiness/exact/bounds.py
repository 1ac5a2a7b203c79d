"""A convex lower bound on each set's optimum, as a function of its start time.

The true curve is a fine sawtooth with thousands of pieces. Its convex hull has one piece for each job
that turns late, obeys the same recursion, and lies only a tooth's depth below.
"""

from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import DONE, PAUSED, SLICE, Limits
from horda._tardiness.exact.convex import (
    LINES,
    NO_BOUND_YET,
    line_at,
    lower_to,
    plus,
    tardiness,
    trim,
    value_at,
)
from horda._tardiness.exact.graph import AFTER, BEFORE, EMPTY, ROOT, Graph
from horda._tardiness.positions import FOREVER

# The sets begin..end are still to bound, last first, and their lines go to the pool from `free` to `stop`.
_TASK = np.dtype([(name, "i8") for name in ("begin", "end", "free", "stop")])
_POOL_FULL = 0
_WORTH_SHARING = 256  # Sets in a level. With fewer, waking the threads costs more than they save.


class Bounds(NamedTuple):
    lines: np.ndarray
    """By set."""
    pool: Ints


def bound_sets(graph: Graph, limits: Limits, threads: int = 1) -> Bounds:
    """Bound every set, from the smallest up. The sets of a level do not depend on one another."""
    end = len(graph.sets) - 1
    bounds = Bounds(limits.table(end, LINES), limits.table(4 * end))
    bounds.lines[EMPTY] = (0, 0, 1)
    free = 1
    if threads > 1:
        edges = [ROOT, *(np.flatnonzero(np.diff(graph.sets["longest"][ROOT:end])) + ROOT + 1), end]
        with ThreadPoolExecutor(threads - 1) as helpers:
            for begin, level_end in reversed(list(pairwise(edges))):
                if level_end - begin >= _WORTH_SHARING:
                    free = _bound_alone(graph, bounds, level_end, end, free, limits)
                    free = _bound_together(graph, bounds, begin, level_end, free, limits, helpers, threads)
                    end = begin
    limits.resize(bounds.pool, _bound_alone(graph, bounds, ROOT, end, free, limits))
    return bounds


def _bound_alone(graph: Graph, bounds: Bounds, begin: int, end: int, free: int, limits: Limits) -> int:
    """Bound the sets begin..end, and return where the pool is free after that."""
    if begin == end:
        return free
    task, kinks = np.array([(begin, end, free, FOREVER)], _TASK), np.empty(len(graph.p) + 1, np.int64)
    limits.run(lambda steps: _bound_upwards(graph, bounds, task, kinks, steps), bounds.pool)
    return int(task["free"][0])


def _bound_together(
    graph: Graph,
    bounds: Bounds,
    begin: int,
    end: int,
    free: int,
    limits: Limits,
    helpers: Executor,
    threads: int,
) -> int:
    """Give each thread a part of a level and of the pool, close the gaps, and finish what did not fit."""
    limits.check_time()
    cuts = np.linspace(begin, end, threads + 1).astype(int)
    recent = bounds.lines["count"][end : end + _WORTH_SHARING]
    room = 2 * (end - begin) * int(recent.sum()) // (threads * max(len(recent), 1)) + 2 * len(graph.p)
    while free + threads * room > len(bounds.pool):
        limits.grow(bounds.pool)
    starts = range(free, free + threads * room, room)
    tasks = [np.array([(*cuts[i : i + 2], at, at + room)], _TASK) for i, at in enumerate(starts)]
    kinks = np.empty((threads, len(graph.p) + 1), np.int64)
    others = [
        helpers.submit(_bound_upwards, graph, bounds, tasks[i], kinks[i], SLICE) for i in range(1, threads)
    ]
    _bound_upwards(graph, bounds, tasks[0], kinks[0], SLICE)
    for other in others:
        other.result()

    for task, at, part_end in zip(tasks, starts, cuts[1:], strict=True):
        _, reached, used, _ = task.item()
        if at > free:
            bounds.pool[free : free + used - at] = bounds.pool[at:used]
            bounds.lines["at"][reached:part_end] -= at - free
        free += used - at
    for task in tasks:
        free = _bound_alone(graph, bounds, int(task["begin"][0]), int(task["end"][0]), free, limits)
    return free


@step
def split_bound(graph: Graph, bounds: Bounds, longest: int, split: Any, start: int) -> int:
    """At least what a set costs if it starts at ``start`` and splits this way."""
    return (
        value_at(bounds.pool, bounds.lines[split.sides[BEFORE]], start)
        + max(start + split.shift - graph.d[longest], 0)
        + value_at(bounds.pool, bounds.lines[split.sides[AFTER]], start + split.shift)
    )


@kernel
def _bound_upwards(graph: Graph, bounds: Bounds, tasks: np.ndarray, kinks: Ints, steps: int) -> int:
    task = tasks[0]
    work = 0
    while task.end > task.begin:
        if task.free + len(graph.p) + 1 > min(task.stop, len(bounds.pool)):
            return _POOL_FULL
        if work > steps:
            return PAUSED
        index = task.end - 1
        lines = bounds.lines[index]
        lines.at = task.free
        _bound_set(graph, bounds, index, kinks)
        task.free += lines.count
        task.end = index
        work += (16 + lines.count) * (graph.sets[index + 1].splits - graph.sets[index].splits)
    return DONE


@step
def _bound_set(graph: Graph, bounds: Bounds, index: int, kinks: Ints) -> None:
    job_set, lines, pool = graph.sets[index], bounds.lines[index], bounds.pool
    splits = graph.splits[job_set.splits : graph.sets[index + 1].splits]
    due = graph.d[job_set.longest]
    least, most = len(graph.p), 0
    for split in splits:
        least = min(least, _slope_at(bounds, split, due, split.lo))
        most = max(most, _slope_at(bounds, split, due, split.hi))
    lines.slope, lines.count = least, most - least + 1
    for at in range(lines.at, lines.at + lines.count):
        pool[at] = NO_BOUND_YET
    for split in splits:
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
        + (start + split.shift >= due)
        + after.slope
        + line_at(bounds.pool, after, start + split.shift)
    )
