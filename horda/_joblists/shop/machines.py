"""Which machines there are, and which of them each job may use."""

import re
from collections.abc import Iterable

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.findings import Answer
from horda._joblists.roles.headings import likely_role, without_asides
from horda._joblists.roles.jobs import Jobs
from horda._joblists.roles.vocabulary import Role
from horda._joblists.shop.choices import Choice, aliases_of, choices_in
from horda._joblists.shop.spellings import ask_about_names, texts_of_one_name
from horda._joblists.table import Column, first_spellings, is_nothing, plain_spelling, quote, quote_some
from horda._kernels.arrays import Times
from horda._model.machines import MOST_MACHINES

_MOST_LISTED = 12


class ListedMachines:
    """Their `names`, and by job the `allowed` places among them."""

    def __init__(self, jobs: Jobs, processing: Times) -> None:
        self._jobs, self._column = jobs, jobs.used.get(Role.MACHINE)
        choices: list[Choice] = [()] * len(jobs)
        if self._column:
            known = choices_in(self._column.texts, jobs.options)
            if not jobs.options.machine_names:
                ask_about_names(self._column, known, jobs.options)
            choices = [known[text] for text in self._column.texts]
        self.names = self._named(_in_order({name: None for each in dict.fromkeys(choices) for name in each}))
        self.are_named = bool(self.names)
        if not self.names and jobs.by is not None and len(jobs):
            choices = [(name,) for name in jobs.group_names]
            self.names = [name for (name,) in dict.fromkeys(choices)]
        self.names = self.names or ["M1"]
        self._places = {plain_spelling(name): at for at, name in enumerate(self.names)}
        self._aliases = aliases_of(jobs.options)
        self.allowed = self._allowed(choices, processing)
        if jobs.plant.out_of_service and jobs.plant.out_of_service.cells:
            self._take_out(jobs.plant.out_of_service)
        if jobs.operations and jobs.has_steps:
            self._check_steps(jobs.operations.lead)

    def find(self, name: str) -> int | None:
        """Return a machine's place. Of machines that go by number, 2 is M2."""
        key = plain_spelling(name)
        return self._places.get(key, self._places.get(f"m{key}") if key.isdecimal() else None)

    def named(self, name: str) -> list[int]:
        """Return the places of a machine, or of the machines of a work centre."""
        found = map(self.find, self._aliases.get(plain_spelling(name), [name]))
        return [at for at in found if at is not None]

    def listing(self) -> str:
        """Say which there are, after a name that is none of them."""
        if self.are_named or len(self.names) > 1:
            return f"the machines are {quote_some(self.names, _MOST_LISTED)}"
        return "name the machines with --machines"

    @property
    def _or_centre(self) -> str:
        return " or work centre" if self._jobs.options.machine_alias else ""

    def _named(self, mentioned: list[str]) -> list[str]:
        options, table, stated = self._jobs.options, self._jobs.table, self._jobs.stated_machines
        count, names = options.machine_count, options.machine_names
        if options.machines is None and stated:
            count, names = (int(stated[0]), []) if len(stated) == 1 else (None, stated)
        if max(count or 0, len(mentioned)) > MOST_MACHINES:
            raise table.error(
                f"a shop can have {MOST_MACHINES:,} machines at most, not {count or len(mentioned):,}"
            )
        if options.time_titles:
            return self._of_time_columns(count, names)
        if count is None or len(mentioned) == count:
            return names or mentioned
        if all(re.fullmatch(r"[mM]?\d+", name) for name in mentioned):
            return [f"M{number}" for number in range(1, count + 1)]
        raise table.error(
            f"there are to be {count} machines, but the jobs name {quote_some(mentioned, _MOST_LISTED)}; "
            "give --machines the names of all"
        )

    def _of_time_columns(self, count: int | None, names: list[str]) -> list[str]:
        titles = [without_asides(column.title) or f"M{column.number}" for column in self._jobs.times]
        differ = names and set(map(plain_spelling, names)) != set(map(plain_spelling, titles))
        if differ or count not in (None, len(titles)):
            flag = self._jobs.options.time_flag
            raise UsageError(f"{flag} names the machines, and --machines does not agree; leave it out")
        return titles

    def _take_out(self, stopped: Column) -> None:
        places = {at for name in stopped.texts for at in self.named(name)}
        self._jobs.table.note(f"no work goes to {quote_some(stopped.texts, _MOST_LISTED)}, as out of service")
        self.allowed = [each - places for each in self.allowed]
        lead = self._jobs.operations.lead if self._jobs.operations else range(len(self.allowed))
        possible = {step for step, each in zip(lead, self.allowed, strict=True) if each}
        for row in sorted(set(lead) - possible):
            fault = "its only machines are out of service; say when one is free again"
            (self._column or self._jobs.times[0]).refuse(fault, row)

    def _check_steps(self, lead: list[int]) -> None:
        """Each needs a machine, and its rows must not name one twice."""
        column = self._column or self._jobs.used[Role.NAME]
        for row, cell in enumerate(self._column.cells if self._column else ()):
            if is_nothing(cell) and len(self._jobs.times) == 1:
                column.refuse("the step has no machine; write any if it may use all", row)
        taken: dict[int, frozenset[int]] = {}
        for row, step in ((row, step) for row, step in enumerate(lead) if row != step):
            if twice := taken.setdefault(step, self.allowed[step]) & self.allowed[row]:
                name, machine = quote(self._jobs.names[row]), quote(self.names[min(twice)])
                column.refuse(f"this step of {name} has two rows for {machine}; keep one", row)
            taken[step] |= self.allowed[row]

    def _allowed(self, choices: list[Choice], processing: Times) -> list[frozenset[int]]:
        column = self._column or self._jobs.times[0]
        known: dict[Choice, frozenset[int]] = {(): frozenset(range(len(self.names)))}
        for job, choice in enumerate(choices):
            if choice not in known:
                places = {name: self.find(name) for name in choice}
                known[choice] = frozenset(at for at in places.values() if at is not None) or known[()]
                for name in (name for name, at in places.items() if at is None):
                    column.refuse(f"{quote(name)} is no machine{self._or_centre}; {self.listing()}", job)
        allowed = [known[choice] for choice in choices]
        for job, timed in enumerate((~np.isnan(processing)).tolist() if processing.ndim > 1 else ()):
            allowed[job] = frozenset(at for at in allowed[job] if timed[at])
            if any(timed) and not allowed[job]:
                column.complain("names no machine on which the job has a time", job)
        return allowed


