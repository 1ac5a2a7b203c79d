"""Warnings for where working hours, which follow the shop's clock, meet a change of that clock."""

from datetime import date, datetime, time, timedelta

from horda._joblists.options import ReadOptions
from horda._joblists.table import Table
from horda._model.timeline import Timeline

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_MOST_DAYS = 1000


def check_offsets(table: Table, column: int, dates: list[date], options: ReadOptions) -> None:
    """Warn if the due dates seem to follow summer time, of which a start with a bare offset cannot know."""
    start = options.start_time
    if start is None or start.tzinfo is None or start.dst() is not None or options.working_hours is None:
        return
    offsets = {day.utcoffset() for day in dates if isinstance(day, datetime)} - {None}
    own = start.utcoffset() or timedelta()
    # A column that is all in UTC says nothing of the shop's clock.
    if offsets & {own - _HOUR, own + _HOUR} and offsets != {timedelta()}:
        table.warn(
            f"{table.label(column)} has times an hour off the offset of --start, as with summer time, "
            f"but --hours stay on {start.tzname()}; write the due dates and --start without offsets"
        )


def check_shifts(table: Table, timeline: Timeline, earliest: float, latest: float) -> None:
    """Warn if the clocks change between two times while the shop is open, since that hour is miscounted."""
    if timeline.hours is None or timeline.start.dst() is None:
        return
    try:
        first, last = timeline.moments([earliest, latest])
        day = datetime.combine(first, time(), timeline.start.tzinfo)
        days = (day + count * _DAY for count in range(min((last - day).days + 1, _MOST_DAYS)))
        changing = [day for day in days if day.utcoffset() != (day + _DAY).utcoffset()]
    except OverflowError:
        return
    for hour in (day + count * _HOUR for day in changing for count in range(24)):
        if hour.utcoffset() != (hour + _HOUR).utcoffset() and timeline.hours.until(hour, [hour + _HOUR])[0]:
            table.warn(
                f"the clocks change for summer time during a shift on {hour.date()}, which was counted "
                "by the clock; it is really an hour longer or shorter"
            )
            return
