"""One list of numbers with no header: a job to a line, or a job to a column."""

from dataclasses import replace
from itertools import accumulate

from horda._base.errors import UsageError
from horda._joblists.findings import Answer
from horda._joblists.layout.rows import is_all_zeros
from horda._joblists.limits import check_jobs
from horda._joblists.options import ReadOptions
from horda._joblists.table import Cell, Grid, Row, Table, as_text
from horda._joblists.values.numbers import holds_value, is_number, is_whole

_FIELDS = {2: ["processing", "due"], 3: ["job", "processing", "due"]}
_MOST_FIELDS = 4
_MEANINGS = {2: "processing time, due date", 3: "job, processing time, due date"}


def block_table(grid: Grid, rows: list[Row], count: int | None, options: ReadOptions) -> Table:
    table = Table(grid.source, [], rows, decimal_point=grid.decimal_point, stated_count=count)
    if len(rows) > 1 and is_all_zeros(rows[-1]) and _could_close(rows, count, options):
        table.warn("skipped, since a line of zeros closes the list", rows[-1])
        if options.format is None and count is None and {len(row.cells) for row in rows} == {2}:
            options = replace(options, format="pairs")
        table.rows = rows = rows[:-1]
    width = max((len(row.cells) for row in rows), default=2)
    check_jobs(grid.source, width)
    if options.picks_times:
        return _by_numbers(table, grid, width, options)
    if options.format == "pairs" and count is not None and 2 * count == sum(len(row.cells) for row in rows):
        table.rows = _in_pairs(rows)
    elif _runs_across(table, width, options):
        return _named_across(table)
    fields = len(table.rows[0].cells) if table.rows else 2
    fields = 3 if fields == 3 and _are_names([row.at(0) for row in table.rows]) else 2
    for row in table.rows:
        if len(row.cells) > fields:
            raise table.error(
                f"there are {len(row.cells)} values and no header to say what they are; give the numbers of "
                "--processing-column and --due-column, with --format rows if each job is a column, "
                "or --format wt for an OR-Library file",
                row,
            )
    table.header = [*_FIELDS[fields]]
    table.layout = f"no header; each row was read as {_MEANINGS[fields]}"
    may_count = count is None and len(rows) > 3 and rows[0].text == f"{len(rows) - 1} 1"
    if may_count and options.format is None:
        doubt = "it could be a job, or the numbers of jobs and of machines; for those, keep only the first"
        table.findings.ask(f"{table.place(rows[0])}: {doubt}", Answer("If it is a job", format="pairs"))
    return table


def _could_close(rows: list[Row], count: int | None, options: ReadOptions) -> bool:
    """Whether a last row of zeros is neither a job that the count includes nor a row of due dates."""
    width = len(rows[-1].cells)
    if width == len(rows[-2].cells) and (options.format == "rows" or count == width != len(rows) - 1):
        return False
    if count is not None:
        return count != len(rows)
    return options.format == "pairs" or width < len(rows[-2].cells) or len(rows) > max(width - 1, 2)


def _by_numbers(table: Table, grid: Grid, width: int, options: ReadOptions) -> Table:
    """Keep every field, since the user has said which are the times."""
    rows, count = table.rows, table.stated_count
    across = options.format == "rows"
    if options.format not in ("pairs", "rows") and len(rows) > 1:
        # A count that fits a narrow row is more likely a mistake than the number of columns.
        across = count == width > max(len(rows), _MOST_FIELDS)
        wide = count is None and width > max(len(rows), 3) and not _are_names([row.at(0) for row in rows])
        if wide and all(is_number(cell) for row in rows for cell in row.cells):
            raise table.error("each row could be a job (--format pairs), or each column (--format rows)")
    if across:
        return _across(table)
    table.header, table.delimiter = [""] * width, grid.delimiter
    return table


