"""The board's axis. It gives each break of the whole shop a narrow band instead of its full length."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._model.spans import Spans
from horda._model.timeline import Timeline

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

    def __init__(self, timeline: Timeline | None, end: float, shut: Spans | None = None) -> None:
        """``shut`` has the breaks of a plan that counts the clock: when every machine is closed."""
        self._timeline, self._end = timeline, end
        self._second = 1 / float(timeline.unit_seconds) if timeline else 0.0
        self.breaks, widths = self._bands(shut)
        """Those that have bands. In working time, they have no length."""
        starts, lengths = self.breaks.starts, self.breaks.ends - self.breaks.starts
        self._shifts = np.append(0, (widths - lengths).cumsum())
        self._squeezes = np.append(0, np.divide(widths, lengths, np.ones(len(widths)), where=lengths > 0) - 1)
        self.closed: Floats = np.column_stack(
            [starts + self._shifts[:-1], starts + self._shifts[:-1] + widths]
        )
        """Where each band begins and ends."""
        self.length = float(self.place([end])[0])

    def place(self, times: Sequence[float] | Floats, *, resuming: bool = False) -> Floats:
        """A time at a break of no length lies after its band if `resuming`, and otherwise before it."""
        times = np.asarray(times, float)
        nudge = self._second / 2 if resuming else -self._second / 2
        begun = np.searchsorted(self.breaks.starts, times + nudge)
        return times + self._shifts[begun] - self._rest_of_break(times, begun) * self._squeezes[begun]

    def _rest_of_break(self, times: Floats, begun: Ints) -> Floats:
        return (np.append(-np.inf, self.breaks.ends)[begun] - times).clip(min=0)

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

    def _bands(self, shut: Spans | None) -> tuple[Spans, Floats]:
        """The breaks, and the width of each one's band. Too many would be a grey blur."""
        none = Spans(np.empty(0), np.empty(0)), np.empty(0)
        if self._timeline is None:
            return none
        first, last = self._moments([0])[0], self._moments([self._end], resuming=False)[0]
        if (last - first).days > 7 * _MOST_BREAKS:
            return none
        if hours := self._timeline.hours:
            breaks = list(islice(hours.breaks(first, last), _MOST_BREAKS + 1))
            times = np.array(self._timeline.times([start for start, _ in breaks]))
            shut = Spans(times, times)
        else:
            shut = shut or none[0]
            breaks = list(
                zip(self._moments(shut.starts.tolist()), self._moments(shut.ends.tolist()), strict=True)
            )
        if not 0 < len(breaks) <= _MOST_BREAKS:
            return none
        day = (self._end - shut.length) / len({first.date(), *(end.date() for _, end in breaks)})
        day = min(day, _DAY * self._second) or self._end
        lengths = [(end - start).total_seconds() for start, end in breaks]
        shares = [next(share for most, share in _BANDS if length <= most) for length in lengths]
        return shut, np.minimum(day * np.array(shares), self._second * np.array(lengths))

    def _moments(self, times: Sequence[float], *, resuming: bool = True) -> list[datetime]:
        assert self._timeline
        return self._timeline.moments(times, resuming=resuming)

    def _times(self, moments: Sequence[datetime]) -> list[float]:
        """A moment within a break has the time at which that ends."""
        assert self._timeline
        times = np.array(self._timeline.times(moments))
        begun = np.searchsorted(self.breaks.starts, times.clip(min=0), "right")
        return (times + self._rest_of_break(times, begun)).tolist()


def finest(scales: Sequence[Marks], least_step: float) -> Marks:
    """Return the most marks that leave room for their labels."""
    return next((marks for marks in scales if marks.step >= least_step), Marks(0, [], []))
