"""ISO 8601 dates and times, read as people mean them: 17.30 is half past five."""

import re
from contextlib import suppress
from datetime import date, datetime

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
