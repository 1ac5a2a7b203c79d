"""A table of changeovers, checked against the jobs and the machines."""

from itertools import product

from horda._joblists.clock import Cells
from horda._joblists.layout.roles import Role
from horda._joblists.shop.changeover_layout import Entry, Layout, find_layout
from horda._joblists.shop.jobs import Jobs
from horda._joblists.shop.machines import Machines
from horda._joblists.table import (
    Grid,
    Row,
    Stacked,
    Uncalculated,
    is_nothing,
    plain_spelling,
    quote,
    quote_some,
)

Pairs = dict[tuple[str, str], float]
_Key = tuple[int | None, str, str]  # A machine, or None for all, and two types in their plain spelling.
_MOST_MISSING = 100


class Changeovers:
    """The time for each pair of types that can meet on a machine."""

    def __init__(
        self, grid: Grid, jobs: Jobs, machines: Machines, types: list[str], set_up_for: dict[int, str]
    ) -> None:
        self._jobs, self._machines, self._types, self._set_up_for = jobs, machines, types, set_up_for
        self._layout = layout = find_layout(
            grid, jobs.clock.table, lambda name: machines.find(name) is not None
        )
        jobs.clock.table.notes.append(f"{grid.source}: {layout.described}")
        labels = {label for entry in layout.entries for label in entry[:2]}
        self._plain = {name: plain_spelling(name) for name in {*labels, *types, *set_up_for.values()}}
        self._known = {self._plain[label] for label in labels}
        self._entries: dict[_Key, Entry] = {}
        self._times: dict[_Key, float] = {}
        self._read(layout)
        self._check_types()
        self._by_machine = layout.machine is not None
        self._pairs = [self._on_machine(at) for at in range(len(machines.names))]

    def of(self, places: list[int]) -> Pairs | list[Pairs]:
        """Return the argument ``setups`` for some of the machines."""
        if self._by_machine:
            return [self._pairs[at] for at in places]
        return {pair: time for at in places for pair, time in self._pairs[at].items()}

    def _read(self, layout: Layout) -> None:
        table, places = layout.table, self._places(layout)
        entries = [entry for entry in layout.entries if entry.machine in places]
        for entry in entries:
            self._entries.setdefault(self._key(entry, places), entry)
            if isinstance(entry.row.at(entry.column), Uncalculated):
                table.problems.add(table.error("the formula was never calculated", entry.row, entry.column))
        timed = [entry for entry in entries if not _is_blank(entry)]
        for entry, time in zip(timed, self._amounts(timed), strict=True):
            key = self._key(entry, places)
            if key not in self._times:
                self._times[key], self._entries[key] = time, entry
            elif self._times[key] != time:
                first = self._entries[key]
                earlier = f"row {first.row.number} has {quote(first.row.at(first.column))}"
                complaint = f"is a second time from {quote(entry.before)} to {quote(entry.after)}; {earlier}"
                table.complain(complaint, entry.row, entry.column)

    def _key(self, entry: Entry, places: dict[str, int | None]) -> _Key:
        return places[entry.machine], self._plain[entry.before], self._plain[entry.after]

    def _amounts(self, entries: list[Entry]) -> list[float]:
        """Read the cells of all columns as one, so that they share a unit and a decimal mark."""
        table, clock = self._layout.table, self._jobs.clock
        columns = {entry.column for entry in entries}
        if len(columns) == 1:
            cells = Cells(table, [entry.row for entry in entries], columns.pop(), self._layout.unit)
        else:
            rows = [Row(at, [entry.row.at(entry.column)]) for at, entry in enumerate(entries)]
            cells = Cells(Stacked.of(table, [entry[3:] for entry in entries]), rows, 0, self._layout.unit)
        return clock.amounts(cells, "a changeover").tolist()

    def _places(self, layout: Layout) -> dict[str, int | None]:
        """Return the place of each machine of the table that the shop has."""
        firsts = {entry.machine: entry.row for entry in reversed(layout.entries) if entry.machine}
        if firsts and not self._machines.are_named and self._jobs.columns.by is None:
            if len(names := sorted({plain_spelling(name): name for name in firsts}.values())) > 1:
                advice = f'say which there are, as in --machines "{",".join(names)}"'
                raise layout.table.error(
                    f"the changeovers differ by machine; {advice}", column=layout.machine
                )
            return {"": None} | dict.fromkeys(firsts, 0)
        places = {name: self._machines.find(name) for name in firsts}
        for name in [name for name, at in places.items() if at is None]:
            place = layout.table.place(firsts[name], layout.machine)
            layout.table.warnings.append(
                f"{place}: {quote(name)} is not used, since {self._machines.listing()}"
            )
            del places[name]
        return places | {"": None}

    def _check_types(self) -> None:
        table, column = self._jobs.clock.table, self._jobs.columns.asked.get(Role.TYPE)
        source = self._layout.table.source
        unknown = {name for name in set(self._types) if self._plain[name] not in self._known}
        if column is None and unknown and unknown == set(self._types):
            raise table.error(f"the changeovers of {source} need each job's type; give --type-column")
        for row, name in zip(self._jobs.rows, self._types, strict=True):
            if name in unknown and name:
                unknown.remove(name)
                table.problems.add(table.error(f"{quote(name)} is no type of {source}", row, column))
        for name in self._set_up_for.values():
            if self._plain[name] not in self._known:
                known = quote_some(sorted(self._known), 12)
                error = self._layout.table.error(f"--set-up-for has {quote(name)}, but the types are {known}")
                table.problems.add(error)

    def _on_machine(self, machine: int) -> Pairs:
        allowed = zip(self._types, self._machines.allowed, strict=True)
        here = list({name: None for name, places in allowed if machine in places})
        state = [self._set_up_for[machine]] if machine in self._set_up_for else []
        pairs: Pairs = {(name, name): 0 for name in [*dict.fromkeys(self._types), *state]}
        missing = []
        for before, after in product([*here, *state], here):
            key = self._plain[before], self._plain[after]
            time = self._times.get((machine, *key), self._times.get((None, *key)))
            if time is not None:
                pairs[before, after] = time
            elif before != after and self._known.issuperset(key):
                missing.append((before, after))
        for before, after in missing[:_MOST_MISSING]:
            self._refuse_missing(machine, before, after)
        return pairs

    def _refuse_missing(self, machine: int, before: str, after: str) -> None:
        table, key = self._layout.table, (self._plain[before], self._plain[after])
        on = f" on {quote(self._machines.names[machine])}" * self._by_machine
        message = f"there is no time from {quote(before)} to {quote(after)}{on}"
        if entry := self._entries.get((machine, *key), self._entries.get((None, *key))):
            table.problems.add(table.error(message, entry.row, entry.column))
        else:
            row, column = self._jobs.rows[self._types.index(after)], self._jobs.columns.asked.get(Role.TYPE)
            table.problems.add(
                table.error(f"{message}, the type in {self._jobs.clock.table.place(row, column)}")
            )


def _is_blank(entry: Entry) -> bool:
    """On the diagonal, a mark such as "x" stands for no changeover."""
    cell = entry.row.at(entry.column)
    return is_nothing(cell) or (
        cell in ("x", "X", "*") and plain_spelling(entry.before) == plain_spelling(entry.after)
    )
