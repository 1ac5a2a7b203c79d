"""Numbers and moments as people read them."""

import math
from datetime import date, datetime, time, timedelta

from horda._model.timeline import LAST_MOMENT

_SHOWN_DECIMALS = 4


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
