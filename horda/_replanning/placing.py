"""Makes a whole plan of what is left of an earlier one."""

from collections.abc import Sequence

from horda._model.jobs import Ticks
from horda._replanning.queues import best_place, queues_of


def completed(jobs: Ticks, earlier: list[list[int]], pinned: Sequence[Sequence[int]]) -> list[list[int]]:
    """Pinned jobs go first. Jobs that are new, or have lost their machine, go where they do least harm."""
    queues, fixed = queues_of(jobs, pinned), {job for first in pinned for job in first}
    plan = [
        [*first, *(job for job in sequence if job not in fixed and queue.can_run(job))]
        for queue, first, sequence in zip(queues, pinned, earlier, strict=True)
    ]
    missing = set(range(len(jobs.due))).difference(*plan)
    for job in sorted(missing, key=lambda job: (jobs.due[job], job)):
        place = best_place(queues, plan, job)
        plan[place.machine].insert(place.at, job)
    return plan
