"""Which rows of a table are jobs, rather than comments, totals or notes."""

import re
from collections import Counter
from itertools import dropwhile, pairwise, takewhile

from horda._base.errors import UsageError
from horda._joblists.layout.surplus import drop_matrix
from horda._joblists.layout.totals import Totals
from horda._joblists.options import ReadOptions
from horda._joblists.roles.evidence import is_time
from horda._joblists.roles.headings import read_heading
from horda._joblists.roles.named import Named
from horda._joblists.table import COMMENT_MARKS, Column, Row, Table, Uncalculated, as_text, cells_of
from horda._joblists.values.numbers import count_values, holds_value, is_number
from horda._model.units import find_unit

_CELL_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")
_FOOTER = re.compile(
    r"^(\*|(note|source|page|end of|exported|generated|printed|created)\b)|: ", re.IGNORECASE
)
_MOST_TITLES = 3


def is_comment(row: Row) -> bool:
    """Whether a row starts as a comment does."""
    first = row.at(0)
    return isinstance(first, str) and first.startswith(COMMENT_MARKS) and not _CELL_ERROR.fullmatch(first)


def is_whole_row(row: Row, width: int) -> bool:
    """Whether a row has all the cells of a job, which it then is even if it starts as a comment does."""
    is_named = as_text(row.at(0)) not in COMMENT_MARKS
    return is_named and len(row.cells) == width and count_values(row.cells[1:]) > 1


def is_all_zeros(row: Row) -> bool:
    """Whether a row is the "0 0" that closes the lists of some programs."""
    return len(row.cells) > 1 and all(as_text(c) == "0" and type(c) is not Uncalculated for c in row.cells)


def words_before_gap(row: Row) -> list[str]:
    """Return the words that a blank cell sets apart from whatever stands to the side of them."""
    cells = dropwhile(lambda cell: cell is None, row.cells)
    first = list(takewhile(lambda cell: cell is not None, cells))
    return [] if any(map(holds_value, first)) else list(map(as_text, first))


def job_rows(table: Table, columns: Named, options: ReadOptions) -> list[Row]:
    """Return the rows that are jobs. Any row in doubt is kept, and refused if a time is missing."""
    _absorb_unit_row(table, columns)
    jobs = table.rows if table.only_jobs else _RowFilter(table, columns, options).jobs()
    if not jobs:
        _check_really_empty(table)
    whole = jobs if table.delimiter is None else of_right_width(table, jobs)
    problem = next(map(UsageError, table.findings.problems), None)
    if problem and not (table.guess and table.guess.sure):
        raise problem
    if table.stated_count not in (None, len(jobs)):
        raise problem or table.error(f"the count says {table.stated_count} jobs, but there are {len(jobs)}")
    return whole


def check_guess(table: Table, times: list[Column]) -> None:
    """Blame the layout for a problem if there are words, or nothing, where the times should be."""
    guess, problems = table.guess, [*table.findings.problems, *map(str, table.findings.questions.values())]
    if guess is None or not problems or not times[0].cells:
        return
    for cells in (set(column.cells) - {None} for column in times):
        is_timed = any(map(is_time, cells)) and all(holds_value(cell) or is_time(cell) for cell in cells)
        if not cells or not (guess.sure or is_timed):
            table.findings.problems.clear()
            table.findings.questions.clear()
            raise guess.refusal(UsageError(problems[0]))


def _check_really_empty(table: Table) -> None:
    """An empty list has a header, a short title and a total of zero at most. More is jobs that we missed."""
    above = [row for at, row in enumerate(table.titles) if at >= _MOST_TITLES or count_values(row.cells) > 1]
    harmless = [is_comment(row) or any(map(is_number, row.cells)) for row in table.rows]
    below = [row for at, row in enumerate(table.rows) if not harmless[at] or re.search("[1-9]", row.text)]
    is_prose = table.delimiter == " " and not all(read_heading(title).role for title in table.header if title)
    if above or below or is_prose:
        raise table.error(
            "found no jobs, though the file is not empty; a job needs a row below a header such as "
            "job,duration,due, or a line with just its two times",
            next(iter(above + below), None),
        )


def _absorb_unit_row(table: Table, columns: Named) -> None:
    """Move a second header row that gives the units into the header."""
    if not table.rows or any(map(holds_value, table.rows[0].cells)):
        return
    first = table.rows[0]
    units = {at: as_text(first.at(at)).strip("()[]-") for at in range(len(table.header))}
    placeholders = all(
        as_text(cell).strip("()[]").casefold() in ("-", "unit", "units") for cell in first.filled
    )
    if placeholders or find_unit(units[columns.times.processing]):
        table.rows = table.rows[1:]
        for column, unit in units.items():
            if unit and table.header[column] and not placeholders:
                table.header[column] += f" ({unit})"


