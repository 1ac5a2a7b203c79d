"""Measures a plan by the clock, even if its own times count only working hours."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from horda._kernels.arrays import Floats, Times
from horda._model.joblist import JobList
from horda._model.timeline import Timeline, steady
from horda._model.units import HOURS, find_unit


class Gauge:
    """Its `unit` is that of the jobs, unless that is a working day or week. Then it counts hours."""

    def __init__(self, jobs: JobList, timeline: Timeline | None) -> None:
        self.timeline, self.unit, self._scale = timeline, jobs.unit, jobs._scale
        self._seconds = self._factor = 1.0
        if timeline is not None:
            own = find_unit(jobs.unit or "")
            unit = own if own and own.seconds == timeline.unit_seconds else HOURS
            self.unit, self._seconds = unit.name, float(unit.seconds or 1)
            self._factor = float(timeline.unit_seconds) / self._seconds

    def lengths(self, ticks: Any) -> Any:
        times = self._scale.times(ticks)
        return times if self._factor == 1 else times * self._factor

    def ticks_at(self, moments: Sequence[datetime]) -> Floats:
        assert self.timeline is not None
        return np.array(self.timeline.times(moments)) * self._scale.per_unit

    def between(self, first: Any, last: Any) -> float:
        """From one moment to another, or from one time to another."""
        if isinstance(first, datetime):
            return (steady(last) - steady(first)).total_seconds() / self._seconds
        return last - first

    def closed_until(self, ticks: Times) -> Floats:
        """The closed hours that the plan's times leave out, up to each of them."""
        if self.timeline is None or self.timeline.hours is None:
            return np.zeros(len(ticks))
        worked = np.round(self._scale.times(ticks) * float(self.timeline.unit_seconds)) / self._seconds
        moments = self.timeline.moments(self._scale.times(ticks).tolist())
        return np.array([self.between(self.timeline.start, moment) for moment in moments]) - worked
