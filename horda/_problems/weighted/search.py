"""Iterated dynasearch on a line of any length."""

import numpy as np

from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._problems.search.descent import descend
from horda._problems.weighted.dynasearch import improved

_SHORT_LINE = 400  # Jobs. A kick of a longer line costs too many passes, each of n squared steps.
_STRETCH = 100
_KICKS_A_JOB = 0.3
_KICKS_A_STRETCH = 10
_REACH = 1000


def iterate(best: Incumbent, limits: Limits, seed: int = 0) -> None:
    """One round of kicks, whose number depends only on the length of the line."""
    assert best.order is not None
    limits.check_time()
    (p, d, w), order = best.columns, best.order.copy()
    if len(p) <= _SHORT_LINE:
        best.offer(improved(order, p, d, w, limits, kicks=int(_KICKS_A_JOB * len(p)), seed=seed))
        return
    try:
        start = 0
        # Each round cuts the line in other places.
        for end in range(_STRETCH - seed * 37 % _STRETCH, len(p) + _STRETCH, _STRETCH):
            limits.check_time()
            jobs = order[max(end - _STRETCH, 0) : end]
            if np.any(d[jobs] - p[jobs] > start):  # Otherwise all are late, and the descent sorts them.
                stretch = np.arange(len(jobs)), p[jobs], d[jobs] - start, w[jobs]
                jobs[:] = jobs[improved(*stretch, limits, kicks=_KICKS_A_STRETCH, seed=seed + end)]
            start += int(p[jobs].sum())
        descend(order, p, d, w, _REACH, limits)
    finally:
        best.offer(order)


def polish(best: Incumbent, limits: Limits) -> None:
    """Make moves and swaps, first nearby, until none gains."""
    assert best.order is not None
    (p, d, w), order, reach = best.columns, best.order.copy(), 32
    try:
        while reach < 4 * len(order) or reach == 32:
            descend(order, p, d, w, reach, limits)
            reach *= 4
    finally:
        best.offer(order)
