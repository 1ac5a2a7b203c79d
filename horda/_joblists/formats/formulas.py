"""Finds the formulas of a workbook that a program wrote and no spreadsheet has calculated."""

import re
import zipfile
from collections.abc import Iterable
from typing import Any

from horda._joblists.table import Cell, Uncalculated

_FORMULA_WITHOUT_RESULT = re.compile(
    rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*+(?!<(?:\w+:)?v>(?!0(?:\.0*)?<)[^<])"
)
_STILL_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false)""")
_ADDRESS = re.compile(r"\$?[A-Z]{1,3}\$?\d+|[\d.]+")
_SUMMARY = re.compile(r"=(?:SUM\(|AVERAGE\(|SUBTOTAL\(\d+, ?)\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)", re.IGNORECASE)

CellAddress = tuple[int, int]
"""A row from 1 and a column from 0."""


def may_be_uncalculated(sheet: bytes) -> bool:
    """Whether any formula has 0 or nothing for its result. This spares most workbooks a second reading."""
    return bool(_FORMULA_WITHOUT_RESULT.search(sheet))


def awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Whether the writer left the formulas to the spreadsheet, which takes this mark off when it saves."""
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(_STILL_TO_CALCULATE.search(archive.read(name)) for name in books)


def uncalculated_cells(pairs: Iterable[tuple[Any, Any]], awaiting: bool) -> dict[CellAddress, Cell]:
    """Return what stands in for each such formula, given every cell as it was written and as it was saved."""
    found, calculated = [], set()
    for written, saved in pairs:
        if written.data_type != "f":
            continue
        formula = str(getattr(written.value, "text", written.value))
        # A result of empty text is saved with the type "str".
        missing = saved.value is None and saved.data_type != "str"
        if missing or (awaiting and _is_placeholder(saved)):
            found.append((written, formula, missing))
        else:
            calculated.add(_ADDRESS.sub("", formula))
    # A writer that gave the results of a formula in other cells means its 0 too.
    return {
        (cell.row, cell.column - 1): _stand_in(cell, formula)
        for cell, formula, missing in found
        if missing or _ADDRESS.sub("", formula) not in calculated
    }


def _is_placeholder(saved: Any) -> bool:
    """Whether it is nothing, or 0 in any format: as a date, that is a midnight or no length of time."""
    return not saved.value or str(saved.value) == "00:00:00"


def _stand_in(cell: Any, formula: str) -> Cell:
    """The sum or the mean of its own column is no job's time, so nothing is lost with it."""
    summary = _SUMMARY.fullmatch(formula)
    return None if summary and summary[1].upper() == cell.column_letter else Uncalculated.at(cell.coordinate)
