"""Which jobs must come before which, and when each can end. Each kind of fact sharpens the other."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.weighted.exact.jobs import WeightedJobs

# The next job to look at, how many in a row gave no new precedence, and whether the facts contradict.
_SWEEP = np.dtype([(name, "i8") for name in ("job", "calm", "impossible")])


class NothingBetter(Exception):
    """No order can beat the best one known, which is therefore optimal."""


class Facts(NamedTuple):
    first: Ints
    """By job, as is `last`: when it can end."""
    last: Ints
    precedes: np.ndarray
    """By two jobs, as is `apart`."""
    apart: np.ndarray
    """Whether the second cannot directly follow the first."""
    awaited: Ints
    """By job: the highest index among those that precede it, or 0."""


def new_facts(jobs: WeightedJobs, limits: Limits) -> Facts:
    n = len(jobs.p)
    limits.require(2 * n * n)
    precedes, apart = np.zeros((2, n, n), np.int8)
    return Facts(jobs.p.copy(), np.full(n, jobs.p.sum()), precedes, apart, np.zeros(n, np.int64))


def deduce(jobs: WeightedJobs, facts: Facts, first: Ints, last: Ints, limits: Limits) -> None:
    """Take in that the jobs end from ``first`` to ``last``, and all that follows."""
    np.maximum(facts.first, first, out=facts.first)
    np.minimum(facts.last, last, out=facts.last)
    sweep, horizon, cursor = np.zeros(1, _SWEEP), int(jobs.p.sum()), np.zeros(2, np.int64)
    limits.run(lambda steps: _sweep(jobs, facts, horizon, sweep, steps))
    if sweep["impossible"][0]:
        raise NothingBetter
    limits.run(lambda steps: _find_apart(jobs, facts, cursor, steps))


@kernel
def _sweep(jobs: WeightedJobs, facts: Facts, horizon: int, sweep: np.ndarray, steps: int) -> int:
    """Go round the jobs. Only a new precedence counts as a change, so the rounds come to an end."""
    state, n = sweep[0], len(jobs.p)
    while state.calm < n and not state.impossible:
        if steps < 0:
            return PAUSED
        j = state.job
        state.calm = 0 if _compare_with_all(jobs, facts, horizon, j) else state.calm + 1
        state.job, state.impossible = (j + 1) % n, facts.first[j] > facts.last[j]
        steps -= 4 * n
    return DONE


@step
def _compare_with_all(jobs: WeightedJobs, facts: Facts, horizon: int, j: int) -> bool:
    """Say whether j has a new predecessor. A contradiction leaves its window empty."""
    p, before, after, is_new = jobs.p, 0, 0, False
    for i in range(len(p)):
        if i != j and not facts.precedes[i, j] and _must_precede(jobs, facts, i, j):
            facts.precedes[i, j], is_new = 1, True
            if facts.precedes[j, i]:
                facts.last[j] = 0
        if facts.precedes[i, j]:
            before, facts.awaited[j] = before + p[i], i
            facts.first[j] = max(facts.first[j], facts.first[i] + p[j])
        if facts.precedes[j, i]:
            after += p[i]
            facts.last[j] = min(facts.last[j], facts.last[i] - p[i])
    facts.first[j], facts.last[j] = max(facts.first[j], before + p[j]), min(facts.last[j], horizon - after)
    return is_new


@step
def _must_precede(jobs: WeightedJobs, facts: Facts, i: int, j: int) -> bool:
    """The rules of Emmons, and of Rinnooy Kan, Lageweg and Lenstra. Each supposes that j comes first."""
    if facts.first[j] + jobs.p[i] > facts.last[i]:
        return True
    # Move j to just behind i, where it is on time.
    if j > i and jobs.d[j] >= facts.last[i]:
        return True
    return gains_by_swap(jobs, i, j, facts.first[j])


@step
def gains_by_swap(jobs: WeightedJobs, i: int, j: int, t: int) -> bool:
    """Whether i should trade places with a j before it that ends at t or later.

    Then i gains at least what j loses, and those between gain. Against the indices it takes more.
    """
    if jobs.p[i] > jobs.p[j] or jobs.w[i] < jobs.w[j]:
        return False
    return j > i or (jobs.d[i] < t and (jobs.p[i] < jobs.p[j] or jobs.w[i] > jobs.w[j]))


@step
def may_be_next(jobs: WeightedJobs, facts: Facts, first: int, second: int, between: int) -> bool:
    """Whether ``second`` can directly follow ``first``, if that ends at the time ``between``.

    A job with a higher index than ``first`` that is not due by then comes after it, or it would move there.
    """
    awaited = facts.awaited[second]
    return not facts.apart[first, second] and (awaited <= first or jobs.d[awaited] < between)


@kernel
def _find_apart(jobs: WeightedJobs, facts: Facts, cursor: Ints, steps: int) -> int:
    """The cursor is the next pair."""
    n = len(jobs.p)
    for i in range(cursor[0], n):
        for j in range(cursor[1], n):
            if steps < 0:
                cursor[0], cursor[1] = i, j
                return PAUSED
            steps -= 2
            if facts.apart[i, j]:
                continue
            if i == j or facts.precedes[j, i] or facts.last[i] + jobs.p[j] < facts.first[j]:
                facts.apart[i, j] = 1
            elif facts.precedes[i, j]:
                # A job that must come between them is most often due between them, so look there first.
                for offset in range(n):
                    between = i + offset if i + offset < n else i + offset - n
                    steps -= 2
                    if facts.precedes[i, between] and facts.precedes[between, j]:
                        facts.apart[i, j] = 1
                        break
        cursor[1] = 0
    return DONE
