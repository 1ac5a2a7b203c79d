"""Factories like the user's: the same machines, calendars and tools, with other draws of its jobs."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from horda._for_batch import UNDATED, Ints, Links, Sampler, Ticks
from horda_jobs._generate.donors import NEIGHBOURS, slots_and_donors

_LEAST_TIME, _MOST_TIME = 90, 110  # In percent of the donor's.


def factory_like(pattern: Ticks, most: int, sampler: Sampler) -> Ticks:
    """Each job is due when one of the pattern's is, and has the operations of one that is due about then.

    A factory with fewer operations has dates that are as much nearer, so that its load stays as it was.
    """
    end = pattern.last_finish
    members = sorted(_linked_groups(pattern), key=lambda own: pattern.due[own].min())
    dates = np.array([pattern.due[own].min() for own in members])
    count = max(len(members) * min(most, len(pattern.due)) // len(pattern.due), 1)
    slots, donors = slots_and_donors(sampler, count, len(members), min(NEIGHBOURS, len(members)))
    groups = [members[each] for each in donors]
    chosen, sizes = np.concatenate(groups), list(map(len, groups))
    has_dates = np.maximum(dates[slots], dates[donors]) < end
    shift = np.where(has_dates, dates[slots] - dates[donors], 0).repeat(sizes)
    pace, due = len(chosen) / len(pattern.due), pattern.due[chosen] + shift
    own_work = np.repeat([pattern.processing[group].sum() for group in groups], sizes)
    nearer_due = pace * due + (1 - pace) * np.minimum(own_work, due)
    release = np.zeros_like(chosen) if pattern.release is None else pattern.release[chosen]
    unlinked = pattern._replace(links=None).taken(chosen)
    drawn = unlinked._replace(
        due=np.where(pattern.due[chosen] < end, np.rint(nearer_due).astype(np.int64), UNDATED),
        release=np.rint(pace * np.where(release > 0, release + shift, 0)).clip(min=0).astype(np.int64),
        links=pattern.links and _links_among(pattern.links, groups),
    )
    return _with_times_scaled(drawn, sampler.uniform(_LEAST_TIME, _MOST_TIME, len(chosen)))


def _linked_groups(pattern: Ticks) -> list[Ints]:
    """The operations of each job, or of jobs that links join."""
    n = len(pattern.due)
    earlier, later = (pattern.links.earlier, pattern.links.later) if pattern.links else (np.arange(n),) * 2
    _, group = connected_components(
        coo_array((np.ones(len(earlier)), (earlier, later)), (n, n)), directed=False
    )
    return np.split(np.argsort(group, kind="stable"), np.bincount(group).cumsum()[:-1])


def _links_among(links: Links, groups: list[Ints]) -> Links:
    """The groups stand end to end, and one may stand several times."""
    firsts, own = np.cumsum([0, *map(len, groups)]), [links.taken(group) for group in groups]
    return Links(
        np.concatenate([each.earlier + first for each, first in zip(own, firsts, strict=False)]),
        np.concatenate([each.later + first for each, first in zip(own, firsts, strict=False)]),
        np.concatenate([each.waits for each in own]),
    )


def _with_times_scaled(jobs: Ticks, percent: Ints) -> Ticks:
    choices = jobs.choices
    choices = choices._replace(time=(choices.time * percent[choices.operation] + 50) // 100)
    machines = jobs.machines and jobs.machines._replace(times=None, choices=choices)
    return jobs._replace(processing=choices.quickest, machines=machines)
