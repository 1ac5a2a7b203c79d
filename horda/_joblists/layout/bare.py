"""The research formats: numbers with no header, in blocks that count lines or labels set apart."""

import re
from itertools import pairwise

from horda._base.errors import UsageError
from horda._joblists.layout.block import block_table, stream_table
from horda._joblists.layout.rows import is_comment, is_whole_row, words_before_gap
from horda._joblists.layout.surplus import end_of_list, set_aside
from horda._joblists.options import ReadOptions
from horda._joblists.roles.headings import column_number, constraint_of, names_either_time, read_heading
from horda._joblists.roles.vocabulary import Role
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
                    table.note("each labelled block was read as a list of its own")
    _check_words_above(grid, next((row for row in rows if row.cells[1:]), rows[0]), tables[0], options)
    for table in tables:
        table.titles = titles
        if margin and table.layout is None and table.row_word == "row":
            table.note("the columns were counted from the first that is not blank")
    # A first job with a slip in it looks like a title, so a title with a number is not skipped silently.
    for row in (row for row in titles if any(map(holds_value, row.cells))):
        place = f"{grid.source}, row {row.number}"
        if (
            grid.delimiter != " "
            and len(row.cells) == len(rows[-1].cells)
            and row.number + 1 == rows[0].number
        ):
            raise UsageError(f"{place}: it may be a title, or a job that lacks a time; mend or delete it")
        tables[0].findings.warnings.append(f"{place}: skipped as a title")
    return tables


def _numeric_rows(grid: Grid) -> tuple[list[Row], list[Row], int]:
    """Return the titles, the rows below them without comments and blank ends, and the columns cut off."""
    rows = [row for row in grid.rows if not is_comment(row) or is_whole_row(row, len(grid.rows[-1].cells))]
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
    for at, row in enumerate(rows):
        if (
            blocks[-1]
            and not holds_value(row.at(0))
            and _is_label(row, title, rows[at + 1 : at + 4], blocks[0])
        ):
            blocks.append([])
        else:
            blocks[-1].append(row)
    return blocks


def _is_label(row: Row, title: Row, below: list[Row], first_block: list[Row]) -> bool:
    if not below or count_values(row.cells) > 1 or stated_count(row) is not None:
        return False
    text, first = (re.sub(r"\d+", "", each.text) for each in (row, title))
    # Under "Weights:" stands more about the same jobs.
    if (constraint_of(text) or read_heading(text).role) not in (None, Role.LIST, Role.NAME):
        return False
    could_be = text[-1:] == first[-1:] == ":" or stated_count(below[0]) is not None
    return text == first or (could_be and _starts_list(below, first_block))


def _starts_list(rows: list[Row], model: list[Row]) -> bool:
    """Whether rows begin as the list `model` does, and not as an answer or a matrix below it would."""
    count = stated_count(rows[0])
    width = next((len(row.cells) for row in model if len(row.cells) > 1), 0)
    lines = [len(row.cells) for row in rows[count is not None :][:2]]
    if count is None and stated_count(model[0]) is not None:
        return lines == [width] * 2
    if count is None:
        return lines[0] == width or (len(model) <= 3 and lines[1:] == lines[:1] != [1])
    return count > 0 and lines[: min(count, 2)] in ([width] * min(count, 2), [count] * 2)


def _counted_lists(grid: Grid, rows: list[Row], options: ReadOptions) -> list[Table]:
    if stated_count(rows[0]) is None:
        return [_one_list(grid, rows, None, options)]
    return [
        _one_list(grid, rows[start + 1 : end], stated_count(rows[start]), options)
        for start, end in pairwise([*_count_lines(rows), len(rows)])
    ]


def _one_list(grid: Grid, rows: list[Row], count: int | None, options: ReadOptions) -> Table:
    end = end_of_list(rows, count, across=options.format == "rows")
    wanted = [column_number(getattr(options, role.option, None)) or 0 for role in Role]
    if rows and (options.format == "rows" or count == len(rows[0].cells)) and max(wanted) >= end:
        # The user counts on a row further down.
        end = len(rows)
    table = block_table(grid, rows[:end], count, options)
    set_aside(table, rows[end:])
    return table


def _check_words_above(grid: Grid, first: Row, table: Table, options: ReadOptions) -> None:
    """Refuse a reading that the row above the numbers belies, though that was not taken for a header."""
    at = next(at for at, row in enumerate(grid.rows) if row.number == first.number)
    above = grid.rows[max(at - 1, 0)]
    titles = [as_text(cell) for cell in above.cells if cell != "#" or grid.delimiter != " "]
    if table.layout is None:
        return
    if count_values(above.cells):
        # A setting to the side of a header makes it look like a title with a number.
        belied = len(words_before_gap(above)) == len(first.cells) > 1
    elif len(titles) != len(grid.rows[at].cells):
        belied = False
    elif table.row_word == "column":
        belied = names_either_time(titles, options)
    else:
        # A blank corner stands above names, which leaves too few columns for two times.
        roles = [read_heading(title).role if title else Role.NAME for title in titles[-2:]]
        fits = roles[0] in (None, Role.PROCESSING) and roles[-1] in (None, Role.DUE)
        belied = len(titles) == len(table.header) and not fits
    if belied:
        raise UsageError(
            f"{grid.source}, row {above.number}: it looks like a header, which does not name both times"
        )


def _leading_blanks(cells: list[Cell]) -> int:
    return next((index for index, cell in enumerate(cells) if cell is not None), 0)


def _count_lines(rows: list[Row]) -> list[int]:
    """Find where each list starts. A lone number inside a list is a job with a blank cell."""
    starts = [0]
    for index, row in enumerate(rows[1:], 1):
        if (len(row.filled) > 1 and holds_value(row.at(0))) or stated_count(row) is None:
            continue
        count, lines = stated_count(rows[starts[-1]]), index - starts[-1] - 1
        complete = lines == count or (lines > 1 and len(rows[index - 1].cells) == count != 2)
        # Or else something that is not used stands between the two lists.
        after_more = lines > 1 and _starts_list(rows[index : index + 3], rows[:2])
        if complete or after_more:
            starts.append(index)
    return starts
