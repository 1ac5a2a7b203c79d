"""The machines that can run each operation, as lists. Unlike a table, they do not grow with the machines."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints

BARRED = -1
"""The time of an operation on a machine that cannot run it."""


class Choices(NamedTuple):
    """Each operation has at least one. Its choices stand together, in the order of the machines."""

    first: Ints
    """By operation: where its choices begin. One more entry closes the last."""
    machine: Ints
    time: Ints

    @staticmethod
    def of_pairs(operations: int, operation: Ints, machine: Ints, time: Ints) -> "Choices":
        """From choices that are in order already, each with its operation."""
        return Choices(first_of_each(operation, operations), machine, time)

    @staticmethod
    def of_table(times: Ints) -> "Choices":
        operation, machine = np.nonzero(times != BARRED)
        return Choices.of_pairs(len(times), operation, machine.copy(), times[operation, machine])

    @property
    def operation(self) -> Ints:
        """By choice."""
        return np.arange(len(self.first) - 1).repeat(np.diff(self.first))

    @property
    def quickest(self) -> Ints:
        """By operation: its least time."""
        return np.minimum.reduceat(self.time, self.first[:-1])

    def as_table(self, machines: int) -> Ints:
        """By operation and machine, or `BARRED`."""
        times = np.full((len(self.first) - 1, machines), BARRED)
        times[self.operation, self.machine] = self.time
        return times

    def taken(self, chosen: Ints) -> "Choices":
        counts = np.diff(self.first)[chosen]
        kept = stretches(self.first[chosen], counts)
        return Choices(np.append(0, counts.cumsum()), self.machine[kept], self.time[kept])

    def where(self, is_kept: np.ndarray) -> "Choices":
        """With only some of the choices, by a flag for each."""
        operations = len(self.first) - 1
        return Choices.of_pairs(
            operations, self.operation[is_kept], self.machine[is_kept], self.time[is_kept]
        )

    def time_on(self, machine: Ints) -> Ints:
        """Each operation's time on the machine that is given for it, or `BARRED`."""
        operation, times = self.operation, np.full(len(machine), BARRED)
        is_chosen = self.machine == machine[operation]
        times[operation[is_chosen]] = self.time[is_chosen]
        return times


def first_of_each(owners: Ints, count: int) -> Ints:
    """Where the entries of each owner begin, once they are sorted by owner. One more closes the last."""
    return np.append(0, np.bincount(owners, minlength=count).cumsum())


def grouped(owners: Ints, values: Ints, count: int) -> list[list[int]]:
    """The values of each owner."""
    lists: list[list[int]] = [[] for _ in range(count)]
    for owner, value in zip(owners.tolist(), values.tolist(), strict=True):
        lists[owner].append(value)
    return lists


def stretches(firsts: Ints, counts: Ints) -> Ints:
    """So many consecutive indices from each of the firsts."""
    return (firsts - counts.cumsum() + counts).repeat(counts) + np.arange(counts.sum())
