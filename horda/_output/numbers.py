"""Numbers and moments as people read them."""

import math
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

from horda._model.timeline import LAST_MOMENT

_SHOWN_DECIMALS = 4
_TOO_MANY = 1000
_SHORT_UNITS = {"seconds": "s", "minutes": "min", "hours": "h"}
# A working day has no one length, so working time stays in hours.
_LARGER_UNITS = {
    "seconds": ("minutes", 60),
    "minutes": ("hours", 60),
    "hours": ("days", 24),
    "working seconds": ("working minutes", 60),
    "working minutes": ("working hours", 60),
}


def day_ended(moment: datetime) -> date | None:
    """Return the day whose 24:00 this is, if it is one."""
    is_end = moment.time() == time() and date.min < moment.date() < LAST_MOMENT.date()
    return moment.date() - timedelta(days=1) if is_end else None


def show_number(value: float) -> str:
    """Write a time for reading: four decimals at most, unless it is smaller than that."""
    if value == int(value):
        return str(int(value))
    decimals = max(_SHOWN_DECIMALS, 2 - math.floor(math.log10(abs(value))))
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def in_larger_unit(times: Sequence[float], unit: str) -> tuple[list[float], str]:
    """If some of the times run to thousands, return all in a larger unit, rounded up to a tenth."""
    length = 1
    while max(times, default=0) >= _TOO_MANY * length and unit in _LARGER_UNITS:
        unit, factor = _LARGER_UNITS[unit]
        length *= factor
    if length == 1:
        return list(times), unit
    return [math.ceil(round(10 * time / length, 6)) / 10 for time in times], unit


def short_unit(unit: str) -> str:
    return _SHORT_UNITS.get(unit.removeprefix("working "), unit)


def lateness_labels(times: Sequence[float], unit: str) -> list[str]:
    """Such as "+35". They name their unit if it is a larger one than that of the plan."""
    shown, larger = in_larger_unit(times, unit)
    suffix = "" if larger == unit else f" {short_unit(larger)}"
    return [f"+{show_number(time)}{suffix}" for time in shown]