def check_groups(jobs: Jobs, by: Column) -> None:
    """Each group is solved as if it had machines of its own, so it must have them."""
    by.refuse_blanks()
    _require_apart(jobs, by)
    choices = choices_in(by.texts)
    are_machines = likely_role(by.title) in (Role.MACHINE, Role.MACHINE_COUNT)
    alone = {plain_spelling(choice[0]) for choice in choices.values() if len(choice) == 1}
    whole = set(texts_of_one_name(choices))
    for text, choice in choices.items():
        if (
            len(choice) > 1
            and text not in whole
            and (are_machines or alone & set(map(plain_spelling, choice)))
        ):
            advice = f"in its place give {jobs.options.flags_for({'machine_column': by.argument})}"
            by.complain(f"lists several machines, and --by needs one; {advice}", by.texts.index(text))
            return
    if likely_role(by.title) is Role.LIST:
        return
    ask_about_names(by, {text: (text,) for text in choices}, jobs.options)
    places = set().union(*jobs.places)
    is_shared = len(places) > len({machine for _, machine in places})
    if is_shared and (column := jobs.used.get(Role.MACHINE)) and jobs.options.machine_column is None:
        own = Answer("If each group has its own machines of those names", machine_column=column.argument)
        column.ask(
            "the groups of --by share a machine, so they cannot be planned apart", own, column.without()
        )


def _require_apart(jobs: Jobs, by: Column) -> None:
    """No step, link or tool may join two groups."""
    groups, operations = jobs.group_names, jobs.operations
    pairs = [*enumerate(operations.lead)] if operations else []
    pairs += (
        [(row, each) for row, earlier in operations.after.items() for each in earlier] if operations else []
    )
    if (tools := jobs.used.get(Role.TOOL)) and likely_role(by.title) is not Role.LIST:
        firsts: dict[str, int] = {}
        labels = enumerate(first_spellings(tools.with_blanks().texts))
        pairs += [(row, firsts.setdefault(label, row)) for row, label in labels if label]
    for row, other in pairs:
        if groups[row] != groups[other]:
            fault = (
                f"shares a job, a link or a tool with {quote(groups[other])}, so --by cannot plan them apart"
            )
            by.complain(fault, row)
            return


def _in_order(names: Iterable[str]) -> list[str]:
    """Return each once, with "Press 2" before "Press 10"."""
    distinct = dict.fromkeys(first_spellings(list(names)))
    return sorted(
        distinct, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())
    )
