"""Finds work for a machine that would stand idle while a job that it can run is ready."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.jobs import BARRED, Ticks
from horda._model.plan import NO_OPERATION, Plan
from horda._model.timetable import Timetable, timetable
from horda._replanning.queues import Queue

_NEVER = 2**62


class Filling(NamedTuple):
    job: int
    machine: int
    before: int
    """The job that the machine is waiting for, or `NO_OPERATION` if it has run out of work."""


class IdleTime:
    """The gaps of a plan, in order of time."""

    def __init__(self, jobs: Ticks, queues: list[Queue], sequences: list[list[int]]) -> None:
        self._jobs, self._queues = jobs, queues
        self._sequences = [np.array(each, np.int64) for each in sequences]
        plan = Plan.of_sequences(self._sequences)
        self._table = timetable(jobs, plan)
        self._is_free = np.ones(len(jobs.due), np.bool_)
        for queue, sequence in zip(queues, self._sequences, strict=True):
            self._is_free[sequence[: queue.pinned]] = False
        self._saved = _setups_saved(jobs, plan, self._table)

    def gaps(self, since: int) -> Iterator[tuple[int, int, int]]:
        """Yield when each begins, its machine, and its place in that machine's sequence."""
        found, table = [], self._table
        for queue, sequence in zip(self._queues, self._sequences, strict=True):
            ready = np.append(self._jobs.free_from[queue.machine], table.finish[sequence])
            is_idle = np.append(table.start[sequence] - table.setup[sequence], _NEVER) > ready
            is_idle[: queue.pinned] = False
            found += [
                (int(ready[at]), queue.machine, int(at)) for at in np.flatnonzero(is_idle & (ready >= since))
            ]
        yield from sorted(found)

    def filling(self, ready: int, machine: int, at: int) -> Filling | None:
        """Of the jobs that fit in, finish sooner there and add no setup time, the one that starts first."""
        jobs, table, sequence = self._queues[machine].jobs, self._table, self._sequences[machine]
        later = np.flatnonzero(self._is_free & (table.start > ready) & (jobs.processing != BARRED))
        following = int(sequence[at]) if at < len(sequence) else NO_OPERATION
        into = out_of = np.zeros_like(later)
        if setups := jobs.setups:
            kind = setups.types[sequence[at - 1]] if at else setups.set_up_for[0]
            into = setups.between(0, np.full_like(later, kind), later)
            if following != NO_OPERATION:
                out_of = setups.between(0, setups.types[later], np.full_like(later, following))
        start = np.maximum(ready + into, 0 if jobs.release is None else jobs.release[later])
        finish, added = start + jobs.processing[later], into + out_of - self._saved[later]
        fits = (start < table.start[later]) & (finish < table.finish[later])
        if following != NO_OPERATION:
            fits &= finish + out_of <= table.start[following]
            added -= table.setup[following]
        if not len(fitting := later[fits & (added <= 0)]):
            return None
        return Filling(int(fitting[table.start[fitting].argmin()]), machine, following)


def _setups_saved(jobs: Ticks, plan: Plan, table: Timetable) -> Ints:
    """By job: how much less its machine would spend on setups without it."""
    saved = table.setup.copy()
    if setups := jobs.setups:
        before = plan.before_on_machine()
        kinds = np.where(before == NO_OPERATION, setups.set_up_for[plan.machine], setups.types[before])
        followers = np.flatnonzero(before != NO_OPERATION)
        bridged = setups.between(plan.machine[followers], kinds[before[followers]], followers)
        saved[before[followers]] += table.setup[followers] - bridged
    return saved
