"""When the machine works: how working time and the calendar map to each other."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import accumulate

from horda._base.errors import UsageError
from horda._model.units import DAYS, WEEKS, WORKING_DAYS, Unit

Span = tuple[int, int]
"""From one second up to another."""

_DAY, _WEEK = 86400, 7 * 86400
_A_MONDAY = datetime.min
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_EXAMPLE = 'write it as in "Mon-Fri 08:00-12:00,13:00-17:00"'
_DAYS_THEN_SHIFTS = re.compile(r"(\D+?)[\s:]*(\d.*)")
_SHIFT = re.compile(r"(\d\d?)(?::([0-5]\d))?-(\d\d?)(?::([0-5]\d))?")
_DATES = re.compile(r"(\d{4}-\d\d-\d\d)(?:\s*(?:\.\.|/|:|to|[-–])\s*(\d{4}-\d\d-\d\d))?")


class _Spans:
    """Stretches of a line, merged and in order."""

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

    def __init__(self, hours: Sequence[str], closed: Sequence[str] = ()) -> None:
        shifts = [shift for text in hours for shift in _shifts(text)]
        days = (_Spans(shift for shift in shifts if shift[0] // _DAY == day) for day in range(7))
        self._day_lengths = sorted({day.length for day in days} - {0})
        # Sunday's night shift ends on Monday.
        wrapped = [(0, end - _WEEK) for _, end in shifts if end > _WEEK]
        self._week = _Spans([*wrapped, *((start, min(end, _WEEK)) for start, end in shifts)])
        # The closed dates are stretches of the working time that the weekly shifts alone would give.
        self._lost = _Spans(
            (self._by_shifts(start), self._by_shifts(end)) for start, end in map(_dates, closed)
        )
        self._lost_at = [start - self._lost.covered(start) for start in self._lost.starts]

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


def _shifts(text: str) -> Iterator[Span]:
    """Read "Mon-Fri 08:00-12:00,13:00-17:00" as seconds since Monday began."""
    match = _DAYS_THEN_SHIFTS.fullmatch(re.sub(r"\s*[-–]\s*", "-", text.strip().lower()))
    days = [_weekdays(part) for part in _items(match[1])] if match else []
    if match is None or not days or not all(days):
        raise UsageError(f"--hours {text!r} is not days of the week and then times; {_EXAMPLE}")
    for part in _items(match[2]):
        shift = _SHIFT.fullmatch(part)
        start, end = (
            (int(shift[at]) * 3600 + int(shift[at + 1] or 0) * 60 for at in (1, 3)) if shift else (0, 0)
        )
        # "9-5" would be a shift of twenty hours.
        if start >= _DAY or end > _DAY or start == end or (end < start and part.count(":") < 2):
            raise UsageError(f"--hours {text!r}: {part!r} is not a shift from 00:00 to 24:00; {_EXAMPLE}")
        for day in (day for run in days for day in run):
            yield day * _DAY + start, day * _DAY + end + (_DAY if end < start else 0)


def _items(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _weekdays(text: str) -> list[int]:
    """Return the days of "tue" or "sat-mon", counting from Monday, or none if that is not what it is."""
    ends = [
        next((day for day, name in enumerate(_WEEKDAYS) if len(word) > 1 and name.startswith(word)), -1)
        for word in text.split("-", 1)
    ]
    return [] if -1 in ends else [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]


def _dates(text: str) -> Span:
    match = _DATES.fullmatch(text.strip())
    try:
        first, last = map(date.fromisoformat, (match[1], match[2] or match[1]) if match else ("", ""))
    except ValueError:
        raise UsageError(
            f"--closed {text!r} is not a date such as 2027-03-08, or a range such as 2027-08-02..2027-08-13"
        ) from None
    if last < first:
        raise UsageError(f"--closed {text!r} ends before it begins")
    return (first.toordinal() - 1) * _DAY, last.toordinal() * _DAY
