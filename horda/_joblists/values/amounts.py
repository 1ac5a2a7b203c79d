"""A whole column to numbers, with the one decimal mark that its file has."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.findings import Answer
from horda._joblists.table import Cell, Column
from horda._joblists.values.durations import (
    Duration,
    Lengths,
    duration_readings,
    rough_sizes,
    why_no_duration,
)
from horda._kernels.arrays import Times
from horda._model.units import Unit

# With no more digits than this, a whole number is exact as a float.
_LARGEST = 10**15
_BARE_NUMBERS = re.compile(r"(?:-?[0-9]{1,15}+(?:[.,][0-9]{1,20}+)?+;)*+")
_ZERO = Duration(0)


def decimal_mark_of(columns: Iterable[Column]) -> str | None:
    """Return the mark of the first number that only one fits. It settles what 1,250 is in any column."""
    cells = (cell for column in columns for cell in column.cells)
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    return next((next(iter(sizes)) for sizes in map(rough_sizes, marked) if len(sizes) == 1), None)


def unit_of_cells(column: Column) -> Unit | None:
    """Return the unit of the first cell such as "90 min" or "1:30:00"."""
    for cell in column.values if re.search(r"[^-\d.,]", "".join(column.texts)) else ():
        for duration in duration_readings(cell, None, lambda unit: unit.seconds or Fraction(1)).values():
            if duration.unit:
                return duration.unit
    return None


def read_in_bulk(column: Column, mark: str | None) -> Times | None:
    """Return a column of nothing but bare numbers, which is the usual kind. Any other gives None."""
    if not set(map(type, column.cells)) <= {str, int, float, Decimal}:
        return None
    texts = [cell for cell in column.cells if isinstance(cell, str)]
    text = ";".join([*texts, ""])
    if any(each in text for each in ".," if each != mark) or text.count(";") != len(texts):
        return None
    if not _BARE_NUMBERS.fullmatch(text):
        return None
    try:
        cells = [str(cell).replace(",", ".") for cell in column.cells] if "," in text else column.cells
        numbers = np.array(cells, float)
    except OverflowError:
        return None
    return numbers if np.all(np.abs(numbers) < _LARGEST) else None


def read_durations(column: Column, mark: str | None, unit: Unit | None, lengths: Lengths) -> list[Duration]:
    """Read any column cell by cell. A blank is 0, and so is a cell that is refused."""
    known: dict[Cell, Duration] = {None: _ZERO}
    for job, cell in enumerate(column.cells):
        if cell in known:
            continue
        try:
            found = duration_readings(cell, unit, lengths)
        except UsageError as error:
            column.refuse(str(error), job)
            continue
        if not found:
            column.complain(why_no_duration(cell), job)
        elif mark is not None and mark not in found:
            column.complain("has another decimal mark than the other numbers, or than --decimal gives", job)
        else:
            known[cell] = found[mark] if mark else _under_any_mark(column, job, found)
    return [known.get(cell, _ZERO) for cell in column.cells]


def _under_any_mark(column: Column, job: int, found: dict[str, Duration]) -> Duration:
    first, *others = found.values()
    if others and others[0] != first and not (column.table.decimal_point and "," not in column.texts[job]):
        column.ask(
            f'"{column.texts[job]}" could be read with a decimal point or a decimal comma',
            Answer(f"For {float(found['.'].amount):.15g}", decimal="point"),
            Answer(f"For {float(found[','].amount):.15g}", decimal="comma"),
            job=job,
        )
    return first
