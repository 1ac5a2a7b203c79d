"""Where the times of a job list lie on the calendar."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from horda._model.hours import WorkingHours


class Timeline(NamedTuple):
    """Time 0 is `start`, and each unit takes `unit_seconds`: of `hours`, or else round the clock."""

    start: datetime
    unit_seconds: Fraction
    hours: WorkingHours | None = None
    due: Sequence[datetime] = ()
    """The due dates if the file gave dates. Working time cannot say where in a break they fall."""

    def moments(self, times: Sequence[float], *, resuming: bool = False) -> list[datetime]:
        """Return dates and times, to the second. One at a break is its end if `resuming`."""
        length = float(self.unit_seconds)
        seconds = [round(time * length) for time in times]
        if self.hours is None:
            return [self.start + timedelta(0, second) for second in seconds]
        return self.hours.after(self.start, seconds, resuming=resuming)
