"""A dynamic programme over the sets of jobs that can come first. The unit of time makes no difference."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints, Ints32
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._prices.tariff import Tariff, paid_until, piece_at
from horda._weighted.exact.jobs import Jobs, cost_at, may_follow
from horda._weighted.exact.precedence import Facts, NothingBetter

MOST_IN_A_SET = 62

# The jobs that are left for the front, and the least cost of those behind. `heads` are the jobs with which
# those can begin at that cost, and `parent` is the state in which one of them is still left.
_STATE = np.dtype([("jobs", "i8"), ("cost", "i8"), ("heads", "i8"), ("parent", "i4"), ("next", "i4")])
_COUNTS = np.dtype([(name, "i8") for name in ("cursor", "end", "states")])
_STATES_FULL = 0


class Ceiling(NamedTuple):
    """Jobs that end by t cost at least their `payments` less the price of that time."""

    tariff: Tariff
    payments: Floats
    most: float


class _Search(NamedTuple):
    counts: np.ndarray
    states: np.ndarray
    successors: Ints
    """By job, as bits."""


def order_by_subsets(jobs: Jobs, facts: Facts, ceiling: Ceiling, limits: Limits) -> Ints:
    """The best order that the facts and the ceiling allow. It is built from the back, a job at a time."""
    n = len(jobs.p)
    search = _Search(
        np.array([(0, 1, 1)], _COUNTS), limits.growing(64 * n, _STATE), facts.precedes @ (1 << np.arange(n))
    )
    search.states[0] = (2**n - 1, 0, 0, 0, 0)
    buckets = limits.table(0, np.int32)
    for _ in range(n):
        begin, end, _ = search.counts.item()
        limits.resize(buckets, 2 * (end - begin) + 61)
        buckets[:] = 0
        limits.run(lambda steps: _expand(jobs, facts, ceiling, search, buckets, steps), search.states)
        if search.counts["states"][0] == end:
            raise NothingBetter
        search.counts["end"] = search.counts["states"]
    order, state = [], search.states[search.counts["cursor"][0]]
    for _ in range(n):
        parent = search.states[state["parent"]]
        order.append(int(parent["jobs"] ^ state["jobs"]).bit_length() - 1)
        state = parent
    return np.array(order)


@kernel
def _expand(jobs: Jobs, facts: Facts, ceiling: Ceiling, search: _Search, buckets: Ints32, steps: int) -> int:
    counts, n = search.counts[0], len(jobs.p)
    while counts.cursor < counts.end:
        if counts.states + n > len(search.states):
            return _STATES_FULL
        if steps < 0:
            return PAUSED
        state = search.states[counts.cursor]
        left, cost, heads = state.jobs, state.cost, state.heads
        t, payments, latest, needed, head = 0, 0.0, 0, 0, -1
        for job in range(n):
            is_left = left >> job & 1
            t, payments = t + is_left * jobs.p[job], payments + is_left * ceiling.payments[job]
            head = job if heads == 1 << job else head
            latest, needed = max(latest, is_left * job), max(needed, is_left * facts.first[job])
        # If the job that is due last is on time here, it goes here.
        for job in range(latest if jobs.d[latest] >= t else 0, latest + 1 if needed <= t else 0):
            if not left >> job & 1 or left & search.successors[job] or t > facts.last[job]:
                continue
            if head < 0 or may_follow(jobs, job, head, t + jobs.p[head]):
                start, behind = float(t - jobs.p[job]), cost + cost_at(jobs, job, t)
                price = paid_until(ceiling.tariff, piece_at(ceiling.tariff, start), start)
                if behind + max(payments - ceiling.payments[job] - price, 0.0) <= ceiling.most:
                    _reach(search, buckets, left ^ 1 << job, job, behind)
                steps -= 32
        counts.cursor += 1
        steps -= n
    return DONE


@step
def _reach(search: _Search, buckets: Ints32, left: int, head: int, cost: int) -> None:
    counts, bucket = search.counts[0], left % len(buckets)
    index = buckets[bucket] + 0
    while index and search.states[index].jobs != left:
        index = search.states[index].next
    if not index:
        index = counts.states
        counts.states += 1
        new = search.states[index]
        new.jobs, new.cost, new.next, buckets[bucket] = left, cost + 1, buckets[bucket], index
    state = search.states[index]
    if cost < state.cost:
        state.cost, state.heads, state.parent = cost, 0, counts.cursor
    state.heads |= (cost == state.cost) << head
