"""The one place where a plan gets its times and its cost. Solvers' own arithmetic is checked against it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.jobs import Ticks


class Timetable(NamedTuple):
    """By job, in ticks, but for the total `cost`."""

    start: Ints
    finish: Ints
    tardiness: Ints
    cost: int


def timetable(jobs: Ticks, sequences: Sequence[Ints]) -> Timetable:
    """Run each machine's sequence. A job starts when it is released and the one before it has finished."""
    finish, planned = np.full(len(jobs.due), -1), 0
    for sequence in sequences:
        lengths = jobs.processing[sequence]
        ends = lengths.cumsum()
        if jobs.release is not None:
            # The idle time so far is the longest wait that any job so far would have had without it.
            ends += np.maximum.accumulate(jobs.release[sequence] - (ends - lengths)).clip(min=0)
        finish[sequence] = ends
        planned += len(sequence)
    if planned != len(finish) or finish.min(initial=0) < 0:
        raise RuntimeError(f"A solver gave a plan that does not hold each of the {len(finish)} jobs once.")
    late = np.maximum(finish - jobs.due, 0)
    cost = late.sum() if jobs.weights is None else late @ jobs.weights
    return Timetable(finish - jobs.processing, finish, late, int(cost))
