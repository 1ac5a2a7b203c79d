"""Constructive heuristics, for jobs in due-date order that start at time 0."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import SLICE, Limits
from horda._problems.search.moves import move
from horda._problems.tardiness.heap import pop, push


def mdd_order(p: Ints, d: Ints) -> Ints:
    """The modified due date rule: always take the job with the least max(t + p, d), ties by p."""
    order, heap = np.empty((2, len(p)), np.int64)
    fill_mdd(p, d, order, heap)
    return order


def psk_order(p: Ints, d: Ints, limits: Limits) -> Ints:
    """The heuristic of Panwalkar, Smith and Koulamas, which is another way to apply the MDD rule."""
    order, stride = np.argsort(p, kind="stable"), SLICE // len(p) + 1
    for begin in range(0, len(p), stride):
        limits.check_time()
        _fix_psk(p, d, order, begin, min(begin + stride, len(p)))
    return order


def nbr_order(p: Ints, d: Ints, limits: Limits) -> Ints:
    """Net benefit of relocation, by Holsenback and Russell: fix the positions from the back."""
    order, late, stride = np.arange(len(p)), np.empty(len(p), np.int64), SLICE // (8 * len(p)) + 1
    for end in range(len(p), 0, -stride):
        limits.check_time()
        _fix_nbr(p, d, order, late, max(end - stride, 0), end)
    return order


@kernel
def tardiness_of(p: Ints, d: Ints, order: Ints) -> int:
    t = total = 0
    for job in order[: len(p)]:
        t += p[job]
        total += max(t - d[job], 0)
    return total


@kernel
def fill_mdd(p: Ints, d: Ints, order: Ints, heap: Ints) -> None:
    """Jobs that can no longer be early wait in a heap. The first job that still can speaks for the rest."""
    t = following = waiting = variable(0)
    for place in range(len(p)):
        while following < len(p) and t + p[following] >= d[following]:
            waiting = push(heap, waiting, following, p)
            following += 1
        if waiting and (following == len(p) or (t + p[heap[0]], p[heap[0]]) <= (d[following], p[following])):
            order[place] = heap[0]
            waiting = pop(heap, waiting, p)
        else:
            order[place] = following
            following += 1
        t += p[order[place]]


@kernel
def _fix_psk(p: Ints, d: Ints, order: Ints, begin: int, end: int) -> None:
    """Fix the places begin..end. The jobs behind them are in order of processing time."""
    t = 0
    for job in order[:begin]:
        t += p[job]
    for place in range(begin, end):
        active = place
        for rival in range(place + 1, len(p)):
            if d[order[active]] <= t + p[order[rival]]:
                break
            if d[order[rival]] < d[order[active]]:
                active = rival
        move(order, active, place)
        t += p[order[place]]


@kernel
def _fix_nbr(p: Ints, d: Ints, order: Ints, late: Ints, begin: int, end: int) -> None:
    """Fix the places end..begin. The jobs ahead of them are in due-date order."""
    t = 0
    for place in range(end):
        t += p[order[place]]
        late[place] = t - d[order[place]]
    for last in range(end - 1, begin - 1, -1):
        chosen = _best_relocation(p, d, order, late, last, t) if late[last] > p[order[last]] else last
        length = p[order[chosen]]
        move(order, chosen, last)
        for place in range(chosen, last):
            late[place] = late[place + 1] - length
        t -= length


@step
def _best_relocation(p: Ints, d: Ints, order: Ints, late: Ints, last: int, finish: int) -> int:
    """Of the jobs longer than all behind them, the one that gains most by going last."""
    chosen, best, longest = last, 0, p[order[last]]
    for place in range(last - 1, -1, -1):
        if p[order[place]] > longest:
            longest = p[order[place]]
            gain = max(late[place], 0) - max(finish - d[order[place]], 0)
            for lateness in late[place + 1 : last + 1]:
                gain += min(max(lateness, 0), longest)
            if gain > best:
                chosen, best = place, gain
    return chosen
