"""Columns that hold nothing but bare numbers, read in bulk. Anything else is left to `read_durations`."""

import re
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from horda._joblists.table import Row, Table, cells_of
from horda._kernels.arrays import Times

# With no more digits than this, a whole number is exact as a float.
_LARGEST = 10**15
_NUMBERS = re.compile(r"(?:-?[0-9]{1,15}+(?:[.,][0-9]{1,20}+)?+;)*+")
_NOT_THOUSANDS = re.compile(r"[.,](?![0-9]{3};)")


def read_plain(table: Table, jobs: list[Row], columns: Iterable[int], mark: str | None) -> dict[int, Times]:
    """Return the columns as numbers, or nothing unless every cell is one and the decimal mark is certain."""
    cells = {column: cells_of(jobs, column) for column in columns}
    if not all(set(map(type, column)) <= {str, int, float, Decimal} for column in cells.values()):
        return {}
    texts = [cell for column in cells.values() for cell in column if isinstance(cell, str)]
    text = ";".join([*texts, ""])
    marks = {each for each in ".," if each in text}
    is_point = table.decimal_point and table.decimal_mark != ","
    certain = (
        mark or marks <= {table.decimal_mark} or (marks == {"."} and is_point) or _NOT_THOUSANDS.search(text)
    )
    uniform = len(marks | ({mark} if mark else set())) < 2
    if not (certain and uniform and text.count(";") == len(texts) and _NUMBERS.fullmatch(text)):
        return {}
    try:
        numbers = {
            at: np.array([str(cell).replace(",", ".") for cell in column] if "," in marks else column, float)
            for at, column in cells.items()
        }
    except OverflowError:
        return {}
    return numbers if all(np.all(np.abs(column) < _LARGEST) for column in numbers.values()) else {}
