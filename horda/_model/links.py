"""Reads which operations follow which, and refuses links that no plan could keep."""

import graphlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints
from horda._model.choices import grouped
from horda._model.machines import Machine, is_index
from horda._model.processing import Processing
from horda._model.values import is_blank, is_list, require_one_each

MOST_LINKS = 2_000_000
_MOST_NAMED = 12  # Operations of a circle.


class Pairs(NamedTuple):
    """Links in the order of their later operations, each once."""

    earlier: Ints
    later: Ints

    def by_later(self, operations: int) -> list[list[int]]:
        """For each operation, those that it follows."""
        return grouped(self.later, self.earlier, operations)


def read_links(after: Any, operations: int) -> Pairs:
    """For each operation, ``after`` has a collection of indices, a single one, or a blank."""
    if not is_list(after):
        raise UsageError(
            f"after must be a list with an entry for each operation, not {type(after).__name__}."
        )
    entries = list(after)
    require_one_each(operations, len(entries), "predecessor list")
    earlier: list[int] = []
    counts = []
    for operation, entry in enumerate(entries):
        indices = _indices_in(entry, operation, operations)
        earlier += indices
        counts.append(len(indices))
        if len(earlier) > MOST_LINKS:
            raise UsageError(
                f"There can be {MOST_LINKS:,} links at most, and operation {operation} passes that."
            )
    pairs = Pairs(np.array(earlier, np.int64), np.arange(operations).repeat(counts))
    if np.any(pairs.earlier >= pairs.later):
        in_linked_order(pairs.by_later(operations), "The links form a circle")
    return pairs


def _indices_in(entry: Any, operation: int, operations: int) -> list[int]:
    if not is_list(entry) and not isinstance(entry, set | frozenset):
        entry = [] if is_blank(entry) else [entry]
    # Beside a blank, pandas turns whole numbers into floats.
    given = [int(each) if isinstance(each, float) and each.is_integer() else each for each in entry]
    for index in given:
        if not is_index(index, operations):
            raise UsageError(
                f"Operation {operation} (counting from 0) follows {index!r}, which is not the index of one "
                f"of the {operations} operations."
            )
    return sorted(set(map(int, given)))


def in_linked_order(predecessors: list[list[int]], complaint: str) -> Ints:
    """All operations, each after those that it follows. A circle is refused, and named."""
    try:
        order = graphlib.TopologicalSorter(dict(enumerate(predecessors))).static_order()
        return np.fromiter(order, np.int64)
    except graphlib.CycleError as error:
        first, *others = reversed(error.args[1])
        named = list(map(str, others[:_MOST_NAMED]))
        ending = f", and so on through {len(others):,} operations" if len(others) > _MOST_NAMED else ""
        chain = ", which follows ".join(named) + ending
        raise UsageError(f"{complaint}: operation {first} (counting from 0) follows {chain}.") from None


def require_pins_fit(pairs: Pairs, processing: Processing, machines: Sequence[Machine]) -> None:
    """Run whatever can run, until every pinned operation has. Nothing that runs can block another."""
    predecessors = pairs.by_later(processing.jobs)
    for machine in machines:
        if machine.running and machine.pinned and predecessors[machine.pinned[0]]:
            raise UsageError(
                f"Operation {machine.pinned[0]} (counting from 0) is running on machine {machine.name}, "
                "so it cannot follow another."
            )
    unfinished = [list(reversed(machine.pinned)) for machine in machines]
    pinned_to = {int(each): number for number, pins in enumerate(unfinished) for each in pins}
    needed = _with_ancestors(list(pinned_to), predecessors)
    waiting = list(graphlib.TopologicalSorter({each: predecessors[each] for each in needed}).static_order())
    finished: set[int] = set()

    def has_machine(each: int) -> bool:
        if each in pinned_to:
            return unfinished[pinned_to[each]][-1] == each
        return any(not pins and processing.can_run(each, at) for at, pins in enumerate(unfinished))

    def run(each: int) -> bool:
        if not (finished.issuperset(predecessors[each]) and has_machine(each)):
            return False
        finished.add(each)
        if each in pinned_to:
            unfinished[pinned_to[each]].pop()
        return True

    while any(unfinished):
        before = len(finished)
        waiting = [each for each in waiting if each not in finished and not run(each)]
        for pins in unfinished:
            while pins and run(pins[-1]):
                pass
        if len(finished) == before:
            machine, pins = next(pair for pair in zip(machines, unfinished, strict=True) if pair[1])
            awaited = next(each for each in predecessors[pins[-1]] if each not in finished)
            raise UsageError(
                f"Operation {pins[-1]} (counting from 0) is pinned to machine {machine.name} and follows "
                f"operation {awaited}, which the pins do not let run before it."
            )


def _with_ancestors(operations: list[int], predecessors: list[list[int]]) -> set[int]:
    found = set(operations)
    while operations:
        new = set(predecessors[operations.pop()]) - found
        found |= new
        operations += new
    return found
