"""First plans and a first bound, from dispatching rules and prices."""

import math
from typing import NamedTuple

import numpy as np

from horda._kernels import interpreter
from horda._kernels.arrays import Floats
from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD, Threads
from horda._model.incumbent import Incumbent
from horda._model.plan import Plan
from horda._problems.annealing.annealer import STEPS_A_SECOND
from horda._problems.factory.dispatching import Dispatcher, DispatchRule
from horda._problems.factory.factory import Factory, cost_alone, factory_of
from horda._problems.factory.pricing import FactoryPricing
from horda._problems.factory.rules import offer_atcs, offer_by_rule, ratio_keys, urgency_of
from horda._problems.factory.scales import factory_scales
from horda._problems.stages import Stages

_MOST_SECONDS = 30  # A longer time limit does not make the start any longer.
_MOST_OF_THE_TIME = 0.5  # That is left, for any one stage. It only counts on a slow machine.
_STEPS_FOR_A_RULE = 20_000  # For each operation: what the whole solve must have for each setting of `atcs`.
_STEPS_TO_SEARCH = 1.2e5  # For each operation. With fewer, targets get a larger share.
_MOST_FOR_TARGETS = 2

# Shares of the steps. With setups the bound stays weak, and the prices are needed for other targets.
_FOR_THE_BOUND, _FOR_THE_BOUND_WITH_SETUPS = 0.22, 0.1
_FOR_TARGETS, _FOR_DUE_DATES = 0.05, 0.015

_STEPS_A_CELL, _STEPS_A_CALL = 2.3, 25_000  # Of the dual.
_FEWEST_CALLS, _MOST_CALLS = 15, 40  # For the last number of bins. Each coarser one gets more.
_CALLS_IN_ALL = 4.6  # The work of all of them and of the bound, as a multiple of those.
_MORE_CALLS_IF_COARSER = 1.3  # The dual converges slowly in its long waves, which few bins settle cheaply.
_FIRST_BINS, _MOST_BINS = 12, 256
_COARSE_HEAT, _LAST_HEAT = 0.15, 0.1
_FINER_FOR_THE_BOUND, _FINER_FOR_TARGETS = 4, 2

_QUANTILES = (0.4, 0.9, 0.7)
_LEADS = (10, 4, 1.5)  # For `urgency_of`.
# The first settings. The targets of a longer plan are less exact, so that other things count for more.
_LEAST_RATIO, _RATIO_BY_LENGTH, _IDLE_BY_RATIO, _SETUP_BY_IDLE = 2.5, 0.007, 12.0, 1.4
_MOST_TRIES = 200
_SETTINGS_SPREAD = 0.6  # Of the logarithms, from one try to the next.


class _Crowding(NamedTuple):
    """A relaxation that gives no bound, but is nearer to a real plan. Queues and batches spread jobs out."""

    setups: float
    """The share of the best plan's setups that each operation is taken to need."""
    temperature: float
    """In what it costs to delay a mean job by a mean operation."""
    bins: int


_WITH_SETUPS = (_Crowding(0.5, 4.5, 64), _Crowding(0.9, 2.0, 64))
_WITHOUT_SETUPS = (_Crowding(0.0, 0.4, 128),)
_CROWDED_HEAT = (0.25, 1.5)  # The least and the most.


class _RuleSettings(NamedTuple):
    """Of the rule that follows targets. A tick of slack has the key 1."""

    ratio: float
    """The key of the logarithm of time over weight, in mean processing times."""
    idle: float
    setup: float
    """As a multiple of `idle`."""


def fallback(best: Incumbent, factory: Factory | None = None) -> None:
    if not best.has_fallback:
        factory = factory or factory_of(best.jobs)
        best.raise_bound(cost_alone(factory))
        offer_by_rule(best, factory, "edd")
        best.has_fallback = True


def raise_bound(best: Incumbent, limits: Limits) -> None:
    factory = factory_of(best.jobs)
    fallback(best, factory)
    start = Start(factory, limits, 0, ONE_THREAD)
    with Stages(best, limits) as stages:
        stages.run(start.offer_rules)
        stages.run(start.raise_bound)


