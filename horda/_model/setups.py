"""Reads the forms in which a user gives setups: types by number, and tables or a time for each job."""

import numbers
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints
from horda._model.jobs import NO_TYPE
from horda._model.machines import Machine
from horda._model.processing import Processing, has_rows, unrolled
from horda._model.values import (
    Numbers,
    as_amounts,
    as_sized,
    cells_of,
    is_blank,
    is_list,
    require_one_each,
    without_blanks,
)

MOST_ENTRIES = 25_000_000  # In all tables: 5,000 types in one.


class GivenSetups(NamedTuple):
    """Setups in the user's units."""

    names: list[Any]
    """The types as the user calls them."""
    types: Ints
    """By job: an index into `names`."""
    set_up_for: Ints
    """By machine: the same, or `NO_TYPE`."""
    tables: int
    """How many tables `times` holds. With none, it has a time for each job."""
    times: Numbers
    first: Numbers | None
    """By type. Without it, a job has its own setup if there are no tables."""
    own: Numbers | None = None
    """By job: what it pays on top of any entry of the tables."""

    def whose(self, at: int, machines: Sequence[Machine]) -> str:
        """The owner of one of `times`."""
        if not self.tables:
            return f"of job {at} (counting from 0)"
        table, entry = divmod(at, len(self.names) ** 2)
        before, after = divmod(entry, len(self.names))
        return _pair(self.names[before], self.names[after], machines[table] if self.tables > 1 else None)


def read_setups(
    processing: Processing, setup_types: Any, setups: Any, first_setups: Any, own_setups: Any, job_labels: Any
) -> GivenSetups:
    """``job_labels`` is the index of the processing times, if they came from pandas."""
    found = _read_changes(processing, setup_types, setups, first_setups, job_labels)
    if own_setups is None:
        return found
    own = as_amounts(own_setups, "own setup")
    require_one_each(processing.jobs, len(own.values), "own setup")
    if found.tables:
        return found._replace(own=own)
    if setups is None or is_list(unrolled(setups)):
        raise UsageError(
            "own_setups are added to changeovers, so setups must be a table or one time. "
            "If each job has only its own setup, give those as setups."
        )
    _require_few_enough(1, len(found.names))
    table = np.full((len(found.names), len(found.names)), found.times.values.max(initial=0))
    np.fill_diagonal(table, 0)
    return found._replace(tables=1, times=found.times._replace(values=table.ravel()), own=own)


def _read_changes(
    processing: Processing, setup_types: Any, setups: Any, first_setups: Any, job_labels: Any
) -> GivenSetups:
    machines = processing.machines or (Machine("M1"),)
    setups, first_setups = unrolled(setups), as_sized(first_setups)
    tables = _tables_in(setups, machines)
    if setup_types is None:
        kinds = _one_each(processing.jobs, tables, first_setups, job_labels)
    else:
        kinds = _as_kinds(setup_types, processing.jobs)
    names = _all_names(kinds, tables, first_setups, machines)
    found = GivenSetups(
        names, *_numbered(names, kinds, machines), len(tables), Numbers(np.empty(0), False), None
    )
    if tables:
        times = _read_tables(tables, found, processing, machines)
    elif is_list(setups):
        times = as_amounts(setups, "setup")
        require_one_each(len(kinds), len(times.values), "setup")
        if first_setups is None:
            return found._replace(times=times)
    else:
        once = as_amounts([0 if setups is None else setups], "setup", lambda _: "for a change of type")
        times = once._replace(values=once.values.repeat(len(kinds)))
    return found._replace(times=times, first=_read_first(0 if first_setups is None else first_setups, found))


def _pair(before: Any, after: Any, machine: Machine | None) -> str:
    return f"from type {before!r} to type {after!r}" + (f" on machine {machine.name}" if machine else "")


def _is_table(given: Any) -> bool:
    return isinstance(given, Mapping) or has_rows(given)


def _is_labelled(given: Any) -> bool:
    return isinstance(given, Mapping) or hasattr(given, "iloc")


