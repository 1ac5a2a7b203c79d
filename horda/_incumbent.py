"""The best order known so far, which outlives a solver that a limit stops."""

from collections.abc import Callable

import numpy as np

from horda._cost import total_tardiness
from horda._kernels.arrays import Ints

Cost = Callable[..., int]
"""Takes an order, and then a problem's columns."""


class Incumbent:
    """Jobs in due-date order, ties by processing time, as all solvers expect them, and their best order.

    Attributes
    ----------
    columns
        `p`, `d` and whatever else the problem knows of each job.
    order, cost
        Indices into the columns, and what they cost. The order is None until one is offered.
    """

    def __init__(self, processing: Ints, due: Ints, *others: Ints, cost_of: Cost = total_tardiness) -> None:
        self._source, self._cost_of = np.lexsort((processing, due)), cost_of
        self.columns: list[Ints] = [column[self._source] for column in (processing, due, *others)]
        self.p, self.d = self.columns[:2]
        self.order: Ints | None = None
        self.cost = 2**63 - 1

    def offer(self, order: Ints) -> None:
        """Keep ``order`` if it is no worse than the best so far."""
        cost = self._cost_of(order, *self.columns)
        if cost <= self.cost:
            self.order, self.cost = order, cost

    def input_order(self) -> Ints:
        """The best order, as indices into the arrays that were given."""
        return self._source[self.order]
