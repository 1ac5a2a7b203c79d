"""What a user can tell the reader where a guess is impossible."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

from horda._base.errors import UsageError
from horda._joblists.values.iso import parse_iso
from horda._model.hours import WorkingHours
from horda._model.units import Unit, find_unit

FORMATS = ("csv", "tsv", "xlsx", "json", "jsonl", "parquet", "pairs", "rows", "wt")
DATE_ORDERS = ("dmy", "mdy", "ymd")
_DECIMAL_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The reader's options as they were typed, checked on creation. See `horda.read`."""

    format: str | None = None
    sheet: str | None = None
    name_column: str | int | None = None
    processing_column: str | int | None = None
    due_column: str | int | None = None
    ignore_columns: Sequence[str | int] = ()
    start: str | datetime | None = None
    due_time: str | None = None
    unit: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    separator: str | None = None
    jobs_per_list: int | None = None
    by: str | int | None = None
    hours: Sequence[str] = ()
    closed: Sequence[str | date] = ()
    weighted: bool = False
    weight_column: str | int | None = None

    def __post_init__(self) -> None:
        for name in ("ignore_columns", "hours", "closed"):
            object.__setattr__(self, name, _several(getattr(self, name)))
        if not isinstance(self.by, str | int | None):
            raise UsageError(f"--by takes one column, by its header or its number, not {self.by!r}")
        _check_choice("--format", self.format, FORMATS)
        _check_choice("--date-order", self.date_order, DATE_ORDERS)
        _check_choice("--decimal", self.decimal, tuple(_DECIMAL_MARKS))
        _check_encoding(self.encoding)
        if self.jobs_per_list is not None and self.jobs_per_list < 1:
            raise UsageError("--jobs-per-list must be at least 1")
        # Parsing them now reports a mistake once, before any file is opened.
        _ = self.start_time, self.due_time_of_day, self.default_unit, self.delimiter, self.working_hours

    @property
    def wants_weights(self) -> bool:
        """Whether the jobs are to have weights."""
        return bool(self.weighted) or self.weight_column is not None

    @cached_property
    def working_hours(self) -> WorkingHours | None:
        """When the machine works, unless that is round the clock."""
        if not self.hours:
            if self.closed:
                raise UsageError('--closed needs --hours; round the clock is --hours "Mon-Sun 00:00-24:00"')
            return None
        # pandas gives a date as its midnight.
        closed = [f"{day:%Y-%m-%d}" if isinstance(day, date) else str(day) for day in self.closed]
        hours = WorkingHours([str(text) for text in self.hours], closed)
        if self.start is None:
            raise UsageError("--hours needs to know when the work begins, as in --start 2027-03-01T08:00")
        return hours

    @cached_property
    def start_time(self) -> datetime | None:
        """When the machine starts. A datetime keeps its zone, which knows of summer time."""
        if self.start is None:
            return None
        start = parse_iso(str(self.start).strip())
        if start is None:
            raise UsageError(f"--start {self.start!r} is not a date and time such as 2027-03-01T06:00")
        if not isinstance(start, datetime):
            return datetime.combine(start, time())
        return _in_its_zone(self.start) if isinstance(self.start, datetime) else start

    @property
    def due_time_of_day(self) -> timedelta:
        """How long after midnight a due date without a time falls."""
        hours, _, minutes = (self.due_time or "0:00").partition(":")
        if hours.isdecimal() and minutes.isdecimal():
            clock = int(hours), int(minutes)
            if clock <= (24, 0) and clock[1] < 60:
                return timedelta(hours=clock[0], minutes=clock[1])
        raise UsageError(f"--due-time {self.due_time!r} is not a time from 00:00 to 24:00")

    @property
    def default_unit(self) -> Unit | None:
        """The unit of a column whose header gives none."""
        if self.unit is None:
            return None
        unit = find_unit(self.unit)
        if unit is None:
            raise UsageError(f"--unit {self.unit!r} is unknown; use s, min, h, days or weeks")
        return unit

    @property
    def decimal_mark(self) -> str | None:
        """The character between the whole part of a number and its fraction."""
        return _DECIMAL_MARKS.get(self.decimal or "")

    @property
    def delimiter(self) -> str | None:
        """The character between cells; a space stands for any run of white space."""
        if self.separator is None:
            return "\t" if self.format == "tsv" else None
        delimiter = _SEPARATORS.get(self.separator, self.separator)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise UsageError(f"--separator {self.separator!r} is not one character, tab or space")
        return delimiter


def _in_its_zone(moment: datetime) -> datetime:
    """Return a plain datetime. A zone of pytz holds one offset for good, so it gives way to the real one."""
    from zoneinfo import ZoneInfo

    name = getattr(moment.tzinfo, "zone", None)
    zone = ZoneInfo(name) if name else moment.tzinfo
    plain = datetime.combine(moment.date(), moment.timetz())
    return plain.astimezone(zone) if name else plain


def _several(value: Any) -> tuple[Any, ...]:
    """Return the values of an option that may be repeated."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(value)
    return () if value is None else (value,)


def _check_choice(flag: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise UsageError(f"{flag} {value!r} is unknown; use one of: {' '.join(choices)}")


def _check_encoding(encoding: str | None) -> None:
    try:
        "".encode(encoding or "utf-8")
    except LookupError:
        raise UsageError(f"--encoding {encoding!r} is unknown; try utf-8 or cp1252") from None
