"""Each job's time on the machines, from the forms in which a user can give it."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints
from horda._model.choices import Choices
from horda._model.machines import Machine, as_machines, is_index
from horda._model.values import (
    Numbers,
    as_amounts,
    as_sized,
    cells_of,
    is_blank,
    is_list,
    of_job,
    of_operation,
    without_blanks,
)

MOST_TIMES = 10_000_000  # Of all operations, on all the machines that are given for them.


class Processing(NamedTuple):
    """The processing times as given: one for each job, a row for each, or a mapping for each."""

    times: Numbers
    """Flat, with 0 where a job cannot run."""
    allowed: np.ndarray | None
    """By job and machine, for rows."""
    machines: tuple[Machine, ...] | None
    choices: Choices | None = None
    """For mappings. Each `time` is an index into `times`."""

    @property
    def jobs(self) -> int:
        if self.choices:
            return len(self.choices.first) - 1
        return len(self.times.values if self.allowed is None else self.allowed)

    def pairs(self, machine: int | None = None) -> tuple[Ints, ...] | None:
        """Each job with each machine that can run it, or None if all can run all.

        If one machine is given it is the only one, and has the index 0.
        """
        if choices := self.choices:
            if machine is None:
                return choices.operation, choices.machine
            own = np.flatnonzero(choices.machine == machine)
            return choices.first.searchsorted(own, "right") - 1, np.zeros_like(own)
        if self.allowed is None:
            return None
        return np.nonzero(self.allowed if machine is None else self.allowed[:, [machine]])

    def can_run(self, job: int, machine: int) -> bool:
        if choices := self.choices:
            return machine in choices.machine[choices.first[job] : choices.first[job + 1]]
        return self.allowed is None or bool(self.allowed[job, machine])

    def whose(self, at: int) -> str:
        """The owner of one of `times`."""
        if self.choices and self.machines:
            machine = self.machines[self.choices.machine[at]]
            return f"{of_operation(self.choices.operation[at])} on machine {machine.name}"
        if self.allowed is None or self.machines is None:
            return of_job(at)
        job, machine = divmod(at, len(self.machines))
        return f"{of_job(job)} on machine {self.machines[machine].name}"


def has_rows(processing: Any) -> bool:
    """Whether these processing times are a table. An iterator is never looked into."""
    if isinstance(processing, list | tuple):
        return len(processing) > 0 and is_list(processing[0])
    if getattr(processing, "ndim", 1) == 1 and getattr(processing, "dtype", None) == np.dtype(object):
        return has_rows(list(processing))
    return getattr(processing, "ndim", 1) == 2


def has_mappings(processing: Any) -> bool:
    """Whether these processing times go from machine to time. An iterator is never looked into."""
    is_listed = isinstance(processing, list | tuple) or getattr(processing, "dtype", None) == np.dtype(object)
    return is_listed and isinstance(next(iter(processing), None), Mapping)


def unrolled(given: Any) -> Any:
    """A list, a table or a list of tables, with lists in the place of any iterators."""
    given = as_sized(given)
    return list(map(unrolled, given)) if isinstance(given, list | tuple) and has_rows(given) else given


def read_processing(processing: Any, machines: Any) -> Processing:
    listed = None if machines is None else as_machines(machines)
    if has_mappings(processing):
        found = _read_mappings(list(processing), listed)
    elif has_rows(processing):
        found = _read_rows(processing, listed or _machines_of(processing))
    else:
        found = Processing(as_amounts(processing, "processing time"), None, listed)
    _check_pins(found)
    return found


def _machines_of(rows: Any) -> tuple[Machine, ...]:
    if hasattr(rows, "columns"):
        return as_machines([str(name) for name in rows.columns])
    return as_machines(rows.shape[1] if getattr(rows, "ndim", 1) == 2 else len(next(iter(rows))))


def _in_order_of(machines: Sequence[Machine], frame: Any) -> np.ndarray:
    """Columns that are named after the machines go by name, and others by position."""
    headers, names = list(map(str, frame.columns)), [str(machine.name) for machine in machines]
    if sorted(headers) == sorted(names):
        return cells_of(frame)[:, [headers.index(name) for name in names]]
    if len(headers) != len(names) or any(
        header != name and header in names for header, name in zip(headers, names, strict=True)
    ):
        raise UsageError(
            f"The processing times have the columns {', '.join(headers)}, "
            f"and the machines are {', '.join(names)}."
        )
    return cells_of(frame)


def _read_rows(rows: Any, machines: tuple[Machine, ...]) -> Processing:
    if len(rows) * len(machines) > MOST_TIMES:
        raise UsageError(
            f"{len(rows):,} jobs on {len(machines):,} machines pass the limit of {MOST_TIMES:,} times."
        )
    cells = _in_order_of(machines, rows) if hasattr(rows, "columns") else _by_position(rows, len(machines))
    cells, barred = without_blanks(cells)
    if (is_stranded := barred.all(axis=1)).any():
        raise UsageError(f"No machine can run job {is_stranded.argmax()} (counting from 0).")
    layout = Processing(Numbers(np.empty(0), False), ~barred, machines)
    return layout._replace(times=as_amounts(cells.ravel(), "processing time", layout.whose))


def _read_mappings(mappings: list[Any], machines: tuple[Machine, ...] | None) -> Processing:
    """A key is a machine's name. If it is no name, a whole number is the machine's index."""
    for operation, mapping in enumerate(mappings):
        if not isinstance(mapping, Mapping):
            raise UsageError(
                f"Operation {operation} (counting from 0) needs a mapping from machine to time, as the first "
                f"has, not {mapping!r}."
            )
    if (count := sum(map(len, mappings))) > MOST_TIMES:
        raise UsageError(f"The operations have {count:,} times on machines, and the limit is {MOST_TIMES:,}.")
    keys = list(dict.fromkeys(key for mapping in mappings for key in mapping))
    machines = machines or _named_by(keys)
    numbers = _machine_numbers(keys, machines)
    operations: list[int] = []
    on_machines: list[int] = []
    times: list[Any] = []
    for operation, mapping in enumerate(mappings):
        own = {numbers[key]: time for key, time in mapping.items() if not is_blank(time)}
        if None in own or len(own) != len(mapping):
            _require_usable(operation, mapping, numbers)
        if not own:
            raise UsageError(f"No machine can run operation {operation} (counting from 0).")
        in_order = sorted(own)
        operations += [operation] * len(own)
        on_machines += in_order
        times += map(own.__getitem__, in_order)
    choices = Choices.of_pairs(
        len(mappings), np.array(operations), np.array(on_machines), np.arange(len(times))
    )
    layout = Processing(Numbers(np.empty(0), False), None, machines, choices)
    return layout._replace(times=as_amounts(times, "processing time", layout.whose))


def _named_by(keys: list[Any]) -> tuple[Machine, ...]:
    """Numbers are put in order, so that those from 0 are also the machines' indices."""
    are_numbers = all(isinstance(key, numbers.Integral) for key in keys)
    in_order = sorted(keys) if are_numbers else keys
    return as_machines([key if isinstance(key, Machine) else str(key) for key in in_order] or 1)


