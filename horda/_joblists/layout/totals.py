"""Telling a row of totals from a job that only looks like one."""

import math
import re

from horda._joblists.findings import Answer
from horda._joblists.listing import pairs_as_texts, pairs_in
from horda._joblists.options import ReadOptions
from horda._joblists.roles.named import Named
from horda._joblists.table import Cell, Row, Table, as_text, cells_of, plain_spelling, quote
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
_RECENT_JOBS = 50


class Totals:
    """Judges the rows of a table from the top down. `jobs` is the caller's list of those kept so far."""

    def __init__(self, table: Table, named: Named, options: ReadOptions, jobs: list[Row]) -> None:
        columns, names = named.times, named.names
        self._table, self._columns, self._names, self._jobs = table, columns, names, jobs
        marks = pairs_in([*options.skip, *options.keep])
        self._answered = {plain_spelling(mark) for _, values in marks for mark in values}
        self._label_columns = sorted({*names, *range(columns.processing)} - {*columns})
        self._group_start = 0
        self._sums = {(column, mark): [0.0] for column in columns for mark in ".,"}

    def labelled_rows(self) -> set[int]:
        """Return the places of the rows that have a word such as "total" where a label could stand."""
        found: set[int] = set()
        for column in self._label_columns:
            cells = cells_of(self._table.rows, column)
            texts = [cell for cell in set(cells) if isinstance(cell, str)]
            if _SUMMARY.search("\n".join(texts)):
                labels = set(filter(_SUMMARY.search, texts))
                found.update(at for at, cell in enumerate(cells) if cell in labels)
        return found

    def is_total(self, row: Row, *, last: bool) -> bool:
        """Whether a row is plainly a total. One that may or may not be is asked about."""
        label = self._label(row)
        is_said = bool(_SUMMARY.search(label))
        if not is_said and not (last and self._may_be_sum(row)):
            return False
        timed = [column for column in self._columns if holds_value(row.at(column))]
        # A number or a name of its own makes it a job, whatever its other cells say.
        is_named = any(_trimmed(row.at(column)) not in ("", label) for column in self._names)
        # Beside a processing time, "average" in a column of remarks describes a job.
        is_remark = self._columns.processing in timed and not any(
            _trimmed(row.at(column)) == label for column in (*self._label_columns, self._columns.due)
        )
        is_bare = names_a_total(label) and not is_remark and not is_named
        is_unmarked = not label and (len(timed) < 2 or self._lacks_label(row))
        fewest = 1 if is_said and len(timed) < 2 else 2
        adds_up = self._columns.processing in timed and self._matches(row, label, fewest, timed)
        if (is_bare and len(timed) < 2) or (adds_up and not is_named and (is_said or is_unmarked)):
            self._group_start = len(self._jobs)
            self._table.warn("skipped as a total", row)
            return True
        is_like = is_said and not is_named and self._matches(row, label, 1, [self._columns.processing])
        if is_bare or is_like or (adds_up and not is_named and re.fullmatch(r"\D{3,}", label)):
            self._ask(row, label)
        return False

    def _may_be_sum(self, row: Row) -> bool:
        """A look at the last few jobs spares most long lists the adding up."""
        column, recent = self._columns.processing, self._jobs[self._group_start :][-_RECENT_JOBS:]
        sizes = rough_sizes(row.at(column)).items()
        return any(
            size + _ROUNDING >= sum(_size(job.at(column), mark) for job in recent) for mark, size in sizes
        )

    def _lacks_label(self, row: Row) -> bool:
        return bool(self._label_columns) and all(row.at(column) is None for column in self._label_columns)

    def _ask(self, row: Row, label: str) -> None:
        at = next(at for at, cell in enumerate(row.cells) if _trimmed(cell) == label)
        if plain_spelling(row.at(at)) not in self._answered:
            mark = pairs_as_texts({self._table.column(at, []).argument: as_text(row.at(at))})
            self._table.findings.ask(
                f"{self._table.place(row)}: {quote(label)} could be a job or the total so far",
                Answer("If it is a total", skip=mark),
                Answer("If it is a job", keep=mark),
            )

    def _label(self, row: Row) -> str:
        for column in self._label_columns:
            if isinstance(cell := row.at(column), str) and not holds_value(cell):
                return _trimmed(cell)
        # Where the times come first, the label takes the place of one of them or stands beside a blank.
        if not all(holds_value(row.at(column)) for column in self._columns):
            return next((_trimmed(cell) for cell in row.filled if not holds_value(cell)), "")
        return ""

    def _matches(self, row: Row, label: str, fewest: int, columns: list[int]) -> bool:
        """Whether a row has the sums, or the means, of all jobs above or of those since the last total."""
        is_mean, count = bool(_MEAN.search(label)), len(self._jobs)
        is_repeat = any(all(job.at(at) == row.at(at) for at in self._columns) for job in self._jobs[-1:])
        return not (is_mean and is_repeat) and any(
            all(self._agrees(row.at(at), at, mark, first, count - first if is_mean else 1) for at in columns)
            for first in {0, self._group_start}
            if count - first >= fewest
            for mark in ".,"
        )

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
