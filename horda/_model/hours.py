"""When the machine works: how working time and the calendar map to each other."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import accumulate

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Floats
from horda._model.units import DAYS, WEEKS, WORKING_DAYS, Unit

Span = tuple[int, int]
"""From one second up to another."""

_DAY, _WEEK = 86400, 7 * 86400
_A_MONDAY = datetime.min


class _Stretches:
    """They are merged and in order. Unlike `Spans`, they answer for one point at a time."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self.starts: list[int] = []
        self.ends: list[int] = []
        for start, end in sorted(spans):
            if self.ends and start <= self.ends[-1]:
                self.ends[-1] = max(self.ends[-1], end)
            else:
                self.starts.append(start)
                self.ends.append(end)
        self.before = [0, *accumulate(end - start for start, end in zip(self.starts, self.ends, strict=True))]
        self.length = self.before[-1]

    def covered(self, point: int) -> int:
        """Return how much of the line up to `point` they cover."""
        begun = bisect_right(self.starts, point)
        return self.before[begun] - max(self.ends[begun - 1] - point, 0) if begun else 0


class WorkingHours:
    """Weekly shifts, less the dates that are closed. Moments are read on the shop's clock, with no zone."""

    def __init__(self, shifts: Sequence[Span], closed: Sequence[Span] = ()) -> None:
        """``shifts`` count seconds since Monday began, and ``closed`` since the calendar did."""
        days = (_Stretches(shift for shift in shifts if shift[0] // _DAY == day) for day in range(7))
        self._day_lengths = sorted({day.length for day in days} - {0})
        # Sunday's night shift ends on Monday.
        wrapped = [(0, end - _WEEK) for _, end in shifts if end > _WEEK]
        self._week = _Stretches([*wrapped, *((start, min(end, _WEEK)) for start, end in shifts)])
        # The closed dates are stretches of the working time that the weekly shifts alone would give.
        self._lost = _Stretches((self._by_shifts(start), self._by_shifts(end)) for start, end in closed)
        self._lost_at = [start - self._lost.covered(start) for start in self._lost.starts]

    @property
    def seconds_a_week(self) -> int:
        return self._week.length

    @property
    def shifts_a_week(self) -> int:
        return len(self._week.starts)

    def closed_from(self, start: datetime, weeks: int) -> tuple[Floats, Floats]:
        """Return when each break between shifts begins and ends, in seconds on the clock from `start`."""
        mondays = np.arange(-1, weeks + 2)[:, None] * float(_WEEK) - _second(start) % _WEEK
        opens, closes = ((mondays + each).ravel() for each in (self._week.starts, self._week.ends))
        return closes[:-1].clip(0, weeks * _WEEK), opens[1:].clip(0, weeks * _WEEK)

    def length_of(self, unit: Unit) -> Fraction | None:
        """Return the working seconds in a unit: a day is an open day, and a week a whole week's shifts."""
        if unit in (DAYS, WORKING_DAYS):
            if len(self._day_lengths) > 1:
                lengths = " and ".join(f"{length / 3600:g}" for length in self._day_lengths)
                raise UsageError(
                    f"a time in days needs open days of one length, but those of --hours have {lengths} "
                    "hours; give the times in hours"
                )
            return Fraction(self._day_lengths[0])
        return Fraction(self._week.length) if unit == WEEKS else unit.seconds

    def until(self, start: datetime, ends: Iterable[datetime]) -> list[int]:
        """Return the working seconds from `start` to each moment, negative for one that is earlier."""
        before = self._worked(start)
        return [self._worked(end) - before for end in ends]

    def after(self, start: datetime, seconds: Iterable[int], *, resuming: bool) -> list[datetime]:
        """Return the moments at which so many seconds have been worked since `start`.

        That holds all through a break, so it is the break's end if `resuming`, and otherwise its beginning.
        """
        before, monday = self._worked(start), _A_MONDAY.replace(tzinfo=start.tzinfo)
        return [
            monday + timedelta(0, self._reached(before + worked, resuming)) if worked or resuming else start
            for worked in seconds
        ]

    def breaks(self, start: datetime, end: datetime) -> Iterator[tuple[datetime, datetime]]:
        """Yield the times between two moments at which the shop is closed."""
        while start < end:
            (opening,) = self.after(start, [0], resuming=True)
            if opening > start:
                yield start, min(opening, end)
            second = _second(opening) % _WEEK
            shift_left = self._week.ends[bisect_right(self._week.ends, second)] - second
            # A closed date can cut a shift short, but only at midnight.
            start = opening + timedelta(seconds=min(shift_left, _DAY - second % _DAY))

    def _reached(self, worked: int, resuming: bool) -> int:
        """Return the last second, or else the first, at which `_worked` has this value."""
        search = bisect_right if resuming else bisect_left
        weeks, rest = divmod(worked + self._lost.before[search(self._lost_at, worked)], self._week.length)
        if not rest and not resuming:
            weeks, rest = weeks - 1, self._week.length
        shift = search(self._week.before, rest) - 1
        return weeks * _WEEK + self._week.starts[shift] + rest - self._week.before[shift]

    def _by_shifts(self, second: int) -> int:
        weeks, rest = divmod(second, _WEEK)
        return weeks * self._week.length + self._week.covered(rest)

    def _worked(self, moment: datetime) -> int:
        planned = self._by_shifts(_second(moment))
        return planned - self._lost.covered(planned)


def _second(moment: datetime) -> int:
    return (moment.toordinal() - 1) * _DAY + moment.hour * 3600 + moment.minute * 60 + moment.second
