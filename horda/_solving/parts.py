"""Cuts a shop into parts that do not bear on one another.

Machines that share no operation, link or tool are planned apart.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.instance import Instance
from horda._model.jobs import NO_TOOL, PLAIN, WEIGHTS, Features, Ticks
from horda._model.plan import Plan
from horda._solving.pins import Settled, settle_pins
from horda._solving.reductions import simplified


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
    settled: Settled
    machines: int

    @property
    def features(self) -> Features:
        """What is left for a method to heed, in any of the parts."""
        return PLAIN.union(*(part.jobs.features for part in self.parts))

    def joined(self, plans: Sequence[Plan]) -> Plan:
        """The shop's plan, from one for each part."""
        is_whole = len(self.parts) == 1 and len(self.parts[0].machines) == self.machines
        if is_whole and len(self.settled.order) == 0:
            return plans[0]
        orders = [part.indices[plan.order] for part, plan in zip(self.parts, plans, strict=True)]
        order = np.concatenate([self.settled.order, *orders])
        machine = np.empty_like(order)
        machine[self.settled.order] = self.settled.machine
        for part, plan in zip(self.parts, plans, strict=True):
            machine[part.indices] = np.array(part.machines)[plan.machine]
        return Plan(order, machine)

    def total(self, costs: Sequence[int]) -> int:
        """The shop's cost or bound, from one for each part."""
        total = self.settled.cost
        for part, cost in zip(self.parts, costs, strict=True):
            total += part.factor * cost
        return total


def divide(instance: Instance) -> Division:
    n, machines = len(instance), len(instance.machines)
    jobs, settled = settle_pins(instance._ticks, instance.machines)
    if n and instance._features <= WEIGHTS:  # One queue cannot be made simpler.
        return Division([Part(jobs, np.arange(n), [0])], settled, machines)
    free, parts = np.delete(np.arange(n), settled.order), []
    for members, its_machines in _groups(jobs.taken(free)):
        simple, factor = simplified(jobs.taken(free[members]), its_machines)
        parts.append(Part(simple, free[members], its_machines, factor))
    return Division(sorted(parts, key=lambda part: len(part.indices)), settled, machines)


def _groups(jobs: Ticks) -> list[tuple[Ints, list[int]]]:
    """The operations and the machines of each connected component."""
    operations, machines = len(jobs.due), len(jobs.free_from)
    if operations == 0:
        return []
    if not jobs.has_choices:
        return [(np.arange(operations), list(range(machines)))]
    choices = jobs.choices
    home = choices.machine[choices.first[:-1]]  # One machine of each operation stands for all of them.
    meet = np.identity(machines, np.bool_)
    meet[home[choices.operation], choices.machine] = True
    if links := jobs.links:
        meet[home[links.earlier], home[links.later]] = True
    if tools := jobs.tools and jobs.tools.scarce():
        holds = tools.tool != NO_TOOL
        tools_home = np.zeros_like(tools.copies)
        tools_home[tools.tool[holds]] = home[holds]
        meet[home[holds], tools_home[tools.tool[holds]]] = True
    group = np.arange(machines)
    for machine in range(machines):
        group[np.isin(group, group[meet[machine]])] = group[machine]
    return [
        (np.flatnonzero(group[home] == each), np.flatnonzero(group == each).tolist())
        for each in np.unique(group[home])
    ]
