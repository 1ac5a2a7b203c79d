"""First plans and a first bound, from dispatching rules and prices."""

import math

import numpy as np

from horda._kernels import interpreter
from horda._kernels.arrays import Floats
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.timetable import timetable
from horda._problems.annealing.annealer import STEPS_A_SECOND
from horda._problems.factory.dispatching import Rule, dispatch
from horda._problems.factory.factory import Factory, cost_alone, factory_of
from horda._problems.factory.knobs import K
from horda._problems.factory.pricing import FactoryPricing
from horda._problems.factory.rules import offer_atcs, offer_by_rule, ratio_keys
from horda._problems.stages import Stages

_SECONDS_WITHOUT_A_LIMIT = 30
_STEPS_A_CELL = 1.5  # In one call of the dual.
_STEPS_TO_DISPATCH = 40  # For each operation.


def fallback(best: Incumbent, factory: Factory | None = None) -> None:
    if not best.has_fallback:
        factory = factory or factory_of(best.jobs)
        best.raise_bound(cost_alone(factory))
        offer_by_rule(best, factory, "edd")
        best.has_fallback = True


def raise_bound(best: Incumbent, limits: Limits) -> None:
    factory = factory_of(best.jobs)
    fallback(best, factory)
    start = Start(best, factory, limits, 0)
    start.offer_rules(best, limits)
    if not best.proven:
        start.raise_bound(best, limits)


class Start:
    """Its effort depends on the time limit, and not on the clock. So the same call gives the same start."""

    def __init__(self, best: Incumbent, factory: Factory, limits: Limits, seed: int) -> None:
        self._factory, self._random = factory, np.random.default_rng(seed)
        self._steps = STEPS_A_SECOND * min(limits.seconds, _SECONDS_WITHOUT_A_LIMIT)
        self._dispatches = self._steps / (_STEPS_TO_DISPATCH * len(best.p) + 30_000)
        self._pricing: FactoryPricing | None = None
        self._targets: list[Floats] = []

    def run(self, stages: Stages) -> None:
        interpreter.end_turn()  # Compiled code rounds in its own way, and the plan must not depend on which ran.
        stages.run(self.offer_rules, 0.2)
        stages.run(self.raise_bound, 0.3)
        stages.run(self.find_targets, 0.3)
        stages.run(self.follow_targets, 0.3)

    def offer_rules(self, best: Incumbent, limits: Limits) -> None:
        offer_atcs(best, self._factory, limits, math.ceil(0.005 * self._dispatches))

    def raise_bound(self, best: Incumbent, limits: Limits) -> None:
        assert best.plan is not None
        self._pricing = pricing = FactoryPricing(
            best.jobs, self._factory, int(timetable(best.jobs, best.plan).finish.max())
        )
        calls, share = int(K("calls", 15)), K("pshare", 0.05) / (2 if best.jobs.setups else 1)
        most_cells = share * self._steps / _STEPS_A_CELL / (2.5 * calls)
        finest = pricing.most_bins(most_cells, int(K("most", 256)))
        for bins in [bins for bins in (finest // 8, finest // 4, finest // 2) if bins >= 4]:
            pricing.sharpen(bins, K("pT0", 0.3), calls, pricing.least_setups, limits)
        pricing.sharpen(finest, K("pT", 0.1), int(1.5 * calls), pricing.least_setups, limits)
        self._note_targets(pricing)
        best.raise_bound(pricing.bound(pricing.most_bins(6 * most_cells, 8 * finest), limits))

    def find_targets(self, best: Incumbent, limits: Limits) -> None:
        """A higher temperature spreads the jobs out, as queues and batches do."""
        if (pricing := self._pricing) is None or best.plan is None:
            return
        usual = timetable(best.jobs, best.plan).setup.mean() - pricing.least_setups.mean()
        for share, temperature in (
            [(K("su1", 0.5), K("gT1", 1.0)), (K("su2", 1), K("gT2", 0.6))]
            if best.jobs.setups
            else [(0, K("gT", 0.3))]
        ):
            pricing.sharpen(
                pricing.bins, temperature, int(K("gcalls", 15)), pricing.least_setups + share * usual, limits
            )
            self._note_targets(pricing)

    def follow_targets(self, best: Incumbent, limits: Limits) -> None:
        """Dispatch by `atcs` with the targets for due dates, and tune the rule by a random search."""
        factory, random, time = self._factory, self._random, max(best.p.mean(), 1)
        keys, tries = ratio_keys(factory), int(min(K("dshare", 0.04) * self._dispatches + 1, 200))
        least, chosen, settings = math.inf, 0, np.log([K("x", 4), K("idle", 60), 1])
        for number in range(tries if self._targets else 0):
            limits.check_time()
            is_first_look = number < len(self._targets)
            targets = (
                len(self._targets) - 1 - number
                if is_first_look
                else chosen
                if random.random() < 0.5
                else random.integers(len(self._targets))
            )
            tried = settings if is_first_look else settings + random.normal(0, 0.6, 3)
            lookahead, idle, setup = np.exp(tried)
            rule = Rule(slack=1, setup=setup * idle, idle=idle, detour=idle)
            cost = best.offer_plan(
                dispatch(factory, lookahead * time * keys, rule, limits, due=self._targets[targets])
            )
            if cost < least:
                least, chosen, settings = cost, targets, tried

    def _note_targets(self, pricing: FactoryPricing) -> None:
        self._targets += map(pricing.targets, (0.4, 0.9, 0.7))
