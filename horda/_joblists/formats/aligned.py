"""Numbers in columns of fixed width, where a long value leaves one space or none before it."""

import re
from collections import Counter

from horda._joblists.table import Cell, Row
from horda._joblists.values.numbers import count_values

_NUMBER = r"[-+]?\d[\d.,]*+"
_SEVERAL = re.compile(rf"{_NUMBER}(?: {_NUMBER})+")
_ONE_SPACE_APART = re.compile(r" (?<=[\d.,] )[-+\d]")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d*)?")
_ONLY_NUMBERS = re.compile(r"[-\d. ]+")
_WHOLE_FIELD = re.compile(r" *-?\d+(?:\.\d+)?")
_ROWS_COMPARED = 1000


def split_neighbours(rows: list[Row], text: str) -> list[Row]:
    """Split cells such as "64 120" in two, unless the other rows show that the space groups digits."""
    suspects = rows if _ONE_SPACE_APART.search(text) else []
    split = {at: parts for at, row in enumerate(suspects) if (parts := _parts(row.cells))}
    if not split:
        return rows
    first = next(at for at, row in enumerate(rows) if at in split or count_values(row.cells) > 1)
    # A first line may give the numbers of jobs and of machines, whatever the width of the others.
    plain = (row for at, row in enumerate(rows) if at > first and at not in split)
    widths = {len(row.cells) for row in plain if count_values(row.cells) > 1}
    widths |= {len(row.cells) for row in rows[:first][-1:] if not count_values(row.cells)} - {1}
    if widths:
        whole = all(len(rows[at].cells) in widths and len(parts) not in widths for at, parts in split.items())
    else:
        joined = (str(cell) for at in split for cell in rows[at].cells if _SEVERAL.fullmatch(str(cell)))
        whole = len(set(map(len, split.values()))) > 1 == len({len(rows[at].cells) for at in split})
        whole = whole and all(map(_GROUPED.fullmatch, joined))
    return rows if whole else [Row(row.number, split.get(at, row.cells)) for at, row in enumerate(rows)]


def _parts(cells: list[Cell]) -> list[Cell]:
    """Return the cells with all numbers apart, or nothing if they are so already."""
    parts: list[Cell] = []
    for cell in cells:
        parts += (
            cell.split() if isinstance(cell, str) and " " in cell and _SEVERAL.fullmatch(cell) else [cell]
        )
    return parts if len(parts) > len(cells) else []


def split_touching(rows: list[Row], text: str) -> list[Row]:
    """Cut a row that is short of cells where the other rows' numbers end: "  641200" below "  31 390"."""
    sizes = [len(row.cells) for row in rows]
    width = max(sizes, default=0)
    short = [at for at, size in enumerate(sizes) if size < width and at]
    if not short:
        return rows
    lines = [line.rstrip() for line in text.split("\n")]
    full = [lines[row.number - 1] for row in rows if len(row.cells) == width][:_ROWS_COMPARED]
    layouts = Counter(_ends(line) for line in full if _ONLY_NUMBERS.fullmatch(line))
    if len(layouts) != 1 or layouts.total() < 2:
        return rows
    (ends,) = layouts
    rows = list(rows)
    for at in short:
        line = lines[rows[at].number - 1]
        fields = [line[start:end] for start, end in zip((0, *ends), ends, strict=False)]
        if len(line) == ends[-1] and all(map(_WHOLE_FIELD.fullmatch, fields)):
            rows[at] = Row(rows[at].number, [field.strip() for field in fields])
    return rows


def _ends(line: str) -> tuple[int, ...]:
    return tuple(word.end() for word in re.finditer(r"\S+", line))
