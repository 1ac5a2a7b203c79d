"""The search for factories: simulated annealing, within a genetic algorithm if time allows many coolings."""

import math

from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD, Threads
from horda._model.incumbent import Incumbent
from horda._problems.annealing.annealer import STEPS_A_SECOND
from horda._problems.annealing.cooling import Cooling, SidePrices
from horda._problems.annealing.rounds import Rounds, descend
from horda._problems.factory.annealing import FactoryAnnealer, TimedPlan
from horda._problems.factory.factory import Factory, factory_of
from horda._problems.factory.population import Crossover, FactoryMember

_STEPS_A_PAIR = 75  # Of operations, to cool a member of the population. Short plans count as `_FEW`.
_FEW = 70
_MEMBERS_IN_THE_FIRST_ROUND = 3
_FEWEST_MEMBERS_TO_EVOLVE = 60  # With fewer coolings, one slow one does better.
_STEPS_TO_WARM_UP, _STEPS_TO_POLISH = 1000, 2000  # For each operation.

# Temperatures, in what it costs to delay a mean job by a mean operation.
_WARM_UP_HOT, _FOUNDERS_HOT, _CHILDREN_HOT = 0.1, (0.5, 2.0), (0.18, 0.7)
_STEPS_FOR_FULL_HEAT = 1e6  # For each operation. A quicker cooling could not make up for it.
_HEAT_BY_STEPS = 0.4  # The power by which the temperature follows those steps.
_FALL, _CHILDS_FALL = 5, 3

# In mean weights, for setups and slow machines. It gives a slope where nothing is late.
_PRICE_OF_WASTE = 0.5
_FAR_APART = 5  # In mean operations: the start times of two plans that have little in common.


class _FactoryRounds(Rounds[FactoryAnnealer, TimedPlan, FactoryMember]):
    def __init__(self, annealer: FactoryAnnealer, threads: int) -> None:
        super().__init__(annealer, threads)
        n, scales = len(self._best.p), annealer.scales
        self._members_steps = _STEPS_A_PAIR * n * max(n, _FEW)
        self.first_steps = _MEMBERS_IN_THE_FIRST_ROUND * self._members_steps
        self._crossover = Crossover(annealer.factory, annealer.random)
        self._time = scales.time * scales.mean_stretch
        self._heat = self._time * scales.weight
        of_waste = _PRICE_OF_WASTE * scales.weight * scales.mean_stretch
        self._prices = SidePrices(setup=of_waste, processing=of_waste)

    def warm_up(self) -> None:
        steps = min(_STEPS_TO_WARM_UP * len(self._best.p), STEPS_A_SECOND * self._limits.seconds / 30 + 1)
        self._annealer.cool([self._cooling(_WARM_UP_HOT, 2)] * self._annealer.plans_at_once, steps)

    def run(self, steps: float, by_the_clock: bool) -> None:
        if steps >= _FEWEST_MEMBERS_TO_EVOLVE * self._members_steps:
            self._evolve(steps, self._members_steps, by_the_clock)
            return
        best, plans = self._best, self._annealer.plans_at_once
        hot = min((steps / plans / len(best.p) / _STEPS_FOR_FULL_HEAT) ** _HEAT_BY_STEPS, 1)
        # A walk costs about its temperature for each operation, so it is colder where little is left to win.
        hot *= min(math.sqrt((best.cost - (best.bound or 0)) / len(best.p) / self._heat), 1)
        cool = self._annealer.cool_by_the_clock if by_the_clock else self._annealer.cool
        cool([self._cooling(hot, _FALL)] * plans, steps / plans)

    def _coolings_for(self, founders: bool) -> list[Cooling]:
        hot, fall = (_FOUNDERS_HOT, _FALL) if founders else (_CHILDREN_HOT, _CHILDS_FALL)
        return [self._cooling(each, fall) for each in self._drawn(*hot, self._at_once)]

    def _member(self, plan: TimedPlan) -> FactoryMember:
        return FactoryMember(plan, _FAR_APART * self._time)

    def _cross(self, one: FactoryMember, other: FactoryMember) -> TimedPlan:
        return self._annealer.timed(self._crossover.child_of(one, other))

    def _cooling(self, hot: float, fall: float) -> Cooling:
        return Cooling(hot * self._heat, fall, self._prices)


def search(
    best: Incumbent, limits: Limits, factory: Factory, seed: int, threads: Threads, enough: int
) -> None:
    _FactoryRounds(FactoryAnnealer(best, limits, seed, threads, factory), threads.size).search(enough)


def anneal_by_steps(best: Incumbent, factory: Factory, seed: int, steps: float) -> None:
    annealer = FactoryAnnealer(best, Limits(), seed, ONE_THREAD, factory)
    _FactoryRounds(annealer, 1).run(steps, by_the_clock=False)


def polish(best: Incumbent, limits: Limits) -> None:
    annealer = FactoryAnnealer(best, limits, 0, ONE_THREAD, factory_of(best.jobs), is_strict=True)
    descend(annealer, _STEPS_TO_POLISH * max(len(best.p), _FEW))