def _tables_in(setups: Any, machines: Sequence[Machine]) -> list[Any]:
    """None, one for all machines, or one for each."""
    if isinstance(setups, Mapping) and setups and all(map(_is_table, setups.values())):
        if missing := [machine.name for machine in machines if machine.name not in setups]:
            raise UsageError(
                f"The setups have no table for machine {missing[0]}. Give a mapping from each machine's name "
                "to its table, or from pairs of types to times."
            )
        return [unrolled(setups[machine.name]) for machine in machines]
    if getattr(setups, "ndim", 0) == 3 or (
        isinstance(setups, list | tuple) and setups and _is_table(setups[0])
    ):
        if len(setups) != len(machines):
            raise UsageError(f"There are {len(setups)} tables of setups for {len(machines)} machines.")
        return list(setups)
    return [setups] if _is_table(setups) else []


def _one_each(jobs: int, tables: list[Any], first_setups: Any, job_labels: Any) -> list[Any]:
    """Each job as a type of its own: by its label if the setups have the same labels, else by position."""
    names = _names_in(tables[:1])
    labelled = tables[0] if tables else first_setups
    has_labels = job_labels is not None and job_labels.is_unique and _is_labelled(labelled)
    if has_labels and set(job_labels) == set(names if tables else labelled.keys()):
        return job_labels.tolist()
    if not tables or isinstance(tables[0], Mapping):
        return list(range(jobs))
    if len(names) != jobs:
        raise UsageError(
            f"The table of setups has {len(names)} rows for {jobs} jobs. Give each job's type in setup_types."
        )
    return names


def _as_kinds(setup_types: Any, jobs: int) -> list[Any]:
    """Each job's type as the user calls it."""
    if not is_list(setup_types):
        raise UsageError(f"setup_types must be a list, not {type(setup_types).__name__}.")
    kinds = setup_types.tolist() if hasattr(setup_types, "tolist") else list(setup_types)
    require_one_each(jobs, len(kinds), "setup type")
    for job, kind in enumerate(kinds):
        if is_blank(kind) or not isinstance(kind, Hashable):
            raise UsageError(f"The setup type of job {job} (counting from 0), {kind!r}, is not a type.")
    return kinds


def _all_names(
    kinds: list[Any], tables: list[Any], first_setups: Any, machines: Sequence[Machine]
) -> list[Any]:
    """Those of the tables. Without one any label is a type, unless a list of first setups numbers them."""
    is_numbered = is_list(first_setups) and not _is_labelled(first_setups)
    if not tables:
        states = [machine.set_up_for for machine in machines if isinstance(machine.set_up_for, Hashable)]
        labels = [name for name in dict.fromkeys([*kinds, *states]) if name is not None]
        return _numbers_for(labels, len(first_setups)) if is_numbered else labels
    names = _names_in(tables)
    if any(isinstance(table, Mapping) for table in tables):
        if len(set(kinds)) == 1 and kinds[0] not in names:
            names.append(kinds[0])  # A lone type needs no pair.
        names = _numbers_for(names, len(first_setups)) if is_numbered else names
    _require_few_enough(len(tables), len(names))
    return names


def _require_few_enough(tables: int, types: int) -> None:
    if tables * types**2 > MOST_ENTRIES:
        raise UsageError(
            f"The setups between {types:,} types have more than {MOST_ENTRIES:,} entries, the limit."
        )


def _numbers_for(names: list[Any], count: int) -> list[Any]:
    """Types that have no order of their own must be places in the list of first setups."""
    if odd := set(names) - set(range(count)):
        raise UsageError(
            f"The list of {count} first setups has none for the type {min(odd, key=repr)!r}. "
            "Give a mapping from each type to its time."
        )
    return list(range(count))


def _names_in(tables: list[Any]) -> list[Any]:
    names: list[Any] = []
    for table in tables:
        if isinstance(table, Mapping):
            for pair in table:
                if not isinstance(pair, tuple) or len(pair) != 2:
                    raise UsageError(f"The keys of the setups must be pairs of types, not {pair!r}.")
                names += pair
        elif hasattr(table, "columns"):
            for labels in table.index, table.columns:
                if labels.has_duplicates:
                    raise UsageError(f"The setups have the type {labels[labels.duplicated()][0]!r} twice.")
            if odd := set(table.index) ^ set(table.columns):
                raise UsageError(f"The type {min(odd, key=repr)!r} needs a row and a column of the setups.")
            names += table.index.tolist()
        elif _is_table(table):
            names += range(len(table))
        else:
            raise UsageError(f"The setups of each machine must be a table, not {table!r}.")
    return list(dict.fromkeys(names))