def _name_of(key: Any) -> str:
    return str(key.name if isinstance(key, Machine) else key)


def _machine_numbers(keys: list[Any], machines: Sequence[Machine]) -> dict[Any, Any]:
    """By key: the index of its machine, or None. Numbers are all names, or else all indices."""
    by_name = {str(machine.name): number for number, machine in enumerate(machines)}
    numbered = [key for key in keys if isinstance(key, numbers.Integral)]
    found = {key: by_name.get(_name_of(key)) for key in keys}
    if all(found[key] is None for key in numbered):
        found |= {key: int(key) for key in numbered if is_index(key, len(machines))}
    return found


def _require_usable(operation: int, mapping: Mapping[Any, Any], machine_numbers: Mapping[Any, Any]) -> None:
    seen = set()
    for key in mapping:
        if (number := machine_numbers[key]) is None or number in seen:
            fault = "which is not one of the machines" if number is None else "which it has named already"
            raise UsageError(f"Operation {operation} (counting from 0) has a time on {key!r}, {fault}.")
        seen.add(number)


def _by_position(rows: Any, machines: int) -> np.ndarray:
    for job, row in enumerate(rows):
        if not is_list(row) or len(row) != machines:
            raise UsageError(
                f"Job {job} (counting from 0) needs a processing time, or None, for each of "
                f"{machines} machines, and has {len(row) if is_list(row) else 'one'}."
            )
    return cells_of(rows if getattr(rows, "ndim", 1) == 2 else list(rows)).reshape(len(rows), machines)


def _check_pins(processing: Processing) -> None:
    pinned_to: dict[int, str] = {}
    for number, machine in enumerate(processing.machines or ()):
        for job in machine.pinned:
            if not is_index(job, processing.jobs):
                raise UsageError(
                    f"Machine {machine.name} has {job!r} pinned to it, which is not the index of one of "
                    f"the {processing.jobs} jobs."
                )
            if job in pinned_to:
                raise UsageError(
                    f"Job {job} (counting from 0) is pinned twice: to machine {pinned_to[job]}, "
                    f"and to machine {machine.name}."
                )
            if not processing.can_run(job, number):
                raise UsageError(
                    f"Job {job} (counting from 0) is pinned to machine {machine.name}, which cannot run it."
                )
            pinned_to[job] = machine.name
