"""A plan of an instance with its timetable, in the user's units, and what a solver has proven of it."""

from functools import cached_property
from typing import Any, Literal, NoReturn

import numpy as np

from horda._kernels.arrays import Ints, Times
from horda._model.gap import AFTER_ROUNDING, gap_percent, guarantee
from horda._model.instance import Instance
from horda._model.plan import Plan
from horda._model.timetable import Timetable, in_order_of_start

Status = Literal["optimal", "feasible", "time_limit", "memory_limit", "interrupted"]

_REASONS = {
    "time_limit": ": the time limit was reached",
    "memory_limit": ": the memory limit was reached",
    "interrupted": ": the search was interrupted",
}


class Solution:
    """What solvers return and what is explained. Users get it as a `Schedule`, which describes the fields."""

    instance: Instance
    status: Status
    method: str
    seconds: float
    lower_bound: int | float | None
    _plan: Plan
    _timetable: Timetable

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        table: Timetable,
        status: Status,
        method: str,
        seconds: float,
        lower_bound: int | float | None = None,
    ) -> None:
        vars(self).update(
            instance=instance,
            status=status,
            method=method,
            seconds=seconds,
            lower_bound=lower_bound,
            _plan=plan,
            _timetable=table,
        )

    @cached_property
    def order(self) -> list[int]:
        """The indices of all jobs, by start. With `machine`, it is the plan."""
        return in_order_of_start(self.instance._ticks, self._plan, self._timetable).order.tolist()

    @cached_property
    def machine(self) -> Ints:
        """The index of each job's machine, by input index."""
        return self._plan.machine.copy()

    @property
    def sequences(self) -> list[list[int]]:
        """The indices of each machine's jobs, first job first."""
        return [sequence.tolist() for sequence in self._plan.sequences(len(self.instance.machines))]

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no plan is better."""
        return self.status == "optimal"

    @property
    def verdict(self) -> str:
        """What is proven, in words."""
        proven = "proven optimal" if self.optimal else guarantee(self.objective, self.lower_bound)
        if self.instance.rounded:
            proven += AFTER_ROUNDING
        return proven + _REASONS.get(self.status, "")

    @cached_property
    def objective(self) -> int | float:
        """What was minimised: the sum of each job's tardiness times its weight, if there are weights."""
        return self.instance._scale.cost(self._timetable.cost)

    @property
    def gap_percent(self) -> float | None:
        """At most this share of `objective` could be saved. It is None if there is no `lower_bound`."""
        if self.lower_bound is None:
            return None
        return gap_percent(self.objective, self.lower_bound)

    @cached_property
    def total_tardiness(self) -> int | float:
        """The plain sum of `tardiness`, computed from the order."""
        return self.instance._scale.times(self._timetable.tardiness.sum()).item()

    @cached_property
    def start(self) -> Times:
        """When each job starts, by input index."""
        return self._times(self._timetable.start)

    @cached_property
    def finish(self) -> Times:
        """When each job ends, by input index."""
        return self._times(self._timetable.finish)

    @cached_property
    def setup_start(self) -> Times:
        """When the setup before each job begins, by input index."""
        return self._times(self._timetable.setup_start)

    @cached_property
    def setup(self) -> Times:
        """How long the setup before each job takes, by input index."""
        return self._times(self._timetable.setup)

    @cached_property
    def tardiness(self) -> Times:
        """How long after its due date each job ends, or 0, by input index."""
        return self._times(self._timetable.tardiness)

    @property
    def _costs(self) -> Times:
        """What each job adds to `objective`, by input index."""
        late, weights = self._timetable.tardiness, self.instance._ticks.weights
        ticks = late if weights is None else late * weights
        return np.array(list(map(self.instance._scale.cost, ticks.tolist())))

    def _times(self, ticks: Ints) -> Times:
        """A copy, which the user may change."""
        return self.instance._scale.times(ticks.copy())

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("A Schedule cannot be changed. Build a new one.")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Solution):
            return NotImplemented
        facts = ("instance", "sequences", "status", "method", "seconds", "lower_bound")
        are_alike = all(getattr(self, name) == getattr(other, name) for name in facts)
        return are_alike and np.array_equal(self.finish, other.finish)  # They may take tools in other orders.

    def __repr__(self) -> str:
        total = "total tardiness" if self.instance.weights is None else "weighted tardiness"
        return (
            f"<Schedule of {len(self.order)} {self.instance._noun} by {self.method} in {self.seconds:.3g} s: "
            f"{total} {self.objective}, {self.verdict}>"
        )
