"""Solving one instance of many, where a failure must not stop the rest."""

from typing import Any, NamedTuple

import horda

FAILED = "failed"


class Attempt(NamedTuple):
    """A schedule, or why there is none."""

    schedule: horda.Schedule | None
    error: str | None = None

    def columns(self) -> dict[str, Any]:
        """The columns that results and schedules have in common."""
        if self.schedule is None:
            return {"status": FAILED, "error": self.error}
        return {name: getattr(self.schedule, name) for name in ("status", "total_tardiness", "seconds")}


def attempt(instance: horda.Instance, method: str, **options: Any) -> Attempt:
    """Call `horda.solve`, and keep any error. Its time is always that of compiled code."""
    try:
        horda.precompile(method)
        return Attempt(horda.solve(instance, method=method, **options))
    except Exception as error:
        return Attempt(None, f"{type(error).__name__}: {error}")
