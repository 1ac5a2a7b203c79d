"""The splits of one subproblem, by Lawler's decomposition, the SPT decomposition or the shorter of them.

A subproblem is a list of jobs in due-date order and a start time. The SPT decomposition (Della Croce et
al. 1998) places the earliest-due job among the strictly shorter jobs, by the same position rules.
"""

from typing import NamedTuple, get_args

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import step, variable
from horda._learning.design import Decomposition
from horda._problems.tardiness.positions import Lineup, fill_windows, is_beaten, line_up, new_lineup

_EDD, _SPT, _SHORTER = range(3)


class Splitter(NamedTuple):
    """An instance's jobs in due-date order, and room to split its subproblems."""

    p: Ints
    d: Ints
    decomposition: int
    lineup: Lineup
    cuts: Ints
    """A row for each of the two decompositions: the last job that each split puts before its pivot."""
    finishes: Ints
    """Likewise: when the pivot then ends."""


class Splits(NamedTuple):
    kind: int
    pivot: int
    """The splitting job."""
    positions: int


def new_splitter(p: Ints, d: Ints, decomposition: str) -> Splitter:
    cuts, finishes = np.zeros((2, 2, len(p)), np.int64)
    return Splitter(p, d, get_args(Decomposition).index(decomposition), new_lineup(len(p)), cuts, finishes)


@step
def find_splits(splitter: Splitter, jobs: Ints, start: int) -> Splits:
    """The splits that the position rules leave. On a tie, "shorter" takes Lawler's."""
    if splitter.decomposition == _SPT:
        return _spt_splits(splitter, jobs, start)
    lawler = _lawler_splits(splitter, jobs, start)
    if splitter.decomposition == _SHORTER and lawler.positions > 1:
        spt = _spt_splits(splitter, jobs, start)
        if spt.positions < lawler.positions:
            return spt
    return lawler


@step
def partition(splitter: Splitter, jobs: Ints, splits: Splits, position: int, out: Ints) -> tuple[int, int]:
    """Write the jobs before, the pivot and the jobs after. Return the pivot's place and when it ends."""
    p, pivot, cut = splitter.p, splits.pivot, splitter.cuts[splits.kind, position]
    longest_before = p[pivot] - 1 if splits.kind == _SPT else p[pivot]
    place, shift = 0, p[pivot]
    for job in jobs:
        if job > cut:
            break
        if job != pivot and p[job] <= longest_before:
            out[place] = job
            place += 1
            shift += p[job]
    out[place] = pivot
    after = place + 1
    for job in jobs:
        if job != pivot and (job > cut or p[job] > longest_before):
            out[after] = job
            after += 1
    return place, shift


@step
def _lawler_splits(splitter: Splitter, jobs: Ints, start: int) -> Splits:
    k = longest = variable(0)
    for place in range(len(jobs)):
        line_up(splitter.lineup, place, jobs[place], splitter.p, splitter.d)
        if splitter.lineup.p[place] >= longest:
            k, longest = place, splitter.lineup.p[place]
    return _apply_rules(splitter, variable(_EDD), len(jobs), k, start)


@step
def _spt_splits(splitter: Splitter, jobs: Ints, start: int) -> Splits:
    count = variable(0)
    for job in jobs:
        line_up(splitter.lineup, count, job, splitter.p, splitter.d)
        count += (splitter.p[job] < splitter.p[jobs[0]]) | (count == 0)
    return _apply_rules(splitter, variable(_SPT), count, variable(0), start)


@step
def _apply_rules(splitter: Splitter, kind: int, count: int, k: int, start: int) -> Splits:
    lineup = splitter.lineup
    fill_windows(lineup, count, k)
    positions = 0
    for r in range(k, count):
        if lineup.earliest[r] <= start <= lineup.latest[r] and not is_beaten(lineup, k, r, start):
            splitter.cuts[kind, positions] = lineup.job[r]
            splitter.finishes[kind, positions] = start + lineup.end[r]
            positions += 1
    return Splits(kind, lineup.job[k], positions)
