"""A table of changeovers, checked against the jobs and the machines."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from horda._joblists.findings import Answer
from horda._joblists.listing import items_as_text
from horda._joblists.roles.jobs import Jobs
from horda._joblists.roles.vocabulary import Role
from horda._joblists.shop.changeover_layout import Entries, find_entries
from horda._joblists.shop.machines import ListedMachines
from horda._joblists.table import (
    Column,
    Grid,
    Uncalculated,
    first_spellings,
    plain_spelling,
    quote,
    quote_some,
)
from horda._joblists.values.times import Values
from horda._kernels.arrays import Ints, Times
from horda._model.setups import MOST_ENTRIES

_MOST_FAULTS = 100
_ALL, _ABSENT = -1, -2  # In the place of a machine or a type.


class Kinds(NamedTuple):
    """The types of one column, such as the colours. Without a column, each job may be a type of its own."""

    column: Column | None
    types: list[str]
    """By job."""
    states: dict[int, str]
    """By machine, for those that are set up for one."""

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.types, *self.states.values()]))


def read_changeovers(grid: Grid, jobs: Jobs, values: Values, machines: ListedMachines, kinds: Kinds) -> Times:
    """Return one table, or one for each machine. Types are numbered as in their `names`."""
    types, states, names = kinds.types, kinds.states, kinds.names
    entries = find_entries(
        grid, jobs.options, jobs.table.findings, lambda name: machines.find(name) is not None
    )
    entries = _by_member(entries, machines)
    number = {plain_spelling(name): at for at, name in enumerate(names)}
    labels = {
        label: number.get(plain_spelling(label), _ABSENT) for label in {*entries.before, *entries.after}
    }
    before, after = (np.fromiter(map(labels.get, side), np.int64) for side in entries[:2])
    machine = _machines_of(entries, jobs, machines)
    # In a factory, the machines that a table leaves out have no changeovers.
    is_listed = np.isin(range(len(machines.names)), machine) | (_ALL in machine or not jobs.has_steps)
    needed = (
        [
            name if is_listed[list(allowed)].any() else ""
            for name, allowed in zip(types, machines.allowed, strict=True)
        ]
        if not is_listed.all()
        else types
    )
    known = _check_types(entries, jobs, kinds._replace(types=needed), set(map(plain_spelling, labels)))
    count = 1 if entries.machines is None else len(machines.names)
    require_few_enough(jobs, count, len(names))

    column = entries.times.with_blanks()
    for at, cell in enumerate(column.cells if grid.uncalculated else ()):
        if isinstance(cell, Uncalculated):
            column.refuse("the formula was never calculated", at)
    is_needed = (machine != _ABSENT) & (before != _ABSENT) & (after != _ABSENT)
    is_needed[[at for at in np.flatnonzero(before == after) if column.cells[at] in ("x", "X", "*")]] = False
    timed = np.flatnonzero(is_needed & np.array([cell is not None for cell in column.cells], bool))
    times = values.dates.clock.lengths_beside(column.taken(timed.tolist()), "a changeover", values.processing)
    _check_repeats(entries, timed, times, ((machine * len(names) + before) * len(names) + after)[timed])

    tables = np.full((count, len(names), len(names)), np.nan)
    tables[:, range(len(names)), range(len(names))] = 0
    if "" in number:
        tables[:, number[""], :] = tables[:, :, number[""]] = 0
    if entries.machines is not None:
        tables[~is_listed] = 0
    general, own = machine[timed] == _ALL, timed[machine[timed] != _ALL]
    tables[:, before[timed[general]], after[timed[general]]] = times[general]
    tables[machine[own], before[own], after[own]] = times[~general]
    for at, first, second in _missing(
        tables, machines, [number[plain_spelling(name)] for name in types], states, number
    ):
        on = f" on {quote(machines.names[at])}" if count > 1 else ""
        blank = np.flatnonzero((before == first) & (after == second) & np.isin(machine, (_ALL, at)))
        message = f"there is no time from {quote(names[first])} to {quote(names[second])}{on}"
        if known:
            column.refuse(message, int(blank[0]) if len(blank) else None)
    return np.nan_to_num(tables if entries.machines is not None else tables[0])


def _by_member(entries: Entries, machines: ListedMachines) -> Entries:
    """Repeat the entries of a work centre for each of its machines."""
    if entries.machines is None:
        return entries
    members = {
        text: [machines.names[at] for at in machines.named(text)] for text in set(entries.machines.texts)
    }
    pairs = [
        (row, name) for row, text in enumerate(entries.machines.texts) for name in members[text] or [text]
    ]
    rows = [row for row, _ in pairs]
    names = replace(entries.machines.taken(rows), cells=[name or None for _, name in pairs])
    before, after = ([side[row] for row in rows] for side in (entries.before, entries.after))
    return Entries(before, after, entries.times.taken(rows), names)


def require_few_enough(jobs: Jobs, tables: int, types: int) -> None:
    if tables * types**2 > MOST_ENTRIES:
        raise jobs.table.error(
            f"the setups between {types:,} types pass the limit of {MOST_ENTRIES:,} entries"
        )


def _check_types(entries: Entries, jobs: Jobs, kinds: Kinds, labels: set[str]) -> bool:
    """Return whether the table has all the types."""
    column, types, states = kinds
    source = entries.times.table.source
    unknown = [name for name in dict.fromkeys(types) if name and plain_spelling(name) not in labels]
    if column is None and unknown and len(unknown) == len(set(types)):
        fitting = [each for each in jobs.columns if labels.intersection(map(plain_spelling, each.values))]
        answers = [Answer(f"For {each.label}", type_column=each.argument) for each in fitting]
        doubt = f"{jobs.table.place()}: the changeovers of {source} need each job's type; give --type-column"
        jobs.table.findings.ask(doubt, *answers)
        return False
    for name in unknown[:_MOST_FAULTS]:
        (column or jobs.used.get(Role.NAME) or jobs.due).refuse(
            f"{quote(name)} is no type of {source}", types.index(name)
        )
    strangers = [name for name in states.values() if plain_spelling(name) not in labels]
    for name in strangers:
        entries.times.refuse(
            f"--set-up-for has {quote(name)}, but the types are {quote_some(sorted(labels), 12)}"
        )
    return not unknown and not strangers


def _machines_of(entries: Entries, jobs: Jobs, machines: ListedMachines) -> Ints:
    """Return the place of each entry's machine in the shop."""
    if entries.machines is None:
        return np.full(len(entries.before), _ALL)
    column = entries.machines.with_blanks()
    places = {name: machines.find(name) for name in dict.fromkeys(column.texts) if name}
    strangers = [name for name, at in places.items() if at is None]
    if not machines.are_named and jobs.by is None:
        places = dict.fromkeys(places, 0)
        if len(names := sorted(set(first_spellings(list(places))))) > 1:
            answer = Answer("If the shop has these", machines=items_as_text(names))
            raise column.question("the changeovers differ by machine, and the shop has none by name", answer)
    elif strangers and "" in column.texts and len(places) - len(strangers) < len(machines.names):
        # A machine that is spelled in another way would get the times that hold for all.
        column.complain(f"is no machine; {machines.listing()}", column.texts.index(strangers[0]))
    elif strangers:
        column.table.note(
            f"the times of {quote_some(strangers, 12)} are not used, since {machines.listing()}"
        )
    found = {name: _ABSENT if at is None else at for name, at in places.items()}
    return np.array([found.get(name, _ALL) for name in column.texts], np.int64)


