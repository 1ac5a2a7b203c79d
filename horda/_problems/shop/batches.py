"""Group technology: each type runs as one batch, in due-date order, and the batches are planned as jobs.

Moves of single jobs find such plans only with difficulty, since a type's last stray job holds its setup.
"""

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import BARRED, Machines, Ticks
from horda._problems.annealing.rounds import BRIEF
from horda._problems.problem import Options
from horda._problems.shop.search import search
from horda._problems.shop.start import fallback
from horda._problems.stages import Stage

_MOST_BATCHES = 40
_FEWEST_JOBS_A_BATCH = 4  # On average.


def offer_batches(best: Incumbent, limits: Limits, then: Stage | None = None) -> None:
    """``then`` may go on with the batches' plan after a brief search."""
    jobs = best.jobs
    if jobs.setups is None:
        return
    types = np.unique(jobs.setups.types)
    if len(types) > min(_MOST_BATCHES, len(jobs.due) / _FEWEST_JOBS_A_BATCH):
        return
    members = [np.flatnonzero(jobs.setups.types == each) for each in types]
    if (batches := _as_jobs(jobs, members)) is None:
        return
    planned = Incumbent(batches)
    fallback(planned)
    search(planned, limits, Options(None, "shorter"), BRIEF)
    if then:
        then(planned, limits)
    sequences = planned.input_plan().sequences(len(jobs.free_from))
    none = members[0][:0]
    best.offer_sequences([np.concatenate([none, *(members[at] for at in each)]) for each in sequences])


def _as_jobs(jobs: Ticks, members: list[Ints]) -> Ticks | None:
    """A batch that is on time has no late job, on its quickest machine. None if no machine can run one."""
    assert jobs.setups is not None
    assert jobs.release is not None
    assert jobs.weights is not None
    times = jobs.processing[:, None] if jobs.times is None else jobs.times
    totals, release, due = [], [], []
    for batch in members:
        can_run = (times[batch] != BARRED).all(axis=0)
        if not can_run.any():
            return None
        totals.append(np.where(can_run, times[batch].sum(axis=0), BARRED))
        own = times[batch, np.flatnonzero(can_run)[totals[-1][can_run].argmin()]]
        release.append(max((jobs.release[batch] - (own.cumsum() - own)).max(), 0))
        due.append((jobs.due[batch] + (own.sum() - own.cumsum())).min())
    by_machine = np.array(totals)
    return Ticks(
        processing=by_machine.min(axis=1, where=by_machine != BARRED, initial=by_machine.max()),
        due=np.array(due),
        weights=np.array([jobs.weights[batch].max() for batch in members]),
        release=np.array(release),
        machines=Machines(jobs.free_from, None if jobs.times is None else by_machine),
        setups=jobs.setups.taken(np.array([batch[0] for batch in members])),
    )
