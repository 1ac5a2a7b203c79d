"""Dispatching rules, for jobs in due-date order that start at time 0."""

import math

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import Limits, slice_steps
from horda._problems.search.moves import move

_LOOK_AHEAD = 2.0  # In mean processing times.


def wspt_order(p: Ints, w: Ints) -> Ints:
    """Smith's rule: the least p / w first. It is optimal if no job can be on time."""
    return np.argsort(np.divide(p, w, out=np.where(p > 0, np.inf, 0), where=w > 0), kind="stable")


def wmdd_order(p: Ints, d: Ints, w: Ints, limits: Limits) -> Ints:
    """Always take the job with the least weighted modified due date, max(p, d - t) / w."""
    return _dispatched_order(p, d, w, limits, by_urgency=False)


def atc_order(p: Ints, d: Ints, w: Ints, limits: Limits) -> Ints:
    """Always take the job with the greatest apparent tardiness cost."""
    return _dispatched_order(p, d, w, limits, by_urgency=True)


def _dispatched_order(p: Ints, d: Ints, w: Ints, limits: Limits, *, by_urgency: bool) -> Ints:
    order, begin = np.arange(len(p)), 0
    while begin < len(p):
        limits.check_time()
        end = min(begin + slice_steps() // (4 * len(p)) + 1, len(p))
        _dispatch(p, d, w, by_urgency, order, begin, end)
        begin = end
    return order


@kernel
def _dispatch(p: Ints, d: Ints, w: Ints, by_urgency: bool, order: Ints, begin: int, end: int) -> None:
    """Fix the places begin..end. The jobs behind them stay in due-date order, which breaks ties."""
    t = rest = 0
    for place in range(len(p)):
        if place < begin:
            t += p[order[place]]
        else:
            rest += p[order[place]]
    for place in range(begin, end):
        chosen, least, span = place, math.inf, _LOOK_AHEAD * max(rest, 1) / (len(p) - place)
        for rival in range(place, len(p)):
            job = order[rival]
            key = _key(p[job], d[job] - t, w[job], span, by_urgency)
            if key < least:
                chosen, least = rival, key
        move(order, chosen, place)
        t, rest = t + p[order[place]], rest - p[order[place]]


@step
def _key(p: int, time_left: int, w: int, span: float, by_urgency: bool) -> float:
    """Less is sooner. Urgency is (w / p) * exp(-slack / span), whose logarithm cannot underflow."""
    if p == 0 or w == 0:
        return -math.inf if p == 0 else math.inf
    return math.log(p / w) + max(time_left - p, 0) / span if by_urgency else max(p, time_left) / w
