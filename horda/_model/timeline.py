"""Where the times of a job list lie on the calendar."""

from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from typing import NamedTuple

from horda._model.hours import WorkingHours

LAST_MOMENT = datetime(9999, 12, 31)


class Timeline(NamedTuple):
    """Time 0 is `start`, and each unit takes `unit_seconds`: of `hours`, or else round the clock."""

    start: datetime
    unit_seconds: Fraction
    hours: WorkingHours | None = None
    due: Sequence[datetime] = ()
    """The due dates if the file gave dates. Working time cannot say where in a break they fall."""
    ends_days: bool = True
    """Whether people are shown midnight as 24:00. They are not if the file's due dates have it as 00:00."""

    def moments(self, times: Sequence[float], *, resuming: bool = False) -> list[datetime]:
        """Return dates and times, to the second. One at a break is its end if `resuming`."""
        length = float(self.unit_seconds)
        seconds = [round(time * length) for time in times]
        if self.hours is not None:
            return self.hours.after(self.start, seconds, resuming=resuming)
        start = steady(self.start)
        moments = [start + timedelta(0, second) for second in seconds]
        return moments if start is self.start else [at.astimezone(self.start.tzinfo) for at in moments]

    def times(self, moments: Sequence[datetime]) -> list[float]:
        """The other way round."""
        length = float(self.unit_seconds)
        if self.hours is not None:
            return [seconds / length for seconds in self.hours.until(self.start, moments)]
        return [(steady(moment) - steady(self.start)).total_seconds() / length for moment in moments]

    def due_moments(self, times: Sequence[float]) -> list[datetime]:
        """Return the `moments` of due dates. One such as 999999999, for "never", is the calendar's end."""
        try:
            return self.moments(times)
        except OverflowError:
            return [self._due_moment(time) for time in times]

    def _due_moment(self, time: float) -> datetime:
        try:
            return self.moments([time])[0]
        except OverflowError:
            if time < 0:
                raise
            return LAST_MOMENT.replace(tzinfo=self.start.tzinfo)


def steady(moment: datetime) -> datetime:
    """Return a moment on a clock that never changes. Python's sums follow the clock, not the time passed."""
    if moment.tzinfo is None or isinstance(moment.tzinfo, timezone):
        return moment
    return moment.replace(tzinfo=timezone(moment.utcoffset() or timedelta()))
