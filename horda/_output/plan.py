"""A solved job list, laid out as every output shows it."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from horda._errors import UsageError
from horda._joblists.joblist import JobList
from horda._joblists.units import find_unit
from horda._schedule import Schedule

_SHOWN_DECIMALS = 4
_MOST_NOISE = 1e-6


@dataclass(frozen=True)
class Plan:
    """Jobs and their schedule. `number` is the list's place, from 1, in a file of several."""

    jobs: JobList
    schedule: Schedule
    number: int | None = None

    @cached_property
    def columns(self) -> dict[str, list[Any]]:
        """One value for each job, first job first, under the names that files use."""
        order = self.schedule.order
        times = {
            "processing": self.jobs.processing,
            "due": self.jobs.due,
            "start": self.schedule.start,
            "finish": self.schedule.finish,
            "tardiness": self.schedule.tardiness,
        }
        columns: dict[str, list[Any]] = {
            "position": list(range(1, len(order) + 1)),
            "job": [self.jobs.names[job] for job in order],
            **{title: list(map(self._settled, values[order].tolist())) for title, values in times.items()},
        }
        if self.jobs.start is not None:
            for title in ("due", "start", "finish"):
                columns[f"calendar_{title}"] = [self.moment(time) for time in columns[title]]
        return columns

    @property
    def total_tardiness(self) -> int | float:
        """The total tardiness of the schedule."""
        return self._settled(self.schedule.total_tardiness)

    @property
    def lower_bound(self) -> int | float | None:
        """What no order can beat, if that is known."""
        return None if self.schedule.lower_bound is None else self._settled(self.schedule.lower_bound)

    @property
    def file_order_tardiness(self) -> int | float:
        """The total tardiness if the jobs run as the file lists them."""
        return self._settled(self.jobs.total_tardiness(range(len(self.jobs))))

    @property
    def title(self) -> str:
        """The file, and the list within it."""
        return self.jobs.source if self.number is None else f"{self.jobs.source}, list {self.number}"

    def moment(self, time: float) -> datetime:
        """Return the date and time, to the second, at `time` units after the start."""
        unit = find_unit(self.jobs.unit or "")
        assert self.jobs.start and unit and unit.seconds, "only a list with a start is on the calendar"
        try:
            return self.jobs.start + timedelta(seconds=round(time * float(unit.seconds)))
        except OverflowError:
            raise UsageError(
                f"{self.title}: {time} {unit.name} from --start is beyond the calendar"
            ) from None

    def summary(self) -> list[str]:
        """Return the total, the late jobs and the gain over the file's order, a sentence each."""
        total, before = self.total_tardiness, self.file_order_tardiness
        late = sum(tardiness > 0 for tardiness in self.columns["tardiness"])
        if total == before:
            gain = "the same"
        elif total < before:
            gain = f"this order saves {self._amount(before - total)} ({(before - total) / before:.1%})"
        else:
            gain = f"this order is worse by {self._amount(total - before)}"
        return [
            f"Total tardiness: {self._amount(total)}, {self.schedule.verdict}",
            f"Late jobs: {late} of {len(self.jobs)}",
            f"In the file's order: {self._amount(before)}; {gain}",
        ]

    def _settled(self, time: float) -> float:
        """Drop what rounding alone put there: three jobs of 40 minutes are not late for 2 hours."""
        noise = len(self.jobs) * self.jobs.resolution if self.jobs.rounded else 0
        return 0.0 if 0 < abs(time) <= min(noise, _MOST_NOISE) else time

    def _amount(self, time: float) -> str:
        return f"{show_number(time)} {self.jobs.unit or ''}".rstrip()


def show_number(value: float) -> str:
    """Write a time for reading: four decimals at most, unless it is smaller than that."""
    if value == int(value):
        return str(int(value))
    decimals = max(_SHOWN_DECIMALS, 2 - math.floor(math.log10(abs(value))))
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")
