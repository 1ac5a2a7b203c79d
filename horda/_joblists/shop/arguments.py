"""The machines and the setups of a table, as arguments of `JobList`."""

from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.options import CHANGEOVERS
from horda._joblists.roles.jobs import Jobs
from horda._joblists.roles.vocabulary import Role
from horda._joblists.shop import state
from horda._joblists.shop.changeovers import read_changeovers
from horda._joblists.shop.machines import ListedMachines
from horda._joblists.table import Column, Grid, first_spellings, quote
from horda._joblists.values.times import Values
from horda._kernels.arrays import Times
from horda._model.machines import MOST_TIMES, Machine


class ShopArguments:
    """Reads and checks all that concerns machines. Then each group of jobs takes its share."""

    def __init__(self, jobs: Jobs, values: Values, changeovers: Grid | None) -> None:
        self._jobs, self._processing, self._own_setups = jobs, values.processing, values.setups
        self._machines = machines = ListedMachines(jobs, values.processing)
        column = jobs.used.get(Role.TYPE)
        if column:
            column.refuse_blanks()
        types = first_spellings(column.texts if column else jobs.names if changeovers else [])
        self._free_from = state.free_from(jobs, machines, values.dates)
        self._pinned = state.pinned(jobs, machines)
        states = state.set_up_for(jobs, machines, types)
        # A job that is running has had its setup, and none is paid on a machine that is set up for nothing.
        begun = {
            machine: first[0] for machine, first in self._pinned.items() if first and first[0] in jobs.running
        }
        states = {machine: name for machine, name in states.items() if machine not in begun}
        if self._own_setups is not None:
            self._own_setups[list(begun.values())] = 0

        self.type_names = tuple(dict.fromkeys([*types, *states.values()]))
        number = {name: at for at, name in enumerate(self.type_names)}
        self._types = np.array([number[name] for name in types], np.int64)
        self._states = {machine: number[name] for machine, name in states.items()}
        self._changeovers: Times | None = None
        if changeovers:
            self._changeovers = read_changeovers(changeovers, jobs, values, machines, types, states)
        elif isinstance(jobs.options.changeovers, str):
            given = Column.of_flag(jobs.table, "--changeovers", CHANGEOVERS, jobs.options.changeovers)
            self._changeovers = values.dates.clock.lengths_beside(given, "a changeover", values.processing)[0]
            if column is None:
                jobs.table.note("without --type-column, the changeover comes between any two jobs")
        if not changeovers and states:
            self._check_states(column, set(states.values()) - set(types))
        if len(machines.names) > 1 and machines.are_named:
            jobs.table.note(machines.listing())
        if begun:
            jobs.table.note(f"{len(begun)} of the jobs are running, so they stay first and need no setup")
            jobs.table.findings.implied.add("running jobs")

    @property
    def is_one_queue(self) -> bool:
        """Whether it has nothing but the name of its one machine."""
        has_more = self._pinned or self._jobs.options.describes_machines or len(self._types)
        return len(self._machines.names) == 1 and not has_more and self._own_setups is None

    def arguments(self, members: list[int]) -> dict[str, Any]:
        """Return the processing times, the machines and the setups of some jobs. Types go by number."""
        places = list(range(len(self._machines.names)))
        if self._jobs.by is not None and not self._jobs.options.time_titles:
            places = sorted(frozenset().union(*{self._machines.allowed[job] for job in members}))
        number = {job: at for at, job in enumerate(members)}
        machines = [
            Machine(
                self._machines.names[at],
                self._free_from.get(at, 0),
                self._states.get(at),
                [number[job] for job in self._pinned.get(at, ()) if job in number],
            )
            for at in places
        ]
        found = {"processing": self._times(members, places), "machines": machines}
        if len(self._types):
            found["setup_types"] = self._types[members]
        if self._own_setups is not None:
            found["setups"] = self._own_setups[members]
        elif self._changeovers is not None:
            found["setups"] = (
                self._changeovers[places] if np.ndim(self._changeovers) == 3 else self._changeovers
            )
        return found

    def _times(self, members: list[int], places: list[int]) -> Times:
        times, allowed = self._processing[members], [self._machines.allowed[job] for job in members]
        rows = {each: [at in each for at in places] for each in set(allowed)}
        if all(map(all, rows.values())):
            return times
        if len(members) * len(places) > MOST_TIMES:
            raise UsageError(f"the jobs times the machines pass the limit of {MOST_TIMES:,}")
        return np.where([rows[each] for each in allowed], times.reshape(len(members), -1), np.nan)

    def _check_states(self, types: Column | None, strangers: set[str]) -> None:
        """Without a table, a type that no job has may be yesterday's or a slip."""
        table = self._jobs.table
        if types is None:
            raise table.error("--set-up-for needs each job's type; name their column with --type-column")
        if self._changeovers is None and self._own_setups is None:
            table.warn("--set-up-for has no effect, since there are no setups")
        for name in sorted(strangers):
            table.note(
                f"no job has {quote(name)} of --set-up-for in {types.label}, so each needs a setup after it"
            )
