"""A solved job list, with every figure and column that the outputs show."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._explaining.comparisons import in_due_date_order, in_file_order, late_even_if_first
from horda._kernels.arrays import Times
from horda._model.joblist import JobList
from horda._model.jobs import ONE_STAGE, WEIGHTS
from horda._model.solution import Solution
from horda._model.spans import Spans
from horda._model.timeline import Timeline
from horda._model.units import find_unit

if TYPE_CHECKING:
    from horda._explaining.answers import Answers

_MOST_NOISE = 1e-6


class MachineRows(NamedTuple):
    """What one machine runs."""

    name: str
    rows: list[int]
    """Where its jobs stand in `ExplainedPlan.columns`, first job first."""


class Changes(NamedTuple):
    """What planning again has done. All but `cost_before` count jobs."""

    moved: int
    known: int
    new: int
    gone: int
    cost_before: int | float
    """That of the previous plan, with the new jobs fitted in."""


@dataclass(frozen=True)
class ExplainedPlan:
    """Jobs and their schedule. `number` is the list's place, from 1, in a file of several."""

    jobs: JobList
    solution: Solution
    number: int | None = None

    @cached_property
    def columns(self) -> dict[str, list[Any]]:
        """One value for each job, first job first, under the names that files use."""
        order, labels = self.solution.order, self.labels
        times = {
            "processing": self._processing,
            "due": self.jobs.due,
            "start": self.solution.start,
            "finish": self.solution.finish,
            "tardiness": self.solution.tardiness,
        }
        columns: dict[str, list[Any]] = {
            "position": list(range(1, len(order) + 1)),
            **{key: labels[key] for key in ("job", "step") if key in labels},
            **{title: self._all_settled(values[order]) for title, values in times.items()},
        }
        for row in np.flatnonzero(np.isnan(self.jobs.due[order])).tolist():
            columns["due"][row] = None
        if self.jobs.weights is not None:
            costs = np.where(columns["tardiness"], self.solution._costs[order], 0)
            columns |= {"weight": self.jobs.weights[order].tolist(), "cost": costs.tolist()}
        if "machine" in labels:
            columns["machine"] = labels["machine"]
        if self.is_shop:
            columns["setup"] = self._all_settled(self.solution.setup[order])
        if "tool" in labels:
            columns["tool"] = labels["tool"]
        try:
            return columns | (self._on_calendar(columns, self.timeline) if self.timeline else {})
        except OverflowError:
            raise UsageError(
                f"{self.title}: counted from --start, its times are beyond the calendar"
            ) from None

    @property
    def labels(self) -> dict[str, list[Any]]:
        """The `columns` that name things: the job, and any step, machine and tool."""
        jobs, machines = self.jobs, None
        if self.is_shop or jobs._machine_names:
            names = jobs._machine_names or [machine.name for machine in jobs.machines]
            machines = [names[machine] for machine in self.solution.machine.tolist()]
        found = {"job": jobs._job_names, "step": jobs._step_names, "machine": machines, "tool": jobs.tools}
        return {
            key: [own[each] for each in self.solution.order] for key, own in found.items() if own is not None
        }

    @property
    def is_shop(self) -> bool:
        """Whether there is more to it than one queue of jobs that are all ready."""
        return bool(self.jobs._features - WEIGHTS) or self.jobs.setups is not None

    @cached_property
    def queues(self) -> list[MachineRows]:
        """One for each machine. A group's machine goes by the name of the group."""
        names = self.jobs._machine_names or [str(machine.name) for machine in self.jobs.machines]
        group = self.jobs.group
        if group is not None:
            names = [group] if len(names) == 1 else [f"{group}, {name}" for name in names]
        queues = [MachineRows(name, []) for name in names]
        for row, machine in enumerate(self.solution.machine[self.solution.order].tolist()):
            queues[machine].rows.append(row)
        return queues

    @cached_property
    def types(self) -> list[str] | None:
        """Each job's type, as in `columns`. None if there are none, or each job is just its own."""
        types, names = self.jobs.setup_types, self.jobs.type_names
        if types is None or names is None or set(names) == {""}:
            return None
        if [names[kind] for kind in types] == list(range(len(types))):
            return None
        return [str(names[kind]) for kind in types[self.solution.order].tolist()]

    @property
    def table(self) -> dict[str, list[Any]]:
        """The `columns`, after the group if there is one."""
        group = {} if self.jobs.group is None else {"group": [self.jobs.group] * len(self.jobs)}
        return group | self.columns

    @cached_property
    def timeline(self) -> Timeline | None:
        """Where the times lie on the calendar, if they do."""
        start, unit, known = self.jobs.start, find_unit(self.jobs.unit or ""), self.jobs._timeline
        if known and known.start == start:
            return known
        return Timeline(start, unit.seconds) if start and unit and unit.seconds else None

    @property
    def unit(self) -> str:
        """The unit of the times, in words for people, or nothing if it is not known."""
        unit = self.jobs.unit or ""
        working = self.timeline and self.timeline.hours and not unit.startswith("working")
        return f"working {unit}" if working else unit

    @property
    def ends_days(self) -> bool:
        """Whether midnight is shown as 24:00."""
        return self.jobs._timeline is None or self.jobs._timeline.ends_days

    @cached_property
    def late_jobs(self) -> int:
        """How many jobs miss their due dates."""
        late = [
            job
            for job, tardiness in zip(self.job_numbers, self.columns["tardiness"], strict=True)
            if tardiness
        ]
        return len(set(late))

    @property
    def total_tardiness(self) -> int | float:
        """The total tardiness of the schedule."""
        return self._settled(self.solution.total_tardiness)

    @property
    def objective(self) -> int | float:
        """The same with the weights, if there are any."""
        return self.total_tardiness and self.solution.objective

    @property
    def lower_bound(self) -> int | float | None:
        """What no order can beat, if that is known."""
        return None if self.solution.lower_bound is None else min(self.solution.lower_bound, self.objective)

    @property
    def file_order_objective(self) -> int | float:
        """The objective if the jobs run as the file lists them."""
        return self.file_order_tardiness and self._in_file_order.objective

    @property
    def file_order_tardiness(self) -> int | float:
        """The total tardiness if the jobs run as the file lists them."""
        return self._settled(self._in_file_order.total_tardiness)

    @cached_property
    def due_date_order_objective(self) -> int | float:
        """The objective if the jobs run by their due dates, as they would in most shops."""
        usual = in_due_date_order(self.solution.instance)
        return self._settled(usual.total_tardiness) and usual.objective

    @property
    def job_count(self) -> int:
        """Among linked operations without labels, each due date stands for one job."""
        if self.jobs._links is not None and self.jobs.jobs is None:
            return int(np.count_nonzero(~np.isnan(self.jobs.due)))
        return len(set(self.job_numbers))

    @cached_property
    def job_numbers(self) -> list[int]:
        """As in `columns`: a number that the steps of one job share. Jobs count from 0, as they begin."""
        if self.jobs.jobs is None or self.jobs._step_names is None:
            return list(range(len(self.jobs)))
        numbers: dict[Any, int] = {}
        return [numbers.setdefault(label, len(numbers)) for label in self.columns["job"]]

    @cached_property
    def row_of(self) -> list[int]:
        """By operation: where it stands in `columns`."""
        return np.argsort(self.solution.order).tolist()

    @cached_property
    def links(self) -> list[tuple[int, int]]:
        """The earlier and the later operation of each, by their rows."""
        if (links := self.jobs._links) is None:
            return []
        rows = np.array(self.row_of)
        return list(zip(rows[links.earlier].tolist(), rows[links.later].tolist(), strict=True))

    @property
    def setup_finish(self) -> Times:
        """By operation. A setup pauses while its machine is closed."""
        ticks, table = self.jobs._ticks, self.solution._timetable
        finish = table.setup_start + table.setup
        for machine, sequence in enumerate(self.solution._plan.sequences(len(ticks.free_from))):
            closed, own = ticks.closed(machine), sequence[table.setup[sequence] > 0]
            finish[own] = closed.reached(closed.outside(table.setup_start[own]) + table.setup[own])
        return self.jobs._scale.times(finish)

    @property
    def closed(self) -> list[Spans]:
        """By machine, in the unit of the jobs."""
        periods, times = map(self.jobs._ticks.closed, range(len(self.jobs.machines))), self.jobs._scale.times
        return [Spans(times(each.starts), times(each.ends)) for each in periods]

    @cached_property
    def answers(self) -> "Answers":
        from horda._explaining.answers import Answers
        from horda._explaining.gauge import Gauge

        machines = [queue.name for queue in self.queues]
        return Answers(self.jobs, self.solution, Gauge(self.jobs, self.timeline), self.columns, machines)

    @property
    def late_even_if_first(self) -> list[bool] | None:
        """For each job, as in `columns`: whether no plan could have it on time. None for a factory."""
        if not self.jobs._features <= ONE_STAGE:
            return None
        return late_even_if_first(self.solution)[self.solution.order].tolist()

    @cached_property
    def changes(self) -> Changes | None:
        """Since the previous plan, if the jobs were read with one."""
        jobs, earlier = self.jobs, self.jobs._earlier
        if earlier is None or jobs.previous is None:
            return None
        from horda._model.moves import moved_jobs

        moved, known = len(moved_jobs(earlier, self.solution.sequences)), len(earlier.known)
        cost = jobs.objective(jobs._previous_plan or jobs.previous)
        return Changes(moved, known, len(jobs) - known, earlier.gone, cost)

    @property
    def worst_tardiness(self) -> int | float:
        """The most by which any job is late."""
        return max(self.columns["tardiness"], default=0)

    @property
    def total_setup(self) -> int | float:
        """The time of all setups."""
        return self.jobs._scale.times(self.solution._timetable.setup.sum()).item()

    @property
    def title(self) -> str:
        """The file, and the list and the group within it."""
        return self.list_title if self.jobs.group is None else f"{self.list_title}, {self.jobs.group}"

    @property
    def list_title(self) -> str:
        """The file, and the list within it."""
        return self.jobs.source if self.number is None else f"{self.jobs.source}, list {self.number}"

    @property
    def heading(self) -> str:
        """The `list_title` for what is handed out, whose readers need no folder."""
        return self.without_folders(self.list_title)

    def without_folders(self, text: str) -> str:
        """Return a text that names the files of this list without their paths."""
        for path in sorted([self.jobs.source, *self.jobs._files], key=len, reverse=True):
            text = text.replace(path, PurePath(path).name) if path else text
        return text

    @property
    def is_round_the_clock(self) -> bool:
        """Whether work is taken to go on day and night, for want of working hours."""
        if self.has_hours_on_the_clock:
            return False
        return self.jobs._round_the_clock or (self.timeline is not None and self.timeline.hours is None)

    @property
    def has_hours_on_the_clock(self) -> bool:
        """Whether machines have working hours, and times count their closed hours too."""
        return self.jobs._known_until is not None

    @property
    def _processing(self) -> Times:
        """Each job's time on its machine."""
        return self.jobs._time_on(self.solution.machine)

    @cached_property
    def _in_file_order(self) -> Solution:
        return in_file_order(self.solution.instance)

    def _on_calendar(self, columns: dict[str, list[Any]], timeline: Timeline) -> dict[str, list[Any]]:
        start, finish = timeline.moments(columns["start"], resuming=True), timeline.moments(columns["finish"])
        if timeline.hours:
            # A job of no length is done when the one before it is, and does not wait out a break.
            start = list(map(min, start, finish))
        given = timeline.due if timeline.hours else ()
        due: list[datetime | None]
        if given:
            dated = zip(self.solution.order, columns["due"], strict=True)
            due = [None if time is None else given[job] for job, time in dated]
        else:
            moments = iter(timeline.due_moments([time for time in columns["due"] if time is not None]))
            due = [None if time is None else next(moments) for time in columns["due"]]
        return {"calendar_due": due, "calendar_start": start, "calendar_finish": finish}

    def _all_settled(self, times: Times) -> list[float]:
        return list(map(self._settled, times.tolist())) if self.jobs.rounded else times.tolist()

    def _settled(self, time: float) -> float:
        """Drop what rounding alone put there: jobs of 40 and 80 minutes are not late for 2 hours."""
        noise = len(self.jobs) * self.jobs.resolution if self.jobs.rounded else 0
        return 0.0 if 0 < abs(time) <= min(noise, _MOST_NOISE) else time


def explain(solution: Solution, number: int | None = None) -> ExplainedPlan:
    """Jobs without names go by their index."""
    jobs = solution.instance
    return ExplainedPlan(jobs if isinstance(jobs, JobList) else JobList._numbered(jobs), solution, number)
