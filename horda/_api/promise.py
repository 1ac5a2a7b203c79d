"""`promise`: when can a job be delivered at no cost to the others?"""

from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from horda._api.schedule import Schedule
from horda._base.errors import UsageError
from horda._model.instance import Instance
from horda._model.joblist import JobList
from horda._solving.search import Search


class Promise(NamedTuple):
    """What `promise` returns.

    Attributes
    ----------
    time
        When the job finishes, in the unit of the jobs.
    date
        The same on the calendar, rounded up to a whole minute. It is None if the jobs have no start.
    earliest
        Whether it is proven that any earlier date would cost the other jobs something.
    schedule
        A plan that keeps the promise. In its instance, that is the job's due date.
    """

    time: int | float
    date: datetime | None
    earliest: bool
    schedule: Schedule


def promise(
    jobs: Instance, job: Any, time_limit: float | None = None, *, seed: int = 0, threads: int = 1
) -> Promise:
    """Find the earliest due date for one of the jobs at which the others cost no more than without it.

    Parameters
    ----------
    jobs
        All jobs, with the one in question. Its own due date is ignored.
    job
        Its name or its label. Without those, its index.
    time_limit
        Seconds for the whole search, by default 30.
    seed, threads
        As for `solve`.

    Examples
    --------
    >>> promise(Instance([4, 2, 3], [4, 9, None]), 2).time
    7
    """
    from horda._solving.promising import Promising

    if not isinstance(jobs, Instance):
        raise UsageError(f"promise needs a horda.Instance, not {type(jobs).__name__}.")
    named = jobs if isinstance(jobs, JobList) else JobList._numbered(jobs)
    search = partial(Search, method="auto", model=None, seed=seed, threads=threads)
    schedule = Schedule._of(Promising(named, job, time_limit, search).run())
    found = schedule._answers.promise
    assert found is not None
    return Promise(found.time, found.date, found.earliest, schedule)
