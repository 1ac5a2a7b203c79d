"""What an order costs, in the whole numbers that solvers work on."""

import numpy as np

from horda._kernels.arrays import Ints


def tardiness(order: Ints, p: Ints, d: Ints) -> Ints:
    """By how much each job misses its due date, first job first."""
    return np.maximum(np.cumsum(p[order]) - d[order], 0)


def total_tardiness(order: Ints, p: Ints, d: Ints) -> int:
    return int(tardiness(order, p, d).sum())


def weighted_tardiness(order: Ints, p: Ints, d: Ints, w: Ints) -> int:
    return int(tardiness(order, p, d) @ w[order])