class Start:
    """Its effort depends on the time limit, and not on the clock. So the same call gives the same start."""

    def __init__(self, factory: Factory, limits: Limits, seed: int, threads: Threads) -> None:
        self._factory, self._random, self._threads = factory, np.random.default_rng(seed), threads
        self._steps = STEPS_A_SECOND * min(limits.seconds * threads.size, _MOST_SECONDS)
        # With little time for each operation, the search gains less from it than good targets do.
        scarcity = _STEPS_TO_SEARCH * len(factory.operations) / max(self._steps, 1)
        self._more_for_targets = min(max(scarcity, 1), _MOST_FOR_TARGETS)
        self._pricing: FactoryPricing | None = None
        self._targets: list[Floats] = []

    def run(self, stages: Stages) -> None:
        interpreter.end_turn()  # Plain Python would use up its share of the time, and gain nothing.
        for stage in self.offer_rules, self.raise_bound, self._find_targets, self._follow_targets:
            stages.run(stage, _MOST_OF_THE_TIME)

    def offer_rules(self, best: Incumbent, limits: Limits) -> None:
        settings = int(self._steps / _STEPS_FOR_A_RULE / len(best.p)) + 1
        offer_atcs(best, self._factory, limits, settings)

    def raise_bound(self, best: Incumbent, limits: Limits) -> None:
        """Climb the dual on ever finer bins, each from the prices of the last."""
        assert best.plan is not None
        self._scales = factory_scales(best.jobs, self._factory, best.plan)
        self._pricing = pricing = FactoryPricing(best.jobs, self._factory, self._scales, self._threads)
        steps = (
            self._steps * (_FOR_THE_BOUND_WITH_SETUPS if best.jobs.setups else _FOR_THE_BOUND) / _CALLS_IN_ALL
        )
        most_cells = steps / _FEWEST_CALLS / _STEPS_A_CELL
        bins = pricing.most_bins(most_cells, _MOST_BINS)
        calls = min(
            max(steps / (_STEPS_A_CELL * pricing.cells(bins) + _STEPS_A_CALL), _FEWEST_CALLS), _MOST_CALLS
        )
        for halvings in range(int(math.log2(bins / _FIRST_BINS)), 0, -1):
            its_calls = int(min(calls * _MORE_CALLS_IF_COARSER**halvings, 2 * _MOST_CALLS))
            pricing.sharpen(bins >> halvings, _COARSE_HEAT, its_calls, pricing.least_setups, limits)
        pricing.sharpen(bins, _LAST_HEAT, int(1.5 * calls), pricing.least_setups, limits)
        self._targets += map(pricing.targets, _QUANTILES)
        finer = pricing.most_bins(_FINER_FOR_THE_BOUND * most_cells, _FINER_FOR_THE_BOUND * bins)
        best.raise_bound(pricing.bound(finer, limits))

    def _find_targets(self, best: Incumbent, limits: Limits) -> None:
        if (pricing := self._pricing) is None:
            return
        scales = self._scales
        cells = self._more_for_targets * _FINER_FOR_TARGETS * pricing.cells(pricing.bins)
        avoidable = scales.setup - pricing.least_setups.mean()
        for crowding in _WITH_SETUPS if best.jobs.setups else _WITHOUT_SETUPS:
            setups = pricing.least_setups + crowding.setups * avoidable
            bins = pricing.most_bins(cells, crowding.bins)
            heat = np.clip(
                crowding.temperature * scales.time * scales.mean_stretch * bins / scales.end, *_CROWDED_HEAT
            )
            pricing.sharpen(bins, float(heat), _FEWEST_CALLS, setups, limits)
            self._targets += map(pricing.targets, _QUANTILES)

    def _follow_targets(self, best: Incumbent, limits: Limits) -> None:
        """Where a bin is long beside the delays that matter, the due dates themselves are better targets."""
        self._pricing = None  # Frees its tables.
        by_due_dates = [urgency_of(self._factory, lead).due - best.p for lead in _LEADS]
        self._tune_rule(best, by_due_dates, _FOR_DUE_DATES * self._steps, limits)
        if self._targets:
            self._tune_rule(best, self._targets, self._more_for_targets * _FOR_TARGETS * self._steps, limits)

    def _tune_rule(self, best: Incumbent, targets: list[Floats], steps: float, limits: Limits) -> None:
        """Dispatch by `atcs` with each of the targets for due dates, the last first, and then at random."""
        keys, at_once = max(best.p.mean(), 1) * ratio_keys(self._factory), self._threads.size
        dispatchers = [Dispatcher(self._factory) for _ in range(at_once)]
        ratio = max(_LEAST_RATIO, _RATIO_BY_LENGTH * self._scales.end / self._scales.time)
        untried = [
            (number, _RuleSettings(ratio, _IDLE_BY_RATIO * ratio, _SETUP_BY_IDLE))
            for number in range(len(targets))
        ]
        least, chosen = math.inf, untried[-1]

        def dispatch(dispatcher: Dispatcher, tried: tuple[int, _RuleSettings], seconds: float) -> Plan:
            number, settings = tried
            rule = DispatchRule(
                slack=1, setup=settings.setup * settings.idle, idle=settings.idle, detour=settings.idle
            )
            return dispatcher.plan(settings.ratio * keys, rule, Limits(seconds), due=targets[number])

        for _ in range(_MOST_TRIES):
            if best.proven or sum(each.steps for each in dispatchers) > steps:
                return
            limits.check_time()
            tries = [untried.pop() if untried else self._varied(*chosen, len(targets)) for _ in dispatchers]
            plans = self._threads.map(dispatch, dispatchers, tries, [limits.seconds_left] * at_once)
            for tried, plan in zip(tries, plans, strict=True):
                if (cost := best.offer_plan(plan)) < least:
                    least, chosen = cost, tried

    def _varied(self, number: int, settings: _RuleSettings, targets: int) -> tuple[int, _RuleSettings]:
        random = self._random
        factors = np.exp(random.normal(0, _SETTINGS_SPREAD, len(settings)))
        if random.random() >= 0.5:
            number = int(random.integers(targets))
        return number, _RuleSettings(*factors * settings)