def _numbered(names: list[Any], kinds: list[Any], machines: Sequence[Machine]) -> tuple[Ints, Ints]:
    """The types of the jobs and the states of the machines, as indices into ``names``."""
    numbers = {name: at for at, name in enumerate(names)}

    def number(name: Any, owner: str, which: Any) -> int:
        if not isinstance(name, Hashable) or name not in numbers:
            raise UsageError(f"{owner.format(which)} the type {name!r}, which the setups do not have.")
        return numbers[name]

    types = [number(kind, "Job {} (counting from 0) has", job) for job, kind in enumerate(kinds)]
    states = [
        NO_TYPE if each.set_up_for is None else number(each.set_up_for, "Machine {} is set up for", each.name)
        for each in machines
    ]
    return np.array(types, np.int64), np.array(states, np.int64)


def _read_tables(
    tables: list[Any], found: GivenSetups, processing: Processing, machines: Sequence[Machine]
) -> Numbers:
    squares = []
    for at, table in enumerate(tables):
        machine = machines[at] if len(tables) > 1 else None
        if isinstance(table, Mapping) or hasattr(table, "columns"):
            squares.append(
                _by_label(table, found, _needed(found, processing, at if machine else None), machine)
            )
        else:
            squares.append(_by_position(table, len(found.names), machine))
    # NumPy would turn each kind of number into the widest, and a float32 0.1 into 0.10000000149.
    if len({square.dtype for square in squares}) > 1:
        squares = [np.fromiter(square.flat, object) for square in squares]
    cells = np.concatenate(squares, axis=None)
    return as_amounts(cells, "setup", lambda at: found.whose(at, machines))


def _by_position(table: Any, size: int, machine: Machine | None) -> np.ndarray:
    where = f" of machine {machine.name}" if machine else ""
    if len(table) != size:
        raise UsageError(f"The table of setups{where} has {len(table)} rows, and there are {size} types.")
    for at, row in enumerate(table):
        if not is_list(row) or len(row) != size:
            raise UsageError(
                f"The table of setups{where} must be square: it has {size} rows, and that of type {at} "
                f"has {len(row) if is_list(row) else 'no'} entries."
            )
    return cells_of(table)


def _needed(found: GivenSetups, processing: Processing, machine: int | None) -> np.ndarray:
    """The pairs of types that can meet, on one machine or on any. After its own type a job needs no entry."""
    states = found.set_up_for if machine is None else found.set_up_for[[machine]]
    runs = np.zeros((len(found.names), len(states)), np.float32)  # By type and machine.
    if (pairs := processing.pairs(machine)) is None:
        runs[found.types] = 1
    else:
        jobs, machines = pairs
        runs[found.types[jobs], machines] = 1
    leaves = runs + (np.arange(len(runs))[:, None] == states).astype(np.float32)
    needed = leaves @ runs.T > 0
    np.fill_diagonal(needed, False)
    return needed


def _by_label(table: Any, found: GivenSetups, needed: np.ndarray, machine: Machine | None) -> np.ndarray:
    if isinstance(table, Mapping):
        square = [[table.get((before, after)) for after in found.names] for before in found.names]
    else:
        square = table.reindex(index=found.names, columns=found.names)
    cells, blank = without_blanks(cells_of(square))
    if (missing := needed & blank).any():
        before, after = divmod(int(missing.argmax()), len(found.names))
        raise UsageError(
            f"The setups have no time {_pair(found.names[before], found.names[after], machine)}."
        )
    return cells


def _read_first(given: Any, found: GivenSetups) -> Numbers:
    if _is_labelled(given):
        given = dict(given.items())
        if missing := [name for at in np.unique(found.types) if (name := found.names[at]) not in given]:
            raise UsageError(f"first_setups has no time for the type {missing[0]!r}.")
        given = [given.get(name, 0) for name in found.names]
    elif isinstance(given, numbers.Number):
        given = [given] * len(found.names)
    elif is_list(given) and len(given) != len(found.names):
        raise UsageError(f"There are {len(given)} first setups for {len(found.names)} types.")
    return as_amounts(given, "first setup", lambda at: f"of type {found.names[at]!r}")
