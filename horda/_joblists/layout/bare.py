"""The research formats: numbers with no header, a job to a line or a job to a column."""

import re
from itertools import accumulate, pairwise

from horda._errors import UsageError
from horda._joblists.layout.headings import Role, read_heading
from horda._joblists.layout.rows import is_all_zeros, is_comment
from horda._joblists.limits import check_jobs
from horda._joblists.options import ReadOptions
from horda._joblists.table import Cell, Grid, Row, Table, as_text
from horda._joblists.values.numbers import holds_value, is_number, is_whole

_COUNT_LABEL = re.compile(r"(n|jobs|number of jobs)\s*[:=]?\s*", re.IGNORECASE)
_FIELDS = {2: ["processing", "due"], 3: ["job", "processing", "due"]}
_MEANINGS = {2: "processing time, due date", 3: "job, processing time, due date"}


def stated_count(row: Row) -> int | None:
    """Return the number of jobs if that is all a row says: "9" or "n = 9"."""
    text = " ".join(map(as_text, row.filled[:5]))
    count = text[label.end() :] if (label := _COUNT_LABEL.match(text)) else text
    return int(count) if is_whole(count) and len(row.filled) <= 5 and row.cells[0] is not None else None


def bare_tables(grid: Grid, options: ReadOptions) -> list[Table]:
    """Return the lists of a grid with no header. There are several if each has its count line or label."""
    titles, rows, margin = _numeric_rows(grid)
    if all(len(row.cells) == 1 for row in rows) and len(rows) > 1:
        tables = [_from_stream(grid, rows, options)]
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
    if all(cells[0] is not None and cells[-1] is not None for _, cells in rows[first:]):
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
    if holds_value(row.at(0)) or sum(map(holds_value, row.cells)) > 1 or stated_count(row) is not None:
        return False
    text, first = (re.sub(r"\d+", "", " ".join(map(as_text, each.filled))) for each in (row, title))
    # Under "Weights:" stands more about the same jobs.
    if read_heading(text).role not in (None, Role.LIST, Role.NAME):
        return False
    return text == first or text[-1:] == first[-1:] == ":" or stated_count(following) is not None


def _counted_lists(grid: Grid, rows: list[Row], options: ReadOptions) -> list[Table]:
    if stated_count(rows[0]) is None:
        return [_from_block(grid, rows, None, options)]
    return [
        _from_block(grid, rows[start + 1 : end], stated_count(rows[start]), options)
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


def _from_block(grid: Grid, rows: list[Row], count: int | None, options: ReadOptions) -> Table:
    table = Table(grid.source, [], rows, decimal_point=grid.decimal_point, stated_count=count)
    if len(rows) > 1 and is_all_zeros(rows[-1]) and _could_close(rows, count, options):
        table.warn("skipped, since a line of zeros closes the list", rows[-1])
        table.rows = rows = rows[:-1]
    width = max((len(row.cells) for row in rows), default=2)
    check_jobs(grid.source, width)
    if options.processing_column is not None and options.due_column is not None:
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
    if count is None and len(rows) > 3 and list(map(as_text, rows[0].cells)) == [str(len(rows) - 1), "1"]:
        table.warn("read as a job, though it may be the number of jobs and of machines", rows[0])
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
        across = count == width != len(rows) and all(len(row.cells) == width for row in rows)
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
    return [
        Row(number, [first, second])
        for (number, first), (_, second) in zip(cells[::2], cells[1::2], strict=True)
    ]


def _from_stream(grid: Grid, rows: list[Row], options: ReadOptions) -> Table:
    """Read one number to a line, after a count if the number of lines is odd."""
    count = stated_count(rows[0]) if len(rows) % 2 else None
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
    layout = "no header; one value to a row"
    return Table(
        grid.source, [*_FIELDS[2]], _in_pairs(values), decimal_point=grid.decimal_point, layout=layout
    )
