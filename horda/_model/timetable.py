"""The one place where a plan gets its times and its cost. Solvers' own arithmetic is checked against it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.jobs import BARRED, Ticks

Sequences = Sequence[Ints]
"""A plan: the jobs of each machine, first job first."""


class Timetable(NamedTuple):
    """By job, in ticks, but for the total `cost`."""

    start: Ints
    finish: Ints
    setup: Ints
    tardiness: Ints
    cost: int


def timetable(jobs: Ticks, sequences: Sequences) -> Timetable:
    """Run each machine's sequence. A job starts once it is released and its machine is set up for it.

    The setup follows the job before at once, so it may be done before the job arrives.
    """
    n, planned = len(jobs.due), 0
    finish, setup = np.empty(n, np.int64), np.zeros(n, np.int64)
    finish.fill(-1)
    processing = jobs.processing if jobs.times is None else np.zeros(n, np.int64)
    for machine, sequence in enumerate(sequences):
        if jobs.times is not None:
            processing[sequence] = jobs.times[sequence, machine]
        lengths = processing[sequence]
        ends = lengths.cumsum()
        if jobs.machines is not None:
            ends += jobs.machines.free_from[machine]
        if jobs.setups is not None:
            before = np.append(jobs.setups.set_up_for[machine], jobs.setups.types[sequence])[:-1]
            setup[sequence] = jobs.setups.between(machine, before, sequence)
            ends += setup[sequence].cumsum()
        if jobs.release is not None:
            # The idle time so far is the longest wait that any job so far would have had without it.
            ends += np.maximum.accumulate(jobs.release[sequence] - (ends - lengths)).clip(min=0)
        finish[sequence] = ends
        planned += len(sequence)
    if jobs.times is not None and BARRED in processing:
        raise RuntimeError("A solver gave a job to a machine that cannot run it.")
    if planned != n or np.count_nonzero(finish < 0):
        raise RuntimeError(f"A solver gave a plan that does not hold each of the {n} jobs once.")
    late = np.maximum(finish - jobs.due, 0)
    cost = late.sum() if jobs.weights is None else late @ jobs.weights
    return Timetable(finish - processing, finish, setup, late, int(cost))
