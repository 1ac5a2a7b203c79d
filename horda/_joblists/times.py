"""The processing times and due dates of a table, as numbers in one unit."""

import re
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import NamedTuple

from horda._joblists.layout.columns import TimeColumns
from horda._joblists.layout.headings import read_heading
from horda._joblists.options import ReadOptions
from horda._joblists.table import Row, Table, as_text, quote
from horda._joblists.units import SECONDS, Unit
from horda._joblists.values.dates import looks_like_date, parse_iso, read_dates
from horda._joblists.values.durations import Duration, clock_seconds, read_durations, seconds_in
from horda._ticks import TICK_LIMIT

_DAY = 86400
_PER_PIECE = re.compile(r"cycle|each|(per|/).?(unit|piece|pc|part|item)", re.IGNORECASE)
_ENDS_IN_D = re.compile(r"\bd\W*$", re.IGNORECASE)
# As numbers, the years 2000 to 2099 are: days of a spreadsheet, YYYYMMDD, Unix seconds and milliseconds.
_DISGUISED_DATES = ((36526, 73051), (20000101, 21000000), (946e6, 4103e6), (946e9, 4103e9))


class JobTimes(NamedTuple):
    """Times in the unit of the processing times, counted from the start."""

    processing: list[int | float]
    due: list[int | float]
    unit: Unit | None


def read_times(table: Table, jobs: list[Row], columns: TimeColumns, options: ReadOptions) -> JobTimes:
    """Read both columns, or refuse the first cell that is blank, unreadable or ambiguous."""
    units = _header_units(table, columns, options)
    calendar = _calendar_due_dates(table, jobs, columns.due, units[columns.due], options)
    wanted = {columns.processing: units[columns.processing]} if calendar else units
    durations = read_durations(table, jobs, wanted, options.decimal_mark)
    for column in wanted:
        units[column] = units[column] or _cell_unit(table, jobs, column, durations[column])
    if calendar:
        durations[columns.due], units[columns.due] = calendar, SECONDS
    unit = _common_unit(table, columns, units, on_calendar=bool(calendar))
    processing, due = (
        _in_unit(table, jobs, column, durations[column], units[column] or unit, unit) for column in columns
    )
    for job, amount in zip(jobs, processing, strict=True):
        if amount < 0:
            raise table.error("a processing time cannot be negative", job, columns.processing)
    if not calendar and min(due, default=0) > sum(processing):
        _check_for_disguised_dates(table, jobs, columns.due, durations[columns.due], options)
    return JobTimes(processing, due, unit)


def _header_units(table: Table, columns: TimeColumns, options: ReadOptions) -> dict[int, Unit | None]:
    processing, due = (read_heading(table.header[column]) for column in columns)
    if processing.unit is None and _ENDS_IN_D.search(table.header[columns.due]):
        # Beside "Processing time (p)", the d of "Due date (d)" is its symbol and does not mean days.
        due = due._replace(unit=None)
    if _PER_PIECE.search(table.header[columns.processing]):
        table.warn(
            f"{table.label(columns.processing)} was read as the whole job's time, whatever its quantity"
        )
    elif processing.remark != due.remark and processing.remark and not processing.unit:
        table.warn(f"{quote(processing.remark)} in {table.label(columns.processing)} is not a known unit")
    elif processing.remark != due.remark and not due.unit and due.remark.isalpha():
        table.warn(f"{quote(due.remark)} in {table.label(columns.due)} is not a known unit")
    return {
        columns.processing: processing.unit or options.default_unit,
        columns.due: due.unit or options.default_unit,
    }


def _cell_unit(table: Table, jobs: list[Row], column: int, durations: list[Duration]) -> Unit | None:
    """Return the unit of a column whose cells give it, as "90 min" does."""
    unit = next((duration.unit for duration in durations if duration.unit), None)
    for job, duration in zip(jobs, durations, strict=True):
        if unit and duration.unit is None and duration.amount:
            raise table.error(
                f"{quote(job.at(column))} has no unit, as other cells do; give --unit", job, column
            )
    return unit


