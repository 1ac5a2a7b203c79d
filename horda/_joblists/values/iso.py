"""ISO 8601 dates and times, read as people mean them: 17.30 is half past five."""

import re
from contextlib import suppress
from datetime import date, datetime, time, tzinfo

from horda._base.errors import UsageError

_TIME_WITH_POINTS = re.compile(
    r"(\d[.日]?(?:[ T,]+|,? at )\d\d?)[.,]([0-5]\d)(?:\.([0-5]\d))?(?![\d:]|\.\d\d?\.)",
    re.IGNORECASE,
)
_TIME_WITH_COLON = re.compile(r"(?<![-+\d])\d\d?:\d\d")
# Python would take a fraction of the hour or the minute for one of the second.
_EARLY_FRACTION = re.compile(r"\d{4}-?(?:\d\d-?\d\d|W\d\d-?\d).\d\d(?::?\d\d)?[.,]")


def with_colons(text: str) -> str:
    """Return a date and time with the time written as 17:30, not 17.30."""
    if _TIME_WITH_COLON.search(text):
        return text
    return _TIME_WITH_POINTS.sub(lambda time: ":".join(filter(None, time.groups())), text, count=1)


def parse_iso(text: str) -> date | None:
    """Return an ISO 8601 date, or a datetime if it has a time."""
    text = with_colons(text).upper()
    for kind in () if _EARLY_FRACTION.match(text) else (date, datetime):
        with suppress(ValueError):
            return kind.fromisoformat(text)
    return None


def read_start(given: str | datetime, zone_name: str | None) -> datetime:
    """Return when the work starts, in the shop's zone if that is named."""
    start = parse_iso(str(given).strip())
    if start is None:
        raise UsageError(f"--start {given!r} is not a date and time such as 2027-03-01T06:00, or now")
    if isinstance(given, datetime):
        start = datetime.combine(given.date(), given.timetz())
        # A zone of pytz holds one offset for good, so it gives way to the real one.
        zone_name = zone_name or getattr(given.tzinfo, "zone", None)
    elif not isinstance(start, datetime):
        start = datetime.combine(start, time())
    if zone_name is None:
        return start
    return start.astimezone(_zone(zone_name)) if start.tzinfo else start.replace(tzinfo=_zone(zone_name))


def now_in(zone_name: str | None) -> str:
    return datetime.now(None if zone_name is None else _zone(zone_name)).isoformat(timespec="minutes")


def _zone(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise UsageError(f"--time-zone {name!r} is unknown; write it as in Europe/Berlin") from None
