"""When a solve found each better plan, and which of them counts. One rule holds for every method."""

import math
from typing import Any

import horda
from horda_jobs._attempt import SECONDS_TO_STOP, Attempt

# A method that works up to its limit can hand in its plan only just after it.
_TOLERANCE = 1.1


class Trace:
    """Follows one solve, as its ``on_improve``.

    The best plan at the time limit counts. If there was none yet, the first one does, and is marked.
    """

    def __init__(self, limit: float | None) -> None:
        self._limit = math.inf if limit is None else limit
        self._seconds: list[float] = []
        self._objectives: list[float] = []
        self._counted: horda.Schedule | None = None

    def note(self, schedule: horda.Schedule) -> None:
        """Take a better plan."""
        self._seconds.append(schedule.seconds)
        self._objectives.append(float(schedule.objective))
        if self._counted is None or self._is_in_time(schedule):
            self._counted = schedule

    def columns(self, attempt: Attempt) -> dict[str, Any]:
        """Those of the solve's row, once it has ended."""
        last = attempt.schedule
        if last is None:
            return attempt.columns()
        counted = self._counted or last
        if counted.seconds > self._limit + SECONDS_TO_STOP and not self._is_in_time(counted):
            reason = f"Its first plan took {counted.seconds:.3g} s, and its limit is {self._limit:g} s."
            return Attempt(None, reason).columns()
        row = attempt.columns() | {"trace_seconds": self._seconds, "trace_objective": self._objectives}
        if not self._is_in_time(last):
            row |= {name: getattr(counted, name) for name in ("objective", "total_tardiness")}
            row["status"] = "time_limit"
        return row | {"overran": not self._is_in_time(counted)}

    def _is_in_time(self, schedule: horda.Schedule) -> bool:
        return schedule.seconds <= _TOLERANCE * self._limit