def _runs_across(table: Table, width: int, options: ReadOptions) -> bool:
    """Decide whether a job is a column rather than a row, and refuse if it could be either."""
    if options.format in ("pairs", "rows"):
        return options.format == "rows"
    rows, count = table.rows, table.stated_count
    across = len(rows) == 2 or (len(rows) == 3 and width > 2 and _are_names(rows[0].cells))
    down = width <= 2 or (width == 3 and _are_names([row.at(0) for row in rows]))
    if not (across and down):
        return across
    if not all(holds_value(row.at(0)) for row in rows) or any(len(row.cells) < width for row in rows):
        return False
    if count is not None and (count == width) != (count == len(rows)):
        return count == width
    if len(rows) == width == 2 and rows[0].at(1) == rows[1].at(0):
        return False
    raise table.error(
        "each row could be a job (--format pairs), or the processing times could fill one row "
        "and the due dates the next (--format rows)"
    )


def _are_names(cells: list[Cell]) -> bool:
    """Whether cells are words, or count up from 0 or 1."""
    if not any(map(holds_value, cells)):
        return True
    numbers = [int(as_text(cell)) if is_whole(cell) else None for cell in cells]
    return len(cells) > 1 and numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def _across(table: Table) -> Table:
    """Make a job of each column. With a count, a row may run on over several lines."""
    lines, count = [row.cells for row in table.rows], table.stated_count
    if all(line and not holds_value(line[0]) for line in lines):
        lines = [line[1:] for line in lines]
    cells = [cell for line in lines for cell in line]
    ends = set(accumulate(map(len, lines)))
    if count and len(cells) % count == 0 and (len(cells) == 2 * count or count in ends) and len(lines) > 2:
        lines = [cells[first : first + count] for first in range(0, len(cells), count)]
    for row, line in zip(table.rows, lines, strict=False):
        if len(line) != len(lines[0]):
            raise table.error(f"it has {len(line)} values, but the row above has {len(lines[0])}", row)
    table.header = [""] * len(lines)
    table.rows = [Row(number, list(job)) for number, job in enumerate(zip(*lines, strict=True), 1)]
    table.row_word, table.column_word = "column", "row"
    return table


def _named_across(table: Table) -> Table:
    fields = len(_across(table).header)
    if fields not in _FIELDS or (fields == 3 and not _are_names([job.at(0) for job in table.rows])):
        raise table.error(
            f"expected a row of processing times and a row of due dates, not {fields} rows; "
            "give the numbers of those rows as --processing-column and --due-column"
        )
    table.header = [*_FIELDS[fields]]
    table.layout = f"no header; each column was read as {_MEANINGS[fields]}"
    return table


def _in_pairs(rows: list[Row]) -> list[Row]:
    cells = [(row.number, cell) for row in rows for cell in row.cells]
    pairs = zip(cells[::2], cells[1::2], strict=True)
    return [Row(number, [first, second]) for (number, first), (_, second) in pairs]


def stream_table(grid: Grid, rows: list[Row], first: int | None, options: ReadOptions) -> Table:
    """Read one number to a line, after the count `first` if the number of lines is odd."""
    count = first if len(rows) % 2 else None
    values = rows[len(rows) % 2 :]
    if options.format not in ("pairs", "rows") and not (count == 1 and len(values) == 2):
        raise UsageError(
            f"{grid.source}: there is one value to a row, and a job needs a processing time and a due date; "
            "if they alternate give --format pairs, and if the due dates come last give --format rows"
        )
    if options.format == "rows" and options.due_column is not None and len(rows) in (3, 4):
        raise UsageError(
            f"{grid.source}: {len(rows)} rows of one value may or may not be one job; add labels"
        )
    half = len(values) // 2
    if len(rows) % 2 and count != half:
        raise UsageError(f"{grid.source}: {len(rows)} values are neither whole jobs nor a count and its jobs")
    if options.format == "rows":
        values = [row for job in zip(values[:half], values[half:], strict=True) for row in job]
    table = Table(grid.source, [*_FIELDS[2]], _in_pairs(values), decimal_point=grid.decimal_point)
    table.layout = "no header; one value to a row"
    return table
