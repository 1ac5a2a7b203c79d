"""Numbers as people write them: with a decimal point or comma, and digits in groups."""

import re
import unicodedata
from decimal import Decimal

from horda._joblists.table import Cell

_MINUS_SIGNS = str.maketrans("−–‐’", "---'")
_STARTS_A_VALUE = re.compile(r"[-+−–(]?[.,]?\d")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    # Groups of two before the last are the Indian way: 1,20,000.
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group}' ]\d{{3}})+|(?:[{group}]\d\d)+[{group}]\d{{3}})"
    return re.compile(rf"[-+]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d{{1,3}})?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
LONGEST_NUMBER = 400


def standardised(text: str) -> str:
    """Return text with the usual digits, spaces and minus sign."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS)


def readings(text: str) -> dict[str, Decimal]:
    """Return the number that `text` is under each decimal mark that fits it."""
    if len(text) > LONGEST_NUMBER:
        return {}
    if text.isdecimal():
        return dict.fromkeys(_PATTERNS, Decimal(text))
    text = standardised(text)
    return {
        mark: Decimal(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number and nothing else."""
    return bool(readings(cell)) if isinstance(cell, str) else isinstance(cell, int | float | Decimal)


def is_whole(cell: object) -> bool:
    """Whether a cell could be a count."""
    return isinstance(cell, int | str) and str(cell).isdecimal() and len(str(cell)) < 19


def holds_value(cell: Cell) -> bool:
    """Whether a cell looks like a number, a duration or a date rather than like a word."""
    return (
        (cell.isdecimal() or bool(_STARTS_A_VALUE.match(cell))) if isinstance(cell, str) else cell is not None
    )


def count_values(cells: list[Cell]) -> int:
    """Return how many cells hold a value. Two could be a job."""
    return sum(map(holds_value, cells))
