"""Brings the times of a job list, from any column, file or flag, to one unit."""

from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.due_dates import calendar_moments, is_disguised_date
from horda._joblists.options import ReadOptions
from horda._joblists.table import Row, Table
from horda._joblists.values.durations import Duration, read_durations, seconds_in
from horda._joblists.values.plain import read_plain
from horda._kernels.arrays import Times
from horda._model.timeline import steady
from horda._model.units import SECONDS, Unit
from horda._model.values import TICK_LIMIT

_EXACT_FLOATS = 2**53


class Cells(NamedTuple):
    """Some cells of one column, with the unit that its header gives."""

    table: Table
    rows: list[Row]
    column: int
    unit: Unit | None = None


class Clock:
    """Knows the unit of the results, once the processing times and due dates are read."""

    unit: Unit | None = None
    due_unit: Unit | None = None
    dated = False
    """Whether the due dates are on the calendar."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self._lengths: dict[str, Fraction | None] = {}

    def length(self, unit: Unit) -> Fraction | None:
        """Return the seconds in a unit. Under working hours, say once what a day or a week is taken to be."""
        if unit.name not in self._lengths:
            hours = self.options.working_hours
            length = self._lengths[unit.name] = hours.length_of(unit) if hours else unit.seconds
            if length and length != unit.seconds:
                self.table.warn(f"a {unit.name[:-1]} was taken to be {float(length / 3600):g} working hours")
        return self._lengths[unit.name]

    def amounts(self, cells: Cells, what: str) -> Times:
        """Read lengths of time, such as "a setup". A blank is 0."""
        amounts = self._numbers(cells, self.unit)
        refuse_negative(cells, amounts, what)
        return amounts

    def moments(self, cells: Cells) -> Times:
        """Read dates, times of day or numbers as the time from the start. None may be blank."""
        table, rows, column, own = cells
        if dates := calendar_moments(table, rows, column, own or self.due_unit, self.options, due=False):
            if self.unit is None:
                raise table.error(
                    "beside dates, the processing times need a unit; give --unit", column=column
                )
            return self.convert(cells._replace(unit=SECONDS), self.since_start(dates))
        for row in rows if self.dated else ():
            if is_disguised_date(row.at(column)):
                table.complain("looks like a date saved as a number; write dates as 2027-03-05", row, column)
        return self._numbers(cells, self.due_unit or self.unit)

    def since_start(self, moments: list[datetime]) -> list[Duration]:
        """Return the seconds until each moment, which under working hours are those of work."""
        start, hours = self.options.start_time, self.options.working_hours
        assert start is not None
        zero = steady(start)
        seconds = hours.until(start, moments) if hours else [seconds_in(at - zero) for at in moments]
        return list(map(Duration, seconds))

    def own_unit(self, cells: Cells, durations: list[Duration]) -> Unit | None:
        """Return a column's unit, from its header or from cells such as "90 min"."""
        table, rows, column, unit = cells
        if unit is None and (unit := next((each.unit for each in durations if each.unit), None)):
            for row, duration in zip(rows, durations, strict=True):
                if duration.unit is None and duration.amount:
                    table.complain("has no unit, as other cells do; give --unit", row, column)
        try:
            if unit and self.options.working_hours and "calendar" in table.header[column].casefold():
                raise UsageError("with --hours, times count working time and not calendar time")
            if unit:
                self.length(unit)
        except UsageError as error:
            raise table.error(str(error), column=column) from None
        return unit

    def convert(self, cells: Cells, durations: list[Duration]) -> Times:
        """Return the durations of these cells in the unit of the results."""
        (table, rows, column, own), unit = cells, self.unit
        amounts: list[int | float] = []
        ratios: dict[str, tuple[int, int]] = {}
        for row, (amount, given) in zip(rows, durations, strict=True):
            above, below, given = amount.numerator, amount.denominator, given or own or unit
            if given and unit and given is not unit:
                if given.name not in ratios:
                    source, target = self.length(given), self.length(unit)
                    if source is None or target is None:
                        raise table.error(f"{given.name} cannot be converted to {unit.name}", row, column)
                    ratios[given.name] = (source / target).as_integer_ratio()
                times, over = ratios[given.name]
                above, below = above * times, below * over
            if abs(above) > TICK_LIMIT * below:
                table.complain("is too large", row, column)
                above = 0
            amounts.append(above / below if above % below else above // below)
        # Beside a fraction, NumPy would drop the last digits of a large whole number without a word.
        mixed = max(map(abs, amounts), default=0) > _EXACT_FLOATS and float in map(type, amounts)
        return np.array(amounts, object if mixed else None)

    def _numbers(self, cells: Cells, likely: Unit | None) -> Times:
        """Numbers that have no unit are read in the `likely` one."""
        table, rows, column, _ = cells
        mark, stated = self.options.decimal_mark, cells.unit or self.options.default_unit
        if (stated or likely) is self.unit and (plain := read_plain(table, rows, [column], mark)):
            self._settle_unit(cells._replace(unit=stated), likely, matters=bool(plain[column].any()))
            return plain[column]
        durations = read_durations(table, rows, {column: stated}, mark, self.length)[column]
        cells = cells._replace(unit=self.own_unit(cells._replace(unit=stated), durations))
        self._settle_unit(cells, likely, matters=any(each.amount for each in durations))
        return self.convert(cells._replace(unit=cells.unit or likely), durations)

    def _settle_unit(self, cells: Cells, likely: Unit | None, *, matters: bool) -> None:
        label = cells.table.label(cells.column)
        if matters and cells.unit is None and likely:
            cells.table.warn(f"{label} gives no unit and was read in {likely.name}")
        elif matters and cells.unit and self.unit is None:
            self.unit = self.due_unit = cells.unit
            cells.table.warn(f"all times were read in {self.unit.name}, like {label}; --unit sets their unit")


class Chosen(NamedTuple):
    """A column that is to be used, with all that reading its cells may take."""

    table: Table
    jobs: list[Row]
    column: int
    clock: Clock
    vague: bool  # This and `unit` are what its header says.
    unit: Unit | None

    @property
    def cells(self) -> Cells:
        return Cells(self.table, self.jobs, self.column, self.unit)


def refuse_negative(cells: Cells, amounts: Times, what: str) -> None:
    for at in np.flatnonzero(amounts < 0):
        cells.table.problems.add(
            cells.table.error(f"{what} cannot be negative", cells.rows[at], cells.column)
        )
