"""A solved job list, laid out as every output shows it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Times
from horda._model.gap import AFTER_ROUNDING, guarantee
from horda._model.joblist import JobList
from horda._model.jobs import WEIGHTS
from horda._model.schedule import Schedule
from horda._model.timeline import Timeline
from horda._model.units import find_unit

_SHOWN_DECIMALS = 4
_MOST_NOISE = 1e-6


@dataclass(frozen=True)
class Plan:
    """Jobs and their schedule. `number` is the list's place, from 1, in a file of several."""

    jobs: JobList
    schedule: Schedule
    number: int | None = None

    @classmethod
    def of(cls, schedule: Schedule) -> "Plan":
        """Lay out any schedule. Jobs without names go by their index."""
        jobs = schedule.instance
        return cls(jobs if isinstance(jobs, JobList) else JobList._numbered(jobs), schedule)

    @cached_property
    def columns(self) -> dict[str, list[Any]]:
        """One value for each job, first job first, under the names that files use."""
        order = self.schedule.order
        times = {
            "processing": self._processing,
            "due": self.jobs.due,
            "start": self.schedule.start,
            "finish": self.schedule.finish,
            "tardiness": self.schedule.tardiness,
        }
        columns: dict[str, list[Any]] = {
            "position": list(range(1, len(order) + 1)),
            "job": [self.jobs.names[job] for job in order],
            **{title: self._all_settled(values[order]) for title, values in times.items()},
        }
        if self.jobs.weights is not None:
            costs = np.where(columns["tardiness"], self.schedule._costs[order], 0)
            columns |= {"weight": self.jobs.weights[order].tolist(), "cost": costs.tolist()}
        if self.jobs._features - WEIGHTS:
            names = [machine.name for machine in self.jobs.machines]
            columns["machine"] = [names[machine] for machine in self.schedule.machine[order]]
            columns["setup"] = self._all_settled(self.schedule.setup[order])
        try:
            return columns | (self._on_calendar(columns, self.timeline) if self.timeline else {})
        except OverflowError:
            raise UsageError(
                f"{self.title}: counted from --start, its times are beyond the calendar"
            ) from None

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

    @cached_property
    def late_jobs(self) -> int:
        """How many jobs miss their due dates."""
        return sum(tardiness > 0 for tardiness in self.columns["tardiness"])

    @property
    def total_tardiness(self) -> int | float:
        """The total tardiness of the schedule."""
        return self._settled(self.schedule.total_tardiness)

    @property
    def objective(self) -> int | float:
        """The same with the weights, if there are any."""
        return self.total_tardiness and self.schedule.objective

    @property
    def lower_bound(self) -> int | float | None:
        """What no order can beat, if that is known."""
        return None if self.schedule.lower_bound is None else min(self.schedule.lower_bound, self.objective)

    @property
    def file_order_objective(self) -> int | float:
        """The objective if the jobs run as the file lists them."""
        return self.file_order_tardiness and self._in_file_order.objective

    @property
    def file_order_tardiness(self) -> int | float:
        """The total tardiness if the jobs run as the file lists them."""
        return self._settled(self._in_file_order.total_tardiness)

    @property
    def title(self) -> str:
        """The file, and the list and the group within it."""
        return self.list_title if self.jobs.group is None else f"{self.list_title}, {self.jobs.group}"

    @property
    def list_title(self) -> str:
        """The file, and the list within it."""
        return self.jobs.source if self.number is None else f"{self.jobs.source}, list {self.number}"

    @property
    def _processing(self) -> Times:
        """Each job's time on its machine."""
        times = self.jobs.processing
        return times if times.ndim == 1 else times[np.arange(len(times)), self.schedule.machine]

    @cached_property
    def _in_file_order(self) -> Schedule:
        return Schedule(self.schedule.instance, list(range(len(self.jobs))), "feasible", "", 0.0)

    def _on_calendar(self, columns: dict[str, list[Any]], timeline: Timeline) -> dict[str, list[datetime]]:
        start, finish = timeline.moments(columns["start"], resuming=True), timeline.moments(columns["finish"])
        if timeline.hours:
            # A job of no length is done when the one before it is, and does not wait out a break.
            start = list(map(min, start, finish))
        given = timeline.due if timeline.hours else ()
        due = [given[job] for job in self.schedule.order] if given else timeline.due_moments(columns["due"])
        return {"calendar_due": due, "calendar_start": start, "calendar_finish": finish}

    def _all_settled(self, times: Times) -> list[float]:
        return list(map(self._settled, times.tolist())) if self.jobs.rounded else times.tolist()

    def _settled(self, time: float) -> float:
        """Drop what rounding alone put there: jobs of 40 and 80 minutes are not late for 2 hours."""
        noise = len(self.jobs) * self.jobs.resolution if self.jobs.rounded else 0
        return 0.0 if 0 < abs(time) <= min(noise, _MOST_NOISE) else time


def summary(plans: Sequence[Plan]) -> list[str]:
    """Return the total, the late jobs and the gain over the file's order, for one list or its groups."""
    weighted = plans[0].jobs.weights is not None

    def amount(value: float, is_time: bool = not weighted) -> str:
        return f"{show_number(value)} {plans[0].unit * is_time}".rstrip()

    total = sum(plan.objective for plan in plans)
    before = sum(plan.file_order_objective for plan in plans)
    if total == before:
        gain = "the same"
    elif total < before:
        gain = f"this order saves {amount(before - total)} ({(before - total) / before:.1%})"
    else:
        gain = f"this order is worse by {amount(total - before)}"
    late = f"Late jobs: {sum(plan.late_jobs for plan in plans)} of {sum(len(plan.jobs) for plan in plans)}"
    if weighted:
        late += f", by {amount(sum(plan.total_tardiness for plan in plans), is_time=True)} in all"
    return [
        f"Total {'weighted ' * weighted}tardiness: {amount(total)}, {_verdict(plans, total)}",
        late,
        f"In the file's order: {amount(before)}; {gain}",
    ]


def _verdict(plans: Sequence[Plan], total: float) -> str:
    if len(plans) == 1:
        return plans[0].schedule.verdict
    unproven = sum(not plan.schedule.optimal for plan in plans)
    caveat = AFTER_ROUNDING * any(plan.jobs.rounded for plan in plans)
    if not unproven:
        return f"proven optimal{caveat} in each of {len(plans)} groups"
    if all(plan.lower_bound is not None for plan in plans):
        return guarantee(total, sum(plan.lower_bound or 0 for plan in plans)) + caveat
    return f"not proven optimal in {unproven} of {len(plans)} groups"


def show_number(value: float) -> str:
    """Write a time for reading: four decimals at most, unless it is smaller than that."""
    if value == int(value):
        return str(int(value))
    decimals = max(_SHOWN_DECIMALS, 2 - math.floor(math.log10(abs(value))))
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")
