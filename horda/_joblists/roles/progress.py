"""Use, ask or list, for kinds of row: finished, running, on hold or hidden."""

import re
from datetime import datetime
from enum import Enum, auto

from horda._joblists.findings import Answer
from horda._joblists.listing import pairs_as_texts, pairs_in
from horda._joblists.options import ReadOptions, flag_of
from horda._joblists.roles import words
from horda._joblists.roles.evidence import is_time, rough_dates, size
from horda._joblists.roles.headings import likely_role, read_heading
from horda._joblists.roles.named import Named, find_column
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import (
    Cell,
    Column,
    Row,
    Table,
    as_text,
    is_nothing,
    plain_spelling,
    quote_some,
    squash,
)
from horda._joblists.values.amounts import decimal_mark_of
from horda._joblists.values.dates import looks_like_date
from horda._joblists.values.numbers import holds_value, is_number
from horda._joblists.values.weights import read_shares
from horda._model.units import DAYS, WEEKS

_MOST_STATES, _MOST_LISTED = 100, 8


class State(Enum):
    OPEN = auto()
    RUNNING = auto()
    FINISHED = auto()
    HELD = auto()
    UNKNOWN = auto()


_BY_WORD = {
    State.OPEN: words.OPEN,
    State.RUNNING: words.RUNNING,
    State.FINISHED: words.FINISHED,
    State.HELD: words.HELD,
}
# What a yes or a past date means under a header, and what a no means.
_BY_HEADER: dict[Role | None, tuple[State, State]] = {
    Role.FINISHED: (State.FINISHED, State.OPEN),
    Role.STARTED: (State.RUNNING, State.OPEN),
    Role.HELD: (State.HELD, State.OPEN),
    Role.RELEASE: (State.OPEN, State.HELD),
}


