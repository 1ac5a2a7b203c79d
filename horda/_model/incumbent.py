"""The best plan known so far, which outlives a solver that a limit stops."""

from collections.abc import Callable
from typing import Any

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.jobs import Ticks
from horda._model.timetable import Sequences, timetable

_FEW_JOBS = 300


class Incumbent:
    """Jobs in due-date order, ties by processing time, as all solvers expect them, and their best plan.

    Attributes
    ----------
    jobs, columns
        `p`, `d` and each feature of the problem: by name, and those that are columns as a list.
    sequences, cost
        Each machine's indices into the columns, and their cost by the timetable. None until they are offered.
    bound
        No plan costs less. It is None until a method gives one.
    has_fallback
        Whether the problem's fallback plan has been offered already.
    on_improve
        Is called whenever the cost has fallen.
    """

    def __init__(self, processing: Ints, due: Ints, *features: Any) -> None:
        """The arguments are those of `Ticks`."""
        self._source = _by_due_date(processing, due)
        self.jobs = Ticks(processing, due, *features).taken(self._source)
        self.columns: list[Ints] = [column for column in self.jobs if isinstance(column, np.ndarray)]
        self.p, self.d = self.columns[:2]
        self.sequences: Sequences | None = None
        self.cost = 2**63 - 1
        self.bound: int | None = None
        self.has_fallback = False
        self.on_improve: Callable[[], None] | None = None

    @property
    def order(self) -> Ints | None:
        """The sequence of the only machine."""
        return None if self.sequences is None else self.sequences[0]

    def cost_of(self, order: Ints) -> int:
        return timetable(self.jobs, [order]).cost

    def offer(self, order: Ints) -> None:
        """Keep an order for the only machine if it is no worse than the best so far."""
        self.offer_plan([order])

    def offer_plan(self, sequences: Sequences) -> int:
        """The same for a sequence for each machine. Return their cost."""
        cost, before = timetable(self.jobs, sequences).cost, self.cost
        if cost <= before:
            self.sequences, self.cost = sequences, cost
        if cost < before and self.on_improve:
            self.on_improve()
        return cost

    def offer_input_plan(self, sequences: Sequences) -> None:
        """The same for indices into the arrays that were given."""
        place = np.argsort(self._source)
        self.offer_plan([place[sequence] for sequence in sequences])

    def raise_bound(self, bound: int) -> None:
        """Keep ``bound`` if it is the highest so far."""
        self.bound = max(self.bound or 0, bound)

    @property
    def proven(self) -> bool:
        """Whether the best plan meets the bound."""
        if (self.bound or 0) > self.cost:
            raise RuntimeError(f"The lower bound {self.bound} is above a plan's cost, {self.cost}.")
        return self.cost == (self.bound or 0)

    def input_plan(self) -> list[Ints]:
        """The best plan, as indices into the arrays that were given."""
        assert self.sequences is not None
        return [self._source[sequence] for sequence in self.sequences]


def _by_due_date(processing: Ints, due: Ints) -> Ints:
    """One number for each job, with its index in it, sorts several times as fast as two keys do."""
    n = len(due)
    if n > _FEW_JOBS:
        lengths, indices = int(processing.max()) + 1, 1 << n.bit_length()
        if (int(np.abs(due).max()) + 1) * lengths * indices < 2**63:
            keys = (due * lengths + processing) * indices + np.arange(n)
            keys.sort()
            return keys & (indices - 1)
    return np.lexsort((processing, due))
