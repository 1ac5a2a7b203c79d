"""One machine at a time: what a sequence costs, and where one more job does least harm."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.jobs import BARRED, Ticks
from horda._model.plan import Plan
from horda._model.timetable import Timetable, timetable

_MOST_CELLS = 50_000  # Places that are priced exactly, times the jobs of the machine.
_FEWEST_PLACES = 8
# What `best_place` takes beside its table, in the time of one cell.
_CELLS_OF_A_CALL = 15_000
_CELLS_OF_A_JOB = 25


class Insertion(NamedTuple):
    """The least comes first: by cost, by added setup, by how many jobs it delays, and by the job's finish."""

    harm: float
    setup: int
    delayed: int
    finish: int
    machine: int
    at: int


class Queue:
    """A machine of the shop, on its own. Its first `pinned` jobs stay first."""

    def __init__(self, jobs: Ticks, machine: int, pinned: int) -> None:
        self.machine, self.pinned, self.jobs = machine, pinned, jobs.on_machine(machine)

    def can_run(self, job: int) -> bool:
        return bool(self.jobs.processing[job] != BARRED)

    def timetable(self, sequence: Sequence[int] | Ints) -> Timetable:
        """By place in the sequence."""
        jobs = self.jobs.taken(np.asarray(sequence, np.int64))
        return timetable(jobs, Plan.on_one_machine(np.arange(len(sequence))))

    def best_place(self, sequence: Sequence[int], job: int) -> Insertion:
        """A job that is put in delays each later one by its push, less the idle time between the two."""
        jobs, order = self.jobs, np.asarray(sequence, np.int64)
        table = self.timetable(order)
        ready = np.append(jobs.free_from[0], table.finish)
        into, out_of = self._setups_around(order, job)
        finish = (
            np.maximum(ready + into, 0 if jobs.release is None else jobs.release[job]) + jobs.processing[job]
        )
        weights = np.ones(len(jobs.due)) if jobs.weights is None else jobs.weights
        harm = np.maximum(finish - jobs.due[job], 0) * float(weights[job])
        idle = np.cumsum(table.start - table.setup - ready[:-1])
        push = np.append(np.maximum(finish[:-1] + out_of - table.start, 0), 0)
        reach = push + np.append(idle, 0)
        # A longer reach than this makes that job cost more.
        room = idle + np.maximum(jobs.due[order] - table.finish, 0)
        added = into + np.append(out_of - table.setup, 0)
        places = self._worth_pricing(harm, added, reach, room, weights[order])
        later = np.arange(len(order)) >= places[:, None]
        more_late = np.where(later, np.maximum(reach[places, None] - room, 0), 0)
        harms = harm[places] + more_late @ weights[order].astype(float)
        delayed = np.count_nonzero((reach[places, None] > idle) & later, axis=1)
        best = np.lexsort((finish[places], delayed, added[places], harms))[0]
        at = int(places[best])
        return Insertion(harms[best], added[at], delayed[best], finish[at], self.machine, at)

    @staticmethod
    def effort_to_place(length: int) -> int:
        """What `best_place` takes on a sequence so long, in cells."""
        return _CELLS_OF_A_CALL + _CELLS_OF_A_JOB * length + min(length**2, _MOST_CELLS)

    def places_by_due_date(self, sequence: Sequence[int], new: Ints) -> tuple[Ints, Ints, np.ndarray]:
        """For each new job on its own: a place, the work that it adds, and how far past due it ends there.

        It goes after as many jobs as are due no later, unless a place nearby saves setup.
        """
        jobs, order = self.jobs, np.asarray(sequence, np.int64)
        ready, times = np.append(jobs.free_from[0], self.timetable(order).finish), jobs.processing[new]
        last = np.searchsorted(np.sort(jobs.due[order]), jobs.due[new], "right")
        released = np.zeros(len(new), np.int64) if jobs.release is None else jobs.release[new]
        first = np.clip(np.searchsorted(ready, released), self.pinned, len(order))
        places, work = np.maximum(last, first), times
        if setups := jobs.setups:
            kin = _places_beside_kin(setups.types[order], setups.types[new], places)
            near = np.column_stack([places[:, None] - np.arange(_FEWEST_PLACES), kin])
            near = np.maximum(near, first[:, None])
            before, job = np.append(setups.set_up_for[0], setups.types[order])[near], new[:, None]
            after = np.append(order, 0)[near]
            change = setups.between(0, setups.types[job], after) - setups.between(0, before, after)
            extra = setups.between(0, before, job) + np.where(near < len(order), change, 0)
            places, work = near[np.arange(len(new)), extra.argmin(axis=1)], times + extra.min(axis=1)
        shortfall = np.maximum(ready[places], released) + work - jobs.due[new]
        return places, work, np.where(times == BARRED, np.inf, shortfall)

    def _setups_around(self, order: Ints, job: int) -> tuple[Ints | int, Ints | int]:
        """By place: the setup before the job, and that of the job which then follows it."""
        if (setups := self.jobs.setups) is None:
            return 0, 0
        before = np.append(setups.set_up_for[0], setups.types[order])
        into = setups.between(0, before, np.full(len(before), job))
        return into, setups.between(0, np.full(len(order), setups.types[job]), order)

    def _worth_pricing(
        self, own: np.ndarray, setups: Ints, reach: Ints, room: Ints, weights: np.ndarray
    ) -> Ints:
        """On a long queue, the places of least estimated harm. The estimate is 0 only where the harm is."""
        places = np.arange(self.pinned, len(own))[::-1]
        most = max(_MOST_CELLS // len(own), _FEWEST_PLACES)
        if len(places) <= most:
            return places
        tightest = np.minimum.accumulate(room[::-1])[::-1]
        excess = np.maximum(reach[:-1] - tightest, 0).astype(float)
        pressed = np.cumsum(np.where(room == tightest, weights, 0)[::-1])[::-1]
        estimate = own + np.append(excess * pressed, 0)
        return places[np.lexsort((setups[places], estimate[places]))[:most]]


def _places_beside_kin(types: Ints, wanted: Ints, places: Ints) -> Ints:
    """For each wanted type, the place after the job of that type which is nearest to the given place."""
    if not len(types):
        return places
    span = 2 * len(types) + 2  # Any job of the type is then nearer than one of another.
    keys, sought = np.sort(types * span + np.arange(1, len(types) + 1)), wanted * span + places
    above = np.searchsorted(keys, sought).clip(max=len(keys) - 1)
    low, high = keys[(above - 1).clip(min=0)], keys[above]
    nearest = np.where(np.abs(sought - low) <= np.abs(high - sought), low, high)
    return np.where(nearest // span == wanted, nearest % span, places)


def queues_of(jobs: Ticks, pinned: Sequence[Sequence[int]]) -> list[Queue]:
    return [Queue(jobs, machine, len(first)) for machine, first in enumerate(pinned)]


def best_place(queues: list[Queue], plan: list[list[int]], job: int) -> Insertion:
    """Where a job that is in no sequence of the plan does least harm."""
    return min(queue.best_place(plan[queue.machine], job) for queue in queues if queue.can_run(job))
