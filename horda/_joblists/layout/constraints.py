"""Columns that describe a problem other than the one Horda solves."""

import re
from datetime import datetime

from horda._joblists.layout.headings import Role, read_heading, squash
from horda._joblists.options import ReadOptions
from horda._joblists.table import Cell, Row, Table, as_text, quote
from horda._joblists.units import find_unit
from horda._joblists.values.dates import parse_iso
from horda._joblists.values.numbers import holds_value, readings

_NOTHING = {"", "-", "none", "n/a", "na", "null"}
_HARMLESS = {Role.MACHINE_COUNT: 1, Role.RELEASE: 0}
_RELEASE_HINT = re.compile(r"releas|(?<!al)ready|arriv|availab|earliest.?start", re.IGNORECASE)
_CONSEQUENCES = {
    Role.RELEASE: "Horda takes every job to be ready at the start",
    Role.MACHINE: "Horda schedules one machine",
    Role.MACHINE_COUNT: "Horda schedules one machine",
    Role.STAGE: "Horda schedules one machine",
    Role.PREDECESSOR: "Horda takes the jobs to be free to run in any order",
    Role.LIST: "a table is read as one list",
    Role.UNIT: 'a unit is read only from a header or from a cell such as "90 min"',
}


def check_constraints(table: Table, jobs: list[Row], spare: list[int], options: ReadOptions) -> None:
    """Refuse a column that would make the schedule wrong, and warn of one that makes it less apt."""
    _check_settings(table, options)
    for column in spare:
        role = read_heading(table.header[column]).role or _hinted_role(table.header[column], column, jobs)
        job = _first_that_matters(role, column, jobs, options.start_time) if role else None
        if role is None or job is None:
            continue
        if role is Role.WEIGHT:
            table.warn(f"{table.label(column)} holds unequal weights; the jobs are solved unweighted")
        elif role is Role.SETUP:
            table.warn(
                f"{table.label(column)} holds setup times, which are not added to the processing times"
            )
        else:
            raise table.error(f"it holds {_objection(role, table.header[column])}", job, column)


def _objection(role: Role, title: str) -> str:
    return (
        f"{role.value}, but {_CONSEQUENCES[role]}, so the schedule would be wrong; "
        f"to solve without it, give --ignore-column {quote(title)}"
    )


def _check_settings(table: Table, options: ReadOptions) -> None:
    ignored = {squash(str(title)) for title in options.ignore_columns}
    for title, value in table.settings.items():
        role = read_heading(title).role
        if role in _HARMLESS and value > _HARMLESS[role] and squash(title) not in ignored:
            raise table.error(f"{quote(title)} is {value}: that gives {_objection(role, title)}")


def _hinted_role(title: str, column: int, jobs: list[Row]) -> Role | None:
    """Take times under "Material release time" for release dates, but not words under "Released by"."""
    hinted = _RELEASE_HINT.search(title) and any(holds_value(job.at(column)) for job in jobs)
    return Role.RELEASE if hinted else None


def _first_that_matters(role: Role, column: int, jobs: list[Row], start: datetime | None) -> Row | None:
    filled = [job for job in jobs if as_text(job.at(column)).casefold() not in _NOTHING]
    values = [_comparable(job.at(column)) for job in filled]
    match role:
        case Role.WEIGHT | Role.MACHINE | Role.LIST:
            matters = [value != values[0] for value in values]
        case Role.MACHINE_COUNT:
            matters = [value > 1 if isinstance(value, float) else value != values[0] for value in values]
        case Role.UNIT:
            units = [find_unit(as_text(job.at(column))) for job in filled]
            matters = [unit != units[0] for unit in units] if all(units) else []
        case Role.RELEASE:
            matters = [not _is_ready(job.at(column), start) for job in filled]
        case Role.SETUP | Role.STAGE:
            matters = [value != 0 for value in values]
        case Role.PREDECESSOR:
            return next(iter(filled), None)
        case _:
            return None
    return filled[matters.index(True)] if any(matters) else None


def _comparable(cell: Cell) -> float | str:
    number = next(iter(readings(as_text(cell)).values()), None)
    return as_text(cell).casefold() if number is None else float(number)


def _is_ready(release: Cell, start: datetime | None) -> bool:
    """Whether a release date is surely no later than the start."""
    if isinstance(value := _comparable(release), float):
        return value <= 0
    moment = parse_iso(as_text(release))
    if start is None or moment is None:
        return False
    if not isinstance(moment, datetime):
        return moment <= start.date()
    return (moment.tzinfo is None) == (start.tzinfo is None) and moment <= start
