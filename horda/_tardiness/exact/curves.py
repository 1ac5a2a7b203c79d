"""Each set's optimum as a piecewise-linear function of its start time.

A set's curve is the lower envelope, over its splits, of the curve before, the longest job's tardiness
and the curve after.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._tardiness.exact.graph import AFTER, BEFORE, EMPTY, Graph
from horda._tardiness.positions import FOREVER

UNREACHABLE = 2**61
"""The cost at start times that no split covers."""

# The cost is offset + slope * t from `start` up to the next segment. A curve ends on one from FOREVER.
_SEGMENT = np.dtype([("start", "i8"), ("offset", "i8"), ("slope", "i8")])
_SEGMENTS_FULL = 0


class Curves(NamedTuple):
    """Set i has the segments from ``ends[i + 1]`` up to ``ends[i]``; the empty set has the first two."""

    ends: Ints
    segments: np.ndarray


def trace_curves(graph: Graph, limits: Limits) -> Curves:
    sets = len(graph.sets) - 1
    curves = Curves(limits.table(sets + 1), limits.growing(16 * sets, _SEGMENT))
    curves.segments[:2] = [(-FOREVER, 0, 0), (FOREVER, 0, 0)]
    curves.ends[sets] = 2
    untraced = np.array([sets - 1])
    limits.run(lambda steps: _trace_upwards(graph, curves, untraced, steps), curves.segments)
    return curves


@step
def split_cost(graph: Graph, curves: Curves, longest: int, split: Any, start: int) -> int:
    """What a set costs at best if it starts at ``start`` and splits this way."""
    cost = max(start + split.shift - graph.d[longest], 0)
    for side in range(2):
        t = start + side * split.shift
        segment = curves.segments[_locate(curves, split.sides[side], t)]
        cost += segment.offset + segment.slope * t
    return cost


@step
def _extent(curves: Curves, index: int) -> tuple[int, int]:
    return (0, 2) if index == EMPTY else (curves.ends[index + 1], curves.ends[index])


@step
def _locate(curves: Curves, index: int, t: int) -> int:
    low, high = _extent(curves, index)
    while high - low > 1:
        middle = (low + high) >> 1
        if curves.segments[middle].start <= t:
            low = middle
        else:
            high = middle
    return low


@kernel
def _trace_upwards(graph: Graph, curves: Curves, untraced: Ints, steps: int) -> int:
    segments = curves.segments
    work = 0
    while untraced[0] != EMPTY:
        if work > steps:
            return PAUSED
        index = untraced[0]
        job_set, begin = graph.sets[index], curves.ends[index + 1]
        if begin + 2 > len(segments):
            return _SEGMENTS_FULL
        end = _put(segments, _put(segments, begin, job_set.lo, UNREACHABLE, 0), FOREVER, 0, 0)
        for split in graph.splits[job_set.splits : graph.sets[index + 1].splits]:
            before, after = _extent(curves, split.sides[BEFORE]), _extent(curves, split.sides[AFTER])
            if end + 2 * (end - begin + before[1] - before[0] + after[1] - after[0]) > len(segments):
                return _SEGMENTS_FULL
            end = _lower_envelope(curves, begin, end, split, graph.d[job_set.longest] - split.shift)
            work += 16 + end - begin
        curves.ends[index] = end
        untraced[0] -= 1
    return DONE


@step
def _lower_envelope(curves: Curves, begin: int, end: int, split: Any, late_from: int) -> int:
    """Lower the curve in begin..end, the last in the table, to a split's cost. Return its new end."""
    segments, shift = curves.segments, split.shift
    i, j = (
        _locate(curves, split.sides[BEFORE], split.lo),
        _locate(curves, split.sides[AFTER], split.lo + shift),
    )
    u = begin
    while segments[u + 1].start <= split.lo:
        u += 1
    untouched = u + (segments[u].start < split.lo)
    # The new stretch grows behind the table, after a copy of the segment that it may continue.
    previous = segments[untouched - 1]
    out = _put(segments, end, 0, previous.offset, previous.slope if untouched > begin else -1)

    t = split.lo
    while t <= split.hi:
        before, after, old = segments[i], segments[j], segments[u]
        next_i, next_j, next_u = segments[i + 1].start, segments[j + 1].start - shift, segments[u + 1].start
        late = t >= late_from
        until = min(min(next_i, next_j), min(next_u, split.hi + 1), FOREVER if late else late_from)
        if max(before.offset, after.offset) == UNREACHABLE:
            out = _extend(segments, out, t, old.offset, old.slope)
        else:
            offset = before.offset + after.offset + after.slope * shift - late * late_from
            out = _extend_by_lower(
                segments, out, t, until - 1, old, offset, before.slope + after.slope + late
            )
        t = until
        i += next_i == t
        j += next_j == t
        u += next_u == t

    out = _extend(segments, out, t, segments[u].offset, segments[u].slope)
    for rest in range(u + 1, end):
        out = _put(segments, out, segments[rest].start, segments[rest].offset, segments[rest].slope)
    for new in segments[end + 1 : out]:
        untouched = _put(segments, untouched, new.start, new.offset, new.slope)
    return untouched


@step
def _extend_by_lower(
    segments: np.ndarray, out: int, t: int, last: int, old: Any, offset: int, slope: int
) -> int:
    """Append the lower of two lines on the times t..last."""
    tilt = slope - old.slope
    lead = offset - old.offset + tilt * t
    final_lead = lead + tilt * (last - t)
    if lead >= 0 and final_lead >= 0:
        return _extend(segments, out, t, old.offset, old.slope)
    if lead <= 0 and final_lead <= 0:
        return _extend(segments, out, t, offset, slope)
    crossing = t + abs(lead) // abs(tilt) + 1
    if lead < 0:
        return _put(segments, _extend(segments, out, t, offset, slope), crossing, old.offset, old.slope)
    return _put(segments, _extend(segments, out, t, old.offset, old.slope), crossing, offset, slope)


@step
def _extend(segments: np.ndarray, out: int, start: int, offset: int, slope: int) -> int:
    """Append a segment unless it continues the last one."""
    _put(segments, out, start, offset, slope)
    return out + ((segments[out - 1].offset != offset) | (segments[out - 1].slope != slope))


@step
def _put(segments: np.ndarray, at: int, start: int, offset: int, slope: int) -> int:
    segment = segments[at]
    segment.start, segment.offset, segment.slope = start, offset, slope
    return at + 1
