"""Partition crossover: where two orders have done the same jobs, either can go on from the other."""

import numpy as np

from horda._kernels.arrays import Ints


def best_of_both(one: Ints, other: Ints, p: Ints, d: Ints, w: Ints) -> Ints:
    """Cut both at every such place, and take the cheaper of each two pieces. A tie goes to ``other``."""
    places = np.arange(len(one))
    ends = np.flatnonzero(np.maximum.accumulate(np.argsort(other)[one]) == places)
    spent, others = (
        np.cumsum(w[jobs] * np.maximum(np.cumsum(p[jobs]) - d[jobs], 0)) for jobs in (one, other)
    )
    is_cheaper = np.diff((spent - others)[ends], prepend=0) < 0
    return np.where(is_cheaper[ends.searchsorted(places)], one, other)
