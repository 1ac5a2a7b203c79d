"""From a grid to tables: finds the header, along the top or down the side."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from horda._base.errors import UsageError
from horda._joblists.layout.bare import bare_tables, stated_count
from horda._joblists.layout.guess import Guess, trying
from horda._joblists.layout.rows import is_comment, words_before_gap
from horda._joblists.layout.spaced import join_titles
from horda._joblists.layout.surplus import set_aside
from horda._joblists.layout.uncalculated import ADVICE
from horda._joblists.limits import MAX_ROWS, check_jobs
from horda._joblists.options import ReadOptions
from horda._joblists.roles.headings import (
    column_number,
    names_both_times,
    names_either_time,
    names_times_clearly,
    read_heading,
)
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Cell, Grid, Hidden, Row, Table, Uncalculated, as_text, quote, squash
from horda._joblists.values.numbers import count_values, holds_value

HEADER_SEARCH_ROWS = 100
_LABEL_SEARCH_COLUMNS = 10
_MOST_COLUMNS = 500
_ROWS_COMPARED = 10
_MOST_SHOWN = 12
SETTING = re.compile(r"([^\d:=]{1,40})[:=]? ?(\d{1,9})")


def is_written_plan(header: Iterable[Cell]) -> bool:
    """Whether these are the columns that --out writes."""
    return {"position", "job", "processing", "due", "start", "finish", "tardiness"} <= set(header)


def has_header(grid: Grid, options: ReadOptions) -> bool:
    """Whether a row or a column names both the processing times and the due dates."""
    return _header_row(grid, options) is not None or _label_column(grid, options) is not None


def grid_tables(grid: Grid, options: ReadOptions) -> list[Table]:
    """Return every job list in a grid."""
    if not grid.rows:
        raise UsageError(f"{grid.source}: the file is empty")
    index, column, sure = _find_header(grid, options)
    if index is not None:
        taken = f"with row {grid.rows[index].number} as its header"
    else:
        taken = (
            "as numbers with no header" if column is None else f"with its headers down column {column + 1}"
        )
    guess = Guess(grid.source, taken, _first_rows(grid), sure)
    with trying(guess):
        if index is not None:
            tables = [_upright(grid, index, options)]
        else:
            tables = bare_tables(grid, options) if column is None else [_transposed(grid, column)]
    turned = Hidden(rows=grid.hidden.columns, columns=grid.hidden.rows)
    for table in tables:
        table.guess, table.uncalculated = guess, grid.uncalculated
        if column is None or index is not None:
            table.hidden = grid.hidden if table.row_word == "row" else turned
    return tables


def _find_header(grid: Grid, options: ReadOptions) -> tuple[int | None, int | None, bool]:
    """Return the place of the header's row, or else of its column, and whether it names both times."""
    may_be_headed = options.format not in ("pairs", "rows")
    if may_be_headed:
        index, column = _header_row(grid, options), _label_column(grid, options)
        if column is not None and _could_run_either_way(grid, index, column, options):
            raise UsageError(
                f"{grid.source}: some names of jobs are also headers, so each row or each column could be "
                "a job; give --processing-column and --due-column"
            )
        if index is not None or column is not None:
            return index, column, True
    if options.format != "rows" and (index := _unknown_header_row(grid, options)) is not None:
        return index, None, False
    return None, 0 if may_be_headed and _names_times(_labels(grid, 0), options, both=False) else None, False


def _first_rows(grid: Grid) -> str:
    """Show the first row, and if that is a title or a count, the first that has several cells."""
    rows = grid.rows[:HEADER_SEARCH_ROWS]
    shown = {row.number: row for row in (rows[0], next((row for row in rows if row.cells[1:]), rows[0]))}
    sentences = []
    for number, row in shown.items():
        cells = ["=?" if isinstance(cell, Uncalculated) else quote(cell) for cell in row.cells[:_MOST_SHOWN]]
        more = " | ..." if len(row.cells) > _MOST_SHOWN else ""
        sentences.append(
            f"Row {number} was read as {'a comment, ' * is_comment(row)}{' | '.join(cells)}{more}."
        )
    if grid.uncalculated:
        sentences.append(f"Some formulas were never calculated: {ADVICE}.")
    return " ".join(sentences)


