"""The machines and the setups of a table, as arguments of `JobList`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.roles.jobs import Jobs
from horda._joblists.shop import state
from horda._joblists.shop.machines import ListedMachines
from horda._joblists.shop.setups import ListedSetups
from horda._joblists.table import Grid
from horda._joblists.values.times import Values
from horda._kernels.arrays import Times
from horda._model.machines import Machine
from horda._model.processing import MOST_TIMES


class ShopArguments:
    """Reads and checks all that concerns machines. Then each group of jobs takes its share."""

    def __init__(self, jobs: Jobs, values: Values, changeovers: Sequence[Grid | str]) -> None:
        self._jobs, self._processing = jobs, values.processing
        self._machines = machines = ListedMachines(jobs, values.processing)
        self._free_from = state.free_from(jobs, machines, values.dates)
        self._pinned = state.pinned(jobs, machines)
        # A job that is running has had its setup, and none is paid on a machine that is set up for nothing.
        begun = {
            machine: first[0] for machine, first in self._pinned.items() if first and first[0] in jobs.running
        }
        self._setups = ListedSetups(jobs, values, machines, changeovers, begun)
        self.type_names = self._setups.type_names
        if len(machines.names) > 1 and machines.are_named:
            jobs.table.note(machines.listing())
        if begun:
            jobs.table.note(f"{len(begun)} of the jobs are running, so they stay first and need no setup")
            jobs.table.findings.implied.add("running jobs")

    @property
    def is_one_queue(self) -> bool:
        """Whether it has nothing but the name of its one machine."""
        has_more = self._pinned or self._jobs.options.describes_machines or self.type_names
        return len(self._machines.names) == 1 and not has_more and self._setups.own is None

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
                self._setups.states.get(at),
                [number[job] for job in self._pinned.get(at, ()) if job in number],
            )
            for at in places
        ]
        times = self._times(members, places)
        return {"processing": times, "machines": machines, **self._setups.arguments(members, places)}

    def _times(self, members: list[int], places: list[int]) -> Times:
        times, allowed = self._processing[members], [self._machines.allowed[job] for job in members]
        rows = {each: [at in each for at in places] for each in set(allowed)}
        if all(map(all, rows.values())):
            return times
        if len(members) * len(places) > MOST_TIMES:
            raise UsageError(f"the jobs times the machines pass the limit of {MOST_TIMES:,}")
        return np.where([rows[each] for each in allowed], times.reshape(len(members), -1), np.nan)
