"""What a user can tell the reader where a guess is impossible."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

from horda._base.errors import UsageError
from horda._joblists.listing import Rows, as_rows, items_as_text, items_in, pairs_as_texts, pairs_in, several
from horda._joblists.values.iso import parse_iso
from horda._model.hours import WorkingHours
from horda._model.machines import MOST_MACHINES
from horda._model.units import Unit, find_unit

FORMATS = ("csv", "tsv", "xlsx", "json", "jsonl", "parquet", "pairs", "rows", "wt")
DATE_ORDERS = ("dmy", "mdy", "ymd")
REPEATED = ("ignore_columns", "hours", "closed")
LISTS = ("machines", "time_columns")
PAIRS = ("free_from", "set_up_for", "pin", "skip", "weight_values")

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
    weight_values: Sequence[str] = ()
    quantity_column: str | int | None = None
    blank_due: str | None = None
    skip: Sequence[str] = ()
    release_column: str | int | None = None
    machines: str | None = None
    machine_column: str | int | None = None
    time_columns: str | None = None
    setups: bool = False
    setup_column: str | int | None = None
    type_column: str | int | None = None
    changeovers: str | Rows | None = None
    free_from: Sequence[str] = ()
    set_up_for: Sequence[str] = ()
    pin: Sequence[str] = ()
    previous: str | None = None

    def __post_init__(self) -> None:
        self._write_as_flags()
        self._check_shop()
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

    def _write_as_flags(self) -> None:
        """Python may give lists, mappings and paths. A record of the options holds one form of each."""
        forms: dict[str, Any] = dict.fromkeys(LISTS, items_as_text) | {"previous": str}
        for name, form in (forms | {"changeovers": _as_changeovers}).items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, form(getattr(self, name)))
        for name in (*REPEATED, *PAIRS):
            object.__setattr__(
                self, name, (pairs_as_texts if name in PAIRS else several)(getattr(self, name))
            )
        if isinstance(self.start, str) and self.start.strip().casefold() == "now":
            object.__setattr__(self, "start", datetime.now().isoformat(timespec="minutes"))

    def _check_shop(self) -> None:
        _check_choice("--blank-due", self.blank_due, ("never",))
        _check_pairs("--skip", self.skip, "Status=Completed,Cancelled")
        _check_pairs("--weight-values", self.weight_values, "Rush=10,Normal=1")
        if not isinstance(self.setups, bool | None):
            raise UsageError("setups is True or False here; a time or a table of them goes to changeovers")
        if self.wants_setups and self.changeovers is not None:
            raise UsageError("give either each job's own setup or --changeovers, not both")
        if self.time_columns is not None and self.processing_column is not None:
            raise UsageError("--time-columns takes the place of --processing-column; give one of them")
        if self.machine_count is not None and not 1 <= self.machine_count <= MOST_MACHINES:
            raise UsageError(f"--machines must be from 1 to {MOST_MACHINES:,}, or their names")
        for flag, names in (("--machines", self.machine_names), ("--time-columns", self.time_titles)):
            if not all(names) or len({name.casefold() for name in names}) < len(names):
                raise UsageError(f"{flag} {','.join(names)!r} must name each machine once, as in A,B")
        _ = self.word_weights

    @property
    def wants_weights(self) -> bool:
        """Whether the jobs are to have weights."""
        return bool(self.weighted or self.weight_values) or self.weight_column is not None

    @property
    def wants_setups(self) -> bool:
        """Whether each job is to have a setup of its own."""
        return bool(self.setups) or self.setup_column is not None

    @property
    def describes_machines(self) -> bool:
        """Whether any option speaks of machines, so that their names count."""
        given = (self.machines, self.machine_column, self.time_columns, self.changeovers)
        return any(each is not None for each in given) or any((self.free_from, self.set_up_for, self.pin))

    @property
    def machine_count(self) -> int | None:
        """The number that --machines gives, if it gives no names."""
        is_count = self.machines is not None and re.fullmatch(r"\s*-?\d{1,18}(\.0)?\s*", self.machines)
        return int(float(str(self.machines))) if is_count else None

    @property
    def machine_names(self) -> list[str]:
        """The names that --machines gives."""
        return [] if self.machines is None or self.machine_count is not None else items_in(self.machines)

    @cached_property
    def time_titles(self) -> list[str]:
        """The columns of --time-columns."""
        return [] if self.time_columns is None else items_in(self.time_columns)

    @cached_property
    def word_weights(self) -> dict[str, float]:
        """The weight of each word or rank."""
        weights: dict[str, float] = {}
        for word, values in pairs_in(self.weight_values):
            try:
                weight = float(",".join(values))
            except ValueError:
                weight = -1
            if not 0 <= weight < math.inf or weights.setdefault(str(word), weight) != weight:
                raise UsageError(f"--weight-values needs one number from 0 up for {word!r}, such as 2.5")
        return weights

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
            raise UsageError(
                f"--start {self.start!r} is not a date and time such as 2027-03-01T06:00, or now"
            )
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


def _as_changeovers(given: Any) -> str | Rows:
    """Return a path, a sheet or a time as text, and a table in memory as its rows."""
    if hasattr(given, "columns") or isinstance(given, Mapping | list | tuple):
        return as_rows(given)
    return str(given)


def _check_pairs(flag: str, texts: Sequence[str], example: str) -> None:
    for key, values in pairs_in(texts):
        if key is None:
            raise UsageError(f"{flag} {','.join(values)!r} needs a name and =, as in {flag} {example}")


def _check_choice(flag: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise UsageError(f"{flag} {value!r} is unknown; use one of: {' '.join(choices)}")


def _check_encoding(encoding: str | None) -> None:
    try:
        "".encode(encoding or "utf-8")
    except LookupError:
        raise UsageError(f"--encoding {encoding!r} is unknown; try utf-8 or cp1252") from None