def _names_times(titles: list[str], options: ReadOptions, *, both: bool = True) -> bool:
    """A cell that holds a column's number is data, even if the user gave that number."""
    numbers = range(max(len(titles), _LABEL_SEARCH_COLUMNS))
    words = [title for title in titles if column_number(title) not in numbers]
    return (names_both_times if both else names_either_time)(words, options)


def _could_run_either_way(grid: Grid, index: int | None, column: int, options: ReadOptions) -> bool:
    """Whether the labels in `column` could as well be the names of jobs."""
    labels = _labels(grid, column)
    if index is None:
        rows = [row for row in grid.rows if not is_comment(row) and len(row.filled) > 1]
        triples = all(len(row.filled) == 3 == 1 + count_values(row.filled[1:]) for row in rows)
        return triples and not options.picks_times and not all(read_heading(label).role for label in labels)
    clear_on_top = names_times_clearly(_titles(grid, index, options), options)
    if clear_on_top and not names_times_clearly(labels, options):
        return False
    full = [
        as_text(row.at(column))
        for row in grid.rows
        if all(cell is None or holds_value(cell) for cell in row.cells[column + 1 :])
    ]
    return _names_times(full, options)


def _titles(grid: Grid, index: int, options: ReadOptions) -> list[str]:
    titles = [as_text(cell) for cell in grid.rows[index].cells[:_MOST_COLUMNS]]
    if grid.delimiter != " " or any(map(holds_value, titles)):
        return titles
    below = (row for row in grid.rows[index + 1 : index + _ROWS_COMPARED] if not is_comment(row))
    width = min((len(row.cells) for row in below if count_values(row.cells[:50]) > 1), default=0)
    wanted = [
        options.by,
        *options.time_titles,
        *(getattr(options, role.option, None) for role in Role),
    ]
    given = frozenset(squash(str(title)) for title in (*wanted, *options.ignore_columns) if title)
    # NumPy writes its header as a comment: "# p d".
    if titles[0] == "#" and len(join_titles(tuple(titles), width, given)) != width:
        del titles[0]
    return list(join_titles(tuple(titles), width, given))


def _header_row(grid: Grid, options: ReadOptions) -> int | None:
    """Find the last row above the jobs that names both times; a title may name them too."""
    unnumbered = replace(options, **_numbered_times(options))
    found = None
    for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        values = [holds_value(cell) for cell in row.filled[:_MOST_COLUMNS]]
        if found is not None and sum(values) > 1:
            break
        # Numbers may follow the titles, as the days of a planning chart do. Among them they make a job.
        could_head = sum(values) < 2 or (values == sorted(values) and not values[1])
        could_head = could_head or names_times_clearly(words_before_gap(row)[:_MOST_COLUMNS], options)
        titles = _titles(grid, index, options) if could_head else []
        if _names_times(titles, options) or (not any(values) and _names_times(titles, unnumbered)):
            is_prose = is_comment(row) and len(titles) != len(grid.rows[-1].cells)
            found = found if is_prose else index
        elif found is not None and any(values):
            break
    return found


def _numbered_times(options: ReadOptions) -> dict[str, Any]:
    """Return the options that give a time's column by its number, each unset."""
    keys = (Role.PROCESSING.option, Role.DUE.option)
    return {key: None for key in keys if column_number(getattr(options, key)) is not None}


def _label_column(grid: Grid, options: ReadOptions) -> int | None:
    for column in range(_LABEL_SEARCH_COLUMNS):
        if _names_times(_labels(grid, column), options):
            # Labels with a table to their left are its settings or its legend.
            return None if sum(count_values(row.cells[:column]) > 1 for row in grid.rows) > 1 else column
    return None


