"""Telling a row of totals from a job that only looks like one."""

import math
import re

from horda._joblists.layout.columns import TimeColumns
from horda._joblists.table import Cell, Row, Table, cells_of, quote
from horda._joblists.values.durations import rough_sizes
from horda._joblists.values.numbers import holds_value

_SUM = (
    r"(grand |sub-? ?)?(totals?|totale|totaal|sums?|summe|gesamt(summe)?|zwischensumme|somme|suma|celkem"
    r"|razem|итого|合計|合计|σ|∑)"
)
_MEAN = re.compile(r"\b(average|avg|mean)\b", re.IGNORECASE)
_SUMMARY = re.compile(rf"(?<!\w){_SUM}(?!\w)|{_MEAN.pattern}", re.IGNORECASE)
# A spreadsheet's total can differ from the sum of the rounded figures that it shows.
_ROUNDING = 0.051


class Totals:
    """Judges the rows of a table from the top down. `jobs` is the caller's list of those kept so far."""

    def __init__(self, table: Table, columns: TimeColumns, names: list[int], jobs: list[Row]) -> None:
        self._table, self._columns, self._names, self._jobs = table, columns, names, jobs
        self._label_columns = sorted({*names, *range(columns.processing)} - {*columns})
        self._group_start = 0
        self._sums = {(column, mark): [0.0] for column in columns for mark in ".,"}

    def labelled_rows(self) -> set[int]:
        """Return the places of the rows that have a word such as "total" where a label could stand."""
        found: set[int] = set()
        for column in self._label_columns:
            texts = [cell if isinstance(cell, str) else "" for cell in cells_of(self._table.rows, column)]
            if _SUMMARY.search("\n".join(texts)):
                found.update(at for at, text in enumerate(texts) if _SUMMARY.search(text))
        return found

    def is_total(self, row: Row, *, last: bool) -> bool:
        """Whether a row is plainly a total. One that may or may not be gets a warning or a refusal."""
        label = self._label(row)
        if not (_SUMMARY.search(label) or (last and not label)):
            return False
        # A number or a name of its own makes it a job, whatever its other cells say.
        named = any(_trimmed(row.at(column)) not in ("", label) for column in self._names)
        # Beside a processing time, "average" in a column of remarks describes a job.
        leads = not holds_value(row.at(self._columns.processing)) or any(
            _trimmed(row.at(column)) == label for column in (*self._label_columns, self._columns.due)
        )
        bare = bool(_SUMMARY.fullmatch(label)) and leads and not named
        if all(holds_value(row.at(column)) for column in self._columns):
            found = not named and self._is_timed_total(row, label, bare)
        else:
            found = bare or (
                (bool(label) or not named)
                and self._matches(row, label, 1 if label else 2, processing_only=True)
            )
        if found:
            self._group_start = len(self._jobs)
            self._table.warn("skipped as a total", row)
        return found

    def check_last_job(self) -> None:
        """Warn if the last job is a total under a label that means nothing to us."""
        *above, last = self._jobs
        for column in self._columns:
            size, total = _size(last.at(column), "."), 0.0
            for job in above:
                total += _size(job.at(column), ".")
                if total > 2 * size:
                    return
            if len(above) < 2 or size <= 0 or not math.isclose(size, total):
                return
        self._table.warn("read as a job, though its times are the sums of those above", last)

    def _label(self, row: Row) -> str:
        for column in self._label_columns:
            if isinstance(cell := row.at(column), str) and not holds_value(cell):
                return _trimmed(cell)
        # Where the times come first, the label takes the place of one of them or stands beside a blank.
        if not all(holds_value(row.at(column)) for column in self._columns):
            return next((_trimmed(cell) for cell in row.filled if not holds_value(cell)), "")
        return ""

    def _is_timed_total(self, row: Row, label: str, bare: bool) -> bool:
        """A row that could be run as a job is a total only if both its times are."""
        marked = label or (self._label_columns and all(row.at(at) is None for at in self._label_columns))
        if not marked:
            return False
        if self._matches(row, label, 2):
            return True
        if self._matches(row, label, 1, processing_only=True):
            if bare:
                raise self._table.error(
                    f"{quote(label)} could be a job or the total so far; delete the row or rename the job",
                    row,
                )
            self._table.warn("read as a job, though its processing time is the total of those above", row)
        elif bare:
            self._table.warn(f"{quote(label)} was read as a job: it is not the sum of the jobs above", row)
        return False

    def _matches(self, row: Row, label: str, fewest: int, *, processing_only: bool = False) -> bool:
        """Whether a row has the sums, or the means, of all jobs above or of those since the last total."""
        columns = [self._columns.processing] if processing_only else list(self._columns)
        is_mean, count = bool(_MEAN.search(label)), len(self._jobs)
        if is_mean and not processing_only and self._is_like_last_job(row):
            return False
        return any(
            all(
                self._agrees(row.at(column), column, mark, first, count - first if is_mean else 1)
                for column in columns
            )
            for first in {0, self._group_start}
            if count - first >= fewest
            for mark in ".,"
        )

    def _is_like_last_job(self, row: Row) -> bool:
        return any(all(job.at(at) == row.at(at) for at in self._columns) for job in self._jobs[-1:])

    def _agrees(self, cell: Cell, column: int, mark: str, first: int, divisor: int) -> bool:
        sums = self._sums[column, mark]
        for job in self._jobs[len(sums) - 1 :]:
            sums.append(sums[-1] + _size(job.at(column), mark))
        size, expected = rough_sizes(cell).get(mark), (sums[-1] - sums[first]) / divisor
        slack = 0 if size is None or size.is_integer() else _ROUNDING
        return size is not None and math.isclose(size, expected, abs_tol=slack)


def names_a_total(cell: Cell) -> bool:
    """Whether a cell is just "Total" or the like."""
    return bool(_SUMMARY.fullmatch(_trimmed(cell)))


def _size(cell: Cell, mark: str) -> float:
    return rough_sizes(cell).get(mark, 0.0)


def _trimmed(cell: Cell) -> str:
    return "" if cell is None else str(cell).strip(" :.*")
