"""Each job's steps in order, among all rows, and what is left of them this morning."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby

from horda._joblists.findings import Answer
from horda._joblists.listing import pairs_as_texts
from horda._joblists.roles import words
from horda._joblists.roles.evidence import comparable
from horda._joblists.roles.headings import likely_role
from horda._joblists.roles.judges import describes
from horda._joblists.roles.named import Named
from horda._joblists.roles.rows import JobRows
from horda._joblists.roles.vocabulary import Role
from horda._joblists.steps.finding import step_numbers
from horda._joblists.table import Column, first_spellings, is_nothing, plain_spelling, quote

Step = list[int]
"""Its rows: one, or one for each choice of machine."""

_OF_JOBS = (Role.DUE, Role.WEIGHT, Role.QUANTITY, Role.NEXT_STEP, Role.DONE_STEP)
_OF_PROGRESS = (Role.NEXT_STEP, Role.DONE_STEP, Role.STATUS, Role.FINISHED, Role.REMAINING, Role.PROGRESS)


class Routes:
    """`steps` has those of each job, and `labels` each row's step as it was typed."""

    def __init__(self, rows: JobRows, named: Named) -> None:
        self._rows, self._named, self._names = rows, named, rows.columns[named.given[Role.NAME]]
        self._column = rows.columns[named.given[Role.STEP]] if Role.STEP in named.given else None
        self._numbers = None
        if self._column and rows.options.step_columns is None:
            self._numbers = step_numbers(self._column)
        # The instances of one file number their jobs alike.
        is_set = named.by is not None and likely_role(rows.columns[named.by].title) is Role.LIST
        self.lists = rows.columns[named.by].texts if named.by is not None and is_set else [""] * len(rows)
        own: dict[tuple[str, str], list[int]] = defaultdict(list)
        for row, key in enumerate(zip(self.lists, first_spellings(self._names.texts), strict=True)):
            own[key if key[1] else (str(row), "")].append(row)
        self.labels = list(self._column.texts) if self._column else [""] * len(rows)
        self.steps = [self._in_order(each) for each in own.values()]
        self._spread()

    def _in_order(self, rows: list[int]) -> list[Step]:
        rows_as = self._rows.options.rows_as
        if self._column is None and rows_as != "choices":
            for number, row in enumerate(rows, 1):
                self.labels[row] = str(number)
        for row in rows if self._column and len(rows) > 1 else ():
            if self._column and not self.labels[row]:
                self._column.refuse("the cell is blank", row)
        if (numbers := self._numbers) is not None:
            rows = sorted(rows, key=lambda row: numbers.get(self.labels[row], 0))
        if rows_as == "branches":
            return [[row] for row in rows]
        if numbers is not None:
            return [list(step) for _, step in groupby(rows, lambda row: numbers.get(self.labels[row]))]
        return self._by_words(rows)

    def _by_words(self, rows: list[int]) -> list[Step]:
        """Steps with names keep the order of the file. A name that comes back later could be two things."""
        steps = [list(step) for _, step in groupby(rows, lambda row: self.labels[row].casefold())]
        seen = set()
        for first, *_ in steps:
            if self._column and self.labels[first].casefold() in seen:
                fault = "may be a second visit or another choice of machine; give the steps numbers"
                self._column.complain(fault, first)
            seen.add(self.labels[first].casefold())
        return steps

    def _spread(self) -> None:
        """What is said once of a job, on any of its rows, holds for all of them."""
        rows, named = self._rows, self._named
        roles = {at: role for role, at in named.given.items()} | {named.times.due: Role.DUE}
        jobs = [[row for step in steps for row in step] for steps in self.steps]
        for at, column in enumerate(rows.columns):
            role = roles.get(at, likely_role(column.title))
            is_of_jobs = role in _OF_JOBS or words.HANDED_OUT.are_in(column.title)
            if is_of_jobs and at not in {*rows.table.of_jobs, *named.ignored} and column is not self._names:
                rows.columns[at] = self._filled(column, jobs, is_strict=at == named.times.due)
        self._require_one_job_each()

    def _filled(self, column: Column, jobs: list[list[int]], *, is_strict: bool) -> Column:
        values = {cell: comparable(cell) for cell in column.values}
        sources, cells = list(range(len(column.cells))), column.cells
        for rows in jobs:
            given = [row for row in rows if cells[row] in values]
            other = next((row for row in given if values[cells[row]] != values[cells[given[0]]]), None)
            if other is None and 0 < len(given) < len(rows):
                for row in rows:
                    sources[row] = given[0]
            elif other is not None and is_strict:
                job, first = quote(self._names.cells[other]), quote(cells[given[0]])
                advice = "give a job one due date, or --separate-rows if these are no steps"
                column.complain(f"differs from {first} on another step of {job}; {advice}", other)
        return column.taken(sources)

    def _require_one_job_each(self) -> None:
        """Two lines of one order have the same steps, and must not pass for choices of machine."""
        telling = [
            column
            for at, column in enumerate(self._rows.columns)
            if at not in self._named.ignored and _tells_jobs_apart(column)
        ]
        for first, *others in (step for steps in self.steps for step in steps if len(step) > 1):
            for column, row in ((column, row) for column in telling for row in others):
                if plain_spelling(column.cells[row]) != plain_spelling(column.cells[first]):
                    step = f"step {self.labels[row]} of {quote(self._names.cells[row])}"
                    column.complain(
                        f"differs from another row of {step}; keep one, or name the jobs apart", row
                    )

    def really_running(
        self, column: Column, running: list[int], roles: Mapping[Column, Role | None]
    ) -> list[int]:
        """Return the rows that are on their machines. A whole job's status only says that it has begun."""
        marked = set(running)
        counts = [(sum(not marked.isdisjoint(step) for step in steps), len(steps)) for steps in self.steps]
        begun = [(count, steps) for count, steps in counts if count]
        is_of_jobs = (column.number or 1) - 1 in self._rows.table.of_jobs or all(a == b for a, b in begun)
        if not is_of_jobs or all(steps == 1 for _, steps in begun):
            return running
        if not any(role in _OF_PROGRESS and other is not column for other, role in roles.items()):
            texts = list(dict.fromkeys(column.texts[row] for row in running))
            column.ask(
                f"{quote(self._names.cells[running[0]])} has begun, but the file does not say which of its "
                "steps are finished; add a column Next step, or a status for each step",
                Answer("To plan all its steps", keep=pairs_as_texts({column.argument: texts})),
                job=running[0],
            )
        return []

    def use_progress(self, roles: Mapping[Column, Role | None]) -> None:
        """Leave out the steps that a column such as Next step says are finished."""
        for column, role in roles.items():
            if role is Role.NEXT_STEP or role is Role.DONE_STEP:
                self._leave_out_before(column, role)
            elif role is None and self._may_give_progress(column):
                column.ask(
                    "it has one step for each job, and may say how far that has come",
                    Answer("If it is the next step", next_step_column=column.argument),
                    Answer("If it is the last finished step", done_step_column=column.argument),
                    column.without(),
                )
                self._rows.uses[column] = Role.NEXT_STEP

    def _leave_out_before(self, column: Column, role: Role) -> None:
        rows, finished = self._rows, []
        for steps in self.steps:
            stated = [row for step in steps for row in step if not is_nothing(column.cells[row])]
            if not stated or steps[-1][0] in rows.left_out:
                continue
            labels = [comparable(self.labels[step[0]]) for step in steps]
            if (wanted := comparable(column.cells[stated[0]])) in labels:
                finished += steps[: labels.index(wanted) + (role is Role.DONE_STEP)]
            elif wanted != 0:
                column.complain(f"is no step of {quote(self._names.cells[stated[0]])}", stated[0])
        rows.uses[column] = role
        rows.leave_out(
            [row for step in finished for row in step], f"{column.label} says that they are finished"
        )

    def _may_give_progress(self, column: Column) -> bool:
        """Whether a column with an unknown header has one of its own steps for each job."""
        if not column.values or len(column.values) > len(set(self.labels)) or describes(column.title):
            return False
        has_later = False
        for steps in self.steps:
            cells = {column.cells[row] for step in steps for row in step} - {None}
            labels = [comparable(self.labels[step[0]]) for step in steps]
            if len(cells) > 1 or any(comparable(cell) not in labels for cell in cells):
                return False
            has_later = has_later or any(comparable(cell) != labels[0] for cell in cells)
        return has_later

    def settle_rows(self) -> None:
        """A step that is finished or running has no other choice of machine. One on hold stops its job."""
        rows, behind_holds = self._rows, []
        for steps in self.steps:
            for at, step in enumerate(steps):
                running = [row for row in step if row in rows.running]
                if not rows.held.isdisjoint(step):
                    behind_holds += [row for later in steps[at:] for row in later]
                elif not rows.finished.isdisjoint(step) or len(running) == 1:
                    rows.left_out.update(set(step).difference(running))
        rows.leave_out(behind_holds, "they follow a step that is on hold")
        rows.held.update(behind_holds)


def _tells_jobs_apart(column: Column) -> bool:
    if likely_role(column.title) is Role.QUANTITY or words.GOODS_MADE.are_in(column.title):
        return True
    return column.title in words.VERSIONS or (
        column.title in words.LINES and column.title.casefold() != "line"
    )
