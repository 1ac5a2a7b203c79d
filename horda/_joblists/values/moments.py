"""Due dates, release dates and the like, as the time from the start."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from horda._joblists.findings import Answer
from horda._joblists.table import Cell, Column, as_text, quote
from horda._joblists.values.clock import Clock
from horda._joblists.values.dates import (
    all_iso,
    date_readings,
    fitting_orders,
    is_end_of_day,
    looks_like_date,
)
from horda._joblists.values.durations import Duration, clock_seconds, seconds_in
from horda._joblists.values.iso import parse_iso
from horda._joblists.values.numbers import readings
from horda._kernels.arrays import Times
from horda._model.timeline import LAST_MOMENT, Timeline, steady
from horda._model.units import SECONDS, Unit

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
# As numbers, the years 2000 to 2099 are: days of a spreadsheet, YYYYMMDD, Unix seconds and milliseconds.
_DISGUISED_DATES = ((36526, 73051), (20000101, 21000000), (946e6, 4103e6), (946e9, 4103e9))
# Of due dates with times, fewer than this fall at midnight by chance.
_MOST_MIDNIGHTS = 1 / 3


class Moments(NamedTuple):
    times: Times
    dates: list[datetime]
    """The same on the calendar, if the file gives them so."""


class Dates:
    """Reads the columns of one file, which share the order of day and month."""

    def __init__(self, clock: Clock, start: datetime, columns: Sequence[Column]) -> None:
        self.clock, self._options, self.start = clock, clock.options, start
        self.has_read = False
        """Whether any column so far was on the calendar."""
        self.has_whole_days = False
        """Whether some due dates have no time of their own."""
        self._cells = [cell for column in columns for cell in column.values]
        self._orders = fitting_orders(self._cells, self.start.year, clock.options.date_order)

    def add(self, columns: Sequence[Column]) -> None:
        """Let the dates of another table settle the order of day and month too."""
        self._cells += [cell for column in columns for cell in column.values]
        self._orders = fitting_orders(self._cells, self.start.year, self._options.date_order)

    def are_in(self, column: Column) -> bool:
        """Whether a column is on the calendar, and is no plain lengths of time."""
        texts = map(as_text, column.values)
        compact = self._options.start and all(len(text) == 8 and parse_iso(text) for text in texts)
        found = compact or self._has_times_of_day(column) or any(map(looks_like_date, column.values))
        return bool(column.values and found)

    def read(self, column: Column, likely: Unit | None = None, *, due: bool = False) -> Moments:
        """Read dates, times of day, or numbers that have the `likely` unit. None may be blank."""
        if not self.are_in(column):
            if (
                self.has_read
                and not self.clock.unit_of(column)
                and any(map(is_disguised_date, column.values))
            ):
                column.refuse("it looks like dates saved as numbers; write dates as 2027-03-05")
            return Moments(self._after_work(column, self.clock.amounts(column, likely)), [])
        self.has_read = True
        if self._options.start is None:
            job = next((job for job, cell in enumerate(column.cells) if looks_like_date(cell)), 0)
            ask_start(column, f"{quote(column.cells[job])} is a date or a time of day", job)
        dates = self._times_of_day(column) if self._has_times_of_day(column) else self._dates(column, due)
        return self.on_calendar(column, dates)

    def read_ends(self, column: Column) -> Moments:
        """Read dates of which one without a time includes its day."""
        days = [self._date(column, row) for row in range(len(column.cells))]
        ends = [
            day if isinstance(day, datetime) else min(day, LAST_MOMENT.date() - _DAY) + _DAY for day in days
        ]
        return self.on_calendar(column, [self._on_clock(column, row, end) for row, end in enumerate(ends)])

    def _after_work(self, column: Column, amounts: Times) -> Times:
        """Plain numbers count the shop's working time, even if the results count the clock."""
        hours, unit = self.clock.hours, self.clock.unit and self.clock.length(self.clock.unit)
        if not (hours and unit and self.clock.counts_all):
            return amounts
        return self.on_calendar(column, Timeline(self.start, unit, hours).due_moments(amounts.tolist())).times

    def on_calendar(self, column: Column, dates: list[datetime]) -> Moments:
        """Count from the start to each date. Under working hours, that is working time."""
        hours, zero = None if self.clock.counts_all else self.clock.hours, steady(self.start)
        seconds = hours.until(self.start, dates) if hours else [seconds_in(at - zero) for at in dates]
        return Moments(self.clock.convert(column, list(map(Duration, seconds)), SECONDS), dates)

    def _has_times_of_day(self, column: Column) -> bool:
        clocks = list(takewhile(_is_time_of_day, map(clock_seconds, column.values)))
        is_length = self._options.start is None and self.clock.stated_unit(column) is not None
        return len(clocks) == len(column.values) and not is_length

    def _times_of_day(self, column: Column) -> list[datetime]:
        """Each is on the day of the start, unless that puts it half a day or more before the start."""
        midnight = datetime.combine(self.start, time(), self.start.tzinfo)
        today = [midnight + timedelta(seconds=float(clock_seconds(cell) or 0)) for cell in column.cells]
        dates = [moment + _DAY if self.start - moment >= _DAY / 2 else moment for moment in today]
        days = " and ".join(sorted({str(moment.date()) for moment in dates}))
        column.table.note(f"{column.label} gives times of day on {days}")
        return dates

    def _dates(self, column: Column, due: bool) -> list[datetime]:
        days = all_iso(column.cells) or [self._date(column, job) for job in range(len(column.cells))]
        self._check_offsets(column, days)
        if due:
            days = self._with_due_time(column, days)
        return [self._on_clock(column, job, day) for job, day in enumerate(days)]

    def _date(self, column: Column, job: int) -> date:
        cell, year = column.cells[job], self.start.year
        found = date_readings(cell, self._orders, year)
        if not found and date_readings(cell, fitting_orders([], year, None), year):
            column.complain(
                "has day and month in another order than the other dates, or than --date-order", job
            )
        elif not found:
            column.complain("is not a whole, valid date such as 2027-03-05 17:00", job)
        elif len(found) > 1 and len(set(found.values())) > 1:
            answers = [Answer(f"For {day:%d %B %Y}", date_order=order) for order, day in found.items()]
            column.ask(f"{quote(cell)} could be more than one date", *answers, job=job)
        return next(iter(found.values()), self.start)

    def _with_due_time(self, column: Column, days: list[date]) -> list[date]:
        """Give a time to the dates that have none. pandas and databases keep those as their midnight."""
        timed = [
            (day, cell) for day, cell in zip(days, column.cells, strict=True) if isinstance(day, datetime)
        ]
        midnights = sum(day.time() == time() and not is_end_of_day(cell) for day, cell in timed)
        # Whoever types 00:00 after some dates and not after others means it.
        is_meant = len(timed) < len(days) and any(isinstance(cell, str) for _, cell in timed)
        are_days = bool(midnights) and midnights >= _MOST_MIDNIGHTS * len(timed) and not is_meant
        self.has_whole_days = are_days or len(timed) < len(days)
        if self._options.due_time is None and are_days and midnights < len(timed):
            column.ask(
                "many due dates are at 00:00, and others have a time of day",
                Answer("If 00:00 stands for the whole of that day", due_time="24:00"),
                Answer("If they are due as that day begins", due_time="00:00"),
            )
        elif self._options.due_time is None and self.has_whole_days:
            column.table.note("a due date without a time is the end of that day")
            column.table.findings.implied.add("due at the end of the day")
        for job, (day, cell) in enumerate(
            zip(days, column.cells, strict=True) if self.has_whole_days else ()
        ):
            if not isinstance(day, datetime):
                day = datetime.combine(day, time())
            elif not are_days or day.time() != time() or is_end_of_day(cell):
                continue
            # 9999-12-31 stands for "never", and that day has no end.
            days[job] = day + self._options.due_time_of_day if day.date() < LAST_MOMENT.date() else day
        return days

    def _on_clock(self, column: Column, job: int, day: date) -> datetime:
        """Return a moment on the clock of the start."""
        zone = self.start.tzinfo
        if not isinstance(day, datetime):
            return datetime.combine(day, time(), zone)
        if day.tzinfo is None:
            return day.replace(tzinfo=zone) if zone else day
        if zone is None and self._options.start is not None:
            column.complain("has a time zone; give --start one too, as in 2027-03-01T06:00+01:00", job)
        if zone is None or day.year in (date.min.year, date.max.year):
            return day.replace(tzinfo=zone)
        return day.astimezone(zone)

    def _check_offsets(self, column: Column, days: list[date]) -> None:
        """Refuse dates that follow summer time, of which working hours on a bare offset cannot know."""
        if self.clock.hours is None or self.start.tzinfo is None or self.start.dst() is not None:
            return
        offsets = {day.utcoffset() for day in days if isinstance(day, datetime)} - {None}
        own = self.start.utcoffset() or timedelta()
        # A column that is all in UTC says nothing of the shop's clock.
        if offsets & {own - _HOUR, own + _HOUR} and offsets != {timedelta()}:
            column.refuse(
                "it has times an hour off the offset of --start, as with summer time, but --hours would stay "
                f"on {self.start.tzname()}; give --time-zone, or write the dates and --start without offsets"
            )


def ask_start(column: Column, reason: str, job: int | None = None) -> None:
    today = datetime.combine(date.today(), time(8)).isoformat(timespec="minutes")
    answers = Answer("If it starts now", start="now"), Answer("With a date and time", start=today)
    column.ask(f"{reason}, so the plan needs to know when the work starts", *answers, job=job)


def is_disguised_date(cell: Cell) -> bool:
    """Whether a cell is a number that a calendar date may have been saved as."""
    numbers = readings(as_text(cell)).values()
    return any(low <= number < high for number in numbers for low, high in _DISGUISED_DATES)


def scattered(values: Times, jobs: list[int], count: int, blank: int) -> Times:
    """Return a value for each of `count` jobs, of which only some have one."""
    whole = np.full(count, blank, np.result_type(values, np.int64))
    whole[jobs] = values
    return whole


def _is_time_of_day(seconds: Fraction | None) -> bool:
    return seconds is not None and 0 <= seconds < _DAY.total_seconds()
