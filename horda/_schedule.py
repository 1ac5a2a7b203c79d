"""The result of solving an instance."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from horda._instance import Instance
from horda._kernels.arrays import Times

Status = Literal["optimal", "feasible", "time_limit", "memory_limit"]

_VERDICTS: dict[Status, str] = {
    "optimal": "proven optimal",
    "feasible": "not proven optimal",
    "time_limit": "not proven optimal: the time limit was reached",
    "memory_limit": "not proven optimal: the memory limit was reached",
}


@dataclass(frozen=True, repr=False)
class Schedule:
    """An order of the jobs, and what is known about it.

    Attributes
    ----------
    instance
        The jobs.
    order
        Indices into the input, first job first.
    status
        ``"optimal"`` when proven, ``"time_limit"`` or ``"memory_limit"`` when that limit cut the
        method short, and otherwise ``"feasible"``.
    method
        The method that was asked for, with ``+polish`` if local search was added.
    seconds
        Wall-clock time of the solve, without compiling or loading kernels.
    """

    instance: Instance
    order: list[int]
    status: Status
    method: str
    seconds: float

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no order is better."""
        return self.status == "optimal"

    @property
    def verdict(self) -> str:
        """The status in words."""
        return _VERDICTS[self.status]

    @cached_property
    def total_tardiness(self) -> int | float:
        """The sum of `tardiness`, computed from the order."""
        return self.instance.total_tardiness(self.order)

    @cached_property
    def start(self) -> Times:
        """When each job starts, by input index."""
        jobs = self.instance
        return jobs._in_user_units(jobs._finish_ticks(self.order) - jobs._ticks.processing)

    @cached_property
    def finish(self) -> Times:
        """When each job ends, by input index."""
        return self.instance._in_user_units(self.instance._finish_ticks(self.order))

    @cached_property
    def tardiness(self) -> Times:
        """How long after its due date each job ends, or 0, by input index."""
        return self.instance._in_user_units(self.instance._late_ticks(self.order))

    def __repr__(self) -> str:
        return (
            f"<Schedule of {len(self.order)} jobs by {self.method} in {self.seconds:.3g} s: "
            f"total tardiness {self.total_tardiness}, {self.verdict}>"
        )
