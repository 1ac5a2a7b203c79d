"""A plan: an order of all operations, and a machine for each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints

Sequences = Sequence[Ints]
"""The operations of each machine, in the order in which it runs them."""

NO_OPERATION = -1


class Plan(NamedTuple):
    """It holds no times. The timetable works those out."""

    order: Ints
    """Each operation comes after those that it is linked to, and after those before it on its machine."""
    machine: Ints
    """By operation."""

    @staticmethod
    def on_one_machine(order: Ints) -> "Plan":
        return Plan(order, np.zeros(len(order), np.int64))

    @staticmethod
    def of_sequences(sequences: Sequences) -> "Plan":
        """Without links or tools, it makes no difference how the machines' sequences are interleaved."""
        order = np.concatenate(sequences)
        machine = np.zeros(max(len(order), order.max(initial=-1) + 1), np.int64)
        machine[order] = np.arange(len(sequences)).repeat(list(map(len, sequences)))
        return Plan(order, machine)

    def sequences(self, machines: int) -> list[Ints]:
        if machines == 1:
            return [self.order]
        ends = np.bincount(self.machine, minlength=machines).cumsum()
        return np.split(self._by_machine(), ends[:-1])

    def before_on_machine(self) -> Ints:
        """By operation: the one that its machine runs just before it, or `NO_OPERATION`."""
        grouped = self._by_machine()
        before, machines = np.full(len(grouped), NO_OPERATION), self.machine[grouped]
        before[grouped[1:]] = np.where(machines[1:] == machines[:-1], grouped[:-1], NO_OPERATION)
        return before

    def renumbered(self, numbers: Ints) -> "Plan":
        """The same plan, when each operation i is called ``numbers[i]``."""
        machine = np.zeros(len(numbers), np.int64)
        if self.machine.any():
            machine[numbers] = self.machine
        return Plan(numbers[self.order], machine)

    def _by_machine(self) -> Ints:
        return self.order[np.argsort(self.machine[self.order], kind="stable")]
