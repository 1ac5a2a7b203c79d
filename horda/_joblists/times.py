"""The processing times and due dates of a table, as numbers in one unit."""

import re
from datetime import datetime
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from horda._joblists.clock import Cells, Clock, refuse_negative
from horda._joblists.due_dates import calendar_moments, check_for_disguised_dates, ends_days
from horda._joblists.layout.columns import Columns, TimeColumns
from horda._joblists.layout.headings import Heading, read_heading
from horda._joblists.summer_time import check_shifts
from horda._joblists.table import Cell, Row, Table, cells_of, quote
from horda._joblists.values.durations import read_durations
from horda._joblists.values.numbers import is_number
from horda._joblists.values.plain import read_plain
from horda._kernels.arrays import Times
from horda._model.timeline import LAST_MOMENT, Timeline
from horda._model.units import SECONDS, Unit

_PER_PIECE = re.compile(r"each|(per|/).?(unit|piece|pc|part|item)s?", re.IGNORECASE)
_QUANTITY = re.compile(r"qty|quantit|pieces|pcs|menge|anzahl|cantidad", re.IGNORECASE)
_ENDS_IN_D = re.compile(r"\bd\W*$", re.IGNORECASE)
_DIGITS_OF_NEVER = 9
_DIGITS_BEYOND_THE_CALENDAR = 12
_FINEST_SHARE = 10**12


class JobTimes(NamedTuple):
    """Times in the unit of the processing times, counted from the start."""

    processing: Times
    """With a column for each machine, each job has a row, with NaN where it cannot run."""
    due: Times
    dates: list[datetime]
    """The due dates as the file gave them, if they are on the calendar."""
    ends_days: bool

    @property
    def least(self) -> Times:
        """Each job's time on the machine that is quickest for it."""
        return self.processing if self.processing.ndim == 1 else np.fmin.reduce(self.processing, axis=1)


def read_times(clock: Clock, jobs: list[Row], columns: Columns, quantities: Times | None) -> JobTimes:
    """Read the columns of times, and tell the clock their unit."""
    times = _read_both(clock, jobs, columns.times)
    processing = times.processing
    if columns.machines:
        others = [_on_machine(clock, jobs, at) for at in columns.machines[1:]]
        processing = _side_by_side(clock.table, jobs, columns.machines, [processing, *others])
    if quantities is not None:
        processing = _for_all_pieces(processing, quantities)
    times = times._replace(processing=processing)
    if clock.options.blank_due:
        times = _with_never(times, cells_of(jobs, columns.times.due), clock)
        is_sum = len(jobs) > 2 and np.isclose(float(times.least[-1]), times.least[:-1].sum(dtype=float))
        if is_sum and jobs[-1].at(columns.times.due) is None:
            clock.table.warn("read as a job, though its time is the sum of those above", jobs[-1])
    _check_plausible(clock.table, times, columns.times)
    return times


def timeline_of(clock: Clock, times: JobTimes) -> Timeline | None:
    """Return where the times lie on the calendar, if that is known."""
    start, length = clock.options.start_time, clock.length(clock.unit) if clock.unit else None
    if not (start and length):
        return None
    timeline = Timeline(start, length, clock.options.working_hours, times.dates, times.ends_days)
    check_shifts(clock.table, timeline, times.due.min(initial=0), times.least.sum(dtype=float))
    return timeline


def _read_both(clock: Clock, jobs: list[Row], columns: TimeColumns) -> JobTimes:
    table, mark = clock.table, clock.options.decimal_mark
    units = _units_of_headers(clock, jobs, columns)
    dates = _calendar_dates(clock, jobs, columns.due, units[columns.due])
    wanted = {columns.processing: units[columns.processing]} if clock.dated else units
    # Bare numbers that need no converting are the usual case, and can be read a column at a time.
    plain = read_plain(table, jobs, wanted, mark) if len(set(wanted.values())) == 1 else {}
    durations = {} if plain else read_durations(table, jobs, wanted, mark, clock.length)
    for at in wanted:
        units[at] = clock.own_unit(Cells(table, jobs, at, units[at]), durations.get(at, []))
    if dates:
        durations[columns.due], units[columns.due] = clock.since_start(dates), SECONDS
    clock.unit = _common_unit(clock, columns, units)
    clock.due_unit = clock.unit if clock.dated else units[columns.due] or clock.unit
    times = plain | {at: clock.convert(Cells(table, jobs, at, units[at]), durations[at]) for at in durations}
    processing, due = times[columns.processing], times.get(columns.due, np.zeros(len(jobs)))
    refuse_negative(Cells(table, jobs, columns.processing), processing, "a processing time")
    if jobs and not clock.dated and due.min() > processing.sum(dtype=float):
        typed = due.tolist() if plain else [duration.amount for duration in durations[columns.due]]
        check_for_disguised_dates(table, jobs, columns.due, typed, clock.options)
    return JobTimes(processing, due, dates, ends_days(dates, cells_of(jobs, columns.due), clock.options))


def _calendar_dates(clock: Clock, jobs: list[Row], column: int, unit: Unit | None) -> list[datetime]:
    """Return each job's due date, or nothing if they are plain durations. A blank is the calendar's end."""
    cells = cells_of(jobs, column)
    filled = [job for job, cell in zip(jobs, cells, strict=True) if cell is not None]
    dates, clock.dated = [], True  # As they are if they get refused.
    with clock.table.problems.noted():
        dates = calendar_moments(clock.table, filled, column, unit, clock.options, due=True)
        clock.dated = bool(dates)
    if len(dates) in (0, len(jobs)):
        return dates
    given, never = iter(dates), LAST_MOMENT.replace(tzinfo=dates[0].tzinfo)
    return [never if cell is None else next(given) for cell in cells]


