"""Dispatching rules, with each job's due date and weight passed back along its links."""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._model.plan import Plan
from horda._problems.annealing.scales import typical_setup
from horda._problems.factory.dispatching import Dispatcher, DispatchRule
from horda._problems.factory.factory import Factory

_NEVER_WAIT = 2.0  # For each tick, where the keys lie between 0 and 1.
_TINY = 1e-9


class AtcsSetting(NamedTuple):
    """How far `atcs` looks ahead. No one setting suits all factories."""

    waste: float
    """For idle time in mean processing times, and for setups in twice as many mean setups."""
    slack: float
    """In mean processing times."""
    lead: float
    """The time that later operations are expected to take, in their own times."""


ATCS_SETTINGS = [AtcsSetting(*each) for each in itertools.product((0.15, 0.5), (4.0, 16.0, 1.0), (1.5, 4.0))]
"""The most promising come first."""


class Urgency(NamedTuple):
    """By operation, from its own due date and from those of all that follow it."""

    due: Floats
    weight: Floats


def urgency_of(factory: Factory, lead: float = 1.0) -> Urgency:
    """An operation is due when its successors must start, if they take ``lead`` times their times."""
    jobs = factory.shop.jobs
    urgency = Urgency(*(jobs[name].astype(np.float64) for name in ("due", "weight")))
    _pass_back(factory, lead, urgency)
    return urgency


@kernel
def _pass_back(factory: Factory, lead: float, urgency: Urgency) -> None:
    jobs = factory.shop.jobs
    for place in range(len(jobs) - 1, -1, -1):
        each = factory.in_order[place]
        operation = factory.operations[each]
        for link in range(operation.first_successor, operation.end_successor):
            successor = factory.linked[link]
            if urgency.weight[successor] > 0:
                due = urgency.due[successor] - lead * jobs[successor].quickest - operation.wait
                urgency.due[each] = min(urgency.due[each], due) if urgency.weight[each] > 0 else due
                urgency.weight[each] = max(urgency.weight[each], urgency.weight[successor])


def without_delay(factory: Factory, order: Ints) -> Plan:
    """A machine never waits while an operation could start, and takes the first of those in an order."""
    return Dispatcher(factory).plan(np.argsort(order) / len(order), DispatchRule(idle=_NEVER_WAIT), Limits())


def offer_by_rule(best: Incumbent, factory: Factory, rule: str) -> None:
    """By ``edd``, ``spt`` or ``wspt``."""
    urgency = urgency_of(factory)
    keys = {"edd": urgency.due, "spt": best.p, "wspt": best.p / urgency.weight.clip(min=_TINY)}[rule]
    best.offer_plan(without_delay(factory, np.argsort(keys, kind="stable")))


def ratio_keys(factory: Factory) -> Floats:
    """The part of the key of `atcs` that never changes: the logarithm of time over weight."""
    return np.log((factory.shop.jobs["quickest"] + 1) / urgency_of(factory).weight.clip(min=_TINY))


def offer_atcs(best: Incumbent, factory: Factory, limits: Limits, tries: int | None = None) -> None:
    atcs = Atcs(best.jobs, factory)
    for setting in ATCS_SETTINGS[:tries]:
        best.offer_plan(atcs.plan(setting, limits))


class Atcs:
    """Apparent tardiness cost with setups and idle time."""

    def __init__(self, jobs: Ticks, factory: Factory) -> None:
        self._mean_time, self._mean_setup = max(jobs.processing.mean(), 1), max(typical_setup(jobs), 1)
        self.dispatcher, self._keys = Dispatcher(factory), ratio_keys(factory)
        self.due_to_start = cache(lambda lead: urgency_of(factory, lead).due - jobs.processing)

    def rule(self, setting: AtcsSetting) -> DispatchRule:
        return DispatchRule(
            slack=1 / (setting.slack * self._mean_time),
            setup=1 / (2 * setting.waste * self._mean_setup),
            idle=1 / (setting.waste * self._mean_time),
            detour=1 / self._mean_time,
        )

    def plan(self, setting: AtcsSetting, limits: Limits) -> Plan:
        limits.check_time()
        return self.dispatcher.plan(self._keys, self.rule(setting), limits, self.due_to_start(setting.lead))
