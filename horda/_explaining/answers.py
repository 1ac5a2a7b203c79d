"""The answers to a planner's questions about one plan."""

import math
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._explaining.causes import Chains, Explanation
from horda._explaining.gauge import Gauge
from horda._explaining.load import Load, bottleneck_of, loads_of
from horda._explaining.what_if import WhatIf, compared
from horda._model.joblist import Delivery, JobList
from horda._model.solution import Solution

MOST_EXPLAINED = 1000
"""Of the late jobs, in what is printed or written."""


class PromisedDate(NamedTuple):
    job: Any
    time: float
    date: datetime | None
    """Rounded up to a whole minute."""
    earliest: bool
    """Whether it is proven that any earlier date costs the other jobs something."""


class Answers:
    def __init__(
        self,
        jobs: JobList,
        solution: Solution,
        gauge: Gauge,
        columns: dict[str, list[Any]],
        machines: list[str],
    ) -> None:
        """``columns`` are those of the plan's files, and ``machines`` the names that are shown."""
        self._jobs, self._solution, self.gauge = jobs, solution, gauge
        self._columns, self._machines = columns, machines

    @cached_property
    def load(self) -> list[Load]:
        return loads_of(self._solution, self._machines, self.gauge)

    @property
    def bottleneck(self) -> Load:
        """The machine that is busy for the largest share of its open time, over all weeks."""
        return bottleneck_of(self.load)

    @cached_property
    def late(self) -> list[int]:
        """The operations that miss their due dates, the worst first."""
        tardiness = np.array(self._columns["tardiness"])
        rows = np.argsort(-tardiness, kind="stable")[: np.count_nonzero(tardiness)]
        return np.array(self._solution.order, np.int64)[rows].tolist()

    def explanations(self, operations: list[int]) -> list[Explanation]:
        return self._chains.explanations(operations) if operations else []

    @cached_property
    def worst_explained(self) -> list[Explanation]:
        return self.explanations(self.late[:MOST_EXPLAINED])

    @property
    def since_previous(self) -> WhatIf | None:
        if (earlier := self._jobs._earlier) is None:
            return None
        names, now = self._jobs._job_names, self._outcomes
        both = [each for each in earlier.outcomes if each in now]
        return compared([(names[each], earlier.outcomes[each], now[each]) for each in both], self.gauge)

    def since(self, other: "Answers") -> WhatIf:
        """Jobs are matched by name."""
        if (self.gauge.timeline is None) != (other.gauge.timeline is None):
            raise UsageError("Only one of the two plans has a start, so they cannot be compared.")
        ours, theirs = self._jobs._job_names, other._jobs._job_names
        before = {theirs[each]: outcome for each, outcome in other._outcomes.items()}
        both = [
            (ours[each], before[ours[each]], now)
            for each, now in self._outcomes.items()
            if ours[each] in before
        ]
        return compared(both, self.gauge)

    @property
    def promise(self) -> PromisedDate | None:
        if (promised := self._jobs._promised) is None:
            return None
        time, date = self._solution.finish[promised.operation].item(), None
        if timeline := self.gauge.timeline:
            (date,) = timeline.moments([time])
            is_exact = not date.second and math.isclose(timeline.times([date])[0], time, abs_tol=1e-9)
            date = date if is_exact else date.replace(second=0) + timedelta(minutes=1)
        return PromisedDate(self._jobs._job_names[promised.operation], time, date, promised.is_earliest)

    @cached_property
    def _chains(self) -> Chains:
        return Chains(self._jobs, self._solution, self.gauge)

    @cached_property
    def _outcomes(self) -> dict[int, Delivery]:
        """By operation, for those with a due date."""
        columns, kind = self._columns, "calendar_" if self.gauge.timeline else ""
        rows = zip(self._solution.order, columns[f"{kind}finish"], columns[f"{kind}due"], strict=True)
        return {each: Delivery(finish, due) for each, finish, due in rows if due is not None}