def _common_unit(
    table: Table, columns: TimeColumns, units: dict[int, Unit | None], *, on_calendar: bool
) -> Unit | None:
    processing, due = (units[column] for column in columns)
    unit = processing or due
    if on_calendar and (processing is None or processing.seconds is None):
        raise table.error(
            "to place the jobs on the calendar, their unit must be s, min, h, days or weeks; "
            'put it in the header, as in "Duration (h)", or give --unit',
            column=columns.processing,
        )
    if unit and not (processing and due):
        lacking = table.label(columns.due if processing else columns.processing)
        table.warn(f"{lacking} gives no unit and was read in {unit.name}, like the other; --unit sets it")
    elif unit and due and due is not unit and not on_calendar:
        table.notes.append(
            f"{table.source}: due dates converted from {due.name} to {unit.name}, round the clock"
        )
    return unit


def _in_unit(
    table: Table, jobs: list[Row], column: int, durations: list[Duration], own: Unit | None, unit: Unit | None
) -> list[int | float]:
    amounts: list[int | float] = []
    for job, duration in zip(jobs, durations, strict=True):
        amount, given = duration.amount, duration.unit or own
        if given and unit and given is not unit:
            if given.seconds is None or unit.seconds is None:
                raise table.error(f"{given.name} cannot be converted to {unit.name}", job, column)
            amount *= given.seconds / unit.seconds
        if abs(amount) > TICK_LIMIT:
            raise table.error(f"{quote(job.at(column))} is too large", job, column)
        amounts.append(int(amount) if amount.denominator == 1 else float(amount))
    return amounts


def _calendar_due_dates(
    table: Table, jobs: list[Row], column: int, unit: Unit | None, options: ReadOptions
) -> list[Duration]:
    """Return the time from the start to each due date, or nothing if they are plain durations."""
    start = options.start_time
    cells = [job.at(column) for job in jobs]
    clocks = [
        seconds for cell in cells if (seconds := clock_seconds(cell)) is not None and 0 <= seconds < _DAY
    ]
    times_of_day = bool(jobs) and len(clocks) == len(jobs) and (start is not None or unit is None)
    first = jobs[0] if times_of_day else next((job for job in jobs if looks_like_date(job.at(column))), None)
    compact = start is not None and all(
        len(as_text(cell)) == 8 and parse_iso(as_text(cell)) for cell in cells
    )
    if first is None and not compact:
        return []
    if start is None:
        raise table.error(
            f"{quote(first and first.at(column))} is a {'time of day' if times_of_day else 'calendar date'}; "
            "say when the machine starts, as in --start 2027-03-01T06:00",
            first,
            column,
        )
    if times_of_day:
        since_midnight = seconds_in(start - datetime.combine(start, time(), start.tzinfo))
        table.warn(f"{table.label(column)} holds times of day, which were taken to be on {start.date()}")
        return [Duration(seconds - since_midnight, SECONDS) for seconds in clocks]
    dates = read_dates(table, jobs, column, options.date_order, start)
    if options.due_time is None and not all(isinstance(day, datetime) for day in dates):
        table.warn(
            "a due date without a time falls at 00:00, as that day begins; --due-time sets another time"
        )
    return [
        Duration(_seconds_until(day, start, options.due_time_of_day, table, job, column), SECONDS)
        for job, day in zip(jobs, dates, strict=True)
    ]


def _seconds_until(
    due: date, start: datetime, time_of_day: timedelta, table: Table, job: Row, column: int
) -> Fraction:
    if not isinstance(due, datetime):
        return seconds_in(datetime.combine(due, time(), start.tzinfo) - start + time_of_day)
    if due.tzinfo and not start.tzinfo:
        raise table.error(
            f"{quote(job.at(column))} has a time zone; give --start one too, as in 2027-03-01T06:00+01:00",
            job,
            column,
        )
    return seconds_in((due if due.tzinfo else due.replace(tzinfo=start.tzinfo)) - start)


def _check_for_disguised_dates(
    table: Table, jobs: list[Row], column: int, due: list[Duration], options: ReadOptions
) -> None:
    """Dates saved as plain numbers lie so far ahead that no job is ever late."""
    if any(all(low <= day.amount < high for day in due) for low, high in _DISGUISED_DATES):
        doubt = "looks like a calendar date saved as a number; write dates as 2027-03-05"
        if options.start is not None:
            raise table.error(f"{quote(jobs[0].at(column))} {doubt}", jobs[0], column)
        table.warn(f"no job can be late: {quote(jobs[0].at(column))} {doubt} and give --start", jobs[0])
