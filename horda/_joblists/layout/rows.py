"""Which rows of a table are jobs, rather than comments, totals or notes."""

import math
import re
from datetime import timedelta
from functools import cached_property
from itertools import accumulate

from horda._joblists.layout.columns import TimeColumns
from horda._joblists.table import Cell, Row, Table, as_text, quote
from horda._joblists.units import find_unit
from horda._joblists.values.numbers import holds_value, is_number, readings

_COMMENT_MARKS = ("#", "//", "%")
_CELL_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")
_FOOTER = re.compile(
    r"^(\*|(note|source|page|end of|exported|generated|printed|created)\b)|: ", re.IGNORECASE
)
_SUMMARY = re.compile(
    r"(grand |sub-? ?)?(totals?|totale|totaal|sums?|summe|gesamt(summe)?|zwischensumme|somme|suma|celkem"
    r"|razem|итого|合計|合计|σ|∑|average|avg|mean)",
    re.IGNORECASE,
)


def is_comment(row: Row) -> bool:
    """Whether a row starts as a comment does."""
    first = row.at(0)
    return isinstance(first, str) and first.startswith(_COMMENT_MARKS) and not _CELL_ERROR.fullmatch(first)


def job_rows(table: Table, columns: TimeColumns) -> list[Row]:
    """Return the rows that are jobs. Any row in doubt is kept, and refused if a time is missing."""
    _absorb_unit_row(table, columns)
    # Records of JSON have no titles, comments or totals.
    jobs = table.rows if table.row_word == "job" else _Sieve(table, columns).jobs()
    if table.delimiter is not None:
        _check_widths(table, jobs)
    if table.stated_count not in (None, len(jobs)):
        raise table.error(f"the count says {table.stated_count} jobs, but there are {len(jobs)}")
    return jobs


def _absorb_unit_row(table: Table, columns: TimeColumns) -> None:
    """Move a second header row that gives the units into the header."""
    if not table.rows or any(map(holds_value, table.rows[0].cells)):
        return
    first = table.rows[0]
    units = {column: as_text(first.at(column)).strip("()[]-") for column in columns}
    placeholders = all(
        as_text(cell).strip("()[]").casefold() in ("-", "unit", "units") for cell in first.filled
    )
    if placeholders or find_unit(units[columns.processing]):
        table.rows = table.rows[1:]
        for column, unit in units.items():
            table.header[column] += f" ({unit})" if unit else ""