class Progress:
    """How far each row has come. Rows go by their places among all jobs, the finished ones included."""

    def __init__(self, table: Table, rows: list[Row], named: Named, options: ReadOptions) -> None:
        self.columns = [table.column(at, rows) for at in range(len(table.header))]
        self.left_out: set[int] = set()
        self.running: dict[int, Column] = {}
        """Each job that is running, with the column that says so."""
        self.uses: dict[int, Role] = {}
        """The columns that have been used or asked about, by their places in the header."""
        self.shares_done: list[float] | None = None
        self._table, self._count, self._options = table, len(rows), options
        self._processing = self.columns[named.times.processing]
        self._start = (options.start_time or datetime.max).replace(tzinfo=None)
        self._skipped, self._kept = self._marks("skip"), self._marks("keep")
        for at, marks in self._skipped.items():
            self._leave_out(
                at, {cell for cell in set(self.columns[at].cells) if plain_spelling(cell) in marks}
            )
            self.uses[at] = Role.STATUS

        given = {at: role for role, at in named.given.items()}
        taken = {*named.times, *named.machines, named.by, *named.names, *(named.ignored - given.keys())}
        roles = {at: given.get(at) or self._role(at) for at in range(len(table.header)) if at not in taken}
        states = {
            at: self._states(at, role) for at, role in roles.items() if role in (Role.STATUS, *_BY_HEADER)
        }
        for at, found in states.items():
            self._leave_out(at, {cell for cell in found if found[cell] is State.FINISHED}, implied=True)
        for at in (at for at, role in roles.items() if role is Role.PROGRESS):
            self._use_percentages(at)
        for at in (at for at, role in roles.items() if role is Role.REMAINING):
            self._judge_time_left(at, is_given=at in given)
        self._judge_hidden(rows)
        for at, found in states.items():
            self._judge_unfinished(at, found, roles[at])
        for at, role in roles.items():
            if role in (None, Role.SPENT) and at not in self._skipped:
                self._judge_other(at, role)

    @property
    def planned(self) -> list[int]:
        return [job for job in range(self._count) if job not in self.left_out]

    def _marks(self, option: str) -> dict[int, set[str]]:
        """Return the values that --skip or --keep gives for each column."""
        marks: dict[int, set[str]] = {}
        for title, values in pairs_in(getattr(self._options, option)):
            at = find_column(self._table, flag_of(option), str(title))
            marks.setdefault(at, set()).update(map(plain_spelling, values))
        return marks

    def _role(self, at: int) -> Role | None:
        """A header such as "Done" or "Progress" leaves open whether it has marks, words or percentages."""
        column = self.columns[at]
        role = likely_role(column.title)
        if role not in (Role.FINISHED, Role.PROGRESS):
            return role
        if read_heading(column.title).vague and not _has_percent_sign(column):
            return Role.DUE
        if not column.values or not all(_percentage(cell) is not None for cell in column.values):
            return Role.FINISHED if role is Role.FINISHED else Role.STATUS
        largest = max(_percentage(cell) or 0 for cell in column.values)
        is_percent = _has_percent_sign(column) or (role is Role.PROGRESS and largest <= 100)
        return Role.PROGRESS if is_percent or largest <= 1 else Role.SPENT

    def _states(self, at: int, role: Role | None) -> dict[Cell, State]:
        column, found = self.columns[at], {}
        yes, no = _BY_HEADER.get(role, (State.UNKNOWN, State.UNKNOWN))
        dates = {} if role in (Role.STATUS, Role.RELEASE) else rough_dates(column, [], self._start)
        for cell in column.values:
            text = as_text(cell)
            if plain_spelling(cell) in self._kept.get(at, ()) or (role is Role.RELEASE and is_time(cell)):
                continue
            if cell in dates:
                found[cell] = yes if dates[cell] and min(dates[cell]).date() <= self._start.date() else no
            elif text in words.YES or text in words.NO:
                found[cell] = no if text in words.NO else yes
            elif role in (Role.HELD, Role.RELEASE):
                # Any reason holds a job, and "Released by" has names.
                found[cell] = State.HELD if _state_of(text) is State.HELD else yes
            else:
                found[cell] = _state_of(text)
        if any(state is not State.OPEN for state in found.values()):
            self.uses[at] = Role.STATUS
        return found

    def _having(self, at: int, cells: set[Cell]) -> list[int]:
        """Return the jobs that are still planned and have one of some cells."""
        found = enumerate(self.columns[at].cells if cells else ())
        return [job for job, cell in found if cell in cells and job not in self.left_out]

    def _leave_out(self, at: int, cells: set[Cell], *, implied: bool = False) -> None:
        column, jobs = self.columns[at], self._having(at, cells)
        if jobs:
            marks = quote_some(list(dict.fromkeys(column.texts[job] or " " for job in jobs)), _MOST_LISTED)
            self._table.note(f"{len(jobs)} of {self._count} rows are left out, as {column.label} has {marks}")
            self.left_out.update(jobs)
            self._table.findings.implied.update(["finished rows"] if implied else [])

    def _use_percentages(self, at: int) -> None:
        column = self.columns[at]
        shares = read_shares(column, self._options.decimal_mark or decimal_mark_of([column])).tolist()
        full = {cell for cell, share in zip(column.cells, shares, strict=True) if share == 1}
        self._leave_out(
            at, {cell for cell in full if plain_spelling(cell) not in self._kept.get(at, ())}, implied=True
        )
        self.uses[at], self.shares_done = Role.PROGRESS, [share % 1 for share in shares]

    def _judge_time_left(self, at: int, *, is_given: bool) -> None:
        """The header may also mean the pieces that are left, or the days until the due date."""
        column, work = self.columns[at].taken(self.planned), self._processing.taken(self.planned)
        heading, whole = read_heading(column.title), read_heading(work.title)
        is_countdown = heading.unit in (DAYS, WEEKS) and whole.unit not in (heading.unit, None)
        if not is_given and (not column.values or is_countdown or min(map(size, column.values)) < 0):
            return
        self.uses[at] = Role.REMAINING
        seconds = [each.unit and each.unit.seconds for each in (heading, whole)]
        ratio = float(seconds[0] / seconds[1]) if seconds[0] and seconds[1] else 1
        pairs = [
            (size(left) * ratio, size(full)) for left, full in zip(column.cells, work.cells, strict=True)
        ]
        is_longer = whole.role is not Role.PER_PIECE and any(left > full * 1.001 for left, full in pairs)
        may_count = (
            heading.vague and not heading.unit and Role.QUANTITY in map(likely_role, self._table.header)
        )
        zeros = {cell for cell in column.values if is_time(cell) and not size(cell)}
        shows_unstarted = any(map(is_nothing, column.cells)) or any(left == full for left, full in pairs)
        if not is_given and (is_longer or may_count or column.is_hidden or (zeros and not shows_unstarted)):
            meaning = "If it is the time that each job still needs, and 0 means finished"
            doubt = "it may or may not be the time that the jobs still need"
            column.ask(doubt, Answer(meaning, remaining_column=column.argument), column.without())
        else:
            self._leave_out(at, zeros, implied=True)

    def _judge_hidden(self, rows: list[Row]) -> None:
        table, choice = self._table, self._options.hidden_rows
        hidden = [job for job in self.planned if rows[job].number in table.hidden.rows]
        if hidden and choice is None:
            table.findings.ask(
                f"{table.place(rows[hidden[0]])}: {len(hidden)} of the jobs are hidden or filtered out",
                Answer("To leave them out", hidden_rows="skip"),
                Answer("To plan them too", hidden_rows="keep"),
            )
        elif hidden and choice == "skip":
            table.note(f"{len(hidden)} of {self._count} rows are left out, as they are hidden")
            self.left_out.update(hidden)

    def _judge_unfinished(self, at: int, states: dict[Cell, State], role: Role | None) -> None:
        column = self.columns[at]
        jobs = {
            state: self._having(at, {cell for cell in states if states[cell] is state}) for state in State
        }
        held, unknown = (
            [*dict.fromkeys(column.texts[job] for job in jobs[s])] for s in (State.HELD, State.UNKNOWN)
        )
        self.running |= dict.fromkeys(jobs[State.RUNNING], column)
        if held:
            marks = pairs_as_texts({column.argument: held})
            column.ask(
                f"the jobs with {quote_some(held, _MOST_LISTED)} may be on hold",
                Answer("To leave them out", skip=marks),
                Answer("To plan them as any others", keep=marks),
                job=jobs[State.HELD][0],
            )
        # Whoever skips a word that we do not know has said which ones are finished.
        is_taught = any(_state_of(mark) is State.UNKNOWN for mark in self._skipped.get(at, ()))
        is_alike = role is Role.STATUS and len(set(column.texts)) == 1
        if unknown and not is_taught and not is_alike:
            answers = [
                Answer(f'If "{word}" is finished or cancelled', skip=pairs_as_texts({column.argument: word}))
                for word in unknown[:_MOST_LISTED]
            ]
            column.ask(
                f"the jobs with {quote_some(unknown, _MOST_LISTED)} may or may not be still to do",
                Answer("If all are still to do", keep=pairs_as_texts({column.argument: unknown})),
                *answers,
            )

    def _judge_other(self, at: int, role: Role | None) -> None:
        """Under any other header, such words and figures may be about the job or about its invoice."""
        column, title = self.columns[at], self._table.header[at]
        if role is None and (words.DESCRIPTIVE.are_in(title) or len(column.values) > _MOST_STATES + 1):
            return
        marks = {cell for cell in column.values if plain_spelling(cell) not in self._kept.get(at, ())}
        stated = {cell for cell in marks if _state_of(as_text(cell)) not in (State.OPEN, State.UNKNOWN)}
        percentages = {_percentage(cell) for cell in column.values}
        is_percent = _has_percent_sign(column) and None not in percentages and 100 in percentages
        as_progress = Answer("If it is the percentage that is done", progress_column=column.argument)
        has_time_left = bool({Role.REMAINING, Role.PROGRESS} & set(self.uses.values()))
        if (
            role is Role.SPENT
            and not has_time_left
            and self._having(at, {cell for cell in marks if size(cell)})
        ):
            doubt = "some of the work is done; add a column Remaining with the time that each job still needs"
            column.ask(doubt, as_progress, column.without("To plan the times as they stand"))
        elif role is None and is_percent and not has_time_left:
            column.ask("it may say how far each job has come", as_progress, column.without())
        elif role is None and (jobs := self._having(at, stated)):
            as_status = Answer("If it is the status of the job itself", status_column=column.argument)
            column.ask(f'"{column.texts[jobs[0]]}" may be a status', as_status, column.without(), job=jobs[0])
        else:
            return
        self.uses[at] = Role.STATUS


def _state_of(text: str) -> State:
    """Understand "Completed", "30 - completed" or "Order completed"."""
    word = re.sub(r"^\d*(job|order(?=.{3}))?", "", squash(text))
    return next((state for state, known in _BY_WORD.items() if word in known), State.UNKNOWN)


def _has_percent_sign(column: Column) -> bool:
    return bool(re.search(r"%|percent|pct", column.title.casefold()) or "%" in "".join(column.texts))


def _percentage(cell: Cell) -> float | None:
    number = as_text(cell).removesuffix("%").strip()
    return size(number) if holds_value(cell) and is_number(number) and not looks_like_date(cell) else None
