"""Solving one instance of many, where a failure must not stop the rest."""

import time
from typing import Any, NamedTuple

import horda
from horda._for_batch import precompile_on
from horda_jobs._own.model import OwnModel

FAILED = "failed"
SECONDS_TO_STOP = 1.0
"""How long after its time limit a benchmark still waits for a method's first plan."""


class Attempt(NamedTuple):
    """A schedule, or why there is none."""

    schedule: horda.Schedule | None
    error: str | None = None
    cpu_seconds: float | None = None

    def columns(self) -> dict[str, Any]:
        """The columns that results and schedules have in common."""
        if self.schedule is None:
            return {"status": FAILED, "error": self.error}
        names = ("status", "total_tardiness", "objective", "seconds")
        return {name: getattr(self.schedule, name) for name in names} | {"cpu_seconds": self.cpu_seconds}


def attempt(instance: horda.Instance, method: str, **options: Any) -> Attempt:
    """Call `horda.solve`, and keep any error. Its time is always that of compiled code."""
    try:
        precompile_on(instance, method)
        clock = time.thread_time
        if isinstance(model := options.get("model"), OwnModel):
            model.outputs()
            clock = time.process_time  # TensorFlow works in threads of its own.
        began = clock()
        schedule = horda.solve(instance, method=method, **options)
        return Attempt(schedule, cpu_seconds=clock() - began)
    except Exception as error:
        return Attempt(None, f"{type(error).__name__}: {error}")
