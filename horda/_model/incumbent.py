"""The best order known so far, which outlives a solver that a limit stops."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.jobs import Ticks
from horda._model.timetable import timetable

_FEW_JOBS = 300


class Incumbent:
    """Jobs in due-date order, ties by processing time, as all solvers expect them, and their best order.

    Attributes
    ----------
    jobs, columns
        `p`, `d` and a column for each feature of the problem: by name, and as a list.
    order, cost
        Indices into the columns, and their cost by the timetable. The order is None until one is offered.
    bound
        No order costs less. It is None until a method gives one.
    has_fallback
        Whether the problem's fallback order has been offered already.
    """

    def __init__(self, processing: Ints, due: Ints, *features: Ints | None) -> None:
        """The arguments are those of `Ticks`."""
        self._source = _by_due_date(processing, due)
        self.jobs = Ticks(processing, due, *features).taken(self._source)
        self.columns: list[Ints] = [column for column in self.jobs if column is not None]
        self.p, self.d = self.columns[:2]
        self.order: Ints | None = None
        self.cost = 2**63 - 1
        self.bound: int | None = None
        self.has_fallback = False

    def cost_of(self, order: Ints) -> int:
        return timetable(self.jobs, [order]).cost

    def offer(self, order: Ints) -> None:
        """Keep ``order`` if it is no worse than the best so far."""
        cost = self.cost_of(order)
        if cost <= self.cost:
            self.order, self.cost = order, cost

    def offer_input_order(self, order: Ints) -> None:
        """The same for indices into the arrays that were given."""
        self.offer(np.argsort(self._source)[order])

    def raise_bound(self, bound: int) -> None:
        """Keep ``bound`` if it is the highest so far."""
        self.bound = max(self.bound or 0, bound)

    @property
    def proven(self) -> bool:
        """Whether the best order meets the bound."""
        if (self.bound or 0) > self.cost:
            raise RuntimeError(f"The lower bound {self.bound} is above an order's cost, {self.cost}.")
        return self.cost == (self.bound or 0)

    def input_order(self) -> Ints:
        """The best order, as indices into the arrays that were given."""
        return self._source[self.order]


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
