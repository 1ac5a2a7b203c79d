"""The result of solving an instance."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from horda._base.errors import require_package
from horda._kernels.arrays import Ints, Times
from horda._model.gap import AFTER_ROUNDING, gap_percent, guarantee
from horda._model.instance import Instance
from horda._model.timetable import Sequences, Timetable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Status = Literal["optimal", "feasible", "time_limit", "memory_limit", "interrupted"]

_REASONS = {
    "time_limit": ": the time limit was reached",
    "memory_limit": ": the memory limit was reached",
    "interrupted": ": the search was interrupted",
}


@dataclass(frozen=True, repr=False)
class Schedule:
    """A plan for the jobs, and what is known about it.

    Attributes
    ----------
    instance
        The jobs.
    order
        Indices into the input, by start.
    status
        ``"optimal"`` when proven, ``"time_limit"`` or ``"memory_limit"`` when that limit cut the
        method short, and otherwise ``"feasible"``. It is ``"interrupted"`` when ``on_improve`` or the
        command's Ctrl-C stopped the solve.
    method
        The method that was asked for, with ``+polish`` if local search was added.
    seconds
        Wall-clock time of the solve, without compiling or loading kernels.
    lower_bound
        No plan costs less. It equals `objective` when that is proven optimal, and is None from a method
        that gives no bound.
    """

    instance: Instance
    order: list[int]
    status: Status
    method: str
    seconds: float
    lower_bound: int | float | None = None
    _assignment: tuple[int, ...] | None = field(default=None, kw_only=True)  # By job, on several machines.

    @classmethod
    def _of(cls, instance: Instance, sequences: Sequences, table: Timetable, *facts: Any) -> "Schedule":
        """From a plan and its timetable. The ``facts`` are the fields after `order`."""
        order, assignment = np.concatenate(sequences), None
        if len(sequences) > 1:
            machine = np.empty_like(order)
            machine[order] = np.repeat(np.arange(len(sequences)), list(map(len, sequences)))
            order, assignment = order[np.argsort(table.start[order], kind="stable")], tuple(machine.tolist())
        schedule = cls(instance, order.tolist(), *facts, _assignment=assignment)
        vars(schedule)["_timetable"] = table  # Which it would otherwise work out again.
        return schedule

    @property
    def sequences(self) -> list[list[int]]:
        """The indices of each machine's jobs, first job first."""
        if self._assignment is None:
            return [list(self.order)]
        sequences: list[list[int]] = [[] for _ in self.instance.machines]
        for job in self.order:
            sequences[self._assignment[job]].append(job)
        return sequences

    @cached_property
    def machine(self) -> Ints:
        """The index of each job's machine, by input index."""
        return np.array(self._assignment or [0] * len(self.order), np.int64)

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no plan is better."""
        return self.status == "optimal"

    @property
    def verdict(self) -> str:
        """What is proven, in words."""
        proven = "proven optimal" if self.optimal else guarantee(self.objective, self.lower_bound)
        return proven + AFTER_ROUNDING * self.instance.rounded + _REASONS.get(self.status, "")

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
    def setup(self) -> Times:
        """How long the setup before each job takes, by input index."""
        return self._times(self._timetable.setup)

    @cached_property
    def tardiness(self) -> Times:
        """How long after its due date each job ends, or 0, by input index."""
        return self._times(self._timetable.tardiness)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each job, first job first, with the columns that ``horda solve --out`` writes.

        ``job`` is the job's name if the instance is a `JobList`, and otherwise its index into the input.
        """
        require_package("pandas", "Schedule.to_frame")
        import pandas as pd

        from horda._output.plan import Plan

        return pd.DataFrame(Plan.of(self).table)

    def plot(self) -> "Figure":
        """Return the Gantt chart as a Matplotlib figure, which a notebook shows and ``savefig`` saves."""
        from horda._output.gantt import draw_gantt
        from horda._output.plan import Plan

        return draw_gantt([Plan.of(self)])

    @cached_property
    def _timetable(self) -> Timetable:
        return self.instance._timetable(self.sequences)

    @property
    def _costs(self) -> Times:
        """What each job adds to `objective`, by input index."""
        late, weights = self._timetable.tardiness, self.instance._ticks.weights
        ticks = late if weights is None else late * weights
        return np.array(list(map(self.instance._scale.cost, ticks.tolist())))

    def _times(self, ticks: Ints) -> Times:
        """A copy, which the user may change."""
        return self.instance._scale.times(ticks.copy())

    def __repr__(self) -> str:
        total = "total tardiness" if self.instance.weights is None else "weighted tardiness"
        return (
            f"<Schedule of {len(self.order)} jobs by {self.method} in {self.seconds:.3g} s: "
            f"{total} {self.objective}, {self.verdict}>"
        )
