"""The rules that say where the longest job can go.

The jobs are in due-date order, ties by processing time, and k is the last of the longest. By Lawler's
theorem some optimal order runs jobs 0..r except k, then k, then the rest, for some position r >= k.
With C(r) the time at which k then ends, one such r survives these three rules:

1. C(r) <= d[r + 1].
2. C(r) > d[i] + p[i] for all k < i <= r.
3. Moving k behind r costs less than moving it behind any earlier job (Chang et al. 1995).

Which inequalities are strict matters: with ties, other choices lose the optimum. Chang's remaining
condition, that r is no worse than r + 1, follows from rule 1.
"""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import step

FOREVER = 2**61


class Lineup(NamedTuple):
    """Room for a list of jobs, and for the start times at which each position passes rules 1 and 2."""

    job: Ints
    p: Ints
    d: Ints
    end: Ints
    """Total processing time up to and including each job."""
    earliest: Ints
    latest: Ints


def new_lineup(n: int) -> Lineup:
    return Lineup(*np.zeros((len(Lineup._fields), n + 1), np.int64))


@step
def line_up(lineup: Lineup, place: int, job: int, p: Ints, d: Ints) -> None:
    lineup.job[place], lineup.p[place], lineup.d[place] = job, p[job], d[job]


@step
def fill_windows(lineup: Lineup, count: int, k: int) -> None:
    """Apply rules 1 and 2 to the first ``count`` jobs, for all start times at once."""
    p, d = lineup.p, lineup.d
    end, must_exceed = 0, -FOREVER
    for r in range(k):
        end += p[r]
        lineup.end[r] = end
    for r in range(k, count):
        end += p[r]
        if r > k:
            must_exceed = max(must_exceed, d[r] + p[r])
        lineup.end[r] = end
        lineup.earliest[r] = must_exceed + 1 - end
        lineup.latest[r] = d[r + 1] - end
    lineup.latest[count - 1] = FOREVER


@step
def is_beaten(lineup: Lineup, k: int, r: int, start: int) -> bool:
    """Whether rule 3 drops position r.

    Where rule 2 holds, a later start never turns the answer from no to yes: a job that k passes then
    gains at least as fast as k loses.
    """
    p, d = lineup.p, lineup.d
    finish = start + lineup.end[r]
    own = max(finish - d[k], 0)
    gain = 0
    for i in range(r, k, -1):
        gain += min(max(finish - d[i], 0), p[k])
        if gain > own:
            return False
        finish -= p[i]
        if gain + max(finish - d[k], 0) <= own:
            return True
    return False
