"""What each step follows: the step before it, and the jobs or steps that its links name."""

import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from horda._joblists.findings import Answer
from horda._joblists.listing import pairs_as_texts
from horda._joblists.roles import evidence, words
from horda._joblists.roles.headings import likely_role
from horda._joblists.roles.jobs import Jobs, RowOperations
from horda._joblists.roles.rows import JobRows
from horda._joblists.roles.vocabulary import Role
from horda._joblists.steps.routes import Routes, Step
from horda._joblists.table import Cell, Column, as_text, is_nothing, plain_spelling, quote

_BETWEEN_JOB_AND_STEP = ("/", "-", " ", ":", ".", "_")
_MOST_NAMED = 12


def link(jobs: Jobs, rows: JobRows, routes: Routes | None) -> RowOperations | None:
    """Return None if each row is a job that follows no other."""
    if routes is None and Role.AFTER not in jobs.used and jobs.plant.links is None:
        return None
    return _Linker(jobs, rows, routes).operations()


class _Linker:
    """It goes by the places among all rows. A step goes by its first row that is planned."""

    def __init__(self, jobs: Jobs, rows: JobRows, routes: Routes | None) -> None:
        self._jobs, self._rows, self._routes = jobs, rows, routes
        self._names = self._of_all(jobs.used.get(Role.NAME) or jobs.due)
        self._job_names = (
            self._names.texts if Role.NAME in jobs.used else [str(row + 1) for row in range(len(rows))]
        )
        self._labels = routes.labels if routes else [""] * len(rows)
        self._lists = routes.lists if routes else [""] * len(rows)
        self._steps = routes.steps if routes else [[[row]] for row in range(len(rows))]
        self._job_of = {row: job for job, steps in enumerate(self._steps) for step in steps for row in step}
        self._lead: dict[int, int] = {}
        for step in (step for steps in self._steps for step in steps):
            if planned := [row for row in step if row not in rows.left_out]:
                self._lead |= dict.fromkeys(step, planned[0])
        self._after: dict[int, set[int]] = {lead: set() for lead in self._lead.values()}
        self._causes: dict[tuple[int, int], tuple[Column, int]] = {}  # By link: the cell that gives it.

    def operations(self) -> RowOperations:
        self._read_links()
        leads = [self._leads_of(steps) for steps in self._steps]
        self._chain(leads)
        self._refuse_circles()
        self._check_running()
        number = {row: at for at, row in enumerate(self._rows.planned)}
        followed = set().union(*self._after.values())
        dated = {self._last_of(own) for own in leads if own}
        return RowOperations(
            lead=[number[self._lead[row]] for row in number],
            after={number[row]: sorted(map(number.__getitem__, each)) for row, each in self._after.items()},
            steps=[self._labels[row] for row in number] if self._routes and any(self._labels) else None,
            last={number[row] for row in dated},
            followed={number[row] for row in followed},
        )

    def _of_all(self, column: Column) -> Column:
        return self._rows.columns[(column.number or 1) - 1]

    def _leads_of(self, steps: list[Step]) -> list[int]:
        return [self._lead[step[0]] for step in steps if step[0] in self._lead]

    def _words_for(self, row: int) -> str:
        name = quote(self._job_names[row])
        return f"step {self._labels[row]} of {name}" if self._labels[row] else name

    def _read_links(self) -> None:
        column, table = self._jobs.used.get(Role.AFTER), self._jobs.plant.links
        if column is None and table is None:
            return
        known = self._known_names()
        names = {name for _, name in known}
        if column is not None:
            column = self._of_all(column)
            is_of_jobs = (column.number or 1) - 1 in self._rows.table.of_jobs
            for steps in self._steps:
                for row in (
                    self._leads_of(steps)[:1] if is_of_jobs else (row for step in steps for row in step)
                ):
                    if row in self._lead:
                        self._add(row, column, row, known, names)
        for at, cell in enumerate(table.names.cells if table else ()):
            found = known.get(("", plain_spelling(cell)), [])
            if table and len(found) != 1:
                table.names.complain("names several jobs or steps" if found else "is no job or step", at)
            elif table and (leads := self._leads_of(found[0])):
                self._add(leads[0], table.values, at, known, names)

    def _known_names(self) -> dict[tuple[str, str], list[list[Step]]]:
        """Return what each name can mean: all steps of a job, or one of them."""
        known: dict[tuple[str, str], list[list[Step]]] = defaultdict(list)
        identifiers = [*self._rows.row_names, *filter(self._identifies_rows, self._rows.columns)]
        for steps in self._steps:
            first = steps[0][0]
            name = plain_spelling(self._job_names[first])
            known[self._lists[first], name].append(steps)
            for step in steps:
                label = plain_spelling(self._labels[step[0]])
                own = {name + mark + label for mark in _BETWEEN_JOB_AND_STEP} if label else set()
                own.update(plain_spelling(column.cells[row]) for column in identifiers for row in step)
                for each in own - {name}:
                    known[self._lists[first], each].append([step])
        return known

    def _identifies_rows(self, column: Column) -> bool:
        is_label = likely_role(column.title) in (Role.NAME, Role.STEP)
        return is_label and column is not self._names and len(column.values) == len(column.cells)

    def _add(
        self,
        row: int,
        column: Column,
        at: int,
        known: dict[tuple[str, str], list[list[Step]]],
        names: set[str],
    ) -> None:
        """Let a row's step follow all that one cell names."""
        if is_nothing(cell := column.cells[at]):
            return
        own = self._steps[self._job_of[row]]
        labels = [plain_spelling(self._labels[step[0]]) for step in own]
        for name in _names_in(cell, names, labels):
            meant = [[step] for step, label in zip(own, labels, strict=True) if label == name]
            others = known.get((self._lists[row], name), [])
            # A number that two branches share means both, and a step's own name needs no job before it.
            others = [each for each in others if each not in meant and not (meant and each is own)]
            if len(others) + bool(meant) > 1:
                column.refuse(f"{quote(name)} could mean several jobs or steps", at)
            elif not meant and not others and name not in words.NO:
                column.refuse(f"{quote(_as_typed(name, cell))} is no job or step", at)
            for steps in meant or others[:1]:
                if not self._rows.held.isdisjoint(steps[-1]):
                    column.refuse(f"{quote(_as_typed(name, cell))} is on hold, so leave out this row too", at)
                for earlier in self._leads_of(steps)[-1:]:
                    self._after[self._lead[row]].add(earlier)
                    self._causes[self._lead[row], earlier] = column, at

    def _chain(self, leads: list[list[int]]) -> None:
        """Steps follow one another, unless links within their job say otherwise and the user agrees."""
        rows_as, is_asked = self._jobs.options.rows_as, False
        has_own_links = any(self._job_of[later] == self._job_of[earlier] for later, earlier in self._causes)
        for own, steps in zip(leads, self._steps, strict=True) if rows_as != "branches" else ():
            in_doubt = [step[0] for step in steps if len(step) > 1 and step[0] in self._lead]
            in_doubt += [later for earlier, later in pairwise(own) if earlier not in self._after[later]]
            if has_own_links and in_doubt and rows_as is None and not is_asked:
                is_asked = True
                self._names.ask(
                    f"by its number and by its links, {self._words_for(in_doubt[0])} follows different steps",
                    Answer(
                        "If steps run in turn, and a repeated one is a choice of machine", rows_as="steps"
                    ),
                    Answer("If only the links order them", rows_as="branches"),
                    job=in_doubt[0],
                )
            for earlier, later in pairwise(own):
                self._after[later].add(earlier)

    def _last_of(self, own: list[int]) -> int:
        """Return the step that ends a job, and so has its due date."""
        if self._jobs.options.rows_as != "branches":
            return own[-1]
        followed = set().union(*(self._after[row] for row in own))
        *others, last = [row for row in own if row not in followed] or own[-1:]
        for row in others:
            fault = f"nothing follows {self._words_for(row)}, so its job has two ends"
            self._names.refuse(fault, row)
        return last

    def _refuse_circles(self) -> None:
        try:
            TopologicalSorter(self._after if self._causes else {}).prepare()
        except CycleError as error:
            circle = error.args[1][::-1]
            at = next(at for at, pair in enumerate(pairwise(circle)) if pair in self._causes)
            first, *others = map(self._words_for, [*circle[at:-1], *circle[: at + 1]])
            ending = ", and so on" if len(others) > _MOST_NAMED else ""
            column, row = self._causes[circle[at], circle[at + 1]]
            chain = ", which follows ".join(others[:_MOST_NAMED]) + ending
            column.refuse(f"the links form a circle: {first} follows {chain}", row)

    def _check_running(self) -> None:
        for row, status in self._rows.running.items():
            if row in self._lead and (earlier := self._after[self._lead[row]]):
                status.ask(
                    f"{self._words_for(row)} is running, but follows {self._words_for(min(earlier))}, "
                    "which is not finished",
                    Answer(
                        "To plan such rows as any others",
                        keep=pairs_as_texts({status.argument: status.texts[row]}),
                    ),
                    job=row,
                )


def _names_in(cell: Cell, names: set[str], labels: list[str]) -> list[str]:
    """Return the names that a cell lists. If any is unknown, it is cut at its commas and semicolons."""
    if (text := plain_spelling(cell)) in names or text in labels:
        return [text]
    parts = [part.strip("'\" ") for part in re.split(r"[,;|\n]", text.strip("[]")) if part.strip()]
    if all(part in names or part in labels for part in parts):
        return parts
    return evidence.named_in(cell, names) or evidence.named_in(cell, set(labels)) or parts


def _as_typed(name: str, cell: Cell) -> str:
    found = re.search(re.escape(name), as_text(cell), re.IGNORECASE)
    return found[0] if found else name
