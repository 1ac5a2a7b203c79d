"""From a grid to tables: finds the header, along the top or down the side."""

import re

from horda._errors import UsageError
from horda._joblists.layout.bare import bare_tables, stated_count
from horda._joblists.layout.columns import column_number, names_both_times, names_either_time
from horda._joblists.layout.rows import is_comment
from horda._joblists.limits import MAX_ROWS, check_jobs
from horda._joblists.options import ReadOptions
from horda._joblists.table import Grid, Row, Table, as_text
from horda._joblists.values.numbers import holds_value

HEADER_SEARCH_ROWS = 100
_LABEL_SEARCH_COLUMNS = 10
_MOST_COLUMNS = 500
_SETTING = re.compile(r"([^\d:=]{1,40})[:=]? ?(\d{1,9})")


def has_header(grid: Grid, options: ReadOptions) -> bool:
    """Whether a row or a column names both the processing times and the due dates."""
    return _header_row(grid, options) is not None or _label_column(grid, options) is not None


def grid_tables(grid: Grid, options: ReadOptions) -> list[Table]:
    """Return every job list in a grid."""
    if not grid.rows:
        raise UsageError(f"{grid.source}: the file is empty")
    if options.format not in ("pairs", "rows"):
        if (index := _header_row(grid, options)) is not None:
            return [_upright(grid, index)]
        if (column := _label_column(grid, options)) is not None:
            return [_transposed(grid, column)]
    if (index := _unknown_header_row(grid, options)) is not None:
        return [_upright(grid, index)]
    if names_either_time(_labels(grid, 0), options) and options.format not in ("pairs", "rows"):
        return [_transposed(grid, 0)]
    return bare_tables(grid, options)


def _titles(row: Row, grid: Grid) -> list[str]:
    titles = [as_text(cell) for cell in row.cells[:_MOST_COLUMNS]]
    # NumPy writes its header as a comment: "# p d".
    commented = grid.delimiter == " " and titles[0] == "#" and len(titles) != len(grid.rows[-1].cells)
    return titles[1:] if commented else titles


def _header_row(grid: Grid, options: ReadOptions) -> int | None:
    """Find the last row above the jobs that names both times; a title may name them too."""
    found = None
    for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        titles = _titles(row, grid)
        if names_both_times(titles, options):
            is_prose = is_comment(row) and len(titles) != len(grid.rows[-1].cells)
            found = found if is_prose else index
        elif found is not None and any(map(holds_value, row.cells)):
            break
    return found


def _label_column(grid: Grid, options: ReadOptions) -> int | None:
    columns = range(_LABEL_SEARCH_COLUMNS)
    return next((column for column in columns if names_both_times(_labels(grid, column), options)), None)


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
    numbered = any(
        column_number(wanted) is not None for wanted in (options.processing_column, options.due_column)
    )
    header = None
    for index, row in rows:
        if any(map(holds_value, row.cells)) and not _is_title(row, grid):
            # Only in a file split at spaces does a title have several cells, as a header has.
            fits = header is not None and len(grid.rows[header].cells) == len(row.cells)
            named = header is not None and names_either_time(_titles(grid.rows[header], grid), options)
            return header if fits or named or numbered or grid.delimiter != " " else None
        if len(row.filled) > 1 and not any(map(holds_value, row.cells)):
            header = index
    return header


def _is_title(row: Row, grid: Grid) -> bool:
    values = sum(map(holds_value, row.cells))
    return values == 1 < len(row.filled) and len(row.cells) != len(grid.rows[-1].cells)


def _upright(grid: Grid, index: int) -> Table:
    header = _titles(grid.rows[index], grid)
    table = Table(grid.source, header, grid.rows[index + 1 :], grid.delimiter, grid.decimal_point)
    above = [row for row in grid.rows[:index] if not is_comment(row)]
    for row in above:
        if setting := _SETTING.fullmatch(" ".join(map(as_text, row.filled))):
            table.settings[setting[1].strip()] = int(setting[2])
    if grid.delimiter and len(above) == 1 and not re.fullmatch(r"20\d\d", as_text(above[0].at(0))):
        table.stated_count = stated_count(above[0])
    return table


def _transposed(grid: Grid, column: int) -> Table:
    lines = [row for row in grid.rows if not is_comment(row) and len(row.filled) > 1] or grid.rows
    width = max(len(line.cells) for line in lines)
    check_jobs(grid.source, width, MAX_ROWS)
    rows = [Row(at + 1, [line.at(at) for line in lines]) for at in range(column + 1, width)]
    return Table(
        grid.source,
        [as_text(line.at(column)) for line in lines],
        [row for row in rows if row.filled],
        decimal_point=grid.decimal_point,
        row_word="column",
        column_word="row",
        stated_count=stated_count(grid.rows[0]) if grid.delimiter else None,
    )