def _check_repeats(entries: Entries, timed: Ints, times: Times, keys: Ints) -> None:
    """Refuse a pair that has two different times."""
    order = np.argsort(keys, kind="stable")
    differs = (keys[order[1:]] == keys[order[:-1]]) & (times[order[1:]] != times[order[:-1]])
    for at in np.flatnonzero(differs)[:_MOST_FAULTS]:
        first, second = int(timed[order[at]]), int(timed[order[at + 1]])
        pair = f"from {quote(entries.before[second])} to {quote(entries.after[second])}"
        entries.times.complain(f"is a second time {pair}, after {quote(entries.times.cells[first])}", second)


def _missing(
    tables: Times, machines: ListedMachines, types: list[int], states: dict[int, str], number: dict[str, int]
) -> list[list[int]]:
    """Return the table and the two types of the first pairs that can meet on a machine and have no time."""
    runs = np.zeros((len(machines.names), tables.shape[1]), np.float32)  # By machine and type.
    for kind, places in set(zip(types, machines.allowed, strict=True)):
        runs[list(places), kind] = 1
    leaves = runs.copy()
    for machine, name in states.items():
        leaves[machine, number[plain_spelling(name)]] = 1
    meet = leaves.T @ runs if len(tables) == 1 else leaves[:, :, None] * runs[:, None, :]
    return np.argwhere(np.isnan(tables) & (meet > 0))[:_MOST_FAULTS].tolist()
