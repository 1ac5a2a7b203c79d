"""The best order known so far, which outlives a solver that a limit stops."""

import numpy as np

from horda._arrays import Ints


def total_tardiness(p: Ints, d: Ints, order: Ints) -> int:
    return int(np.maximum(np.cumsum(p[order]) - d[order], 0).sum())


class Incumbent:
    """Jobs in due-date order, ties by processing time, as all solvers expect them, and their best order.

    Attributes
    ----------
    order, cost
        Indices into `p` and `d`, and their total tardiness. The order is None until one is offered.
    """

    def __init__(self, processing: Ints, due: Ints) -> None:
        self._source = np.lexsort((processing, due))
        self.p: Ints = processing[self._source]
        self.d: Ints = due[self._source]
        self.order: Ints | None = None
        self.cost = 2**63 - 1

    def offer(self, order: Ints) -> None:
        """Keep ``order`` if it is no worse than the best so far."""
        cost = total_tardiness(self.p, self.d, order)
        if cost <= self.cost:
            self.order, self.cost = order, cost

    def input_order(self) -> Ints:
        """The best order, as indices into the arrays that were given."""
        return self._source[self.order]
