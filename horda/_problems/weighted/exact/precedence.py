"""Which jobs must come before which, and when each can end. Each kind of fact sharpens the other."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import Limits
from horda._problems.weighted.exact.jobs import Jobs

_SETTLED, _CHANGED, _IMPOSSIBLE = range(3)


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


def new_facts(jobs: Jobs, limits: Limits) -> Facts:
    n = len(jobs.p)
    limits.require(2 * n * n)
    precedes, apart = np.zeros((2, n, n), np.int8)
    return Facts(jobs.p.copy(), np.full(n, jobs.p.sum()), precedes, apart)


def deduce(jobs: Jobs, facts: Facts, first: Ints, last: Ints, limits: Limits) -> None:
    """Take in that the jobs end from ``first`` to ``last``, and all that follows."""
    np.maximum(facts.first, first, out=facts.first)
    np.minimum(facts.last, last, out=facts.last)
    while (outcome := _sweep(jobs, facts, int(jobs.p.sum()))) == _CHANGED:
        limits.check_time()
    if outcome == _IMPOSSIBLE:
        raise NothingBetter
    _find_apart(jobs, facts)


@kernel
def _sweep(jobs: Jobs, facts: Facts, horizon: int) -> int:
    """Look at every pair once. Only a new precedence counts as a change, so the sweeps come to an end."""
    p, n, outcome = jobs.p, len(jobs.p), _SETTLED
    for j in range(n):
        before = after = 0
        for i in range(n):
            if i != j and not facts.precedes[i, j] and _must_precede(jobs, facts, i, j):
                if facts.precedes[j, i]:
                    return _IMPOSSIBLE
                facts.precedes[i, j], outcome = 1, _CHANGED
            if facts.precedes[i, j]:
                before += p[i]
                facts.first[j] = max(facts.first[j], facts.first[i] + p[j])
            if facts.precedes[j, i]:
                after += p[i]
                facts.last[j] = min(facts.last[j], facts.last[i] - p[i])
        facts.first[j], facts.last[j] = (
            max(facts.first[j], before + p[j]),
            min(facts.last[j], horizon - after),
        )
        if facts.first[j] > facts.last[j]:
            return _IMPOSSIBLE
    return outcome


@step
def _must_precede(jobs: Jobs, facts: Facts, i: int, j: int) -> bool:
    """The rules of Emmons, and of Rinnooy Kan, Lageweg and Lenstra. Each supposes that j comes first."""
    if facts.first[j] + jobs.p[i] > facts.last[i]:
        return True
    # Move j to just behind i, where it is on time.
    if j > i and jobs.d[j] >= facts.last[i]:
        return True
    # Swap them: i gains at least what j loses, and those between gain. Against the indices it takes more.
    if jobs.p[i] > jobs.p[j] or jobs.w[i] < jobs.w[j]:
        return False
    return j > i or (jobs.d[i] < facts.first[j] and (jobs.p[i] < jobs.p[j] or jobs.w[i] > jobs.w[j]))


@kernel
def _find_apart(jobs: Jobs, facts: Facts) -> None:
    n = len(jobs.p)
    for i in range(n):
        for j in range(n):
            if i == j or facts.precedes[j, i] or facts.last[i] + jobs.p[j] < facts.first[j]:
                facts.apart[i, j] = 1
            elif facts.precedes[i, j] and not facts.apart[i, j]:
                for between in range(n):
                    if facts.precedes[i, between] and facts.precedes[between, j]:
                        facts.apart[i, j] = 1
                        break