def _heading_of_times(clock: Clock, column: int) -> Heading:
    title = clock.table.header[column]
    return read_heading(title if clock.options.quantity_column is None else _PER_PIECE.sub("", title))


def _units_of_headers(clock: Clock, jobs: list[Row], columns: TimeColumns) -> dict[int, Unit | None]:
    table, (first, second) = clock.table, columns
    processing, due = _heading_of_times(clock, first), read_heading(table.header[second])
    if processing.unit is None and _ENDS_IN_D.search(table.header[second]):
        # Beside "Processing time (p)", the d of "Due date (d)" is its symbol and does not mean days.
        due = due._replace(unit=None)
    per_piece = _PER_PIECE.search(table.header[first]) or "cycle" in table.header[first].casefold()
    if per_piece and clock.options.quantity_column is None:
        counts = [
            f"; if it is for one piece, give --quantity-column {quote(title)}"
            for at, title in enumerate(table.header)
            if _QUANTITY.search(title) and at not in columns and all(map(is_number, cells_of(jobs, at)))
        ]
        advice = "".join(counts[:1])
        table.warn(f"{table.label(first)} was read as the whole job's time, whatever its quantity{advice}")
    elif processing.remark != due.remark and processing.remark and not processing.unit:
        table.warn(f"{quote(processing.remark)} in {table.label(first)} is not a known unit")
    elif processing.remark != due.remark and not due.unit and due.remark.isalpha():
        table.warn(f"{quote(due.remark)} in {table.label(second)} is not a known unit")
    default = clock.options.default_unit
    return {first: processing.unit or default, second: due.unit or default}


def _common_unit(clock: Clock, columns: TimeColumns, units: dict[int, Unit | None]) -> Unit | None:
    table, dated = clock.table, clock.dated
    processing, due = (units[column] for column in columns)
    unit, hours = processing or due, clock.options.working_hours
    if (dated or hours) and table.rows and (processing is None or clock.length(processing) is None):
        advice = (
            "to place the jobs on the calendar, their unit must be s, min, h, days or weeks; "
            'put it in the header, as in "Duration (h)", or give --unit'
        )
        table.problems.add(table.error(advice, column=columns.processing))
        return SECONDS
    if unit and not (processing and due):
        lacking = table.label(columns.due if processing else columns.processing)
        table.warn(f"{lacking} gives no unit and was read in {unit.name}, like the other; --unit sets it")
    elif unit and due and due is not unit and not dated:
        how = "" if hours else ", round the clock"
        table.notes.append(f"{table.source}: due dates converted from {due.name} to {unit.name}{how}")
    if hours and not dated:
        table.notes.append(f"{table.source}: due dates count working time from the start")
    return unit


def _on_machine(clock: Clock, jobs: list[Row], column: int) -> Times:
    cells = Cells(clock.table, jobs, column, _heading_of_times(clock, column).unit)
    return clock.amounts(cells, "a processing time")


def _side_by_side(table: Table, jobs: list[Row], columns: list[int], times: list[Times]) -> Times:
    blank = np.array([[cell is None for cell in cells_of(jobs, at)] for at in columns], bool).T
    rows = np.where(blank, np.nan, np.array(times, float).T)
    for at in np.flatnonzero(blank.all(axis=1)):
        table.problems.add(table.error("the job has no time on any machine", jobs[at], columns[0]))
    for at, machine in np.argwhere(rows == 0)[:1]:
        table.warn(
            f"0 in {table.label(columns[machine])} was read as no time at all; "
            "where a job cannot run, leave the cell blank",
            jobs[at],
        )
    return rows


def _for_all_pieces(each: Times, quantities: Times) -> Times:
    """Multiply as on paper: three pieces of 0.1 take 0.3."""

    @cache
    def product(time: float, count: float) -> float:
        exact = (Fraction(factor).limit_denominator(_FINEST_SHARE) for factor in (time, count))
        return time if np.isnan(time) else float(next(exact) * next(exact))

    return np.vectorize(product, [float])(each.T.astype(float), quantities.astype(float)).T


def _with_never(times: JobTimes, cells: list[Cell], clock: Clock) -> JobTimes:
    """Give the jobs without a due date one of all nines, far beyond any finish."""
    blank = np.array([cell is None for cell in cells], bool)
    if times.dates or not blank.any():
        return times
    reach = np.nansum(times.processing, dtype=float) + float(times.due.max())
    digits = _DIGITS_BEYOND_THE_CALENDAR if clock.options.start else _DIGITS_OF_NEVER
    never = 10 ** max(digits, len(f"{reach:.0f}") + 3) - 1
    return times._replace(due=np.where(blank, never, times.due))


def _check_plausible(table: Table, times: JobTimes, columns: TimeColumns) -> None:
    if len(times.due) > 1 and not times.least.any():
        table.warn(f"every processing time in {table.label(columns.processing)} is 0")
    elif len(times.due) > 1 and np.all(times.least > times.due):
        check = "--start and the unit" if times.dates else "that both are the right columns, and in one unit"
        table.warn(
            f"every job is late even if it runs first: {table.label(columns.processing)} always exceeds "
            f"the time left by {table.label(columns.due)}; check {check}"
        )
