"""The search for factories: simulated annealing, within a genetic algorithm once there is time for many coolings."""

import numpy as np

from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD, started
from horda._model.incumbent import Incumbent
from horda._problems.annealing.annealer import STEPS_A_SECOND
from horda._problems.annealing.cooling import Cooling, SidePrices
from horda._problems.annealing.rounds import Rounds, descend
from horda._problems.factory.annealing import FactoryAnnealer, TimedPlan
from horda._problems.factory.factory import Factory, factory_of
from horda._problems.factory.knobs import K
from horda._problems.factory.population import Crossover, FactoryMember
from horda._problems.problem import Options


class _FactoryRounds(Rounds[FactoryAnnealer, TimedPlan, FactoryMember]):
    def __init__(self, annealer: FactoryAnnealer, threads: int) -> None:
        super().__init__(annealer, threads)
        best, n = self._best, len(self._best.p)
        self._members_steps = K("each", 75) * n * max(n, 70)
        self.first_steps = 225 * n * max(n, 70)
        self._crossover = Crossover(annealer.factory, annealer.random)
        assert best.plan is not None
        self._stretch = float(annealer.stretch[best.plan.machine].mean())
        self._time = max(float(best.p.mean()), 1) * self._stretch
        self._weight = float(best.w.sum() / max(np.count_nonzero(best.w), 1))
        self._heat = self._time * self._weight

    def warm_up(self) -> None:
        steps = min(1000 * len(self._best.p), STEPS_A_SECOND * self._limits.seconds / 30 + 1)
        self._annealer.cool([self._cooling(K("wT", 0.1), 2)] * self._annealer.plans_at_once, steps)

    def run(self, steps: float, by_the_clock: bool) -> None:
        if steps >= K("evolve", 100) * self._members_steps:
            self._evolve(steps, self._members_steps, by_the_clock)
            return
        cool = self._annealer.cool_by_the_clock if by_the_clock else self._annealer.cool
        plans = self._annealer.plans_at_once
        effort = steps / plans / len(self._best.p)
        hot = min(K("T", 0.3) * (effort / 1e5) ** K("Tp", 0.4), 1)
        cool([self._cooling(hot, K("fall", 5))] * plans, steps / plans)

    def _coolings_for(self, founders: bool) -> list[Cooling]:
        hot, fall = (K("fT", 1), 5) if founders else (K("cT", 0.35), K("cfall", 3))
        return [
            self._cooling(each, fall)
            for each in self._drawn(hot / K("cs", 2), hot * K("cs", 2), self._at_once)
        ]

    def _member(self, plan: TimedPlan) -> FactoryMember:
        return FactoryMember(plan, K("near", 5) * self._time)

    def _cross(self, one: FactoryMember, other: FactoryMember) -> TimedPlan:
        return self._annealer.timed(self._crossover.child_of(one, other))

    def _cooling(self, hot: float, fall: float) -> Cooling:
        of_waste = K("sid", 0.5) * self._weight * self._stretch
        return Cooling(hot * self._heat, fall, SidePrices(setup=of_waste, processing=of_waste))


def search(best: Incumbent, limits: Limits, factory: Factory, options: Options, enough: int) -> None:
    with started(options.threads) as each:
        _FactoryRounds(FactoryAnnealer(best, limits, options.seed, each, factory), options.threads).search(
            enough
        )


def polish(best: Incumbent, limits: Limits) -> None:
    annealer = FactoryAnnealer(best, limits, 0, ONE_THREAD, factory_of(best.jobs), is_strict=True)
    descend(annealer, 2000 * len(best.p))
