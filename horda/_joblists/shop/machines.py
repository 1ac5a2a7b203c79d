"""Which machines there are, and which of them each job may use."""

import re
from collections.abc import Iterable

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.constraints import stated_machines
from horda._joblists.layout.headings import without_asides
from horda._joblists.layout.roles import Role
from horda._joblists.shop.cells import Choice, first_spellings
from horda._joblists.shop.jobs import Jobs
from horda._joblists.table import as_text, plain_spelling, quote, quote_some, texts_of
from horda._kernels.arrays import Times
from horda._model.machines import MOST_MACHINES

_MOST_LISTED = 12


class Machines:
    """Their `names`, and by job the `allowed` places among them."""

    def __init__(self, jobs: Jobs, processing: Times) -> None:
        self._jobs, self._table, self._options = jobs, jobs.clock.table, jobs.clock.options
        self._column = jobs.columns.asked.get(Role.MACHINE)
        choices: list[Choice] = jobs.values.get(Role.MACHINE) or [()] * len(jobs.rows)
        self.names = self._named(_in_order({name: None for each in dict.fromkeys(choices) for name in each}))
        self.are_named = bool(self.names)
        if not self.names and jobs.columns.by is not None and jobs.rows:
            choices = [(name,) for name in first_spellings(texts_of(jobs.rows, jobs.columns.by))]
            self.names = [name for (name,) in dict.fromkeys(choices)]
        self.names = self.names or ["M1"]
        self._places = {plain_spelling(name): at for at, name in enumerate(self.names)}
        self.allowed = self._allowed(choices, processing)

    def find(self, name: str) -> int | None:
        """Return a machine's place. Of machines that go by number, 2 is M2."""
        key = plain_spelling(name)
        return self._places.get(key, self._places.get(f"m{key}") if key.isdecimal() else None)

    def listing(self) -> str:
        """Say which there are, after a name that is none of them."""
        if self.are_named or len(self.names) > 1:
            return f"the machines are {quote_some(self.names, _MOST_LISTED)}"
        return "name the machines with --machines"

    def _named(self, mentioned: list[str]) -> list[str]:
        count, names = self._options.machine_count, self._options.machine_names
        if self._options.machines is None and (stated := stated_machines(self._table, self._options)):
            texts = list(map(as_text, stated[1]))
            count, names = (int(texts[0]), []) if len(texts) == 1 else (None, texts)
        if (count or 0) > MOST_MACHINES:
            raise self._table.error(f"a shop can have {MOST_MACHINES:,} machines at most, not {count:,}")
        if self._jobs.columns.machines:
            return self._of_time_columns(count, names)
        if count is None:
            return names or mentioned
        numbered = [f"M{number}" for number in range(1, count + 1)]
        if len(mentioned) == count:
            return mentioned
        if all(re.fullmatch(r"[mM]?\d+", name) for name in mentioned):
            return numbered
        raise self._table.error(
            f"there are to be {count} machines, but it names {quote_some(mentioned, _MOST_LISTED)}; "
            "give --machines the names of all",
            column=self._column,
        )

    def _of_time_columns(self, count: int | None, names: list[str]) -> list[str]:
        titles = [
            without_asides(self._table.header[at]) or f"M{at + 1}" for at in self._jobs.columns.machines
        ]
        differ = names and set(map(plain_spelling, names)) != set(map(plain_spelling, titles))
        if differ or count not in (None, len(titles)):
            raise UsageError("--time-columns names the machines, and --machines does not agree; leave it out")
        return titles

    def _allowed(self, choices: list[Choice], processing: Times) -> list[frozenset[int]]:
        known: dict[Choice, frozenset[int]] = {(): frozenset(range(len(self.names)))}
        for row, choice in zip(self._jobs.rows, choices, strict=True):
            if choice not in known:
                places = {name: self.find(name) for name in choice}
                known[choice] = frozenset(at for at in places.values() if at is not None) or known[()]
                for name in (name for name, at in places.items() if at is None):
                    message = f"{quote(name)} is no machine; {self.listing()}"
                    self._table.problems.add(self._table.error(message, row, self._column))
        allowed = [known[choice] for choice in choices]
        return allowed if processing.ndim == 1 else self._with_a_time(allowed, processing)

    def _with_a_time(self, allowed: list[frozenset[int]], processing: Times) -> list[frozenset[int]]:
        kept = []
        for row, places, timed in zip(
            self._jobs.rows, allowed, (~np.isnan(processing)).tolist(), strict=True
        ):
            kept.append(frozenset(at for at in places if timed[at]))
            if any(timed) and not kept[-1] and self._column is not None:
                self._table.complain("names no machine on which the job has a time", row, self._column)
        return kept


def _in_order(names: Iterable[str]) -> list[str]:
    """Return each once, with "Press 2" before "Press 10"."""
    distinct = dict.fromkeys(first_spellings(list(names)))
    return sorted(
        distinct, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())
    )