class _Sieve:
    """Goes down a table, knowing what stands above and below each row."""

    def __init__(self, table: Table, columns: TimeColumns) -> None:
        self.table = table
        self.columns = columns
        self.last_timed = max((row.number for row in table.rows if any(self._times(row))), default=0)
        self.group_start = 0
        self.skipped_amount = 0.0

    def jobs(self) -> list[Row]:
        jobs = []
        for index, row in enumerate(self.table.rows):
            if self._is_commented(row) or self._is_total(index, row) or self._is_note(index, row):
                self.skipped_amount += _amount(row.at(self.columns.processing))
            else:
                jobs.append(row)
        if len(jobs) > 2 and all(_last_is_sum(jobs, column) for column in self.columns):
            self.table.warn("read as a job, though its times are the sums of those above", jobs[-1])
        return jobs

    def _times(self, row: Row) -> list[bool]:
        return [holds_value(row.at(column)) for column in self.columns]

    def _is_commented(self, row: Row) -> bool:
        if not is_comment(row):
            return False
        first, times = as_text(row.at(0)), self._times(row)
        # "#1042" is how many people write an order number.
        if re.match(r"#[^\s#]", first) and 0 not in self.columns and any(times):
            if not self._all_start_with_mark:
                self.table.warn(f"{quote(first)} was read as a job, not as a comment", row)
            return False
        if holds_value(row.at(max(self.columns))):
            self.table.warn("skipped as a comment", row)
        return True

    @cached_property
    def _all_start_with_mark(self) -> bool:
        return all(is_comment(row) for row in self.table.rows[:-1])

    def _is_total(self, index: int, row: Row) -> bool:
        label = next((cell for cell in row.cells if isinstance(cell, str) and not holds_value(cell)), "")
        label = label.strip(" :.*")
        if _SUMMARY.fullmatch(label):
            is_total = not all(self._times(row)) or self._sums_up(index, row)
            if not is_total:
                self.table.warn(f"{quote(label)} was read as a job: it is not the sum of the jobs above", row)
        elif label:
            is_total = any(map(_SUMMARY.fullmatch, label.split())) and self._sums_up(index, row)
        else:
            is_total = self._is_unlabelled_total(index, row)
        if is_total:
            self.group_start = index + 1
            self.table.notes.append(f"{self.table.place(row)}: skipped as a total")
        return is_total

    def _is_unlabelled_total(self, index: int, row: Row) -> bool:
        last = row.number == self.last_timed and index > 1 and self.table.layout is None
        return last and len(row.filled) < len(self.table.rows[index - 1].filled) and self._sums_up(index, row)

    def _sums_up(self, index: int, row: Row) -> bool:
        """Whether the row's processing time is the sum or the mean of those above, or of their last group."""
        amount = _amount(row.at(self.columns.processing))
        whole = self._sums[index] - self.skipped_amount
        group = self._sums[index] - self._sums[self.group_start]
        if any(as_text(cell).casefold() in ("average", "avg", "mean") for cell in row.cells):
            return index > 1 and index >= len(self.table.rows) - 3
        return amount > 0 and any(math.isclose(amount, total, rel_tol=1e-3) for total in (whole, group))

    @cached_property
    def _sums(self) -> list[float]:
        return [0.0, *accumulate(_amount(row.at(self.columns.processing)) for row in self.table.rows)]

    def _is_note(self, index: int, row: Row) -> bool:
        """Whether a row is a repeated header, or words below or beside the table."""
        if all(as_text(row.at(column)) == self.table.header[column] != "" for column in self.columns):
            self.table.warn("the header is repeated; the jobs above and below are one list", row)
            return True
        words = " ".join(map(as_text, row.filled))
        if any(self._times(row)) and not (self.table.delimiter == " " and self._is_prose(row)):
            return False
        beside = all(cell is None for cell in row.cells[: max(self.columns) + 1]) and min(self.columns) > 0
        apart = index > 0 and row.number > self.table.rows[index - 1].number + 1
        lone = len(row.filled) == 1 or self.table.delimiter == " "
        gapped = lone or any(row.at(column) is None for column in self.columns)
        below = row.number >= self.last_timed and (
            (apart and gapped) or (lone and bool(_FOOTER.search(words)))
        )
        if beside or below:
            self.table.warn(f"skipped as a note: {quote(words)}", row)
        return beside or below

    def _is_prose(self, row: Row) -> bool:
        """Whether a line that was split at spaces is a sentence that happens to hold a number."""
        return sum(map(holds_value, row.cells)) < 2 and len(row.cells) > len(self.table.header)


def _amount(cell: Cell) -> float:
    """Return roughly how large a cell is, which is enough to recognise a sum."""
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    return float(next(iter(readings(as_text(cell)).values()), 0))


def _last_is_sum(jobs: list[Row], column: int) -> bool:
    last, total = _amount(jobs[-1].at(column)), 0.0
    for job in jobs[:-1]:
        total += _amount(job.at(column))
        if total > 2 * last:
            return False
    return last > 0 and math.isclose(last, total)


def _check_widths(table: Table, jobs: list[Row]) -> None:
    """Refuse a line with a delimiter too many or too few, since its cells are in the wrong columns."""
    width = len(table.header)
    usual = min((len(row.cells) for row in jobs), default=width)
    last_is_number = any(is_number(row.at(width - 1)) for row in jobs)
    for row in jobs:
        size = len(row.cells)
        if size > width and (size > usual or any(cell is not None for cell in row.cells[width:])):
            raise table.error(
                f"it has {size} cells, but the header has {width}; "
                f"put quotes around a cell that contains {table.delimiter!r}",
                row,
            )
        if size < width and (last_is_number or table.delimiter == " "):
            raise table.error(f"the row ends here, with {size} of the header's {width} cells", row, size)
