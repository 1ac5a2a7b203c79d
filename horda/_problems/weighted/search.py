"""Iterated dynasearch on a line of any length."""

import math

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._problems.search.descent import descend
from horda._problems.weighted.dynasearch import improve

SHORT_LINE = 400  # Jobs. A kick of a longer line costs too many passes, each of n squared steps.
_STRETCHES = (100, 300)  # Jobs, by turns.
_KICKS_A_JOB = 0.3  # In one round on a short line.
_KICKS_A_STRETCH = 10  # The same on a long one. Few, so that every stretch soon has its turn.
_REACH = 1000  # Places, for the descent that carries jobs from one stretch to another.


def keep_searching(best: Incumbent, limits: Limits, patience: float, most_rounds: float = math.inf) -> None:
    """Go on until ``patience`` rounds in a row have gained nothing."""
    rounds = in_vain = 0
    while in_vain < patience and rounds < most_rounds and not best.proven:
        cost, rounds = best.cost, rounds + 1
        iterate(best, limits, rounds, _STRETCHES[rounds % len(_STRETCHES)])
        in_vain = in_vain + 1 if best.cost == cost else 0


def iterate(best: Incumbent, limits: Limits, seed: int = 0, stretch: int = _STRETCHES[0]) -> None:
    """One round of kicks, whose number depends only on the length of the line."""
    assert best.order is not None
    limits.check_time()
    p, d, w = best.p, best.d, best.w
    order = best.order.copy()
    try:
        if len(p) <= SHORT_LINE:
            improve(order, p, d, w, limits, kicks=int(_KICKS_A_JOB * len(p)), seed=seed)
        else:
            _kick_stretches(order, p, d, w, limits, seed, stretch)
            descend(order, p, d, w, _REACH, limits)
    finally:
        best.offer(order)


def _kick_stretches(order: Ints, p: Ints, d: Ints, w: Ints, limits: Limits, seed: int, length: int) -> None:
    start = 0
    # Each round cuts the line in other places.
    for end in range(length - seed * 37 % length, len(p) + length, length):
        limits.check_time()
        jobs = order[max(end - length, 0) : end]
        if np.any(d[jobs] - p[jobs] > start):  # Otherwise all are late, and the descent sorts them.
            places = np.arange(len(jobs))
            improve(
                places, p[jobs], d[jobs] - start, w[jobs], limits, kicks=_KICKS_A_STRETCH, seed=seed + end
            )
            jobs[:] = jobs[places]
        start += int(p[jobs].sum())


def polish(best: Incumbent, limits: Limits) -> None:
    """Make moves and swaps, first nearby, until none gains."""
    assert best.order is not None
    p, d, w = best.p, best.d, best.w
    order, reach = best.order.copy(), 32
    try:
        while reach < 4 * len(order) or reach == 32:
            descend(order, p, d, w, reach, limits)
            reach *= 4
    finally:
        best.offer(order)
