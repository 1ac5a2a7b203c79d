"""The board's axis. It counts working time, and gives each break a narrow band instead of its full length."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats
from horda._model.timeline import Timeline, steady

_MINUTE, _HOUR, _DAY = 60, 3600, 86400
_CLOCK_STEPS = (_MINUTE, 5 * _MINUTE, 15 * _MINUTE, 30 * _MINUTE, *(_HOUR * n for n in (1, 2, 3, 6, 12)))
_DAY_STEPS = (1, *(7 * 2**n for n in range(18)))
_MOST_BREAKS, _MOST_MARKS = 1500, 2500
# A band's share of an open day: for a pause, a night, and anything longer.
_BANDS = ((3 * _HOUR, 0.02), (_DAY, 0.045), (math.inf, 0.11))


class Marks(NamedTuple):
    """Labelled places on the axis, most of them at least `step` apart."""

    step: float
    places: list[float]
    labels: list[str]


class Ruler:
    """Maps the times from 0 to `end` to places on the axis."""

    def __init__(self, timeline: Timeline | None, end: float) -> None:
        self._timeline, self._end = timeline, end
        self._second = 1 / float(timeline.unit_seconds) if timeline else 0.0
        self._breaks, widths = self._bands()
        self._shifts = np.append(0, widths.cumsum())
        self.closed: Floats = self._breaks[:, None] + np.column_stack([self._shifts[:-1], self._shifts[1:]])
        """Where each band begins and ends."""
        self.length = float(self.place([end])[0])

    def place(self, times: Sequence[float] | Floats, *, resuming: bool = False) -> Floats:
        """A time at a break lies after its band if `resuming`, and otherwise before it."""
        times = np.asarray(times, float)
        nudge = self._second / 2 if resuming else -self._second / 2
        return times + self._shifts[np.searchsorted(self._breaks, times + nudge)]

    def days(self) -> list[Marks]:
        """Where days begin: every day, and then ever fewer. There are none without a calendar."""
        found = []
        for step in _DAY_STEPS if self._timeline else ():
            if grid := self._grid(step * _DAY):
                times = sorted({max(at, 0) for at in self._times(grid) if at < self._end})
                found.append(
                    self._marks(times, self._moments(times), "%a %d %b" if step < 50 else "%d %b %Y")
                )
                if len(times) < 2:
                    break
        return found

    def times(self) -> list[Marks]:
        """Times of day or plain numbers: the finest, and then ever fewer."""
        if self._timeline is None:
            return list(self._numbers())
        return [self._clock(grid) for step in _CLOCK_STEPS if (grid := self._grid(step))]

    def _numbers(self) -> Iterator[Marks]:
        finest = math.ceil(math.log10(self._end / _MOST_MARKS))
        for step in (digit * 10.0**power for power in range(finest, finest + 4) for digit in (1, 2, 5)):
            places = [step * count for count in range(int(self._end / step) + 1)]
            yield Marks(step, places, [f"{place:,.12g}" for place in places])

    def _clock(self, grid: list[datetime]) -> Marks:
        """Only the moments at which the shop is open, and none that a break brings too near the next."""
        within = [(at, moment) for at, moment in zip(self._times(grid), grid, strict=True) if at >= 0]
        resumed = self._moments([at for at, _ in within])
        step, kept = (grid[1] - grid[0]).total_seconds() * self._second, list[tuple[float, datetime]]()
        for (at, moment), first_open in zip(within[::-1], resumed[::-1], strict=True):
            if moment == first_open and (not kept or kept[-1][0] - at > step - self._second):
                kept.append((at, moment))
        kept.reverse()
        return self._marks([at for at, _ in kept], [moment for _, moment in kept], "%H:%M", step)

    def _marks(self, times: list[float], moments: list[datetime], form: str, step: float = 0) -> Marks:
        places = self.place(times, resuming=True)
        step = step or (float(np.median(np.diff(places[1:]))) if len(places) > 2 else self.length)
        return Marks(step, places.tolist(), [moment.strftime(form) for moment in moments])

    def _grid(self, step: int) -> list[datetime]:
        """Moments so many seconds apart, from a midnight to the end. There are none if they are too many."""
        first, last = self._moments([0])[0], self._moments([self._end], resuming=False)[0]
        origin = datetime.combine(first, time(), first.tzinfo)
        origin -= timedelta(days=origin.weekday() if step >= 7 * _DAY else 0)
        count = max(int((last - origin).total_seconds() // step) + 1, 2 if step < _DAY else 1)
        return [origin + timedelta(seconds=step * n) for n in range(count)] if count <= _MOST_MARKS else []

    def _bands(self) -> tuple[Floats, Floats]:
        """The time of each break, and the width of its band. Too many would be a grey blur."""
        hours, none = self._timeline and self._timeline.hours, (np.empty(0), np.empty(0))
        if not hours:
            return none
        first, last = self._moments([0])[0], self._moments([self._end], resuming=False)[0]
        if (last - first).days > 7 * _MOST_BREAKS:
            return none
        breaks = list(islice(hours.breaks(first, last), _MOST_BREAKS + 1))
        if not 0 < len(breaks) <= _MOST_BREAKS:
            return none
        day = self._end / len({first.date(), *(end.date() for _, end in breaks)})
        day = min(day, _DAY * self._second)
        lengths = [(end - start).total_seconds() for start, end in breaks]
        shares = [next(share for most, share in _BANDS if length <= most) for length in lengths]
        widths = np.minimum(day * np.array(shares), self._second * np.array(lengths))
        return np.array(self._times([start for start, _ in breaks])), widths

    def _moments(self, times: Sequence[float], *, resuming: bool = True) -> list[datetime]:
        assert self._timeline
        return self._timeline.moments(times, resuming=resuming)

    def _times(self, moments: Sequence[datetime]) -> list[float]:
        assert self._timeline
        start, hours = self._timeline.start, self._timeline.hours
        if hours:
            return [seconds * self._second for seconds in hours.until(start, moments)]
        return [(steady(moment) - steady(start)).total_seconds() * self._second for moment in moments]


def finest(scales: Sequence[Marks], least_step: float) -> Marks:
    """Return the most marks that leave room for their labels."""
    return next((marks for marks in scales if marks.step >= least_step), Marks(0, [], []))
