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
from horda._joblists.summer_time import check_shifts
from horda._joblists.table import Row, Table, quote
from horda._joblists.values.durations import Duration, read_durations, seconds_in
from horda._joblists.values.plain import read_plain
from horda._kernels.arrays import Times
from horda._model.timeline import Timeline, steady
from horda._model.units import SECONDS, Unit
from horda._model.values import TICK_LIMIT

_PER_PIECE = re.compile(r"cycle|each|(per|/).?(unit|piece|pc|part|item)", re.IGNORECASE)
_EXACT_FLOATS = 2**53
_ENDS_IN_D = re.compile(r"\bd\W*$", re.IGNORECASE)


class JobTimes(NamedTuple):
    """Times in the unit of the processing times, counted from the start."""

    processing: Times
    due: Times
    unit: Unit | None
    timeline: Timeline | None
    """Where these times lie on the calendar, if that is known."""


def read_times(table: Table, jobs: list[Row], columns: TimeColumns, options: ReadOptions) -> JobTimes:
    """Read both columns, or refuse the first cell that is blank, unreadable or ambiguous."""
    converter = _Converter(table, jobs, columns, options)
    units, start, hours = converter.of_headers(), options.start_time, options.working_hours
    moments = calendar_due_dates(table, jobs, columns.due, units[columns.due], options)
    wanted = {columns.processing: units[columns.processing]} if moments else units
    # Bare numbers that need no converting are the usual case, and can be read a column at a time.
    plain = read_plain(table, jobs, wanted, options.decimal_mark) if len(set(wanted.values())) == 1 else {}
    durations = {} if plain else read_durations(table, jobs, wanted, options.decimal_mark, converter.length)
    for column in wanted:
        units[column] = units[column] or (None if plain else converter.of_cells(column, durations[column]))
        if unit := units[column]:
            converter.check_length(column, unit)
    if start and moments:
        zero = steady(start)
        seconds = hours.until(start, moments) if hours else [seconds_in(at - zero) for at in moments]
        durations[columns.due], units[columns.due] = list(map(Duration, seconds)), SECONDS
    unit = converter.common(units, dated=bool(moments))
    times = plain | {at: converter.convert(at, durations[at], units[at], unit) for at in durations}
    processing, due = times[columns.processing], times[columns.due]
    for at in np.flatnonzero(processing < 0)[:1]:
        raise table.error("a processing time cannot be negative", jobs[at], columns.processing)
    if jobs and not moments and due.min() > processing.sum(dtype=float):
        typed = due.tolist() if plain else [duration.amount for duration in durations[columns.due]]
        check_for_disguised_dates(table, jobs, columns.due, typed, options)
    if len(jobs) > 1 and not processing.any():
        table.warn(f"every processing time in {table.label(columns.processing)} is 0")
    elif len(jobs) > 1 and np.all(processing > due):
        check = "--start and the unit" if moments else "that both are the right columns, and in one unit"
        table.warn(
            f"every job is late even if it runs first: {table.label(columns.processing)} always exceeds "
            f"the time left by {table.label(columns.due)}; check {check}"
        )
    length = converter.length(unit) if unit else None
    timeline = Timeline(start, length, hours, moments) if start and length else None
    if timeline:
        check_shifts(table, timeline, due.min(initial=0), processing.sum(dtype=float))
    return JobTimes(processing, due, unit, timeline)


class _Converter:
    """Finds the units of the two columns, and converts between them."""

    def __init__(self, table: Table, jobs: list[Row], columns: TimeColumns, options: ReadOptions) -> None:
        self.table, self.jobs, self.columns, self.options = table, jobs, columns, options
        self._lengths: dict[str, Fraction | None] = {}

    def length(self, unit: Unit) -> Fraction | None:
        """Return the seconds in a unit. Under working hours, say once what a day or a week is taken to be."""
        if unit.name not in self._lengths:
            hours = self.options.working_hours
            length = self._lengths[unit.name] = hours.length_of(unit) if hours else unit.seconds
            if length and length != unit.seconds:
                self.table.warn(f"a {unit.name[:-1]} was taken to be {float(length / 3600):g} working hours")
        return self._lengths[unit.name]

    def check_length(self, column: int, unit: Unit) -> None:
        """Refuse a column's unit if the working hours leave its length open."""
        try:
            if self.options.working_hours and "calendar" in self.table.header[column].casefold():
                raise UsageError("with --hours, times count working time and not calendar time")
            self.length(unit)
        except UsageError as error:
            raise self.table.error(str(error), column=column) from None

    def of_headers(self) -> dict[int, Unit | None]:
        table, (first, second) = self.table, self.columns
        processing, due = read_heading(table.header[first]), read_heading(table.header[second])
        if processing.unit is None and _ENDS_IN_D.search(table.header[second]):
            # Beside "Processing time (p)", the d of "Due date (d)" is its symbol and does not mean days.
            due = due._replace(unit=None)
        if _PER_PIECE.search(table.header[first]):
            table.warn(f"{table.label(first)} was read as the whole job's time, whatever its quantity")
        elif processing.remark != due.remark and processing.remark and not processing.unit:
            table.warn(f"{quote(processing.remark)} in {table.label(first)} is not a known unit")
        elif processing.remark != due.remark and not due.unit and due.remark.isalpha():
            table.warn(f"{quote(due.remark)} in {table.label(second)} is not a known unit")
        default = self.options.default_unit
        return {first: processing.unit or default, second: due.unit or default}

    def of_cells(self, column: int, durations: list[Duration]) -> Unit | None:
        """Return the unit of a column whose cells give it, as "90 min" does."""
        unit = next((duration.unit for duration in durations if duration.unit), None)
        for job, duration in zip(self.jobs, durations, strict=True):
            if unit and duration.unit is None and duration.amount:
                raise self.table.cell_error("has no unit, as other cells do; give --unit", job, column)
        return unit

    def common(self, units: dict[int, Unit | None], *, dated: bool) -> Unit | None:
        table, columns = self.table, self.columns
        processing, due = (units[column] for column in columns)
        unit, hours = processing or due, self.options.working_hours
        if (dated or hours) and table.rows and (processing is None or self.length(processing) is None):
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

    def convert(self, column: int, durations: list[Duration], own: Unit | None, unit: Unit | None) -> Times:
        amounts: list[int | float] = []
        ratios: dict[str, tuple[int, int]] = {}
        for job, (amount, given) in zip(self.jobs, durations, strict=True):
            above, below, given = amount.numerator, amount.denominator, given or own or unit
            if given and unit and given is not unit:
                if given.name not in ratios:
                    source, target = self.length(given), self.length(unit)
                    if source is None or target is None:
                        raise self.table.error(
                            f"{given.name} cannot be converted to {unit.name}", job, column
                        )
                    ratios[given.name] = (source / target).as_integer_ratio()
                times, over = ratios[given.name]
                above, below = above * times, below * over
            if abs(above) > TICK_LIMIT * below:
                raise self.table.cell_error("is too large", job, column)
            amounts.append(above / below if above % below else above // below)
        # Beside a fraction, NumPy would drop the last digits of a large whole number without a word.
        mixed = max(map(abs, amounts), default=0) > _EXACT_FLOATS and float in map(type, amounts)
        return np.array(amounts, object if mixed else None)
