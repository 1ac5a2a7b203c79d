"""Brings the lengths of time of a job list, from any column, file or flag, to one unit."""

import re
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.findings import Answer
from horda._joblists.listing import pairs_as_texts
from horda._joblists.options import ReadOptions
from horda._joblists.roles.headings import read_heading, titled
from horda._joblists.table import Cell, Column, as_text, quote
from horda._joblists.values.amounts import read_durations, read_in_bulk, unit_of_cells
from horda._joblists.values.durations import Duration
from horda._joblists.values.numbers import is_number
from horda._kernels.arrays import Times
from horda._model.units import DAYS, HOURS, MINUTES, SECONDS, WEEKS, WORKING_DAYS, Unit, find_unit
from horda._model.values import TICK_LIMIT

_EXACT_FLOATS = 2**53
_ENDS_IN_D = re.compile(r"\bd\W*$", re.IGNORECASE)
_LEAST_SHARE = 0.02  # Of a processing time. A setup in hours that is read in minutes is less.
_SUGGESTED = {"min": "minutes", "h": "hours", "days": "days"}


class Clock:
    """The `unit` of the results is that of the first of its columns that has one."""

    def __init__(
        self, columns: Sequence[Column], options: ReadOptions, mark: str | None, *, counts_all: bool
    ) -> None:
        """The processing times come first. With ``counts_all``, the results count closed hours too."""
        self.options, self.mark, self._processing = options, mark, columns[0]
        self.hours = options.calendar.hours if options.calendar else None
        self._lengths: dict[str, Fraction | None] = {}
        self._units: dict[Column, Unit | None] = {}
        self.unit = self._usual_unit = next(filter(None, map(self.unit_of, columns)), None)
        self.counts_all = counts_all
        if counts_all and self.hours and self.unit in (DAYS, WEEKS, WORKING_DAYS):
            self.unit = HOURS  # A day of work and a day on the clock differ.

    def round_the_clock(self) -> "Clock":
        """Return one with the same unit, for times that go on while the shop is closed."""
        other = copy(self)
        other.hours, other._lengths = None, {}
        return other

    def length(self, unit: Unit) -> Fraction | None:
        """Return the seconds in a unit. Under working hours, say once what a day or a week comes to."""
        if unit.name not in self._lengths:
            length = self._lengths[unit.name] = self.hours.length_of(unit) if self.hours else unit.seconds
            if length and length != unit.seconds:
                self._processing.table.note(f"a {unit.name[:-1]} is {float(length / 3600):g} working hours")
        return self._lengths[unit.name]

    @property
    def has_assumed_whole_days(self) -> bool:
        """Whether days were set against shorter units, with no working hours to give their length."""
        units = {*self._units.values(), *map(find_unit, self._lengths)}
        return self.hours is None and bool(units & {DAYS, WEEKS}) and bool(units & {SECONDS, MINUTES, HOURS})

    def unit_of(self, column: Column) -> Unit | None:
        """Return the unit that the user gives, or the header, or else cells such as "90 min"."""
        if column not in self._units:
            self._units[column] = self.stated_unit(column) or unit_of_cells(column)
        return self._units[column]

    def amounts(self, column: Column, likely: Unit | None = None) -> Times:
        """Read a column in the unit of the results. Without a unit of its own, it has the `likely` one."""
        stated, unit = self.stated_unit(column), self.unit_of(column) or likely or self._usual_unit
        if self.hours and unit and "calendar" in column.title.casefold() and column.values:
            column.refuse("with --hours, times count working time and not calendar time")
        if unit is self.unit and (bulk := read_in_bulk(column, self.mark)) is not None:
            return bulk
        durations = read_durations(column, self.mark, stated, self.length)
        if stated is None and self.unit_of(column):
            for job in (job for job, each in enumerate(durations) if each.amount and each.unit is None):
                column.complain("has no unit, as other cells do; give --unit", job)
        return self.convert(column, durations, unit)

    def lengths(self, column: Column, what: str) -> Times:
        """Read amounts that cannot be negative, such as "a setup". A blank is 0."""
        amounts = self.amounts(column)
        for job in np.flatnonzero(amounts < 0).tolist():
            column.refuse(f"{what} cannot be negative", job)
        return amounts

    def lengths_beside(self, column: Column, what: str, processing: Times) -> Times:
        """The same for lengths that are on the scale of the processing times, if they share their unit."""
        # A table of a million changeovers has few different ones.
        firsts: dict[Cell, int] = {}
        first_alike = [firsts.setdefault(cell, row) for row, cell in enumerate(column.cells)]
        rows = list(firsts.values())
        amounts = self.lengths(column.taken(rows), what)[np.searchsorted(rows, first_alike)]
        if (amounts > 0).any() and (processing > 0).any():
            share = typical(amounts) / typical(processing)
            # People give setups in minutes, whatever unit the work has, and mostly in fives.
            may_be_minutes = self.unit is SECONDS or share > 1 or not np.any(amounts % 5)
            fit = share >= _LEAST_SHARE and (self.unit is MINUTES or not may_be_minutes)
            self.check_units(column, self._processing, fit=fit)
        return amounts

    def check_units(self, one: Column, other: Column, *, fit: bool) -> None:
        """If only one of two columns has a unit, the other shares it where their values `fit` that."""
        for column, partner in ((one, other), (other, one)):
            unit, remark = self.unit_of(partner), read_heading(column.title).remark
            is_foreign = remark.isalpha() and remark != read_heading(partner.title).remark
            if self.unit_of(column) is not None:
                continue
            if is_foreign and (unit or read_heading(partner.title).remark):
                self.ask_unit(column, f"{quote(remark)} is not a known unit")
            elif unit and not fit:
                self.ask_unit(
                    column, f"it gives no unit, and its values are not like those of {partner.label}"
                )
            elif unit:
                column.table.note(f"{column.label} gives no unit and is in {unit.name}, like {partner.label}")

    def ask_unit(self, column: Column, doubt: str) -> None:
        answers = [
            Answer(f"For {name}", unit=pairs_as_texts({column.argument: unit}))
            for unit, name in _SUGGESTED.items()
        ]
        column.ask(doubt, *answers)

    def convert(self, column: Column, durations: list[Duration], own: Unit | None) -> Times:
        """Return a column's durations in the unit of the results. Those without a unit have its `own`."""
        amounts: list[int | float] = []
        ratios: dict[str, tuple[int, int]] = {}
        for job, (amount, given) in enumerate(durations):
            above, below, given = amount.numerator, amount.denominator, given or own
            if given and self.unit and given is not self.unit:
                if given.name not in ratios:
                    ratios[given.name] = self._ratio(given, self.unit, column, job).as_integer_ratio()
                times, over = ratios[given.name]
                above, below = above * times, below * over
            if abs(above) > TICK_LIMIT * below:
                column.complain("is too large", job)
                above = 0
            amounts.append(above / below if above % below else above // below)
        # Beside a fraction, NumPy would drop the last digits of a large whole number without a word.
        mixed = max(map(abs, amounts), default=0) > _EXACT_FLOATS and float in map(type, amounts)
        return np.array(amounts, object if mixed else None)

    def _ratio(self, source: Unit, target: Unit, column: Column, job: int) -> Fraction:
        try:
            above, below = self.length(source), self.length(target)
            if above is None or below is None:
                raise UsageError(f"{source.name} cannot be converted to {target.name}")
        except UsageError as error:
            column.refuse(str(error), job)
            return Fraction(1)
        return above / below

    def stated_unit(self, column: Column) -> Unit | None:
        units = self.options.units
        for title, unit in units.items():
            if title is not None and (
                title in (column.argument, str(column.number)) or titled([column.title], title)
            ):
                return unit
        # Beside "Processing time (p)", the d of "Due date (d)" is its symbol and does not mean days.
        is_symbol = _ENDS_IN_D.search(column.title) and read_heading(self._processing.title).unit is None
        return (None if is_symbol else read_heading(column.title).unit) or units.get(None)


def with_units(column: Column, units: Column) -> Column:
    """Return a column whose bare numbers have the unit that their row gives in another."""
    pairs = zip(column.cells, units.texts, strict=True)
    return replace(
        column, cells=[f"{as_text(cell)} {unit}".strip() if is_number(cell) else cell for cell, unit in pairs]
    )


def typical(amounts: Times) -> float:
    """Return the median of those above 0, of which there must be some."""
    positive = np.sort(amounts[amounts > 0])
    return float(positive[(len(positive) - 1) // 2])
