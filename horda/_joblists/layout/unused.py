"""Which values of a column that nobody asked for would change the plan."""

from datetime import datetime
from typing import NamedTuple

from horda._joblists.shop.cells import choices_in, counts_backwards, is_already_here
from horda._joblists.table import Cell, as_text, plain_spelling
from horda._joblists.values.durations import rough_sizes
from horda._joblists.values.iso import parse_iso
from horda._joblists.values.numbers import readings
from horda._model.units import find_unit


class Unused(NamedTuple):
    """A column's distinct cells that are not blank. Each method says of each cell whether it matters."""

    title: str
    cells: list[Cell]
    start: datetime | None

    def filled(self) -> list[bool]:
        return [True] * len(self.cells)

    def not_zero(self) -> list[bool]:
        return [_comparable(cell) != 0 for cell in self.cells]

    def unequal(self) -> list[bool]:
        values = list(map(_comparable, self.cells))
        return [value != values[0] for value in values]

    def several(self) -> list[bool]:
        values = list(map(_comparable, self.cells))
        return [value > 1 if isinstance(value, float) else value != values[0] for value in values]

    def other_machine(self) -> list[bool]:
        choices = choices_in(map(as_text, self.cells))
        names = [set(map(_comparable, choices[as_text(cell)])) for cell in self.cells]
        first = next(filter(None, names), set())
        return [len(each | first) > 1 for each in names]

    def other_unit(self) -> list[bool]:
        units = [find_unit(as_text(cell)) for cell in self.cells]
        return [unit != units[0] for unit in units] if all(units) else []

    def after_start(self) -> list[bool]:
        backwards = counts_backwards(self.title)
        return [not _is_ready(cell, self.start, backwards) for cell in self.cells]


def _comparable(cell: Cell) -> float | str:
    number = next(iter(readings(as_text(cell)).values()), None)
    return plain_spelling(cell) if number is None else float(number)


def _is_ready(release: Cell, start: datetime | None, backwards: bool) -> bool:
    """Whether a release date is surely no later than the start."""
    if sizes := rough_sizes(release).values():
        return min(sizes) >= 0 if backwards else max(sizes) <= 0
    if is_already_here(release):
        return True
    moment = parse_iso(as_text(release))
    if start is None or moment is None:
        return False
    if not isinstance(moment, datetime):
        return moment <= start.date()
    return (moment.tzinfo is None) == (start.tzinfo is None) and moment <= start
