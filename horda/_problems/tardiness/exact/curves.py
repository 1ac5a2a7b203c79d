"""Each set's optimum as a piecewise-linear function of its start time.

A set's curve is the lower envelope, over its splits, of the curve before, the longest job's tardiness
and the curve after. It is dropped after its last use. What stays is which split is best from when.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.tardiness.exact.envelope import NO_SPLIT, SEGMENT, UNREACHABLE, lower_envelope, put
from horda._problems.tardiness.exact.graph import AFTER, BEFORE, EMPTY, Graph
from horda._problems.tardiness.positions import FOREVER

_CHOICE = np.dtype([("start", "i8"), ("split", "i4")])
# Where a set's segments are, and how many splits have yet to use them.
_CURVE = np.dtype([("begin", "i4"), ("end", "i4"), ("uses", "i4")])
_COUNTS = np.dtype([(name, "i8") for name in ("untraced", "segments", "dropped")])
_SEGMENTS_FULL, _CHOICES_FULL = range(2)


class CurveChoices(NamedTuple):
    """The best split from each start time on. Set i has the rows from ``ends[i + 1]`` up to ``ends[i]``."""

    ends: Ints
    rows: np.ndarray


class _Tracing(NamedTuple):
    counts: np.ndarray
    curves: np.ndarray
    segments: np.ndarray


def trace_curves(graph: Graph, limits: Limits) -> CurveChoices:
    sets = len(graph.sets) - 1
    choices = CurveChoices(limits.table(sets + 1), limits.growing(4 * sets, _CHOICE))
    counts = np.array([(sets - 1, 2, 0)], _COUNTS)
    tracing = _Tracing(counts, limits.table(sets, _CURVE), limits.growing(16 * sets, SEGMENT))
    tracing.curves["uses"] = np.bincount(graph.splits["sides"].ravel(), minlength=sets)
    tracing.curves[EMPTY] = (0, 2, -1)
    tracing.segments[:2] = [(-FOREVER, 0, 0, NO_SPLIT), (FOREVER, 0, 0, NO_SPLIT)]
    limits.run(lambda steps: _trace_upwards(graph, tracing, choices, steps), tracing.segments, choices.rows)
    limits.release(tracing.curves, tracing.segments)
    return choices


@step
def best_split(choices: CurveChoices, index: int, start: int) -> int:
    """The best split of a set at a start time, or `NO_SPLIT`."""
    low, high = choices.ends[index + 1], choices.ends[index]
    while high - low > 1:
        middle = (low + high) >> 1
        if choices.rows[middle].start <= start:
            low = middle
        else:
            high = middle
    return choices.rows[low].split


@kernel
def _trace_upwards(graph: Graph, tracing: _Tracing, choices: CurveChoices, steps: int) -> int:
    counts, curves, segments = tracing.counts[0], tracing.curves, tracing.segments
    while counts.untraced != EMPTY:
        if steps < 0:
            return PAUSED
        # Closing up takes a look at every set, so wait until that frees as many segments.
        if counts.dropped > max(counts.segments >> 1, len(curves)):
            _close_up(tracing)
        index, begin = counts.untraced, counts.segments
        job_set, last_split = graph.sets[index], graph.sets[index + 1].splits
        if begin + 2 > len(segments):
            return _SEGMENTS_FULL
        end = put(segments, begin, job_set.lo, variable(UNREACHABLE), variable(0), variable(NO_SPLIT))
        end = put(segments, end, variable(FOREVER), variable(0), variable(0), variable(NO_SPLIT))
        for at in range(job_set.splits, last_split):
            split = graph.splits[at]
            before, after = curves[split.sides[BEFORE]], curves[split.sides[AFTER]]
            if end + 2 * (end - begin + before.end - before.begin + after.end - after.begin) > len(segments):
                return _SEGMENTS_FULL
            if split.lo <= split.hi:
                late_from = graph.d[job_set.longest] - split.shift
                end = lower_envelope(segments, begin, end, before, after, split, at, late_from)
            steps -= 16 + end - begin
        if choices.ends[index + 1] + end - begin > len(choices.rows):
            return _CHOICES_FULL
        _finish(tracing, choices, begin, end)
        for split in graph.splits[job_set.splits : last_split]:
            for side in range(2):
                used = curves[split.sides[side]]
                used.uses -= 1
                counts.dropped += used.end - used.begin if used.uses == 0 else 0
    return DONE


@step
def _finish(tracing: _Tracing, choices: CurveChoices, begin: int, end: int) -> None:
    """Record where the best split changes, and join the segments that differ in nothing else."""
    counts, segments = tracing.counts[0], tracing.segments
    index = counts.untraced
    row, out, latest = choices.ends[index + 1], begin, NO_SPLIT - 1
    for at in range(begin, end - 1):
        segment, following = segments[at], segments[at + 1]
        start = segment.start
        choices.rows[row].start, choices.rows[row].split = start, segment.split
        row += segment.split != latest
        latest = segment.split
        is_point = following.start == start + 1
        if out > begin and _goes_on(segments[out - 1], segment, is_point):
            continue
        line = following if is_point and _goes_on(following, segment, is_point) and at < end - 2 else segment
        out = put(segments, out, start, line.offset, line.slope, line.split)
    out = put(segments, out, variable(FOREVER), variable(0), variable(0), variable(NO_SPLIT))
    tracing.curves[index].begin, tracing.curves[index].end, choices.ends[index] = begin, out, row
    counts.segments, counts.untraced = out, index - 1


@step
def _goes_on(line: Any, segment: Any, is_point: bool) -> bool:
    """Whether a line gives the same costs as a segment."""
    if line.slope == segment.slope:
        return line.offset == segment.offset
    return is_point and line.offset - segment.offset == (segment.slope - line.slope) * segment.start


@step
def _close_up(tracing: _Tracing) -> None:
    counts, segments, out = tracing.counts[0], tracing.segments, variable(2)
    for index in range(len(tracing.curves) - 1, counts.untraced, -1):
        curve = tracing.curves[index]
        if curve.uses:
            begin, curve.begin = curve.begin, out
            for at in range(begin, curve.end):
                old = segments[at]
                out = put(segments, out, old.start, old.offset, old.slope, old.split)
            curve.end = out
    counts.segments, counts.dropped = out, 0
