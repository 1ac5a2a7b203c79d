"""Columns and settings that describe a problem other than the one Horda solves."""

import re
from collections.abc import Sequence
from datetime import datetime

from horda._joblists.layout.columns import weight_flag
from horda._joblists.layout.headings import Role, constraint_of, counts_back, read_heading, squash
from horda._joblists.options import ReadOptions
from horda._joblists.table import Cell, Row, Table, as_text, cells_of, plain_spelling, quote
from horda._joblists.values.dates import parse_iso
from horda._joblists.values.durations import rough_sizes
from horda._joblists.values.numbers import holds_value, readings
from horda._model.units import find_unit

_NOTHING = {"", "-", "none", "n/a", "na", "null"}
_AGO = re.compile(r"\d.* ago", re.IGNORECASE)
_REFUSALS = {
    Role.RELEASE: "Horda takes every job to be ready at the start",
    Role.MACHINE: "Horda schedules one machine",
    Role.MACHINE_COUNT: "Horda schedules one machine",
    Role.STAGE: "Horda schedules one machine",
    Role.PREDECESSOR: "Horda takes the jobs to be free to run in any order",
    Role.LIST: "a table is read as one list",
    Role.UNIT: 'a unit is read only from a header or from a cell such as "90 min"',
}
_WARNINGS = {
    Role.WEIGHT: "unequal weights; the jobs are solved unweighted",
    Role.SETUP: "setup times, which are not added to the processing times",
    Role.ASSIGNEE: "several people or crews, but the jobs are solved as one queue",
}
_QUEUES = (Role.MACHINE, Role.MACHINE_COUNT, Role.ASSIGNEE, Role.LIST)


def check_columns(table: Table, groups: Sequence[list[Row]], spare: list[int], options: ReadOptions) -> None:
    """Refuse a column that would make a group's schedule wrong, and warn of one that makes it less apt."""
    for column in spare:
        title = table.header[column]
        if (role := constraint_of(title)) is None or (role is Role.WEIGHT and options.wants_weights):
            continue
        hint = f"; to solve the jobs of each on their own, give --by {quote(title)}"
        hint = hint if role in _QUEUES and options.by is None else ""
        for jobs in groups:
            cells = cells_of(jobs, column)
            if (at := _first_that_matters(role, title, cells, options.start_time)) is None:
                continue
            if role in _REFUSALS:
                is_count = role is Role.MACHINE_COUNT and len(set(cells)) == 1
                objection = _objection(role, title, "" if is_count else hint)
                raise table.error(f"it holds {objection}", jobs[at], column)
            hint = f" unless you give {weight_flag(title)}" if role is Role.WEIGHT else hint
            table.warn(f"{table.label(column)} holds {_WARNINGS[role]}{hint}")
            break
        if role is Role.MACHINE:
            _check_sharing(table, groups, column)


def check_settings(table: Table, options: ReadOptions, by: int | None) -> None:
    """Do the same for what stands beside the jobs. `by` is the column that splits them, if any."""
    ignored = {squash(str(title)) for title in options.ignore_columns}
    split = by is not None and constraint_of(table.header[by]) is not Role.LIST
    for title, cells in table.settings.items():
        role = constraint_of(title)
        if role in (None, Role.LIST, Role.UNIT) or squash(title) in ignored or (split and role in _QUEUES):
            continue
        # One number under a name such as "p1" or "m2" is a parameter, not a time for each job.
        if (role is Role.STAGE and len(cells) == 1) or (role is Role.WEIGHT and options.wants_weights):
            continue
        if role and _first_that_matters(role, title, cells, options.start_time) is not None:
            what = f"{quote(title)} is {as_text(cells[0])}: that" if len(cells) == 1 else quote(title)
            if role in _REFUSALS:
                hint = "; if a column names each job's machine, give it to --by" if role in _QUEUES else ""
                raise table.error(f"{what} gives {_objection(role, title, hint)}")
            table.warn(f"{what} gives {_WARNINGS[role]}")


def _objection(role: Role, title: str, hint: str) -> str:
    return (
        f"{role.value}, but {_REFUSALS[role]}, so the schedule would be wrong{hint}; "
        f"to solve without it, give --ignore-column {quote(title)}"
    )


def _check_sharing(table: Table, groups: Sequence[list[Row]], column: int) -> None:
    machines = [set(map(plain_spelling, set(cells_of(jobs, column)))) - _NOTHING for jobs in groups]
    if sum(map(len, machines)) > len(set().union(*machines)):
        table.warn(
            f"groups share a machine in {table.label(column)}, but each is solved as if it had its own"
        )


def _first_that_matters(role: Role, title: str, cells: list[Cell], start: datetime | None) -> int | None:
    distinct = [cell for cell in dict.fromkeys(cells) if as_text(cell).casefold() not in _NOTHING]
    # A title that only hints at its role needs times below it: "Released by" holds people.
    guessed = read_heading(title).role is None and role in (Role.RELEASE, Role.SETUP)
    if guessed and not any(map(holds_value, distinct)):
        return None
    values = list(map(_comparable, distinct))
    match role:
        case Role.WEIGHT | Role.MACHINE | Role.ASSIGNEE | Role.LIST:
            matters = [value != values[0] for value in values]
        case Role.MACHINE_COUNT:
            matters = [value > 1 if isinstance(value, float) else value != values[0] for value in values]
        case Role.UNIT:
            units = [find_unit(as_text(cell)) for cell in distinct]
            matters = [unit != units[0] for unit in units] if all(units) else []
        case Role.RELEASE:
            backwards = counts_back(title)
            matters = [not _is_ready(cell, start, backwards) for cell in distinct]
        case Role.SETUP | Role.STAGE:
            matters = [value != 0 for value in values]
        case _:
            matters = [True] * len(distinct)
    return cells.index(distinct[matters.index(True)]) if any(matters) else None


def _comparable(cell: Cell) -> float | str:
    number = next(iter(readings(as_text(cell)).values()), None)
    return plain_spelling(cell) if number is None else float(number)


def _is_ready(release: Cell, start: datetime | None, backwards: bool) -> bool:
    """Whether a release date is surely no later than the start."""
    if sizes := rough_sizes(release).values():
        return min(sizes) >= 0 if backwards else max(sizes) <= 0
    if _AGO.fullmatch(as_text(release)):
        return True
    moment = parse_iso(as_text(release))
    if start is None or moment is None:
        return False
    if not isinstance(moment, datetime):
        return moment <= start.date()
    return (moment.tzinfo is None) == (start.tzinfo is None) and moment <= start
