"""The types and the setups of a table. Those of several columns, and each job's own, add up."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from horda._joblists.options import CHANGEOVERS
from horda._joblists.roles.jobs import Jobs
from horda._joblists.shop import state
from horda._joblists.shop.changeovers import Kinds, read_changeovers, require_few_enough
from horda._joblists.shop.machines import ListedMachines
from horda._joblists.table import Column, Grid, first_spellings, quote
from horda._joblists.values.times import Values
from horda._kernels.arrays import Times
from horda._model.jobs import NO_TYPE


class ListedSetups:
    """With several columns of types, each combination that occurs is one type, such as "M7, red".

    `states` has the machines' types by number, and `own` each job's own setup.
    """

    def __init__(
        self,
        jobs: Jobs,
        values: Values,
        machines: ListedMachines,
        changeovers: Sequence[Grid | str],
        begun: dict[int, int],
    ) -> None:
        """``begun`` has the job that each busy machine is running."""
        self._jobs, self._values, self._machines, self.own = jobs, values, machines, values.setups
        if self.own is not None:
            self.own[list(begun.values())] = 0
        kinds = self._kinds(any(isinstance(each, Grid) for each in changeovers), set(begun))
        of_jobs = list(zip(*(each.types for each in kinds), strict=True))
        of_machines = {at: tuple(each.states[at] for each in kinds) for at in kinds[0].states}
        number = {name: at for at, name in enumerate(dict.fromkeys([*of_jobs, *of_machines.values()]))}
        self.type_names = tuple(map(", ".join, number))
        self._types = np.array([number[name] for name in of_jobs], np.int64)
        self.states = {machine: number[name] for machine, name in of_machines.items()}

        times = [self._read(*pair) for pair in zip(changeovers, kinds, strict=False)]
        self._changeovers = (
            self._added(times, kinds, list(number)) if len(times) > 1 else next(iter(times), None)
        )
        if not changeovers:
            self._check_states(kinds[0], has_times=self.own is not None)
        if changeovers and self.own is not None:
            jobs.table.note("each job's own setup is added to its changeover, also after a job of its type")
        if self.own is not None and jobs.operations and np.any(self.own != self.own[jobs.operations.lead]):
            self._by_machine(self.own, jobs.operations.lead)

    @property
    def longest(self) -> Times | float:
        """By job: no setup before it takes longer."""
        change = 0.0 if self._changeovers is None else float(np.max(self._changeovers))
        return change if self.own is None else change + self.own

    def _by_machine(self, own: Times, lead: list[int]) -> None:
        """A step's own setup differs by machine, so each machine gets a table that holds them.

        Its types are the pairs of a type and a step's setups. Further ones are the machines' states.
        """
        count, has_types = len(self._machines.names), bool(len(self._types))
        setups = own[lead, None].repeat(count, axis=1)
        for row, step in enumerate(lead):
            setups[step, list(self._machines.allowed[row])] = own[row]
        states = [self.states.get(at, NO_TYPE) for at in range(count)]
        types = np.append(self._types if has_types else np.zeros(len(lead)), states)
        rows = np.column_stack([types, np.vstack([setups[lead], np.zeros((count, count))])])
        pairs, numbers = np.unique(rows, axis=0, return_inverse=True)
        require_few_enough(self._jobs, count, len(pairs))
        kinds = pairs[:, 0].astype(np.int64)
        tables = pairs[:, 1:].T[:, None, :].repeat(len(pairs), axis=1)
        is_change = kinds[:, None] != kinds if has_types else np.True_
        if (changeovers := self._changeovers) is None:
            tables *= is_change
        else:
            change = (
                changeovers[..., kinds[:, None], kinds] if np.ndim(changeovers) else is_change * changeovers
            )
            tables += change * (kinds[:, None] != NO_TYPE)
        self.type_names = tuple(self.type_names[kind] if has_types else "" for kind in kinds.tolist())
        self._types, self.states = numbers[: len(lead)], dict(enumerate(numbers[len(lead) :].tolist()))
        self._changeovers, self.own = tables, None

    def arguments(self, members: list[int], places: list[int]) -> dict[str, Any]:
        """Those of `JobList`, for some jobs and machines."""
        found: dict[str, Any] = {"setup_types": self._types[members]} if len(self._types) else {}
        if (changeovers := self._changeovers) is not None:
            found["setups"] = changeovers[places] if np.ndim(changeovers) == 3 else changeovers
        if self.own is not None:
            found["setups" if changeovers is None else "own_setups"] = self.own[members]
        return found

    def _kinds(self, has_tables: bool, busy: set[int]) -> list[Kinds]:
        jobs = self._jobs
        for column in jobs.types:
            self._check_blanks(column)
        columns: list[Column | None] = [*jobs.types] or [None]
        texts = [column.texts for column in jobs.types] or [jobs.names if has_tables else []]
        types = list(map(first_spellings, texts))
        states = state.set_up_for(jobs, self._machines, types)
        return [
            Kinds(column, of_jobs, {at: name for at, name in of_machines.items() if at not in busy})
            for column, of_jobs, of_machines in zip(columns, types, states, strict=True)
        ]

    def _check_blanks(self, column: Column) -> None:
        """A step needs no type if no step on its machines has one."""
        pairs = list(zip(column.cells, self._machines.allowed, strict=True))
        typed = frozenset().union(*{allowed for cell, allowed in pairs if cell is not None})
        for row, (cell, allowed) in enumerate(pairs):
            if cell is None and (allowed & typed or not self._jobs.has_steps):
                column.refuse("the cell is blank", row)

    def _read(self, given: Grid | str, kinds: Kinds) -> Times:
        """Return the tables by the `Kinds.names`, or the one time of any change."""
        jobs, values = self._jobs, self._values
        if isinstance(given, Grid):
            return read_changeovers(given, jobs, values, self._machines, kinds)
        if kinds.column is None:
            jobs.table.note("without --type-column, the changeover comes between any two jobs")
        self._check_states(kinds, has_times=True)
        flag = Column.of_flag(jobs.table, "--changeovers", CHANGEOVERS, given)
        return values.dates.clock.lengths_beside(flag, "a changeover", values.processing)[0]

    def _added(self, times: list[Times], kinds: list[Kinds], combinations: list[tuple[str, ...]]) -> Times:
        """Return the table between the combinations, or one for each machine."""
        by_machine = any(np.ndim(each) == 3 for each in times)
        require_few_enough(self._jobs, len(self._machines.names) if by_machine else 1, len(combinations))
        total = np.zeros((len(combinations), len(combinations)))
        for at, (each, kind) in enumerate(zip(times, kinds, strict=True)):
            number = {name: place for place, name in enumerate(kind.names)}
            own = np.array([number[names[at]] for names in combinations], np.int64)
            added = each[..., own[:, None], own] if np.ndim(each) else np.where(own[:, None] == own, 0, each)
            total = total + added
        return total

    def _check_states(self, kinds: Kinds, has_times: bool) -> None:
        """Without a table, a type that no job has may be yesterday's or a slip."""
        table = self._jobs.table
        if not kinds.states:
            return
        if kinds.column is None:
            raise table.error("--set-up-for needs each job's type; name their column with --type-column")
        if not has_times:
            table.warn("--set-up-for has no effect, since there are no setups")
        for name in sorted(set(kinds.states.values()) - set(kinds.types)):
            where = kinds.column.label
            table.note(f"no job has {quote(name)} of --set-up-for in {where}, so each needs a setup after it")
