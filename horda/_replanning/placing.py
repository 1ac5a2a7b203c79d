"""Makes a whole one-stage plan of what is left of an earlier one."""

from collections.abc import Sequence

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.jobs import BARRED, Ticks
from horda._replanning.queues import Queue, best_place, queues_of

# Effort is counted and not timed, so that the same call gives the same plan. This is about a second.
_EFFORT = 200_000_000


def completed(jobs: Ticks, earlier: list[list[int]], pinned: Sequence[Sequence[int]]) -> list[list[int]]:
    """Pinned jobs go first. Jobs that are new, or have lost their machine, go where they do least harm.

    If they are too many to price every place, they go by their due dates.
    """
    queues, fixed = queues_of(jobs, pinned), {job for first in pinned for job in first}
    plan = [
        [*first, *(job for job in sequence if job not in fixed and queue.can_run(job))]
        for queue, first, sequence in zip(queues, pinned, earlier, strict=True)
    ]
    missing = sorted(set(range(len(jobs.due))).difference(*plan), key=lambda job: (jobs.due[job], job))
    new, length = np.array(missing, np.int64), len(jobs.due) // len(queues)
    calls = sum(np.count_nonzero(queue.jobs.processing[new] != BARRED) for queue in queues)
    if calls * Queue.effort_to_place(length) > _EFFORT:
        return _with_jobs_by_due_date(queues, plan, new)
    for job in missing:
        place = best_place(queues, plan, job)
        plan[place.machine].insert(place.at, job)
    return plan


def _with_jobs_by_due_date(queues: list[Queue], plan: list[list[int]], new: Ints) -> list[list[int]]:
    """Each goes to the machine that has the most time to spare for it, after the new jobs before it."""
    offers = [queue.places_by_due_date(plan[queue.machine], new) for queue in queues]
    places, work, shortfall = (np.column_stack(each) for each in zip(*offers, strict=True))
    added = np.zeros(len(queues))
    merged = [[(at + 0.5, job) for at, job in enumerate(sequence)] for sequence in plan]
    for row, job in enumerate(new.tolist()):
        machine = int((shortfall[row] + added).argmin())
        added[machine] += work[row, machine]
        merged[machine].append((places[row, machine], job))
    return [[job for _, job in sorted(jobs, key=lambda pair: pair[0])] for jobs in merged]
