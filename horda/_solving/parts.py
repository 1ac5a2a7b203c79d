"""Cuts a shop into parts that do not bear on one another, and makes each as simple as it really is.

Pinned jobs only change their machines' states. Machines that share no job are planned apart.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.jobs import BARRED, NO_TYPE, WEIGHTS, Machines, Setups, Ticks
from horda._model.timetable import Sequences, timetable


class Part(NamedTuple):
    jobs: Ticks
    indices: Ints
    """The jobs' indices in the shop, in rising order."""
    machines: list[int]
    factor: int = 1
    """What its costs are multiplied by in the shop's."""

    def share_of(self, plan: Sequences, pinned: Sequences) -> list[Ints]:
        """Its own plan, from the shop's."""
        return [self.indices.searchsorted(plan[machine][len(pinned[machine]) :]) for machine in self.machines]


class Division(NamedTuple):
    parts: list[Part]
    """The smallest comes first."""
    pinned: Sequences
    pinned_cost: int

    def joined(self, plans: Sequence[Sequences]) -> list[Ints]:
        """The shop's plan, from one for each part."""
        whole = list(self.pinned)
        for part, plan in zip(self.parts, plans, strict=True):
            for machine, sequence in zip(part.machines, plan, strict=True):
                whole[machine] = np.concatenate([whole[machine], part.indices[sequence]])
        return whole

    def total(self, costs: Sequence[int]) -> int:
        """The shop's cost or bound, from one for each part."""
        return self.pinned_cost + sum(
            part.factor * cost for part, cost in zip(self.parts, costs, strict=True)
        )


def divide(jobs: Ticks, pins: Sequence[Sequence[int]]) -> Division:
    pinned, n = [np.array(each, np.int64) for each in pins], len(jobs.due)
    if jobs.features <= WEIGHTS:
        return Division([Part(jobs, np.arange(n), [0])] * (n > 0), pinned, 0)
    jobs, cost = _after(pinned, jobs)
    free = np.delete(np.arange(n), np.concatenate(pinned))
    parts = [_part(jobs, free[members], machines) for members, machines in _groups(jobs.taken(free))]
    return Division(sorted(parts, key=lambda part: len(part.indices)), pinned, cost)


def _after(pinned: Sequences, jobs: Ticks) -> tuple[Ticks, int]:
    """The shop with its machines as the pinned jobs leave them, and what those jobs cost."""
    fixed, ends = np.concatenate(pinned), np.cumsum(list(map(len, pinned)))
    table = timetable(jobs.taken(fixed), np.split(np.arange(len(fixed)), ends[:-1]))
    free_from, setups = jobs.free_from.copy(), jobs.setups
    setups = setups and setups._replace(set_up_for=setups.set_up_for.copy())
    for machine, sequence in enumerate(pinned):
        if len(sequence):
            free_from[machine] = table.finish[ends[machine] - 1]
            if setups:
                setups.set_up_for[machine] = setups.types[sequence[-1]]
    return jobs._replace(machines=Machines(free_from, jobs.times), setups=setups), table.cost


def _groups(jobs: Ticks) -> list[tuple[Ints, list[int]]]:
    """The jobs and the machines of each connected component of "can run on"."""
    if jobs.times is None:
        return [(np.arange(len(jobs.due)), list(range(len(jobs.free_from))))] * (len(jobs.due) > 0)
    allowed = jobs.times != BARRED
    first, group = allowed.argmax(axis=1), np.arange(allowed.shape[1])
    for machine in range(len(group)):
        group[np.isin(group, group[first[allowed[:, machine]]])] = group[machine]
    return [
        (np.flatnonzero(group[first] == each), np.flatnonzero(group == each).tolist())
        for each in np.unique(group[first])
    ]


def _part(shop: Ticks, indices: Ints, machines: list[int]) -> Part:
    jobs = shop.taken(indices)
    p, weights, release, free_from = jobs.processing, jobs.weights, jobs.release, jobs.free_from[machines]
    times = None if jobs.times is None else jobs.times[:, machines]
    setups = jobs.setups and _setups_on(machines, jobs.setups)
    if release is not None and np.all(release <= free_from.min()):
        release = None
    if setups and release is None and _always_paid(setups):
        p, times = (
            p + setups.own,
            None if times is None else np.where(times == BARRED, BARRED, times + setups.own[:, None]),
        )
        setups = None
    # Nothing happens before this, so it may as well be time 0.
    origin = max(free_from.min(), 0 if release is None or setups else release.min())
    release = None if release is None or release.max() <= origin else (release - origin).clip(min=0)
    shifted = Machines(
        (free_from - origin).clip(min=0), None if times is None or np.all(times == p[:, None]) else times
    )
    factor = 1 if weights is None else max(int(np.gcd.reduce(weights)), 1)
    weights = None if weights is None or np.all(weights == factor) else weights // factor
    simple = Ticks(p, jobs.due - origin, weights, release, shifted if len(machines) > 1 else None, setups)
    return Part(simple, indices, machines, factor)


def _setups_on(machines: list[int], setups: Setups) -> Setups | None:
    """The setups of some machines, or None if their jobs can meet none."""
    tables, states = setups.tables, setups.set_up_for[machines]
    if tables is not None and len(tables) > 1:
        tables = tables[machines]
    types = np.unique(setups.types)
    before = np.union1d(types, states[states != NO_TYPE])
    changes = (
        len(before) > 1 and setups.own.any() if tables is None else tables[:, before[:, None], types].any()
    )
    if changes or (NO_TYPE in states and setups.first.any()):
        return setups._replace(tables=tables, set_up_for=states)
    return None


def _always_paid(setups: Setups) -> bool:
    """Whether each job has its own setup wherever it runs, which is then just more processing."""
    types = np.concatenate([setups.types, np.unique(setups.set_up_for)])
    is_own = setups.tables is None and np.array_equal(setups.first, setups.own)
    return is_own and len(np.unique(types)) == len(types)
