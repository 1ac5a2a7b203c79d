"""What the guest process tells its host."""

from typing import NamedTuple

from horda._for_batch import Status


class PlanMessage(NamedTuple):
    """A better plan, or with a `status` the last word on an instance."""

    order: list[int]
    machine: list[int]
    seconds: float
    status: Status | None
    cpu_before: float
    cpu_now: float
    """The guest's CPU time at the start of the solve, and now."""
