"""The reader's options. The flags, the keys of a settings file and the keywords all come from here."""

import math
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

from horda._base.errors import UsageError
from horda._joblists.declaring import (
    Companion,
    Option,
    as_companion,
    as_names_or_table,
    column,
    is_file_name,
    option,
    repeated,
    repeated_or_table,
    switch,
)
from horda._joblists.listing import items_as_text, items_in, pairs_as_texts, pairs_in, several
from horda._joblists.values.iso import now_in, read_start
from horda._joblists.values.shifts import Calendar, read_calendar
from horda._model.machines import MOST_MACHINES
from horda._model.units import Unit, find_unit

CHANGEOVERS = "changeovers"
"""Stands for their times in --unit, as a header does for a column."""

_DECIMAL_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCLUSIVE = (
    ("time_columns", "processing_column"),
    *(("step_columns", other) for other in ("processing_column", "time_columns", "step_column", "routings")),
)


def _as_type_columns(given: Any) -> Any:
    return _one_or_several(list(dict.fromkeys(several(given))))


def _one_or_several(values: Sequence[Any]) -> Any:
    """A lone value is recorded as itself."""
    return tuple(values) if len(values) > 1 else next(iter(values), None)


def _as_units(given: Any) -> str | None:
    """Return all units as one text, with the one for any column first."""
    return ",".join(sorted(pairs_as_texts(given), key=lambda text: "=" in text)) or None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options as they were typed, checked on creation."""

    format: str | None = option(
        "FORMAT",
        "Needed only for wt (OR-Library), and where the file leaves it open.",
        choices=("csv", "tsv", "xlsx", "json", "jsonl", "parquet", "pairs", "rows", "wt"),
    )
    sheet: str | None = option("SHEET", "The sheet of a workbook, by name or by number from 1.")
    encoding: str | None = option("NAME", "The encoding of a text file, such as cp1250.")
    separator: str | None = option("CHAR", "The character between cells, or tab or space.")
    jobs_per_list: int | None = option("N", "The number of jobs in each instance of a wt file.", kind=int)

    name_column: str | int | None = column("job names, by header or by number from 1")
    processing_column: str | int | None = column("processing times")
    due_column: str | int | None = column("due dates")
    weight_column: str | int | None = column("weights, in which larger counts more")
    quantity_column: str | int | None = column("quantities. A processing time is then for one piece")
    remaining_column: str | int | None = column("the time that a job still needs")
    progress_column: str | int | None = column("the percentage of a job that is done")
    status_column: str | int | None = column("statuses, such as Open, Running and Completed")
    release_column: str | int | None = column("release dates, before which a job cannot start")
    machine_column: str | int | None = column("the machine, or the list of machines, that each job may use")
    setup_column: str | int | None = column("each job's own setup")
    type_column: str | int | Sequence[str | int] | None = option(
        "COLUMN",
        "The column of each job's type, such as its colour or mould. Several go with as many --changeovers.",
        kind=list[str],
        form=_as_type_columns,
    )
    time_columns: str | None = option(
        "A,B",
        "A column of times for each machine. Blank means that it cannot run the job.",
        form=items_as_text,
    )
    by: str | int | None = option("COLUMN", "Solve the jobs of each machine or person as a separate list.")
    ignore_columns: Sequence[str | int] = repeated("COLUMN", "A column to plan without.", adds=True)
    ignore_sheets: Sequence[str] = repeated("SHEET", "Another sheet to plan without.", adds=True)
    show: str | None = option("C,C", "The columns to carry to the handouts.", form=items_as_text)

    step_column: str | int | None = column("steps. Rows with one name are then one job, in its numeric order")
    step_columns: str | None = option(
        "A,B",
        "A column of times for each step, named after its machine. Blank means that the job passes it by.",
        form=items_as_text,
    )
    routings: Companion | None = option(
        "X", "A file or a sheet of steps, by product or by job.", form=as_companion, is_table=True
    )
    key_column: str | None = option(
        "C[=C]", "The column on which the jobs and the routings are joined, or its header in each."
    )
    rows_as: str | None = option(
        "WHAT",
        "What a job's rows are: steps in turn, choices of machine, or branches that only their links order.",
        choices=("steps", "choices", "branches"),
    )
    next_step_column: str | int | None = column("the first step of each job that is not finished")
    done_step_column: str | int | None = column("the last step of each job that is finished")
    after_column: str | int | None = column("the jobs or steps that must be finished first")
    links: Companion | None = option(
        "X", "A file or a sheet with a row for each such pair.", form=as_companion, is_table=True
    )
    wait_column: str | int | None = column("the wait after a step")
    tool_column: str | int | None = column("the tool that a step holds")
    tool_copies: Sequence[Companion] = repeated_or_table("T=N", "How many there are of a tool.")

    skip: Sequence[str] = repeated("C=V,V", "Leave out the rows with these values.", adds=True)
    keep: Sequence[str] = repeated("C=V,V", "Plan the rows with these values as any others.", adds=True)
    hidden_rows: str | None = option("WHAT", "What to do with hidden rows.", choices=("skip", "keep"))
    separate_rows: bool = switch("Rows that share an order are separate jobs, and not its steps.")
    weighted: bool = switch("The file must have weights or penalties.")
    weight_values: Sequence[str] = repeated("V=W,V=W", "The weight of each word or rank: Rush=10,Normal=1.")
    blank_due: str | None = option("WHAT", "A job with no due date is never late.", choices=("never",))

    start: str | datetime | None = option("WHEN", "When the work starts: 2027-03-01T06:00, or now.")
    due_time: str | None = option("HH:MM", "When a due date without a time falls. Default: 24:00.")
    time_zone: str | None = option("ZONE", "The shop's, such as Europe/Berlin, so that summer time counts.")
    hours: Sequence[Companion] = repeated_or_table(
        "[A=]HOURS", 'When the shop, a machine or a work centre works: "Mon-Fri 08:00-12:00,13:00-17:00".'
    )
    closed: Sequence[str | date] = repeated("DATE", "A date without work, or 2027-08-02..2027-08-13.")
    down: Sequence[Companion] = repeated_or_table("[A=]FROM..TO", "When one machine, or all, cannot work.")
    overtime: Sequence[Companion] = repeated_or_table("[A=]FROM..TO", "When they work beyond their hours.")
    lateness: str | None = option("HOW", "Count lateness by the clock, despite --hours.", choices=("clock",))
    unit: str | None = option(
        "[C=]UNIT",
        "The unit of column C, or of all whose header gives none: s, min, h, days or weeks.",
        kind=list[str],
        form=_as_units,
        adds=True,
    )
    decimal: str | None = option("MARK", "For numbers such as 1,250.", choices=tuple(_DECIMAL_MARKS))
    date_order: str | None = option("ORDER", "For dates such as 03/04/2027.", choices=("dmy", "mdy", "ymd"))

    machines: Companion | None = option(
        "N|A,B|X",
        "How many machines there are, their names, or a file or a sheet with a row for each.",
        form=as_names_or_table,
        is_table=True,
    )
    machine_alias: Sequence[str] = repeated("TEXT=A,B", "The machines that a text means, or any.", adds=True)
    setups: bool = switch("The file must have each job's own setup.")
    changeovers: Companion | Sequence[Companion] | None = option(
        "X",
        "One time for any change of type, or a file or a sheet with a table of them.",
        kind=list[str],
        is_table=True,
    )
    changeovers_from: str | None = option(
        "WHERE", "Where that table has the types that come first: rows, columns, or a column's header."
    )
    free_from: Sequence[str] = repeated("A=WHEN", "When a machine that is busy becomes free.")
    set_up_for: Sequence[str] = repeated("A=TYPE", "The type that a machine ran last.")
    pin: Sequence[str] = repeated("A=JOB,JOB", "The jobs that a machine must run first.", adds=True)
    previous: str | None = option(
        "PLAN", "A file that --out wrote. Start from it, and keep to it where nothing is gained.", form=str
    )
    promise: str | None = option(
        "JOB", "Find the earliest date for this job that costs the others nothing.", form=str
    )

    def __post_init__(self) -> None:
        for name, declared in OPTIONS.items():
            value = getattr(self, name)
            if declared.form and (value is not None or declared.kind == list[str]):
                object.__setattr__(self, name, declared.form(value))
            if declared.choices and value not in (None, *declared.choices):
                raise UsageError(
                    f"{flag_of(name)} {value!r} is unknown; use one of: {' '.join(declared.choices)}"
                )
        object.__setattr__(self, "changeovers", self._paired_changeovers())
        if isinstance(self.start, str) and self.start.strip().casefold() == "now":
            object.__setattr__(self, "start", now_in(self.time_zone))
        self._check_values()
        self._check_combinations()
        # Parsing them now reports a mistake once, before any file is opened.
        _ = (
            self.start_time,
            self.due_time_of_day,
            self.units,
            self.delimiter,
            self.word_weights,
            self.calendar,
        )

    def _paired_changeovers(self) -> Any:
        """A list of lists or dicts is one table's rows, unless it goes with several columns of types."""
        given: Any = self.changeovers
        count = len(self.type_columns)
        is_list = isinstance(given, list | tuple)
        if not is_list or (count < 2 and any(isinstance(row, list | tuple | Mapping) for row in given or ())):
            given = [given]
        tables = [as_companion(each) for each in several(given) if each is not None]
        if len(tables) > max(count, 1):  # A pasted answer may repeat a flag.
            tables = list(dict.fromkeys(tables))
        if len(tables) != count and max(len(tables), count) > 1:
            raise UsageError(
                f"--type-column and --changeovers go in pairs, but there are {count} and {len(tables)}"
            )
        return _one_or_several(tables)

    def _check_values(self) -> None:
        for name in ("skip", "keep", "weight_values", "machine_alias"):
            for key, values in pairs_in(getattr(self, name)):
                if key is None:
                    raise UsageError(
                        f"{flag_of(name)} {','.join(values)!r} needs the form {OPTIONS[name].metavar}"
                    )
        try:
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise UsageError(f"--encoding {self.encoding!r} is unknown; try utf-8 or cp1252") from None
        if not isinstance(self.by, str | int | None):
            raise UsageError(f"--by takes one column, by its header or its number, not {self.by!r}")
        if self.jobs_per_list is not None and self.jobs_per_list < 1:
            raise UsageError("--jobs-per-list must be at least 1")
        if not isinstance(self.setups, bool | None):
            raise UsageError("setups is True or False here; a time or a table of them goes to changeovers")
        if self.machine_count is not None and not 1 <= self.machine_count <= MOST_MACHINES:
            raise UsageError(f"--machines must be from 1 to {MOST_MACHINES:,}, or their names")
        for flag, names in (("--machines", self.machine_names), (self.time_flag, self.time_titles)):
            if not all(names) or len({name.casefold() for name in names}) < len(names):
                raise UsageError(f"{flag} {','.join(names)!r} must name each machine once, as in A,B")

    def _check_combinations(self) -> None:
        for one, other in _EXCLUSIVE:
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise UsageError(f"{flag_of(one)} takes the place of {flag_of(other)}; give one of them")

    def flags_for(self, answer: Mapping[str, Any]) -> str:
        """Return an answer as flags to paste. They repeat the values that they would replace in a file."""
        words = []
        for name, value in answer.items():
            earlier = several(getattr(self, name)) if OPTIONS[name].adds else ()
            for each in (*earlier, *several(value)):
                words += [flag_of(name)] if each is True else [flag_of(name), _for_a_shell(str(each))]
        return " ".join(words)

    @property
    def wants_weights(self) -> bool:
        """Whether the jobs must have weights."""
        return bool(self.weighted or self.weight_values) or self.weight_column is not None

    @property
    def wants_setups(self) -> bool:
        """Whether each job must have a setup of its own."""
        return bool(self.setups) or self.setup_column is not None

    @property
    def type_columns(self) -> tuple[str | int, ...]:
        """Those of --type-column."""
        return several(self.type_column)

    @property
    def each_changeovers(self) -> tuple[Companion, ...]:
        """Those of --changeovers. If there are several, each goes with one of the `type_columns`."""
        if len(self.type_columns) > 1:
            return several(self.changeovers)
        return () if self.changeovers is None else several([self.changeovers])

    def companions(self, name: str) -> tuple[Companion, ...]:
        """The values of an option that may give tables."""
        if name == "changeovers":
            return self.each_changeovers
        value = getattr(self, name)
        return several(value if value is None or OPTIONS[name].kind == list[str] else [value])

    @property
    def companion_texts(self) -> list[str]:
        """The values of all those options that may be paths or sheets."""
        given = (self.companions(name) for name in TABLE_OPTIONS)
        return [each for values in given for each in values if isinstance(each, str)]

    @property
    def picks_times(self) -> bool:
        """Whether the user has named both columns of times."""
        return self.processing_column is not None and self.due_column is not None

    @property
    def describes_machines(self) -> bool:
        """Whether any option speaks of machines, so that their names count."""
        given = (self.machines, self.machine_column, self.time_columns, self.step_columns, self.changeovers)
        return any(each is not None for each in given) or any((self.free_from, self.set_up_for, self.pin))

    @property
    def machine_count(self) -> int | None:
        """The number that --machines gives, if it gives no names."""
        is_count = isinstance(self.machines, str) and re.fullmatch(r"\s*-?\d{1,18}(\.0)?\s*", self.machines)
        return int(float(str(self.machines))) if is_count else None

    @property
    def machine_names(self) -> list[str]:
        """The names that --machines gives."""
        names = self.machines
        are_names = isinstance(names, str) and self.machine_count is None and not is_file_name(names)
        return items_in(str(names)) if are_names else []

    @cached_property
    def time_titles(self) -> list[str]:
        """The columns that each hold the times on one machine."""
        titles = self.step_columns if self.time_columns is None else self.time_columns
        return [] if titles is None else items_in(titles)

    @property
    def time_flag(self) -> str:
        """The flag that names them."""
        return "--time-columns" if self.step_columns is None else "--step-columns"

    @property
    def shop_hours(self) -> list[str]:
        """The values of --hours that are for no machine, and name no table."""
        texts = [each for each in self.hours if isinstance(each, str)]
        return [
            text for text in texts if "=" not in text and re.search(r"\d", text) and not is_file_name(text)
        ]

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
    def calendar(self) -> Calendar | None:
        """When the shop works, unless that is round the clock."""
        return read_calendar(self.shop_hours, self.closed) if self.shop_hours else None

    @cached_property
    def start_time(self) -> datetime | None:
        """When the work starts. A datetime keeps its zone, which knows of summer time."""
        return None if self.start is None else read_start(self.start, self.time_zone)

    @property
    def due_time_of_day(self) -> timedelta:
        """How long after midnight a due date without a time falls."""
        hours, _, minutes = (self.due_time or "24:00").partition(":")
        if hours.isdecimal() and minutes.isdecimal():
            clock = int(hours), int(minutes)
            if clock <= (24, 0) and clock[1] < 60:
                return timedelta(hours=clock[0], minutes=clock[1])
        raise UsageError(f"--due-time {self.due_time!r} is not a time from 00:00 to 24:00")

    @cached_property
    def units(self) -> dict[str | None, Unit]:
        """The unit of each column that --unit names, and under None that of any other without one."""
        units = {}
        for title, words in pairs_in(several(self.unit)):
            if len(set(words)) > 1 or (unit := find_unit(words[0])) is None:
                raise UsageError(f"--unit {','.join(words)!r} is unknown; use s, min, h, days or weeks")
            units[title] = unit
        return units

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


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(ReadOptions)}
TABLE_OPTIONS = [name for name, declared in OPTIONS.items() if declared.is_table]


def flag_of(name: str) -> str:
    """Return the flag of a keyword. One that is repeated names a single column or sheet each time."""
    return "--" + (name.removesuffix("s") if name.startswith("ignore_") else name).replace("_", "-")


def _for_a_shell(text: str) -> str:
    """Double quotes work in every shell, unless they hold a character that some shell acts on."""
    quoted = shlex.quote(text)
    return quoted if quoted == text or re.search(r'["$`\\!]', text) else f'"{text}"'
