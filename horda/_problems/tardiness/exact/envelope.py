"""Piecewise-linear curves over whole start times, and lowering one to the cost of a split."""

from typing import Any

import numpy as np

from horda._kernels.decorators import step
from horda._problems.tardiness.positions import FOREVER

UNREACHABLE = 2**61
"""The cost at start times that no split covers."""
NO_SPLIT = -1

# `split` costs offset + slope * t from `start` up to the next segment. A curve ends on one from FOREVER.
SEGMENT = np.dtype([("start", "i8"), ("offset", "i8"), ("slope", "i4"), ("split", "i4")])


@step
def lower_envelope(
    segments: np.ndarray, begin: int, end: int, before: Any, after: Any, split: Any, tag: int, late_from: int
) -> int:
    """Lower the curve in begin..end, the last in the table, to a split's cost. Return its new end.

    ``before`` and ``after`` say where the sides' curves are. The split, numbered ``tag``, wins ties.
    """
    shift = split.shift
    i, j = _locate(segments, before, split.lo), _locate(segments, after, split.lo + shift)
    u = begin
    while segments[u + 1].start <= split.lo:
        u += 1
    untouched = u + 1 if segments[u].start < split.lo else u
    # The new stretch grows behind the table, after a copy of the segment that it may continue.
    previous = segments[untouched - 1]
    out = put(segments, end, split.lo, previous.offset, previous.slope, previous.split)
    if untouched == begin:
        segments[end].slope = -1

    t = split.lo
    while t <= split.hi:
        first, second, old = segments[i], segments[j], segments[u]
        next_i, next_j, next_u = segments[i + 1].start, segments[j + 1].start - shift, segments[u + 1].start
        late = t >= late_from
        until = min(min(next_i, next_j), min(min(next_u, split.hi + 1), FOREVER if late else late_from))
        if max(first.offset, second.offset) == UNREACHABLE:
            out = _extend(segments, out, t, old.offset, old.slope, old.split)
        else:
            offset = first.offset + second.offset + second.slope * shift - late * late_from
            out = _extend_by_lower(
                segments, out, t, until - 1, old, offset, first.slope + second.slope + late, tag
            )
        t = until
        i += next_i == t
        j += next_j == t
        u += next_u == t

    out = _extend(segments, out, t, segments[u].offset, segments[u].slope, segments[u].split)
    for rest in segments[u + 1 : end]:
        out = put(segments, out, rest.start, rest.offset, rest.slope, rest.split)
    for new in segments[end + 1 : out]:
        untouched = put(segments, untouched, new.start, new.offset, new.slope, new.split)
    return untouched


@step
def _locate(segments: np.ndarray, curve: Any, t: int) -> int:
    low, high = curve.begin, curve.end
    while high - low > 1:
        middle = (low + high) >> 1
        if segments[middle].start <= t:
            low = middle
        else:
            high = middle
    return low


@step
def _extend_by_lower(
    segments: np.ndarray, out: int, t: int, last: int, old: Any, offset: int, slope: int, tag: int
) -> int:
    """Append the lower of two lines on the times t..last."""
    tilt = slope - old.slope
    lead = offset - old.offset + tilt * t
    final_lead = lead + tilt * (last - t)
    if lead > 0:
        out = _extend(segments, out, t, old.offset, old.slope, old.split)
        return out if final_lead > 0 else put(segments, out, t + (lead - 1) // -tilt + 1, offset, slope, tag)
    out = _extend(segments, out, t, offset, slope, tag)
    return (
        out
        if final_lead <= 0
        else put(segments, out, t + -lead // tilt + 1, old.offset, old.slope, old.split)
    )


@step
def _extend(segments: np.ndarray, out: int, start: int, offset: int, slope: int, split: int) -> int:
    """Append a segment unless it continues the last one."""
    put(segments, out, start, offset, slope, split)
    last = segments[out - 1]
    return out + ((last.offset != offset) | (last.slope != slope) | (last.split != split))


@step
def put(segments: np.ndarray, at: int, start: int, offset: int, slope: int, split: int) -> int:
    segment = segments[at]
    segment.start, segment.offset, segment.slope, segment.split = start, offset, slope, split
    return at + 1
