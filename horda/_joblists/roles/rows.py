"""The rows of a table, while it is being settled which of them are to be planned."""

from collections.abc import Collection

from horda._joblists.findings import Answer
from horda._joblists.listing import pairs_in
from horda._joblists.options import ReadOptions, flag_of
from horda._joblists.roles import words
from horda._joblists.roles.headings import likely_role
from horda._joblists.roles.named import find_column
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Cell, Column, Row, Table, as_text, plain_spelling, quote_some

MOST_LISTED = 8


class JobRows:
    """A job goes by its place among all jobs, the finished ones included."""

    def __init__(self, table: Table, rows: list[Row], options: ReadOptions) -> None:
        self.table, self.options, self._rows = table, options, rows
        self.columns = [table.column(at, rows) for at in range(len(table.header))]
        self.left_out: set[int] = set()
        self.finished: set[int] = set()
        self.held: set[int] = set()
        """Those of the `left_out` that are on hold. Whatever follows them cannot run."""
        self.row_names: list[Column] = []
        """Names of single steps, from which the names of their jobs were cut."""
        self.running: dict[int, Column] = {}
        """Each job that is running, with the column that says so."""
        self.uses: dict[Column, Role] = {}
        """The columns that have been used or asked about."""
        self.shares_done: list[float] | None = None
        self.skipped: dict[Column, set[str]] = {}
        self._kept: dict[Column, set[str]] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def heed_marks(self) -> None:
        """Take the values of --skip and --keep."""
        self.skipped, self._kept = self._marks("skip"), self._marks("keep")
        for column, marks in self.skipped.items():
            jobs = self._leave_out(
                column, {cell for cell in set(column.cells) if plain_spelling(cell) in marks}
            )
            is_holds = likely_role(column.title) in (Role.HELD, Role.RELEASE)
            held = {cell for cell in column.values if is_holds or as_text(cell) in words.HELD}
            self.held.update(job for job in jobs if column.cells[job] in held)
            self.uses[column] = Role.STATUS

    def refuse_unusable(self) -> None:
        """Report the jobs that have no steps, and go on without them."""
        for job in self.planned if self.table.unusable else ():
            if (fault := self.table.unusable.get(self._rows[job].number)) is not None:
                self.table.findings.add(fault)
                self.left_out.add(job)

    @property
    def planned(self) -> list[int]:
        return [job for job in range(len(self._rows)) if job not in self.left_out]

    def marks_in(self, column: Column) -> list[Cell]:
        """Return the different cells that may say how far a job has come, as those of --keep do not."""
        return [cell for cell in column.values if plain_spelling(cell) not in self._kept.get(column, ())]

    def having(self, column: Column, cells: Collection[Cell]) -> list[int]:
        """Return the jobs that are still planned and have one of some cells."""
        wanted = set(cells)
        return [job for job in self.planned if column.cells[job] in wanted] if wanted else []

    def finish(self, column: Column, cells: Collection[Cell]) -> None:
        """Leave out the jobs with these cells, which say that nothing is left to do."""
        if jobs := self._leave_out(column, set(cells).intersection(self.marks_in(column))):
            self.finished.update(jobs)
            self.table.findings.implied.add("finished rows")

    def leave_out(self, jobs: Collection[int], reason: str) -> None:
        if jobs := set(jobs) - self.left_out:
            self.table.note(f"{len(jobs)} of {len(self._rows)} rows are left out, as {reason}")
            self.left_out.update(jobs)

    def judge_hidden(self) -> None:
        table, choice = self.table, self.options.hidden_rows
        hidden = [job for job in self.planned if self._rows[job].number in table.hidden.rows]
        if hidden and choice is None:
            table.findings.ask(
                f"{table.place(self._rows[hidden[0]])}: {len(hidden)} of the jobs are hidden or filtered out",
                Answer("To leave them out", hidden_rows="skip"),
                Answer("To plan them too", hidden_rows="keep"),
            )
        elif hidden and choice == "skip":
            self.leave_out(hidden, "they are hidden")

    def _leave_out(self, column: Column, cells: Collection[Cell]) -> list[int]:
        if jobs := self.having(column, cells):
            marks = quote_some(list(dict.fromkeys(column.texts[job] or " " for job in jobs)), MOST_LISTED)
            self.leave_out(jobs, f"{column.label} has {marks}")
        return jobs

    def _marks(self, option: str) -> dict[Column, set[str]]:
        """Return the values that --skip or --keep gives for each column."""
        marks: dict[Column, set[str]] = {}
        for title, values in pairs_in(getattr(self.options, option)):
            column = self.columns[find_column(self.table, flag_of(option), str(title))]
            marks.setdefault(column, set()).update(map(plain_spelling, values))
        return marks
