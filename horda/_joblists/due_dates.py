"""A column of due dates or release dates that are on the calendar, or that look as if they once were."""

from datetime import date, datetime, time, timedelta
from fractions import Fraction
from itertools import compress, takewhile
from typing import Any

from horda._joblists.options import ReadOptions
from horda._joblists.summer_time import check_offsets
from horda._joblists.table import Cell, Row, Table, as_text, cells_of, quote
from horda._joblists.values.dates import is_end_of_day, looks_like_date, read_dates
from horda._joblists.values.durations import clock_seconds
from horda._joblists.values.iso import parse_iso
from horda._joblists.values.numbers import readings
from horda._model.timeline import LAST_MOMENT
from horda._model.units import Unit

_DAY = 86400
# As numbers, the years 2000 to 2099 are: days of a spreadsheet, YYYYMMDD, Unix seconds and milliseconds.
_DISGUISED_DATES = ((36526, 73051), (20000101, 21000000), (946e6, 4103e6), (946e9, 4103e9))


def calendar_moments(
    table: Table, jobs: list[Row], column: int, unit: Unit | None, options: ReadOptions, *, due: bool
) -> list[datetime]:
    """Return each date on the clock of the start, or nothing if they are plain durations."""
    start = options.start_time
    cells = cells_of(jobs, column)
    clocks = list(takewhile(_is_time_of_day, map(clock_seconds, cells)))
    times_of_day = bool(jobs) and len(clocks) == len(jobs) and (start is not None or unit is None)
    first = jobs[0] if times_of_day else next(compress(jobs, map(looks_like_date, cells)), None)
    compact = start is not None and all(
        len(as_text(cell)) == 8 and parse_iso(as_text(cell)) for cell in cells
    )
    if not jobs or (first is None and not compact):
        return []
    if start is None:
        raise table.error(
            f"{quote(first and first.at(column))} is a {'time of day' if times_of_day else 'calendar date'}; "
            "say when the machine starts, as in --start 2027-03-01T06:00",
            first,
            column,
        )
    if times_of_day:
        midnight = datetime.combine(start, time(), start.tzinfo)
        table.warn(f"{table.label(column)} holds times of day, which were taken to be on {start.date()}")
        return [midnight + timedelta(seconds=float(seconds or 0)) for seconds in clocks]
    dates = read_dates(table, jobs, column, options.date_order, start)
    whole_days = _are_whole_days(dates, cells)
    if due and options.due_time is None:
        if whole_days or not all(isinstance(day, datetime) for day in dates):
            table.warn(
                "a due date without a time falls at 00:00, as that day begins; --due-time sets another time"
            )
    elif (
        due and not whole_days and any(isinstance(cell, datetime) and cell.time() == time() for cell in cells)
    ):
        table.warn(f"{table.label(column)} has times of day, so --due-time does not move those at 00:00")
    check_offsets(table, column, dates, options)
    moments, time_of_day = [], options.due_time_of_day if due else timedelta()
    for job, day in zip(jobs, dates, strict=True):
        if isinstance(day, datetime) and day.tzinfo and not start.tzinfo:
            advice = "give --start one too, as in 2027-03-01T06:00+01:00"
            raise table.cell_error(f"has a time zone; {advice}", job, column)
        try:
            moments.append(_on_clock_of(start, day, time_of_day, whole_days))
        except OverflowError:
            if day.year < LAST_MOMENT.year:
                raise table.cell_error("is beyond the calendar", job, column) from None
            # 9999-12-31 stands for "never", and that day has no end.
            moments.append(LAST_MOMENT.replace(tzinfo=start.tzinfo))
    return moments


def ends_days(moments: list[datetime], cells: list[Cell], options: ReadOptions) -> bool:
    """Whether each due date that falls at midnight was given as 24:00, in its cell or by --due-time."""
    return options.due_time_of_day == timedelta(days=1) or all(
        is_end_of_day(cell)
        for moment, cell in zip(moments, cells, strict=False)
        if moment.time() == time() and moment.year < LAST_MOMENT.year
    )


def _are_whole_days(dates: list[date], cells: list[Cell]) -> bool:
    """Whether all fall at midnight, which is how pandas and databases keep dates that have no time."""
    if any(isinstance(day, datetime) and day.time() != time() for day in dates):
        return False
    if any(map(is_end_of_day, cells)):
        return False
    # Whoever types 00:00 after some dates and not after others means it.
    typed = {type(day) for day, cell in zip(dates, cells, strict=True) if isinstance(cell, str)}
    return len(typed) < 2


def _is_time_of_day(seconds: Fraction | None) -> bool:
    return seconds is not None and 0 <= seconds < _DAY


def _on_clock_of(start: datetime, due: date, time_of_day: timedelta, whole_day: bool) -> datetime:
    if not isinstance(due, datetime):
        return datetime.combine(due, time(), start.tzinfo) + time_of_day
    if whole_day:
        due += time_of_day
    if due.tzinfo:
        return due.astimezone(start.tzinfo)
    return due.replace(tzinfo=start.tzinfo) if start.tzinfo else due


def is_disguised_date(cell: Cell) -> bool:
    """Whether a cell is a number that a calendar date may have been saved as."""
    numbers = readings(as_text(cell)).values()
    return any(low <= number < high for number in numbers for low, high in _DISGUISED_DATES)


def check_for_disguised_dates(
    table: Table, jobs: list[Row], column: int, due: list[Any], options: ReadOptions
) -> None:
    """Dates saved as plain numbers lie so far ahead that no job is ever late."""
    if any(all(low <= day < high for day in due) for low, high in _DISGUISED_DATES):
        doubt = "looks like a calendar date saved as a number; write dates as 2027-03-05"
        if options.start is not None:
            raise table.cell_error(doubt, jobs[0], column)
        table.warn(f"no job can be late: {quote(jobs[0].at(column))} {doubt} and give --start", jobs[0])
