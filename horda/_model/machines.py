"""The machines that a user describes, and each job's time on them."""

import numbers
import operator
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._model.values import Numbers, as_amounts, as_sized, cells_of, is_list, of_job, without_blanks

MOST_MACHINES = 1000
MOST_TIMES = 10_000_000  # Jobs times machines, where each job has a time on each.


@dataclass(frozen=True)
class Machine:
    """A machine as it stands at time 0.

    Attributes
    ----------
    name
        What plans and messages call it.
    free_from
        When it can start its first setup or job.
    set_up_for
        The type of the job that it ran last, as in ``setup_types``.
    pinned
        The indices of the jobs that it must run first, in that order.
    """

    name: str
    free_from: float = 0
    set_up_for: Hashable | None = None
    pinned: Sequence[int] = ()

    def __post_init__(self) -> None:
        if not is_list(self.pinned):
            raise UsageError(f"The pinned jobs of machine {self.name} must be a list, not {self.pinned!r}.")
        object.__setattr__(self, "pinned", tuple(self.pinned))


class Processing(NamedTuple):
    """The processing times as given: one for each job, or a row for each."""

    times: Numbers
    """Flat, with 0 where a job cannot run."""
    allowed: np.ndarray | None
    """By job and machine, for rows."""
    machines: tuple[Machine, ...] | None

    @property
    def jobs(self) -> int:
        return len(self.times.values if self.allowed is None else self.allowed)

    def whose(self, at: int) -> str:
        """The owner of one of `times`."""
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


def unrolled(given: Any) -> Any:
    """A list, a table or a list of tables, with lists in the place of any iterators."""
    given = as_sized(given)
    return list(map(unrolled, given)) if isinstance(given, list | tuple) and has_rows(given) else given


def read_processing(processing: Any, machines: Any) -> Processing:
    listed = None if machines is None else _as_machines(machines)
    if has_rows(processing):
        found = _read_rows(processing, listed or _machines_of(processing))
    else:
        found = Processing(as_amounts(processing, "processing time"), None, listed)
    _check_pins(found)
    return found


def _as_machines(given: Any) -> tuple[Machine, ...]:
    is_count = isinstance(given, numbers.Integral) and not isinstance(given, bool)
    if not is_count and not is_list(given):
        raise UsageError(f"machines must be a count or a list of horda.Machine, not {given!r}.")
    given = given if is_count else list(given)
    if not 1 <= (count := int(given) if is_count else len(given)) <= MOST_MACHINES:
        raise UsageError(f"A shop can have 1 to {MOST_MACHINES:,} machines, not {count:,}.")
    names = [f"M{number + 1}" for number in range(count)] if is_count else given
    machines = tuple(Machine(each) if isinstance(each, str) else each for each in names)
    for machine in machines:
        if not isinstance(machine, Machine):
            raise UsageError(f"Each of the machines must be a horda.Machine or a name, not {machine!r}.")
    name, uses = Counter(str(machine.name) for machine in machines).most_common(1)[0]
    if uses > 1:
        raise UsageError(f"{uses} machines are called {name}.")
    return machines


def _machines_of(rows: Any) -> tuple[Machine, ...]:
    if hasattr(rows, "columns"):
        return _as_machines([str(name) for name in rows.columns])
    return _as_machines(rows.shape[1] if getattr(rows, "ndim", 1) == 2 else len(next(iter(rows))))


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
            if processing.allowed is not None and not processing.allowed[job, number]:
                raise UsageError(
                    f"Job {job} (counting from 0) is pinned to machine {machine.name}, which cannot run it."
                )
            pinned_to[job] = machine.name


def is_index(index: Any, count: int) -> bool:
    try:
        return 0 <= operator.index(index) < count and not isinstance(index, bool)
    except TypeError:
        return False
