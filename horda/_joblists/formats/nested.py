"""Steps that are nested in the jobs of a document."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from horda._joblists.formats.beside import json_cell
from horda._joblists.roles.headings import TIMES_OF_WORK, likely_role, read_heading
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Row, Table
from horda._joblists.values.numbers import is_number

_MACHINES = (Role.MACHINE, Role.MACHINE_COUNT)


class NestedSteps(NamedTuple):
    """Stands in a job for its list of steps, so that the search for job lists passes that by."""

    steps: list[Any]


def has_several_rows(steps: list[Any]) -> bool:
    """Whether there are several steps, or choices of machine with times of their own."""
    return len(steps) > 1 or len(list(_choices(steps[0]))) > 1 or _choices_key(steps[0]) is not None


def steps_table(name: str, jobs: list[list[Any]]) -> Table:
    """Return a row for each choice of each step. Steps keep their order, unless they have numbers."""
    found = [
        (job, place, choice)
        for job, steps in enumerate(jobs, 1)
        for place, step in enumerate(steps, 1)
        for choice in _choices(step)
    ]
    header = list({key: None for *_, choice in found for key in choice})
    rows = [
        Row(job, [*(json_cell(choice.get(key)) for key in header), place]) for job, place, choice in found
    ]
    numbering = (
        at
        for at, key in enumerate(header)
        if read_heading(key).role is Role.STEP and all(is_number(row.cells[at]) for row in rows)
    )
    step = next(numbering, len(header))
    header += ["step number"] if step == len(header) else []
    return Table(name, header, rows, row_word="job", column_word="key", known={Role.STEP: step})


def _choices(step: Any) -> Iterator[dict[str, Any]]:
    """A step may be a list of its choices, hold one, or map each machine to its time there."""
    if isinstance(step, list):
        yield from (choice for each in step for choice in _choices(each))
    elif not isinstance(step, dict):
        yield {"processing time": step}
    elif (key := _choices_key(step)) is None:
        yield step
    else:
        others, inner = {name: value for name, value in step.items() if name != key}, step[key]
        if isinstance(inner, dict):
            time = key if read_heading(key).role in TIMES_OF_WORK else "processing time"
            inner = [{"machine": machine, time: value} for machine, value in inner.items()]
        yield from (others | choice for choice in inner)


def _choices_key(step: Any) -> str | None:
    for key, value in step.items() if isinstance(step, dict) else ():
        if isinstance(value, list) and value and all(map(_has_machine, value)):
            return str(key)
        is_timed = (
            likely_role(key.removesuffix("s")) in (*TIMES_OF_WORK, *_MACHINES)
            or likely_role(key) in _MACHINES
        )
        if isinstance(value, dict) and value and is_timed and all(map(is_number, value.values())):
            return str(key)
    return None


def _has_machine(choice: Any) -> bool:
    return isinstance(choice, dict) and any(likely_role(key) is Role.MACHINE for key in choice)
