"""A dynamic programme over sets of jobs, from both ends of the line. The unit of time makes no difference.

Orders of nearly equal cost make very many sets at an end where they cannot be told apart yet, so the end
with fewer goes on.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints, Ints32
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.prices.tariff import Tariff, paid_until, piece_at
from horda._problems.weighted.exact.jobs import WeightedJobs, cost_at, may_follow
from horda._problems.weighted.exact.precedence import Facts, NothingBetter

MOST_IN_A_SET = 62

# The jobs that are left, and the least cost of those placed. `inner` has the jobs that can be placed last at
# that cost, and `parent` is the state in which one of them is still left.
_STATE = np.dtype([("jobs", "i8"), ("cost", "i8"), ("inner", "i8"), ("parent", "i4"), ("next", "i4")])
_COUNTS = np.dtype([(name, "i8") for name in ("cursor", "end", "states")])
_STATES_FULL = 0


class Ceiling(NamedTuple):
    """An order may cost `most`. Jobs cost at least their `payments` less the price of their time."""

    most: int
    tariff: Tariff
    payments: Floats
    error: float


class _End(NamedTuple):
    """The search from one end."""

    is_front: bool
    counts: np.ndarray
    states: np.ndarray
    buckets: Ints32
    blockers: Ints
    """By job, as bits: those that must be placed before it is."""
    by_ratio: Ints
    """The jobs in Smith's order."""


def order_by_subsets(jobs: WeightedJobs, facts: Facts, ceiling: Ceiling, limits: Limits) -> Ints:
    """The best order that the facts and the ceiling allow."""
    n = len(jobs.p)
    front, back = (_new_end(jobs, facts, is_front, limits) for is_front in (True, False))
    for _ in range(n):
        _place_one_more(jobs, facts, ceiling, min(back, front, key=lambda end: len(_newest(end))), limits)
    ahead, behind = _newest(front), _newest(back)
    _, one, other = np.intersect1d(ahead["jobs"], behind["jobs"] ^ (2**n - 1), True, return_indices=True)
    if not len(one):
        raise NothingBetter
    best = np.argmin(ahead["cost"][one] + behind["cost"][other])
    return np.array(_placed(front, ahead[one[best]])[::-1] + _placed(back, behind[other[best]]))


def _new_end(jobs: WeightedJobs, facts: Facts, is_front: bool, limits: Limits) -> _End:
    n = len(jobs.p)
    states = limits.growing(64 * n, _STATE)
    states[0] = (2**n - 1, 0, 0, 0, 0)
    blockers = (facts.precedes.T if is_front else facts.precedes) @ (1 << np.arange(n))
    by_ratio = np.array(sorted(range(n), key=lambda job: Fraction(int(jobs.p[job]), int(jobs.w[job]))))
    return _End(
        is_front, np.array([(0, 1, 1)], _COUNTS), states, limits.table(0, np.int32), blockers, by_ratio
    )


def _newest(end: _End) -> np.ndarray:
    return end.states[end.counts["cursor"][0] : end.counts["end"][0]]


def _place_one_more(jobs: WeightedJobs, facts: Facts, ceiling: Ceiling, end: _End, limits: Limits) -> None:
    limits.resize(end.buckets, 4 * len(_newest(end)) + 61)
    end.buckets[:] = 0
    limits.run(lambda steps: _expand(jobs, facts, ceiling, end, steps), end.states)
    end.counts["end"] = end.counts["states"]
    if not len(_newest(end)):
        raise NothingBetter


def _placed(end: _End, state: np.void) -> list[int]:
    """A state's jobs, from the middle outwards."""
    order = []
    while state["inner"]:
        parent = end.states[state["parent"]]
        order.append(int(parent["jobs"] ^ state["jobs"]).bit_length() - 1)
        state = parent
    return order


