"""What the network sees of a draft: the few jobs that prices would as soon send elsewhere.

All features are ratios of times, and bounded, so that they carry over to any size and unit.
"""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import kernel, step
from horda._problems.search.moves import Line
from horda._problems.tardiness.drafting.appraisal import typical_time
from horda._problems.tardiness.drafting.distant import TIES, nearest_ties
from horda._problems.tardiness.drafting.mending import lay_out, tardiness_on
from horda._problems.tardiness.drafting.rows import Drafts
from horda._problems.tardiness.positions import FOREVER

FEATURES = 24

_DISTANT = 4  # Places.
_GAIN_UNIT = 0.25  # Of the typical processing time, for each job read.
_LINEAR_UP_TO = 6.0


class Reading(NamedTuple):
    """What the network is given. Row i has the steps ``offsets[i]:offsets[i + 1]``."""

    offsets: Ints
    features: Floats32
    base: Floats
    scale: Floats
    line: Ints
    """Room, as is `places`."""
    places: Ints


def new_reading(rows: int, n: int) -> Reading:
    """For rows of up to n jobs."""
    features, line = np.zeros((rows * TIES, FEATURES), np.float32), np.ones((len(Line._fields), n), np.int64)
    return Reading(
        np.zeros(rows + 1, np.int64), features, np.zeros(rows), np.ones(rows), line, np.zeros(TIES, np.int64)
    )


@kernel
def read_drafts(reading: Reading, offsets: Ints, p: Ints, d: Ints, drafts: Drafts) -> None:
    for row in range(len(offsets) - 1):
        begin, end = offsets[row], offsets[row + 1]
        places, first = reading.places[: min(end - begin, TIES)], reading.offsets[row]
        reading.offsets[row + 1] = first + len(places)
        line = lay_out(reading.line, drafts.order[begin:end], p[begin:end], d[begin:end])
        unit = typical_time(line.p)
        reading.base[row], reading.scale[row] = tardiness_on(line), _GAIN_UNIT * unit
        if begin < end:
            features = reading.features[first : first + len(places)]
            nearest_ties(line, drafts.margin[begin:end], places)
            _describe_ties(
                line, places, drafts.surcharge[begin:end], drafts.margin[begin:end], unit, features
            )
            _describe_stretches(line, places, drafts.surcharge[begin:end], unit, features)
            _describe_moves(line, places, unit, features)


@step
def squash(x: float) -> float:
    return x / (1 + abs(x))


@step
def _describe_ties(
    line: Line, places: Ints, surcharge: Floats32, margin: Floats32, unit: float, features: Floats32
) -> None:
    span = float(max(line.finish[len(line.job) - 1], 1))
    for at in range(len(places)):
        place, row = places[at], features[at]
        job, lateness = line.job[place], line.finish[place] - line.d[place]
        row[0] = 3 * squash(line.p[place] / unit) - 1
        row[1] = lateness > 0
        row[2] = squash(lateness / (2 * unit))
        row[3] = line.finish[place] / span
        row[4] = 2 * squash(line.d[place] / span)
        row[5] = 2 * squash(margin[job] / unit)
        row[6] = squash(margin[job] / max(line.p[place], 1))
        row[7] = 2 * squash(surcharge[job] / unit)
        row[8] = 3 * len(line.job) ** -0.5


@step
def _describe_stretches(
    line: Line, places: Ints, surcharge: Floats32, unit: float, features: Floats32
) -> None:
    """Each tie also speaks for the jobs up to the next one, so that nothing goes unseen."""
    total, late, end = 0.0, 0, len(line.job)
    for at in range(len(places) - 1, -1, -1):
        begin, row = places[at] if at else 0, features[at]
        paid, slack, barely_late = 0.0, 16 * unit, 0
        for place in range(begin, end):
            lateness = line.finish[place] - line.d[place]
            paid += surcharge[line.job[place]]
            late += lateness > 0
            barely_late += 0 < lateness < unit
            slack = slack if lateness > 0 else min(slack, -lateness)
        row[9] = min(paid / unit, _LINEAR_UP_TO)
        row[10] = squash(2 * slack / unit)
        row[11] = squash(barely_late / 2)
        row[12] = squash((end - begin) / 16)
        row[13] = squash(late / 8)
        total, end = total + paid, begin
    for at in range(len(places)):
        features[at, 14] = 2 * squash(total / (2 * unit))
        features[at, 15] = 2 * squash(total / (0.1 * unit * len(line.job)))
        features[at, 16] = min(2 * total / (unit * len(places)), _LINEAR_UP_TO)


@step
def _describe_moves(line: Line, places: Ints, unit: float, features: Floats32) -> None:
    """A distant move that loses little alone may gain together with others."""
    best = -FOREVER
    for at in range(len(places)):
        place, row = places[at], features[at]
        later, gain_later = _best_later(line, place)
        earlier, gain_earlier = _best_earlier(line, place)
        row[17] = 2 * squash(gain_later / unit) + 1
        row[18] = 2 * squash(gain_earlier / unit) + 1
        row[19] = squash(((later if gain_later > gain_earlier else earlier) - place) / 16)
        row[20] = 4 * squash(max(gain_later, gain_earlier, 0) / unit)
        row[21] = squash(max(gain_later, gain_earlier) / max(line.p[place], 1))
        best = max(best, gain_later, gain_earlier)
    for at in range(len(places)):
        features[at, 22] = 2 * squash(best / unit)
        features[at, 23] = at == len(places) - 1


@step
def _best_later(line: Line, place: int) -> tuple[int, int]:
    """The best distant place behind a job, and what moving there gains, or loses."""
    p, d = line.p[place], line.d[place]
    target, best, others = place, -FOREVER, max(line.finish[place] - d, 0)
    for later in range(place + 1, len(line.job)):
        others += min(max(line.finish[later] - line.d[later], 0), p)
        gain = others - max(line.finish[later] - d, 0)
        if gain > best and later > place + _DISTANT:
            target, best = later, gain
    return target, best


@step
def _best_earlier(line: Line, place: int) -> tuple[int, int]:
    """Likewise ahead of it, but no further than it needs to go to be on time."""
    p, d = line.p[place], line.d[place]
    target, best, others = place, -FOREVER, max(line.finish[place] - d, 0)
    for earlier in range(place - 1, -1, -1):
        others -= min(max(line.finish[earlier] + p - line.d[earlier], 0), p)
        own = max(line.finish[earlier] - line.p[earlier] + p - d, 0)
        if others - own > best and earlier < place - _DISTANT:
            target, best = earlier, others - own
        if not own:
            break
    return target, best