def _labels(grid: Grid, column: int) -> list[str]:
    """Return the cells of a column that could head a row of a transposed table."""
    rows = grid.rows if len(grid.rows) <= HEADER_SEARCH_ROWS else []
    return [
        as_text(row.at(column))
        for row in rows
        if not is_comment(row) and any(map(holds_value, row.cells[column + 1 :]))
    ]


def _unknown_header_row(grid: Grid, options: ReadOptions) -> int | None:
    """Find a row of words right above the first values. It must not be passed over as a title."""
    rows = [(index, row) for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]) if not is_comment(row)]
    numbered = bool(_numbered_times(options))
    header = None
    for index, row in rows:
        if header is None and stated_count(row) is not None:
            continue
        if any(map(holds_value, row.cells)) and not _is_title(row, grid):
            if header is None:
                return None
            titles = _titles(grid, header, options)
            labels_block = stated_count(row) is not None or titles[-1].endswith(":")
            # Only in a file split at spaces does a title have several cells, as a header has.
            fits = len(grid.rows[header].cells) == len(row.cells) or numbered or grid.delimiter != " "
            is_header = _names_times(titles, options, both=False) or (fits and not labels_block)
            return header if is_header else None
        if len(row.filled) > 1 and not any(map(holds_value, row.cells)):
            header = index
    return header


def _is_title(row: Row, grid: Grid) -> bool:
    values = count_values(row.cells)
    return values == 1 < len(row.filled) and len(row.cells) != len(grid.rows[-1].cells)


def _upright(grid: Grid, index: int, options: ReadOptions) -> Table:
    table = Table(
        grid.source, _titles(grid, index, options), grid.rows[index + 1 :], grid.delimiter, grid.decimal_point
    )
    table.titles = above = [row for row in grid.rows[:index] if not is_comment(row)]
    times = [at for at, title in enumerate(table.header) if _names_times([title], options, both=False)]
    for row in above:
        if setting := SETTING.fullmatch(row.text):
            table.add_beside(setting[1].strip(), [int(setting[2])])
        elif len(times) > 1 and all(holds_value(row.at(at)) for at in times):
            if len(row.filled) == len(grid.rows[index].filled):
                raise table.error("it looks like a job, but stands above the header; move or delete it", row)
            table.warn("skipped as a title", row)
    if grid.delimiter and len(above) == 1 and not re.fullmatch(r"20\d\d", as_text(above[0].at(0))):
        table.stated_count = stated_count(above[0])
    return table


def _transposed(grid: Grid, column: int) -> Table:
    lines = [row for row in grid.rows if not is_comment(row) and len(row.filled) > 1] or grid.rows
    end = len(lines)
    while end > 2 and not _has_own_label(lines[end - 1], lines[0], column):
        end -= 1
    # One row without a label may be a column of the jobs, and several are a block such as a matrix.
    lines, below = (lines[:end], lines[end:]) if len(lines) - end > 1 else (lines, [])
    width = max(len(line.cells) for line in lines)
    check_jobs(grid.source, width, MAX_ROWS)
    rows = [Row(at + 1, [line.at(at) for line in lines]) for at in range(column + 1, width)]
    hidden = frozenset(at for at, line in enumerate(lines, 1) if line.number in grid.hidden.rows)
    table = Table(
        grid.source,
        [as_text(line.at(column)) for line in lines],
        [row for row in rows if row.filled],
        decimal_point=grid.decimal_point,
        row_word="column",
        column_word="row",
        hidden=Hidden(rows=grid.hidden.columns, columns=hidden),
        titles=[row for row in grid.rows if not is_comment(row) and len(row.filled) < 2],
        stated_count=stated_count(grid.rows[0]) if grid.delimiter else None,
    )
    set_aside(table, below)
    return table


def _has_own_label(line: Row, first: Row, column: int) -> bool:
    """Whether its label is neither a blank, a number nor the name of a job."""
    label = line.at(column)
    return label is not None and not holds_value(label) and label not in first.cells[column + 1 :]