class _RowFilter:
    """Goes down a table, knowing what stands above and below each row."""

    def __init__(self, table: Table, columns: Named, options: ReadOptions) -> None:
        self.named, self.options = columns, options
        self.table, self.columns, self.names = table, columns.times, columns.names
        self.group = [] if columns.by is None else [columns.by]
        self.timed = [*columns.times, *columns.machines]
        self.last_timed = next((row.number for row in reversed(table.rows) if any(self._times(row))), 0)

    def jobs(self) -> list[Row]:
        jobs: list[Row] = []
        totals = Totals(self.table, self.named, self.options, jobs)
        doubtful = totals.labelled_rows() | self._irregular_rows()
        headers, gaps, previous = [], [], None
        for index, row in enumerate(self.table.rows):
            apart = previous is not None and row.number > previous + 1
            previous = row.number
            if apart:
                gaps.append(len(jobs))
            if index not in doubtful and row.number != self.last_timed:
                jobs.append(row)
                continue
            if self._is_commented(row) or totals.is_total(row, last=row.number == self.last_timed):
                continue
            if self._is_header(row):
                headers.append(len(jobs))
            elif not self._is_note(row, apart):
                jobs.append(row)
        drop_matrix(self.table, jobs, gaps)
        self._refuse_copies(jobs, headers, gaps)
        return jobs

    def _irregular_rows(self) -> set[int]:
        """Return the places of the rows that start as comments or lack a time."""
        rows = self.table.rows
        firsts = enumerate(cells_of(rows, 0))
        found = {at for at, cell in firsts if isinstance(cell, str) and cell.startswith(COMMENT_MARKS)}
        for column in self.columns:
            found.update(at for at, cell in enumerate(cells_of(rows, column)) if not holds_value(cell))
        return found

    def _refuse_copies(self, jobs: list[Row], headers: list[int], gaps: list[int]) -> None:
        """Refuse a second table that lists jobs again, as a worked solution or a second instance does."""
        identifying = self.names or list(self.columns)
        for cuts, key in ((headers, identifying), (gaps, [*self.names, *self.columns])):
            earlier: Counter[tuple[str, ...]] = Counter()
            for start, end in pairwise([0, *cuts, len(jobs)] if cuts else []):
                part = Counter(
                    tuple(as_text(job.at(at)) for at in key + self.group) for job in jobs[start:end]
                )
                if cuts is gaps:
                    again = 1 < len(part) == len(earlier) and part == earlier
                else:
                    again = bool(part) and (any if self.names else all)(job in earlier for job in part)
                if again:
                    raise self.table.error(
                        "a second table starts here and lists jobs from above again, so they would count "
                        "twice; keep one table",
                        jobs[start],
                    )
                earlier.update(part)

    def _times(self, row: Row) -> list[bool]:
        return [holds_value(row.at(column)) for column in self.timed]

    def _is_commented(self, row: Row) -> bool:
        if not is_comment(row):
            return False
        times = self._times(row)
        # "#1042" and "# 1042" are how many people write an order number.
        is_numbered = any(times) and re.match(r"#[^\s#]|# \d+$", as_text(row.at(0)))
        is_whole = all(times) and as_text(row.at(0)) not in COMMENT_MARKS
        if 0 not in self.columns and (is_numbered or is_whole):
            return False
        if holds_value(row.at(max(self.columns))):
            self.table.warn("skipped as a comment", row)
        return True

    def _is_header(self, row: Row) -> bool:
        header = self.table.header
        if not all(row.at(column) == header[column] for column in self.columns):
            return False
        if row.filled != [title for title in header if title]:
            raise self.table.error("a second table with other columns starts here; keep one table", row)
        self.table.warn("the header is repeated; the jobs above and below are one list", row)
        return True

    def _is_note(self, row: Row, apart: bool) -> bool:
        """Whether a row is words below or beside the table."""
        if any(self._times(row)) and not (self.table.delimiter == " " and self._is_prose(row)):
            return False
        beside = all(cell is None for cell in row.cells[: max(self.columns) + 1]) and min(self.columns) > 0
        lone = len(row.filled) == 1 or self.table.delimiter == " "
        gapped = lone or any(row.at(column) is None for column in self.columns)
        is_footer = lone and bool(_FOOTER.search(row.text))
        below = row.number >= self.last_timed and ((apart and gapped) or is_footer)
        if beside or below:
            self.table.warn("skipped as a note", row)
        return beside or below

    def _is_prose(self, row: Row) -> bool:
        """Whether a line that was split at spaces is a sentence that happens to hold a number."""
        return len(row.cells) > len(self.table.header) and count_values(row.cells) < 2


def of_right_width(table: Table, jobs: list[Row]) -> list[Row]:
    """Refuse each line with a delimiter too many or too few, since its cells are in the wrong columns."""
    width = len(table.header)
    sizes = {len(row.cells) for row in jobs}
    if sizes <= {width}:
        return jobs
    usual, kept = min(sizes), []
    last_is_number = any(is_number(row.at(width - 1)) for row in jobs)
    for row in jobs:
        size = len(row.cells)
        if size > width and (size > usual or any(cell is not None for cell in row.cells[width:])):
            advice = f"put quotes around a cell that contains {table.delimiter!r}"
            table.findings.add(table.error(f"it has {size} cells, but the header has {width}; {advice}", row))
        elif size < width and (last_is_number or table.delimiter == " "):
            pasted = table.delimiter == " " and any(table.header)
            hint = "; put quotes around a header of several words" if pasted else ""
            complaint = f"the row ends here, with {size} of the header's {width} cells{hint}"
            table.findings.add(table.error(complaint, row, size))
        else:
            kept.append(row)
    return kept
