"""The processing times and due dates of a table, as numbers in one unit."""

import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.due_dates import calendar_due_dates, check_for_disguised_dates
from horda._joblists.layout.columns import TimeColumns
from horda._joblists.layout.headings import read_heading
from horda._joblists.options import ReadOptions
from horda._joblists.table import Row, Table, quote
from horda._joblists.values.durations import Duration, read_durations, seconds_in
from horda._joblists.values.plain import read_plain
from horda._kernels.arrays import Times
from horda._model.timeline import Timeline
from horda._model.units import SECONDS, Unit
from horda._model.values import TICK_LIMIT

_PER_PIECE = re.compile(r"cycle|each|(per|/).?(unit|piece|pc|part|item)", re.IGNORECASE)
_ENDS_IN_D = re.compile(r"\bd\W*$", re.IGNORECASE)


class JobTimes(NamedTuple):
    """Times in the unit of the processing times, counted from the start."""

    processing: Times
    due: Times
    unit: Unit | None
    timeline: Timeline | None
    """Where these times lie on the calendar, if that is known."""


class _Lengths:
    """The seconds in each unit. Under working hours, it says once what a day or a week was taken to be."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._table, self._hours = table, options.working_hours
        self._known: dict[str, Fraction | None] = {}

    def __call__(self, unit: Unit) -> Fraction | None:
        if unit.name not in self._known:
            length = self._known[unit.name] = self._hours.length_of(unit) if self._hours else unit.seconds
            if length and length != unit.seconds:
                self._table.warn(f"a {unit.name[:-1]} was taken to be {float(length / 3600):g} working hours")
        return self._known[unit.name]


def read_times(table: Table, jobs: list[Row], columns: TimeColumns, options: ReadOptions) -> JobTimes:
    """Read both columns, or refuse the first cell that is blank, unreadable or ambiguous."""
    units, lengths = _header_units(table, columns, options), _Lengths(table, options)
    start, hours = options.start_time, options.working_hours
    moments = calendar_due_dates(table, jobs, columns.due, units[columns.due], options)
    wanted = {columns.processing: units[columns.processing]} if moments else units
    # Bare numbers that need no converting are the usual case, and can be read a column at a time.
    plain = read_plain(table, jobs, wanted, options.decimal_mark) if len(set(wanted.values())) == 1 else {}
    durations = {} if plain else read_durations(table, jobs, wanted, options.decimal_mark, lengths)
    for column in wanted:
        if not plain:
            units[column] = units[column] or _cell_unit(table, jobs, column, durations[column])
        _check_length(table, column, units[column], lengths, options)
    if start and moments:
        seconds = hours.until(start, moments) if hours else [seconds_in(at - start) for at in moments]
        durations[columns.due], units[columns.due] = list(map(Duration, seconds)), SECONDS
    unit = _common_unit(table, columns, units, lengths, options, dated=bool(moments))
    processing, due = (
        plain[column]
        if column in plain
        else np.array(_in_unit(table, jobs, column, durations[column], units[column] or unit, unit, lengths))
        for column in columns
    )
    for at in np.flatnonzero(processing < 0)[:1]:
        raise table.error("a processing time cannot be negative", jobs[at], columns.processing)
    if jobs and not moments and due.min() > processing.sum(dtype=float):
        typed = due.tolist() if plain else [duration.amount for duration in durations[columns.due]]
        check_for_disguised_dates(table, jobs, columns.due, typed, options)
    if len(jobs) > 1 and np.all(processing > due):
        check = "--start and the unit" if moments else "that both are the right columns, and in one unit"
        table.warn(
            f"every job is late even if it runs first: {table.label(columns.processing)} always exceeds "
            f"the time left by {table.label(columns.due)}; check {check}"
        )
    length = lengths(unit) if unit else None
    return JobTimes(
        processing, due, unit, Timeline(start, length, hours, moments) if start and length else None
    )


def _check_length(
    table: Table, column: int, unit: Unit | None, lengths: _Lengths, options: ReadOptions
) -> None:
    """Refuse a column's unit if the working hours leave its length open."""
    if options.working_hours and unit and "calendar" in table.header[column].casefold():
        raise table.error("with --hours, times count working time and not calendar time", column=column)
    try:
        if unit:
            lengths(unit)
    except UsageError as error:
        raise table.error(str(error), column=column) from None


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
    table: Table,
    columns: TimeColumns,
    units: dict[int, Unit | None],
    lengths: _Lengths,
    options: ReadOptions,
    *,
    dated: bool,
) -> Unit | None:
    processing, due = (units[column] for column in columns)
    unit, hours = processing or due, options.working_hours
    if (dated or hours) and table.rows and (processing is None or lengths(processing) is None):
        raise table.error(
            "to place the jobs on the calendar, their unit must be s, min, h, days or weeks; "
            'put it in the header, as in "Duration (h)", or give --unit',
            column=columns.processing,
        )
    if unit and not (processing and due):
        lacking = table.label(columns.due if processing else columns.processing)
        table.warn(f"{lacking} gives no unit and was read in {unit.name}, like the other; --unit sets it")
    elif unit and due and due is not unit and not dated:
        how = "" if hours else ", round the clock"
        table.notes.append(f"{table.source}: due dates converted from {due.name} to {unit.name}{how}")
    if hours and not dated:
        table.notes.append(f"{table.source}: due dates count working time from the start")
    return unit


def _in_unit(
    table: Table,
    jobs: list[Row],
    column: int,
    durations: list[Duration],
    own: Unit | None,
    unit: Unit | None,
    lengths: _Lengths,
) -> list[int | float]:
    amounts: list[int | float] = []
    ratios: dict[str, tuple[int, int]] = {}
    for job, (amount, given) in zip(jobs, durations, strict=True):
        above, below, given = amount.numerator, amount.denominator, given or own
        if given and unit and given is not unit:
            if given.name not in ratios:
                source, target = lengths(given), lengths(unit)
                if source is None or target is None:
                    raise table.error(f"{given.name} cannot be converted to {unit.name}", job, column)
                ratios[given.name] = (source / target).as_integer_ratio()
            times, over = ratios[given.name]
            above, below = above * times, below * over
        if abs(above) > TICK_LIMIT * below:
            raise table.error(f"{quote(job.at(column))} is too large", job, column)
        amounts.append(above / below if above % below else above // below)
    return amounts
