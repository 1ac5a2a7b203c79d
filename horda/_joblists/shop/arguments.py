"""The machines, the setups, the links and the tools of a table, as arguments of `JobList`."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.roles.jobs import Jobs
from horda._joblists.shop import state
from horda._joblists.shop.calendars import ClosedPeriods, Workload, closed_periods
from horda._joblists.shop.machines import ListedMachines
from horda._joblists.shop.setups import ListedSetups
from horda._joblists.shop.tools import read_tools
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
        self._begun, self._waits, self._tools = begun, values.waits, read_tools(jobs)
        self._closed = ClosedPeriods([[] for _ in machines.names], None)
        if jobs.counts_the_clock and len(jobs):
            self._closed = closed_periods(jobs, machines, values.dates, self._workload(values))
        self.known_until = self._closed.known_until
        if len(machines.names) > 1 and machines.are_named:
            jobs.table.note(machines.listing())
        if begun:
            jobs.table.note(f"{len(begun)} of the jobs are running, so they stay first and need no setup")
            jobs.table.findings.implied.add("running jobs")

    @property
    def is_one_queue(self) -> bool:
        """Whether it has nothing but the name of its one machine."""
        jobs = self._jobs
        has_more = self._pinned or jobs.options.describes_machines or self.type_names or self._tools
        is_factory = jobs.operations is not None or any(self._closed.by_machine)
        return len(self._machines.names) == 1 and not (has_more or is_factory) and self._setups.own is None

    @property
    def first_machine(self) -> str:
        return self._machines.names[0]

    def arguments(self, members: list[int]) -> dict[str, Any]:
        """Return all but the dates and weights of some jobs, or of their steps. Types go by number."""
        jobs, operations = self._jobs, self._jobs.operations
        number = {job: at for at, job in enumerate(members)}
        if operations:
            number = {row: number[step] for row, step in enumerate(operations.lead) if step in number}
        places = list(range(len(self._machines.names)))
        if jobs.by is not None and not jobs.options.time_titles:
            places = sorted(frozenset().union(*{self._machines.allowed[job] for job in number}))
        found = {
            "processing": self._choices(number, len(members)) if operations else self._times(members, places),
            "machines": [self._machine(at, number) for at in places],
            **self._setups.arguments(members, places),
        }
        if operations and jobs.has_links:
            found["after"] = [[number[each] for each in operations.after[step]] for step in members]
            found["waits"] = None if self._waits is None else self._waits[members]
        if self._tools:
            found["tools"], found["tool_copies"] = [self._tools[0][job] for job in members], self._tools[1]
        return found

    def _machine(self, at: int, number: dict[int, int]) -> Machine:
        return Machine(
            self._machines.names[at],
            self._free_from.get(at, 0),
            self._setups.states.get(at),
            [number[job] for job in self._pinned.get(at, ()) if job in number],
            self._closed.by_machine[at],
            running=self._tools is not None and self._begun.get(at) in number,
        )

    def _choices(self, number: dict[int, int], steps: int) -> list[dict[str, float]]:
        """Return each step's time on each of its machines."""
        names, times = self._machines.names, self._processing.tolist()
        choices: list[dict[str, float]] = [{} for _ in range(steps)]
        for row, step in number.items():
            allowed, time = self._machines.allowed[row], times[row]
            if self._processing.ndim == 1:
                choices[step] |= dict.fromkeys(map(names.__getitem__, allowed), time)
            else:
                choices[step] |= {names[at]: time[at] for at in allowed}
        return choices

    def _workload(self, values: Values) -> Workload:
        longest = np.fmax.reduce(self._processing.reshape(len(self._jobs), -1), axis=1)
        work = np.nan_to_num(longest + self._setups.longest).tolist()
        by_machine = np.zeros(len(self._machines.names))
        for allowed, time in _sums(self._machines.allowed, work).items():
            by_machine[list(allowed)] += time / max(len(allowed), 1)
        labels, copies = self._tools or ([], {})
        by_tool = [time / copies.get(tool, 1) for tool, time in _sums(labels, work).items() if tool]
        latest = max([*self._free_from.values(), 0 if values.release is None else values.release.max()])
        delay = float(latest + (0 if values.waits is None else values.waits.sum()))
        return Workload(by_machine, max(by_tool, default=0), delay)

    def _times(self, members: list[int], places: list[int]) -> Times:
        times, allowed = self._processing[members], [self._machines.allowed[job] for job in members]
        rows = {each: [at in each for at in places] for each in set(allowed)}
        if all(map(all, rows.values())):
            return times
        if len(members) * len(places) > MOST_TIMES:
            raise UsageError(f"the jobs times the machines pass the limit of {MOST_TIMES:,}")
        return np.where([rows[each] for each in allowed], times.reshape(len(members), -1), np.nan)


def _sums(keys: Sequence[Any], amounts: list[float]) -> dict[Any, float]:
    sums: dict[Any, float] = defaultdict(float)
    for key, amount in zip(keys, amounts, strict=False):
        sums[key] += amount
    return sums
