"""Cuts a shop into parts that do not bear on one another, and makes each as simple as it really is.

Pinned jobs only change their machines' states. Machines that share no job are planned apart.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.instance import Instance
from horda._model.jobs import BARRED, NO_TYPE, ONE_STAGE, PLAIN, WEIGHTS, Features, Machines, Setups, Ticks
from horda._model.plan import Plan, Sequences
from horda._model.timetable import timetable


class Part(NamedTuple):
    jobs: Ticks
    indices: Ints
    """The jobs' indices in the shop, in rising order."""
    machines: list[int]
    """The same for its machines."""
    factor: int = 1
    """What its costs are multiplied by in the shop's."""

    def share_of(self, plan: Plan) -> Plan:
        """Its own plan, from the shop's."""
        order = self.indices.searchsorted(plan.order[np.isin(plan.order, self.indices)])
        return Plan(order, np.searchsorted(self.machines, plan.machine[self.indices]))


class Division(NamedTuple):
    parts: list[Part]
    """The smallest comes first."""
    pinned: Sequences
    pinned_cost: int

    @property
    def features(self) -> Features:
        """What is left for a method to heed, in any of the parts."""
        return PLAIN.union(*(part.jobs.features for part in self.parts))

    def joined(self, plans: Sequence[Plan]) -> Plan:
        """The shop's plan, from one for each part."""
        is_whole = len(self.parts) == 1 and len(self.parts[0].machines) == len(self.pinned)
        if is_whole and not any(map(len, self.pinned)):
            return plans[0]
        orders = [part.indices[plan.order] for part, plan in zip(self.parts, plans, strict=True)]
        order = np.concatenate([*self.pinned, *orders])
        machine = np.empty_like(order)
        for number, sequence in enumerate(self.pinned):
            machine[sequence] = number
        for part, plan in zip(self.parts, plans, strict=True):
            machine[part.indices] = np.array(part.machines)[plan.machine]
        return Plan(order, machine)

    def total(self, costs: Sequence[int]) -> int:
        """The shop's cost or bound, from one for each part."""
        total = self.pinned_cost
        for part, cost in zip(self.parts, costs, strict=True):
            total += part.factor * cost
        return total


def divide(instance: Instance) -> Division:
    jobs, n = instance._ticks, len(instance)
    pinned = [np.array(machine.pinned, np.int64) for machine in instance.machines]
    if n == 0:
        return Division([], pinned, 0)
    features = jobs.features
    # One queue cannot be made simpler. And these reductions do not hold where machines wait for one another.
    if features <= WEIGHTS or not features <= ONE_STAGE:
        return Division([Part(jobs, np.arange(n), list(range(len(jobs.free_from))))], pinned, 0)
    jobs, cost = _after(pinned, jobs)
    free = np.delete(np.arange(n), np.concatenate(pinned))
    parts = [_part(jobs, free[members], machines) for members, machines in _groups(jobs.taken(free))]
    return Division(sorted(parts, key=lambda part: len(part.indices)), pinned, cost)


def _after(pinned: Sequences, jobs: Ticks) -> tuple[Ticks, int]:
    """The shop with its machines as the pinned jobs leave them, and what those jobs cost."""
    fixed, ends = np.concatenate(pinned), np.cumsum(list(map(len, pinned)))
    if len(fixed) == 0:
        return jobs, 0
    table = timetable(jobs.taken(fixed), Plan.of_sequences(np.split(np.arange(len(fixed)), ends[:-1])))
    finish = np.zeros_like(jobs.due)
    finish[fixed] = table.finish
    return jobs.after(pinned, finish), table.cost


def _groups(jobs: Ticks) -> list[tuple[Ints, list[int]]]:
    """The jobs and the machines of each connected component of "can run on"."""
    if len(jobs.due) == 0:
        return []
    if jobs.times is None:
        return [(np.arange(len(jobs.due)), list(range(len(jobs.free_from))))]
    allowed = jobs.times != BARRED
    first, group = allowed.argmax(axis=1), np.arange(allowed.shape[1])
    for machine in range(len(group)):
        group[np.isin(group, group[first[allowed[:, machine]]])] = group[machine]
    return [
        (np.flatnonzero(group[first] == each), np.flatnonzero(group == each).tolist())
        for each in np.unique(group[first])
    ]


def _part(shop: Ticks, indices: Ints, machines: list[int]) -> Part:
    jobs = _from_time_zero(_without_fixed_setups(_on(machines, shop.taken(indices))))
    times, weights = jobs.times, jobs.weights
    factor = 1 if weights is None else max(int(np.gcd.reduce(weights)), 1)
    are_alike = times is None or np.all(times == jobs.processing[:, None])
    simple = jobs._replace(
        weights=None if weights is None or np.all(weights == factor) else weights // factor,
        machines=Machines(jobs.free_from, None if are_alike else times) if len(machines) > 1 else None,
    )
    return Part(simple, indices, machines, factor)


def _on(machines: list[int], jobs: Ticks) -> Ticks:
    """The jobs with only these machines, and without release dates or setups that they cannot meet."""
    free_from, release = jobs.free_from[machines], jobs.release
    return jobs._replace(
        release=None if release is None or release.max() <= free_from.min() else release,
        machines=Machines(free_from, None if jobs.times is None else jobs.times[:, machines]),
        setups=jobs.setups and _setups_on(machines, jobs.setups),
    )


def _without_fixed_setups(jobs: Ticks) -> Ticks:
    """A setup that is always paid is just more processing, unless it can be done before the job arrives."""
    if not jobs.setups or jobs.release is not None or not _always_paid(jobs.setups):
        return jobs
    own, times = jobs.setups.own, jobs.times
    if times is not None:
        times = np.where(times == BARRED, BARRED, times + own[:, None])
    return jobs._replace(
        processing=jobs.processing + own, machines=Machines(jobs.free_from, times), setups=None
    )


def _from_time_zero(jobs: Ticks) -> Ticks:
    """Count time from the first moment at which anything can happen."""
    release = jobs.release
    origin = max(jobs.free_from.min(), 0 if release is None or jobs.setups else release.min())
    return jobs._replace(
        due=jobs.due - origin,
        release=None if release is None or release.max() <= origin else (release - origin).clip(min=0),
        machines=Machines((jobs.free_from - origin).clip(min=0), jobs.times),
    )


def _setups_on(machines: list[int], setups: Setups) -> Setups | None:
    """The setups of some machines, or None if their jobs can meet none."""
    tables, states = setups.tables, setups.set_up_for[machines]
    if tables is not None and len(tables) > 1:
        tables = tables[machines]
    types = np.unique(setups.types)
    before = np.union1d(types, states[states != NO_TYPE])
    if tables is None:
        changes = len(before) > 1 and setups.own.any()
    else:
        changes = setups.own.any() or tables[:, before[:, None], types].any()
    if changes or (NO_TYPE in states and setups.first.any()):
        return setups._replace(tables=tables, set_up_for=states)
    return None


def _always_paid(setups: Setups) -> bool:
    """Whether each job has its own setup wherever it runs."""
    types = np.concatenate([setups.types, np.unique(setups.set_up_for)])
    is_own = setups.tables is None and np.array_equal(setups.first, setups.own)
    return is_own and len(np.unique(types)) == len(types)
