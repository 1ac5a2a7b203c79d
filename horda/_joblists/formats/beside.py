"""What a JSON document holds beside its jobs, such as their release dates or the number of machines."""

from collections.abc import Iterator
from typing import Any

from horda._joblists.roles.headings import constraint_of, likely_role, read_heading
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Cell, Table, as_text, squash, to_cell
from horda._joblists.values.numbers import holds_value, is_whole

_COUNT_KEYS = {"n", "count", "jobs", "njobs", "numjobs", "jobcount", "numberofjobs"}
_STATED_KEYS = {"name", "optimum"}
_MACHINES = (Role.MACHINE, Role.MACHINE_COUNT)


def add_beside(beside: dict[str, Any], table: Table, *, alone: bool) -> None:
    """Make a column of each key that has a value for every job, and keep any other beside the jobs."""
    for key, value in beside.items():
        role = constraint_of(key)
        if alone and squash(key) in _COUNT_KEYS and is_whole(value):
            table.stated_count = int(value)
        elif alone and squash(key) in _STATED_KEYS and not isinstance(value, list | dict):
            table.stated.setdefault(squash(key), to_cell(value))
        elif role is Role.MACHINE_COUNT and isinstance(value, list | dict) and not _repeats(value):
            # Only words are names. Objects and numbers may hold more, such as speeds.
            are_names = isinstance(value, list) and all(str(item)[:1].isalpha() for item in value)
            table.add_beside(key, [str(item) if are_names else f"#{at}" for at, item in enumerate(value)])
        elif likely_role(key) and alone and key not in table.header and (column := _by_job(value, table)):
            table.header.append(key)
            for row, cell in zip(table.rows, column, strict=True):
                row.cells.append(json_cell(cell))
        elif isinstance(value, dict) and role in (None, Role.MACHINE):
            # Deeper down, a lone letter or a text is about the file, as in {"about": {"R": 0.6}}.
            inner = {
                name: item for name, item in value.items() if len(name) > 1 and not isinstance(item, str)
            }
            add_beside(inner, table, alone=False)
        elif isinstance(value, str) and role is Role.RELEASE and not holds_value(value):
            continue
        elif isinstance(value, list) and role in _MACHINES:
            table.add_beside(key, [str(machine) for machine in value])
        elif role or (isinstance(value, list) and read_heading(key).role is not Role.NAME):
            table.add_beside(key, list(_leaves(value)))


def json_cell(value: Any) -> Cell:
    """Return a value as a cell. An empty list or object is blank."""
    return None if not value and isinstance(value, list | dict) else to_cell(value)


def _repeats(value: list[Any] | dict[str, Any]) -> bool:
    """Whether "machines" gives each job's machine, and is no list of the machines."""
    return (
        isinstance(value, list)
        and all(isinstance(item, str) for item in value)
        and len(set(value)) < len(value)
    )


def _by_job(value: Any, table: Table) -> list[Any]:
    """Return a value for each job, from a list as long as theirs or an object keyed by their names."""
    if any(len(row.cells) != len(table.header) for row in table.rows):
        return []
    if isinstance(value, dict) and not any(isinstance(item, list | dict) for item in value.values()):
        for column, title in enumerate(table.header):
            names = [as_text(row.at(column)) for row in table.rows]
            if read_heading(title).role is Role.NAME and set(value) == set(names):
                return [value[name] for name in names]
    flat = isinstance(value, list) and not any(isinstance(item, list | dict) for item in value)
    return value if flat and len(value) == len(table.rows) else []


def _leaves(value: Any) -> Iterator[Cell]:
    if isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _leaves(item)
    elif value is not False:
        yield to_cell(value)
