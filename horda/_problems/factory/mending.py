"""Mends an earlier plan: looks for one that is as cheap as the best, and moves few operations.

It anneals from the earlier plan with a price on each operation that has moved. The price falls with the
temperature, so the moves that gain most are made first. Last, it anneals away the moves that turn out
to gain nothing.
"""

from functools import partial

import numpy as np

from horda._kernels import clock
from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD
from horda._model.incumbent import Incumbent
from horda._model.plan import Plan
from horda._model.timetable import timetable
from horda._problems.annealing.annealer import STEPS_A_SECOND
from horda._problems.annealing.cooling import Cooling, SidePrices
from horda._problems.factory.annealing import FactoryAnnealer
from horda._problems.factory.factory import factory_of
from horda._problems.factory.homes import EarlierPlan
from horda._problems.stages import Stages

_FIRST_STEPS, _MOST_STEPS, _GROWTH = 5e3, 4e6, 10  # For each operation, in one round.
_ENOUGH_STEPS = 2e5  # From here on, a round that gains nothing is the last.
_PRICES = np.geomspace(4, 0.02, 12)  # Of a move, in the cost of delaying a mean job by a mean operation.
_HEAT, _HEAT_IN_A_TIE, _FALL = 0.25, 0.15, 2  # Temperatures are in prices of a move.
_PRICE_IN_A_TIE = 0.01  # So low that no moves could pay for a tick of tardiness.
_SHARE_FOR_TIES = 0.2  # Of a round's steps.


class _SteadyIncumbent(Incumbent):
    """Stands in for an incumbent, and hands it each plan that is cheaper, or as cheap with fewer moves."""

    def __init__(self, best: Incumbent, earlier: EarlierPlan) -> None:
        assert best.plan is not None
        super().__init__(best.jobs)  # They are in order already.
        self._best, self._earlier, self.plan, self.cost = best, earlier, best.plan, best.cost
        self.bound, self.staying = best.bound, len(earlier.staying_in(best.plan))

    def offer_plan(self, plan: Plan) -> int:
        cost, staying = timetable(self.jobs, plan).cost, len(self._earlier.staying_in(plan))
        if (cost, -staying) < (self.cost, -self.staying):
            self.plan, self.cost, self.staying = plan, cost, staying
            self._best.offer_plan(plan)
        return cost

    @property
    def is_settled(self) -> bool:
        return False


def mend(best: Incumbent, limits: Limits, seed: int, start: Plan, is_known: np.ndarray) -> None:
    earlier = EarlierPlan(start, is_known, len(best.jobs.free_from))
    steady = _SteadyIncumbent(best, earlier)
    with Stages(steady, limits) as stages:
        stages.run(partial(_in_rounds, earlier=earlier, seed=seed))


def _in_rounds(best: _SteadyIncumbent, limits: Limits, earlier: EarlierPlan, seed: int) -> None:
    """Each round is slower than the one before, and the last fits the time that is left."""
    annealer = FactoryAnnealer(best, limits, seed, ONE_THREAD, factory_of(best.jobs), earlier=earlier)
    n, began, is_last = len(best.p), clock.now(), False
    steps = min(_FIRST_STEPS * n, STEPS_A_SECOND * limits.seconds_left / _GROWTH + 1)
    while steps <= _MOST_STEPS * n:
        before = best.cost, best.staying
        _round(annealer, earlier, steps)
        if is_last or (steps >= _ENOUGH_STEPS * n and (best.cost, best.staying) == before):
            return
        steps_left = 0.9 * annealer.steps_left(began)
        is_last = steps_left < steps * _GROWTH**1.5
        steps = max(min(steps_left, _MOST_STEPS * n), 1) if is_last else steps * _GROWTH


def _round(annealer: FactoryAnnealer, earlier: EarlierPlan, steps: float) -> None:
    best, scales = annealer.best, annealer.scales
    plan = annealer.timed(earlier.plan)
    for price in _PRICES * scales.time * scales.mean_stretch * scales.weight:
        cooling = Cooling(_HEAT * price, _FALL, SidePrices(move=price), fading=0)
        (plan,) = annealer.cool([cooling], (1 - _SHARE_FOR_TIES) * steps / len(_PRICES), [plan])
        if plan.cost == (best.bound or 0):
            break
    tie = Cooling(_HEAT_IN_A_TIE * _PRICE_IN_A_TIE, _FALL, SidePrices(move=_PRICE_IN_A_TIE), fading=0)
    annealer.cool([tie], _SHARE_FOR_TIES * steps, [plan] if plan.cost <= best.cost else [])
