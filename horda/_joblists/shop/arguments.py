"""The machines and the changeovers of a table, as arguments of `JobList`."""

from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.clock import Cells
from horda._joblists.layout.roles import Role
from horda._joblists.shop import state
from horda._joblists.shop.changeovers import Changeovers
from horda._joblists.shop.jobs import Jobs
from horda._joblists.shop.machines import Machines
from horda._joblists.table import Given, Grid, quote
from horda._kernels.arrays import Times
from horda._model.machines import MOST_TIMES, Machine


class Shop:
    """Reads and checks all that concerns machines. Then each group of jobs takes its share."""

    def __init__(self, jobs: Jobs, processing: Times, changeovers: Grid | None) -> None:
        self._jobs, self._processing = jobs, processing
        self._machines, table = Machines(jobs, processing), jobs.clock.table
        self._types: list[str] = jobs.values.get(Role.TYPE) or jobs.names
        self._free_from = state.free_from(jobs, self._machines)
        self._set_up_for = state.set_up_for(jobs, self._machines, self._types)
        self._pinned = state.pinned(jobs, self._machines)
        self._tables = changeovers and Changeovers(
            changeovers, jobs, self._machines, self._types, self._set_up_for
        )
        self._any_change = None if changeovers else self._one_changeover()
        if not changeovers:
            self._check_states()
        if len(self._machines.names) > 1 and self._machines.are_named:
            table.notes.append(f"{table.source}: {self._machines.listing()}")

    def arguments(self, members: list[int]) -> dict[str, Any]:
        """Return the processing times, the machines and the changeovers of some jobs."""
        places = list(range(len(self._machines.names)))
        if self._jobs.columns.by is not None and not self._jobs.columns.machines:
            places = sorted(frozenset().union(*{self._machines.allowed[job] for job in members}))
        number = {job: at for at, job in enumerate(members)}
        machines = [
            Machine(
                self._machines.names[at],
                self._free_from.get(at, 0),
                self._set_up_for.get(at),
                [number[job] for job in self._pinned.get(at, ()) if job in number],
            )
            for at in places
        ]
        found = {"processing": self._times(members, places), "machines": machines}
        if self._tables:
            return found | {
                "setup_types": [self._types[job] for job in members],
                "setups": self._tables.of(places),
            }
        return found | ({} if self._any_change is None else {"setups": self._any_change})

    def _times(self, members: list[int], places: list[int]) -> Times:
        times, allowed = self._processing[members], [self._machines.allowed[job] for job in members]
        rows = {each: [at in each for at in places] for each in set(allowed)}
        if all(map(all, rows.values())):
            return times
        if len(members) * len(places) > MOST_TIMES:
            raise UsageError(f"the jobs times the machines pass the limit of {MOST_TIMES:,}")
        return np.where([rows[each] for each in allowed], times.reshape(len(members), -1), np.nan)

    def _one_changeover(self) -> float | None:
        clock = self._jobs.clock
        if not isinstance(text := clock.options.changeovers, str):
            return None
        if Role.TYPE not in self._jobs.values:
            clock.table.warn("without --type-column, the changeover comes between any two jobs")
        given = Given.beside(clock.table, "--changeovers", text)
        return clock.amounts(Cells(given, given.rows, 0), "a changeover").tolist()[0]

    def _check_states(self) -> None:
        """Without a table, a type that no job has may be yesterday's or a slip."""
        table, column = self._jobs.clock.table, self._jobs.columns.asked.get(Role.TYPE)
        if self._set_up_for and column is None:
            raise table.error("--set-up-for needs each job's type; name their column with --type-column")
        if self._set_up_for and self._any_change is None and Role.SETUP not in self._jobs.values:
            table.warn("--set-up-for has no effect, since there are no setups")
        for name in sorted(set(self._set_up_for.values()) - set(self._types)):
            table.warn(f"--set-up-for has {quote(name)}, which no job has in {table.label(column or 0)}")
