"""The jobs that are to be planned, column by column, and what is known of them so far."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cached_property
from typing import NamedTuple

from horda._joblists.findings import QuestionError
from horda._joblists.options import ReadOptions
from horda._joblists.plant.plant import Plant
from horda._joblists.roles import words
from horda._joblists.roles.evidence import comparable
from horda._joblists.roles.vocabulary import Role
from horda._joblists.shop.choices import aliases_of, choices_in
from horda._joblists.table import Column, Table, first_spellings, is_nothing, plain_spelling

Verdict = Role | QuestionError | None
"""A column is used in that role, or asked about, or else listed as not used."""


class RowOperations(NamedTuple):
    """What the rows are if they have steps or links. A step goes by its first row."""

    lead: list[int]
    """By row: its step. The other rows of a step are further choices of machine."""
    after: dict[int, list[int]]
    steps: list[str] | None
    """By row: its step's label."""
    last: set[int]
    """The steps that end their jobs, and so have the due dates."""
    followed: set[int]


@dataclass
class Jobs:
    """A job goes by its place in any of the `columns`, which are all that the table has.

    Until `operations` says otherwise, each row is a job.
    """

    table: Table
    options: ReadOptions
    plant: Plant
    columns: list[Column]
    times: list[Column]
    """The processing times: one column, or one for each machine."""
    due: Column
    by: Column | None
    used: dict[Role, Column]
    """The other columns that shape the plan."""
    types: list[Column]
    """Those of --type-column. The first is also among the `used`."""
    running: dict[int, Column]
    shares_done: list[float] | None
    finished: set[str] = field(default_factory=set)
    """The names of the rows that are left out, in their plain spelling."""
    stated_machines: list[str] = field(default_factory=list)
    """Their count, or their names, if that stands beside the jobs."""
    shown: list[Column] = field(default_factory=list)
    """The columns that are carried to the handouts."""
    has_steps: bool = False
    operations: RowOperations | None = None

    def __len__(self) -> int:
        return len(self.due.cells)

    @property
    def start(self) -> datetime:
        """Until the start is given, today stands in for it, so that the other questions can be found."""
        return self.options.start_time or datetime.combine(date.today(), time())

    @property
    def has_links(self) -> bool:
        return self.operations is not None and bool(self.operations.followed)

    @property
    def counts_the_clock(self) -> bool:
        """Whether times count every hour, as they must unless all machines share one calendar."""
        has_waits = Role.WAIT in self.used and self.has_links
        return bool(self.options.lateness or self.plant.has_calendars or has_waits)

    @cached_property
    def names(self) -> list[str]:
        if Role.NAME in self.used:
            texts = self.used[Role.NAME].texts
            return first_spellings(texts) if self.has_steps else texts
        return [str(number) for number in range(1, len(self) + 1)]

    @cached_property
    def plain_names(self) -> set[str]:
        return set(map(plain_spelling, set(self.names)))

    @cached_property
    def group_names(self) -> list[str]:
        """Each job's group of --by, in its first spelling."""
        if self.by is None:
            return [""] * len(self)
        aliases = aliases_of(self.options)
        meant = {text: ",".join(aliases.get(plain_spelling(text), [text])) for text in set(self.by.texts)}
        return first_spellings([meant[text] for text in self.by.texts])

    @cached_property
    def groups(self) -> dict[str | None, list[int]]:
        """The jobs of each group of --by."""
        if self.by is None or not len(self):
            return {None: list(range(len(self)))}
        groups: dict[str | None, list[int]] = {}
        for job, name in enumerate(self.group_names):
            groups.setdefault(name, []).append(job)
        return groups

    @cached_property
    def places(self) -> list[set[tuple[str, str]]]:
        """Where each job may run, roughly: as pairs of a group and a machine. Two stand for any number."""
        options, column = self.options, self.used.get(Role.MACHINE)
        count = options.machine_count or len(options.machine_names) or len(self.times)
        anywhere = ("1", "2") if count > 1 or self.stated_machines else ("1",)
        texts = column.texts if column else [""] * len(self)
        choices = choices_in(texts, options)
        named = {plain_spelling(name) for choice in choices.values() for name in choice}
        groups = self.group_names
        found = {
            (group, text): {(group, plain_spelling(name)) for name in choices[text] or named or anywhere}
            for group, text in set(zip(groups, texts, strict=True))
        }
        return [found[pair] for pair in zip(groups, texts, strict=True)]

    def has_beside(self, column: Column, known: words.Words) -> bool:
        """Whether the header of any other column has one of these words."""
        return any(known.are_in(other.title) for other in self.columns if other is not column)

    def varies(self, column: Column) -> bool:
        """Whether the jobs of any one group differ in it."""
        values = {cell: comparable(cell) for cell in dict.fromkeys(column.cells)}
        return any(len({values[column.cells[job]] for job in jobs}) > 1 for jobs in self.groups.values())

    def first_shared(self, keys: list[str]) -> int | None:
        """Return the first job that could run at the same time as an earlier one with the same key."""
        places: dict[str, set[tuple[str, str]]] = defaultdict(set)
        for job, key in enumerate(first_spellings(keys)):
            if places[key] and len(places[key] | self.places[job]) > 1 and not is_nothing(key):
                return job
            places[key] |= self.places[job]
        return None