@kernel
def _expand(jobs: WeightedJobs, facts: Facts, ceiling: Ceiling, end: _End, steps: int) -> int:
    counts, n = end.counts[0], len(jobs.p)
    while counts.cursor < counts.end:
        if counts.states + n > len(end.states):
            return _STATES_FULL
        if steps < 0:
            return PAUSED
        state = end.states[counts.cursor]
        left, inner = state.jobs, state.inner
        length, horizon, payments, neighbour = 0, 0, 0.0, -1
        for job in range(n):
            horizon += jobs.p[job]
            if left >> job & 1:
                length += jobs.p[job]
                payments += ceiling.payments[job]
            neighbour = job if inner == 1 << job else neighbour
        if end.is_front:
            _put_first(jobs, facts, ceiling, end, horizon - length, payments, neighbour)
        else:
            _put_last(jobs, facts, ceiling, end, length, payments, neighbour)
        counts.cursor += 1
        steps -= 8 * n
    return DONE


@step
def _put_first(
    jobs: WeightedJobs, facts: Facts, ceiling: Ceiling, end: _End, t: int, payments: float, previous: int
) -> None:
    """Try each job at time t. The rest cost at least their weighted lateness in Smith's order."""
    state, tariff = end.states[end.counts[0].cursor], ceiling.tariff
    left, cost = state.jobs, state.cost
    least, smith, deadline, slack = cost, t, 2**62, 0
    for job in end.by_ratio:
        if left >> job & 1:
            smith += jobs.p[job]
            least += jobs.w[job] * (smith - jobs.d[job])
            deadline = min(deadline, facts.last[job])
            slack = max(slack, jobs.d[job] - t - jobs.p[job])
    length_passed = weight_passed = 0
    for job in end.by_ratio:
        if not left >> job & 1:
            continue
        if length_passed and not slack:  # No job can be early any more, so Smith's order is the best.
            return
        p, w = jobs.p[job], jobs.w[job]
        finish = t + p
        extra = p * weight_passed - w * length_passed + w * max(jobs.d[job] - finish, 0)
        length_passed, weight_passed = length_passed + p, weight_passed + w
        if (
            least + extra > ceiling.most
            or left & end.blockers[job]
            or not facts.first[job] <= finish <= deadline
        ):
            continue
        if previous < 0 or may_follow(jobs, previous, job, finish):
            price = tariff.before[len(tariff.before) - 1] - _price_until(tariff, finish)
            _reach(ceiling, end, job, cost + cost_at(jobs, job, finish), payments - price)


@step
def _put_last(
    jobs: WeightedJobs, facts: Facts, ceiling: Ceiling, end: _End, t: int, payments: float, following: int
) -> None:
    """Try each job so that it ends at time t."""
    state = end.states[end.counts[0].cursor]
    left, cost, latest, needed = state.jobs, state.cost, 0, 0
    for job in range(len(jobs.p)):
        if left >> job & 1:
            latest, needed = job, max(needed, facts.first[job])
    # If the job that is due last is on time here, it goes here.
    for job in range(latest if jobs.d[latest] >= t else 0, latest + 1 if needed <= t else 0):
        if not left >> job & 1 or left & end.blockers[job] or t > facts.last[job]:
            continue
        if following < 0 or may_follow(jobs, job, following, t + jobs.p[following]):
            price = _price_until(ceiling.tariff, t - jobs.p[job])
            _reach(ceiling, end, job, cost + cost_at(jobs, job, t), payments - price)


@step
def _price_until(tariff: Tariff, t: int) -> float:
    return paid_until(tariff, piece_at(tariff, float(t)), float(t))


@step
def _reach(ceiling: Ceiling, end: _End, job: int, cost: int, balance: float) -> None:
    """Place a job. ``balance`` is what it and the jobs left pay, less the price of the time left."""
    if cost + max(balance - ceiling.payments[job], 0.0) > ceiling.most + ceiling.error:
        return
    counts = end.counts[0]
    left = end.states[counts.cursor].jobs ^ 1 << job
    bucket = left % len(end.buckets)
    index = end.buckets[bucket] + 0
    while index and end.states[index].jobs != left:
        index = end.states[index].next
    if not index:
        index = counts.states
        counts.states += 1
        new = end.states[index]
        new.jobs, new.cost, new.next, end.buckets[bucket] = left, cost + 1, end.buckets[bucket], index
    state = end.states[index]
    if cost < state.cost:
        state.cost, state.inner, state.parent = cost, 0, counts.cursor
    state.inner |= (cost == state.cost) << job
