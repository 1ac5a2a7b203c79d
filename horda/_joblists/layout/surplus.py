"""What stands below the jobs and is not more of them, such as a matrix of setups or a published answer."""

import re

from horda._joblists.roles.headings import constraint_of, read_heading
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Row, Table, as_text
from horda._joblists.values.numbers import count_values, holds_value, is_number

_SMALLEST_MATRIX = 3


def end_of_list(rows: list[Row], count: int | None, *, across: bool) -> int:
    """Return how many rows of plain numbers make the list. In doubt it is all, so that no job is dropped.

    `across` says that the user gave each job a column.
    """
    if not rows or (width := len(rows[0].cells)) < 2:
        return len(rows)
    numeric = holds_value(rows[0].at(0))
    unlike = (
        at
        for at, (_, cells) in enumerate(rows)
        if len(cells) != width or (numeric and not str(cells[0]).isdecimal() and _label(rows[at]))
    )
    if (end := next(unlike, None)) is None:
        # Below a row of times and a row of due dates, a matrix is as wide as they are.
        end = len(rows) - width
        return end if count == width and end > 1 and _stands_apart(rows, end) else len(rows)
    label = _label(rows[end]) if numeric or len(rows[end].cells) == 1 else ""
    if _only_closes(rows[end:]) or read_heading(label).role in (Role.PROCESSING, Role.DUE):
        return len(rows)
    could_run_across = count in (None, width) if across else count == width != len(rows)
    if could_run_across and end > 1:
        is_labelled = label and len(rows[end].cells) != width + 1
        if is_labelled or (_stands_apart(rows, end) and len(rows) - end >= (2 if across else width)):
            return end
    return end if _ends_the_jobs(rows, end, label, count) else len(rows)


def _stands_apart(rows: list[Row], at: int) -> bool:
    return rows[at].number > rows[at - 1].number + 1


def _only_closes(rest: list[Row]) -> bool:
    """Whether it is just words, or a line of zeros. Those have rules of their own."""
    return not any(count_values(row.cells) for row in rest) or (
        len(rest) == 1 and not rest[0].text.strip("0 ")
    )


def _ends_the_jobs(rows: list[Row], end: int, label: str, count: int | None) -> bool:
    """Where each row is a job, whether no more of them can follow from `end` on."""
    rest = rows[end:]
    alike = sum(len(row.cells) == len(rows[0].cells) for row in rest)
    if count is None:
        # With no count to go by, "E 5" right below the jobs may be one that lacks a time.
        most_values = 1 if _stands_apart(rows, end) else 0
        return bool(label) and count_values(rest[0].cells) <= most_values and not alike
    return end == count and (alike < 2 or bool(constraint_of(label)) or _is_matrix(rest[bool(label) :], end))


def set_aside(table: Table, rows: list[Row]) -> None:
    """Keep rows beside the jobs: under their labels, or else under the number of the first."""
    title = f"rows from {rows[0].number}" if rows else ""
    for row in rows:
        # The names of jobs down the side of a matrix start no block of their own.
        if (label := _label(row)) and (count_values(row.cells) < 2 or constraint_of(label)):
            title = label
        table.add_beside(title, list(filter(holds_value, row.cells)))


def drop_matrix(table: Table, jobs: list[Row], gaps: list[int]) -> None:
    """Set aside a square of numbers, with a row for each job, that stands apart at the end of a table."""
    for count in gaps[-2:] if table.row_word == "row" else ():
        heads, matrix = jobs[count:-count], jobs[-count:]
        if len(jobs) < 2 * count or len(heads) > 2 or not _is_matrix(matrix, count):
            continue
        widest = max(sum(map(bool, table.header)), *(len(row.filled) for row in jobs[:count]))
        is_wider = all(len(row.filled) > widest for row in matrix)
        has_diagonal = all(as_text(row.filled[at - count]) == "0" for at, row in enumerate(matrix))
        # Above a matrix may stand a title, and labels after a blank corner.
        is_headed = all(row.at(0) is None or not count_values(row.cells) for row in heads)
        if is_headed and (is_wider or has_diagonal):
            set_aside(table, jobs[count:])
            del jobs[count:]
            return


def _is_matrix(rows: list[Row], size: int) -> bool:
    """Whether rows are a square of numbers, each perhaps after a label."""
    if not len(rows) == size >= _SMALLEST_MATRIX:
        return False
    return all(
        len(row.filled) in (size, size + 1) and all(map(is_number, row.filled[-size:])) for row in rows
    )


def _label(row: Row) -> str:
    """Return the words that a row starts with. One with a digit may be a number with a slip in it."""
    if holds_value(row.at(0)):
        return ""
    label = re.match(r"[^\W\d][^\d]*?(?=[ :=]*$|[ :=]+-?\d)", row.text)
    return label[0] if label else ""
