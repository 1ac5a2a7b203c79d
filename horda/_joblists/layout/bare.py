"""The research formats: numbers with no header, in blocks that count lines or labels set apart."""

import re
from itertools import pairwise

from horda._base.errors import UsageError
from horda._joblists.layout.block import block_table, stream_table
from horda._joblists.layout.headings import constraint_of, read_heading
from horda._joblists.layout.roles import Role
from horda._joblists.layout.rows import is_comment
from horda._joblists.options import ReadOptions
from horda._joblists.table import Cell, Grid, Row, Table, as_text
from horda._joblists.values.numbers import count_values, holds_value, is_number, is_whole

_COUNT_LABEL = re.compile(r"(n|jobs|number of jobs)\s*[:=]?\s*", re.IGNORECASE)


def stated_count(row: Row) -> int | None:
    """Return the number of jobs if that is all a row says: "9" or "n = 9"."""
    text = " ".join(map(as_text, row.filled[:5]))
    count = text[label.end() :] if (label := _COUNT_LABEL.match(text)) else text
    return int(count) if is_whole(count) and len(row.filled) <= 5 and row.cells[0] is not None else None


def bare_tables(grid: Grid, options: ReadOptions) -> list[Table]:
    """Return the lists of a grid with no header. There are several if each has its count line or label."""
    titles, rows, margin = _numeric_rows(grid)
    if all(len(row.cells) == 1 for row in rows) and len(rows) > 1:
        tables = [stream_table(grid, rows, stated_count(rows[0]), options)]
    else:
        blocks = _labelled_blocks(titles[-1], rows) if titles else [rows]
        tables = [table for block in blocks for table in _counted_lists(grid, block, options)]
        if len(blocks) > 1:
            titles.pop()
            for table in tables:
                if table.stated_count is None:
                    table.warn("each labelled block was read as a list of its own")
    for table in tables:
        table.titles = titles
        if margin and table.layout is None and table.row_word == "row":
            table.warn("the columns were counted from the first that is not blank")
        # A first job with a slip in it looks like a title, so a title with a number is not skipped silently.
        for row in titles:
            if any(map(holds_value, row.cells)):
                table.warnings.append(f"{grid.source}, row {row.number}: skipped as a title")
    return tables


def _numeric_rows(grid: Grid) -> tuple[list[Row], list[Row], int]:
    """Return the titles, the rows below them without comments and blank ends, and the columns cut off."""
    rows = [row for row in grid.rows if not is_comment(row)]
    first = next((index for index, row in enumerate(rows) if _starts_numbers(row, grid)), None)
    if first is None:
        raise UsageError(f"{grid.source}: found no processing times and due dates")
    if all(row.cells[0] is not None and row.cells[-1] is not None for row in rows[first:]):
        return rows[:first], rows[first:], 0
    margin = min(_leading_blanks(row.cells) for row in rows[first:])
    trimmed = [
        Row(row.number, row.cells[margin : len(row.cells) - _leading_blanks(row.cells[::-1])])
        for row in rows[first:]
    ]
    return rows[:first], trimmed, margin


def _starts_numbers(row: Row, grid: Grid) -> bool:
    filled = row.filled
    if len(filled) < 2:
        return bool(filled) and (is_number(filled[0]) or stated_count(row) is not None)
    values = list(map(holds_value, filled))
    # Split at spaces, a title such as "Instance 3 of 10" has two values too.
    fits = grid.delimiter != " " or len(filled) == len(grid.rows[-1].cells)
    timed = (fits and sum(values) > 1) or any(map(all, pairwise(values)))
    mistyped = len(filled) == 2 and all(re.search(r"\d", as_text(cell)) for cell in filled)
    return timed or mistyped or is_number(filled[0]) or stated_count(row) is not None


def _labelled_blocks(title: Row, rows: list[Row]) -> list[list[Row]]:
    """Split rows at each label that is like the title above the first: "set 4", "set 5"."""
    blocks: list[list[Row]] = [[]]
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        if blocks[-1] and following and _is_label(row, title, following):
            blocks.append([])
        else:
            blocks[-1].append(row)
    return blocks


def _is_label(row: Row, title: Row, following: Row) -> bool:
    if holds_value(row.at(0)) or count_values(row.cells) > 1 or stated_count(row) is not None:
        return False
    text, first = (re.sub(r"\d+", "", each.text) for each in (row, title))
    # Under "Weights:" stands more about the same jobs.
    if (constraint_of(text) or read_heading(text).role) not in (None, Role.LIST, Role.NAME):
        return False
    return text == first or text[-1:] == first[-1:] == ":" or stated_count(following) is not None


def _counted_lists(grid: Grid, rows: list[Row], options: ReadOptions) -> list[Table]:
    if stated_count(rows[0]) is None:
        return [block_table(grid, rows, None, options)]
    return [
        block_table(grid, rows[start + 1 : end], stated_count(rows[start]), options)
        for start, end in pairwise([*_count_lines(rows), len(rows)])
    ]


def _leading_blanks(cells: list[Cell]) -> int:
    return next((index for index, cell in enumerate(cells) if cell is not None), 0)


def _count_lines(rows: list[Row]) -> list[int]:
    """Find where each list starts. A lone number inside a list is a job with a blank cell."""
    starts = [0]
    for index, row in enumerate(rows[1:], 1):
        count, lines = stated_count(rows[starts[-1]]), index - starts[-1] - 1
        complete = lines == count or (lines > 1 and len(rows[index - 1].cells) == count != 2)
        if complete and stated_count(row) is not None:
            starts.append(index)
    return starts
