"""The work as solvers see it, and the features that tell one problem from another.

Every array has an entry for each operation. A job is one operation unless links join several, so the solvers
for problems without links simply speak of jobs.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.choices import BARRED as BARRED
from horda._model.choices import Choices, grouped, stretches
from horda._model.plan import Sequences
from horda._model.spans import Spans

Features = frozenset[str]
"""Names of the optional fields of `Ticks`, and ``choices`` if its machines have those."""

PLAIN = Features()
WEIGHTS = Features({"weights"})
ONE_STAGE = Features({"weights", "release", "machines", "setups"})
"""The features of a shop in which no machine ever waits for another."""

NO_TYPE = -1
"""The state of a machine that is set up for nothing."""
NO_TOOL = -1
NOT_PINNED = -1
UNDATED = 2**62
"""How a family marks an operation that has no due date."""

_WORDS = {
    "weights": "weights",
    "release": "release dates",
    "machines": "machines",
    "setups": "setups",
    "links": "links between operations",
    "calendars": "closed periods",
    "tools": "tools",
    "pins": "pins on operations that wait",
    "choices": "so many operations on so many machines",
}


class Machines(NamedTuple):
    free_from: Ints
    times: Ints | None = None
    """By operation and machine, or `BARRED`. Without it, an operation takes its `processing` on any."""
    choices: Choices | None = None
    """In the place of `times`, for operations that the solvers for one stage do not take."""

    def taken(self, chosen: Ints) -> "Machines":
        if self.choices:
            return self._replace(choices=self.choices.taken(chosen))
        return self if self.times is None else self._replace(times=self.times[chosen])


class Setups(NamedTuple):
    """What an operation waits for after the one before it: an entry of a table, its own time, or both."""

    types: Ints
    """By operation, as are `first` and `own`."""
    first: Ints
    """Its setup on a machine that is set up for nothing."""
    own: Ints
    """Its own setup. With tables it is added to every entry. Without, none is paid after the same type."""
    tables: Ints | None
    """From type to type: one table for all machines, or one for each."""
    set_up_for: Ints
    """By machine: a type, or `NO_TYPE`."""

    def taken(self, chosen: Ints) -> "Setups":
        return self._replace(types=self.types[chosen], first=self.first[chosen], own=self.own[chosen])

    @property
    def longest(self) -> int:
        """No setup takes longer."""
        change = 0 if self.tables is None else self.tables.max()
        return int(max(self.first.max(), change + self.own.max()))

    def between(self, machine: int | Ints, before: Ints, chosen: Ints) -> Ints:
        """The setup of each chosen operation when its machine is set up for the type ``before``."""
        if self.tables is None:
            change = np.where(before == self.types[chosen], 0, self.own[chosen])
        else:
            change = self.tables[machine % len(self.tables), before, self.types[chosen]] + self.own[chosen]
        return np.where(before == NO_TYPE, self.first[chosen], change)


class Links(NamedTuple):
    """Pairs of operations, of which the later cannot start until the earlier has finished and waited."""

    earlier: Ints
    later: Ints
    waits: Ints
    """By operation: the time from its finish until those that follow it may start."""

    def taken(self, chosen: Ints) -> "Links":
        """Links to the other operations are dropped."""
        number = np.full(len(self.waits), -1)
        number[chosen] = np.arange(len(chosen))
        earlier, later = number[self.earlier], number[self.later]
        is_kept = (earlier >= 0) & (later >= 0)
        return Links(earlier[is_kept], later[is_kept], self.waits[chosen])

    def predecessors(self) -> list[list[int]]:
        """By operation, in new lists."""
        return grouped(self.later, self.earlier, len(self.waits))

    def successors(self) -> list[list[int]]:
        return grouped(self.earlier, self.later, len(self.waits))


class Calendars(NamedTuple):
    """When each machine is closed. Its periods are in order of time, with open time between any two."""

    first_period: Ints
    """By machine: where its periods begin in `closes` and `opens`. One more entry closes the last."""
    closes: Ints
    opens: Ints

    def of_machines(self, machines: list[int]) -> "Calendars":
        counts = np.diff(self.first_period)[machines]
        kept = stretches(self.first_period[machines], counts)
        return Calendars(np.append(0, counts.cumsum()), self.closes[kept], self.opens[kept])


class Tools(NamedTuple):
    tool: Ints
    """By operation: the tool that it holds, or `NO_TOOL`."""
    copies: Ints
    """By tool: how many there are."""
    held_until: Ints | None = None
    """By copy, tool after tool. Only a part of a shop has it, if running operations were taken out."""

    @property
    def free_from(self) -> Ints:
        """By copy, in a new array."""
        return np.zeros(self.copies.sum(), np.int64) if self.held_until is None else self.held_until.copy()

    @property
    def tool_of_copy(self) -> Ints:
        return np.arange(len(self.copies)).repeat(self.copies)

    def taken(self, chosen: Ints) -> "Tools":
        return self._replace(tool=self.tool[chosen])

    def after(self, operations: Ints, finish: Ints) -> "Tools":
        """As some first operations leave them. ``finish`` is by operation."""
        free_from, firsts = self.free_from, np.append(0, self.copies.cumsum())
        for each in operations[self.tool[operations] != NO_TOOL]:
            own = free_from[firsts[self.tool[each]] : firsts[self.tool[each] + 1]]
            own[own.argmin()] = finish[each]
        return self._replace(held_until=free_from) if free_from.any() else self

    def scarce(self) -> "Tools | None":
        """Only the tools with more users than free copies, numbered anew. None if there is no such tool."""
        users = np.bincount(self.tool[self.tool != NO_TOOL], minlength=len(self.copies))
        is_scarce = users > np.bincount(self.tool_of_copy[self.free_from == 0], minlength=len(self.copies))
        if not is_scarce.any():
            return None
        numbers = np.append(np.where(is_scarce, is_scarce.cumsum() - 1, NO_TOOL), NO_TOOL)
        held_until = self.free_from[is_scarce[self.tool_of_copy]]
        return Tools(numbers[self.tool], self.copies[is_scarce], held_until if held_until.any() else None)


class Ticks(NamedTuple):
    """Operations in whole numbers. A field that cannot change which plan is best is None."""

    processing: Ints
    """On the machine that is quickest for the operation."""
    due: Ints
    weights: Ints | None = None
    """An operation without a due date is due after the end of any plan. Beside links, it has the weight 0."""
    release: Ints | None = None
    machines: Machines | None = None
    """Without them there is one, which is free from time 0."""
    setups: Setups | None = None
    links: Links | None = None
    calendars: Calendars | None = None
    tools: Tools | None = None
    pins: Ints | None = None
    """By operation: its place on its only machine, or `NOT_PINNED`. Only a part of a shop has them, and only
    for operations that may have to wait for others. The rest are taken out when the shop is divided."""

    @property
    def features(self) -> Features:
        """What a solver must heed. Weights count unless all are equal and positive."""
        present = [name for name, field in zip(self._fields, self, strict=True) if field is not None]
        if self.machines and self.machines.choices:
            present.append("choices")
        return Features(_WORDS.keys() & present)

    @property
    def is_one_queue(self) -> bool:
        """Whether one machine runs everything back to back, from time 0."""
        return self.release is None and not (
            self.machines or self.setups or self.links or self.calendars or self.tools
        )

    @property
    def free_from(self) -> Ints:
        """By machine."""
        return np.zeros(1, np.int64) if self.machines is None else self.machines.free_from

    @property
    def times(self) -> Ints | None:
        """By operation and machine, if they differ and are held as a table."""
        return None if self.machines is None else self.machines.times

    @property
    def has_choices(self) -> bool:
        """Whether operations have times of their own on each machine, which may bar some."""
        return self.machines is not None and (self.machines.choices is not None or self.times is not None)

    @property
    def choices(self) -> Choices:
        """Each operation's machines and its times on them, however they are held."""
        if self.machines and self.machines.choices:
            return self.machines.choices
        if self.times is not None:
            return Choices.of_table(self.times)
        return Choices.of_table(
            np.broadcast_to(self.processing[:, None], (len(self.due), len(self.free_from)))
        )

    @property
    def last_finish(self) -> int:
        """No plan ends later."""
        longest = self.processing
        if self.has_choices:
            longest = np.maximum.reduceat(self.choices.time, self.choices.first[:-1])
        work = longest.sum() + (len(self.due) * self.setups.longest if self.setups else 0)
        work += self.links.waits.sum() if self.links else 0
        beginnings = [self.free_from, self.release, self.calendars and self.calendars.opens]
        beginnings.append(self.tools and self.tools.held_until)
        return int(max(each.max(initial=0) for each in beginnings if each is not None) + work)

    def closed(self, machine: int) -> Spans:
        if (calendars := self.calendars) is None:
            return Spans(np.zeros(0, np.int64), np.zeros(0, np.int64))
        own = slice(*calendars.first_period[machine : machine + 2])
        return Spans(calendars.closes[own], calendars.opens[own])

    def time_on(self, machine: Ints) -> Ints:
        """Each operation's time on the machine that is given for it, or `BARRED`."""
        if self.machines and self.machines.choices:
            return self.machines.choices.time_on(machine)
        return self.processing if self.times is None else self.times[np.arange(len(machine)), machine]

    def taken(self, chosen: Ints) -> "Ticks":
        """Some of the operations, or all in another order."""
        return Ticks(
            processing=self.processing[chosen],
            due=self.due[chosen],
            weights=None if self.weights is None else self.weights[chosen],
            release=None if self.release is None else self.release[chosen],
            machines=self.machines and self.machines.taken(chosen),
            setups=self.setups and self.setups.taken(chosen),
            links=self.links and self.links.taken(chosen),
            calendars=self.calendars,
            tools=self.tools and self.tools.taken(chosen),
            pins=None if self.pins is None else self.pins[chosen],
        )

    def on_machine(self, machine: int) -> "Ticks":
        """A one-stage shop with only this machine. `processing` is `BARRED` for what it cannot run."""
        setups = self.setups and self.setups._replace(set_up_for=self.setups.set_up_for[[machine]])
        if setups and setups.tables is not None:
            setups = setups._replace(tables=setups.tables[machine % len(setups.tables)][None])
        return self._replace(
            processing=self.processing if self.times is None else self.times[:, machine],
            machines=Machines(self.free_from[[machine]]),
            setups=setups,
        )

    def after(self, sequences: Sequences, finish: Ints) -> "Ticks":
        """The same work, with the machines as some first sequences leave them. ``finish`` is by operation."""
        free_from, setups = self.free_from.copy(), self.setups
        setups = setups and setups._replace(set_up_for=setups.set_up_for.copy())
        for machine, sequence in enumerate(sequences):
            if len(sequence):
                free_from[machine] = finish[sequence[-1]]
                if setups:
                    setups.set_up_for[machine] = setups.types[sequence[-1]]
        machines = self.machines._replace(free_from=free_from) if self.machines else Machines(free_from)
        return self._replace(machines=machines, setups=setups)

    def widened(self, features: Features) -> "Ticks":
        """The same work, for a solver that expects any weights and release dates among ``features``."""
        widened = self
        if "weights" in features and self.weights is None:
            widened = widened._replace(weights=np.ones_like(self.due))
        if "release" in features and self.release is None:
            widened = widened._replace(release=np.zeros_like(self.due))
        return widened


def in_words(features: Iterable[str]) -> str:
    """The form in which times are held is named only if nothing else is."""
    named = set(features) - {"choices"} or features
    *others, last = (words for name, words in _WORDS.items() if name in named)
    return f"{', '.join(others)} and {last}" if others else last
