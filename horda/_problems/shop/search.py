"""The search for shops: simulated annealing, within a genetic algorithm once there is time for many coolings.

A long shop that is nearly punctual is planned by a rolling horizon instead, and repaired where it is late.
"""

import math
from typing import NamedTuple

from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD, started
from horda._model.incumbent import Incumbent
from horda._problems.annealing.annealer import STEPS_A_SECOND
from horda._problems.annealing.cooling import Cooling, SidePrices
from horda._problems.annealing.rounds import Rounds, descend
from horda._problems.annealing.scales import scales_of
from horda._problems.problem import Options
from horda._problems.shop.annealing import ShopAnnealer
from horda._problems.shop.lanes import WINDOW
from horda._problems.shop.population import Member, cross
from horda._problems.shop.relaxation import cost_alone
from horda._problems.shop.walk import Walked

_LEAST_EFFORT_TO_EVOLVE = 30  # With less, one slow cooling does better.

_HOT, _CHILDREN_HOT = 2.5, (0.2, 2.0)  # In `_ShopRounds._heat`.
# In mean weights: what a small change costs a late job. It keeps a shop with few of those from freezing.
_SHARE_OF_A_SETUP, _SHARE_OF_A_DETOUR, _SHARE_OF_A_JOB = 0.15, 1.0, 0.005
_STEPS_A_JOB_FOR_FULL_HEAT = 6e5  # A quicker cooling could not make up for it.
# A shop is nearly punctual if a quick cooling comes so near to `cost_alone`, in `waste` for each job.
_NEARLY_PUNCTUAL = 2.0
# In such a shop, `waste` is priced at so many times the temperature. Repairs gain from more.
_SLOPE, _REPAIR_SLOPE = (0.1, 1.5), (1.0, 4.0)
_SHARE_TO_ROLL = 0.3  # Of a round. The rest repairs that plan.
_ROLLING_HOT, _REPAIR_HOT = 2.0, (0.5, 5.0)  # In `ShopScales.waste`.
_WINDOW_FALL = 30
_REPAIRS_A_WINDOW = 10  # In a round, at most. Longer rounds make each repair slower.
_LEAST_STEPS_TO_REPAIR = 3e6  # For each window.
_COOLING_AFTER_REPAIR = 0.7  # In the repair's steps. It moves jobs further than a window reaches.
_FEWEST_JOBS_TO_ROLL = 200


class _Parameters(NamedTuple):
    first_steps: int
    """Of the first round, for each pair of jobs."""
    coolings: int
    """How many members of a population that effort makes."""
    fall: float
    """The factor by which the temperature falls in a cooling."""
    childs_fall: float
    """The same after a crossover. It is less, so that the child keeps what it has inherited."""
    population_heat: float
    """Added, in mean w * p. Without setups the gap is small beside the barriers between good plans."""
    founders_heat: float
    """A factor, so that the first members forget the plan that they start from."""


_WITH_SETUPS = _Parameters(
    first_steps=800, coolings=1, fall=40, childs_fall=8, population_heat=0, founders_heat=1
)
_WITHOUT_SETUPS = _Parameters(
    first_steps=480, coolings=3, fall=100, childs_fall=30, population_heat=0.08, founders_heat=4
)


class _ShopRounds(Rounds[ShopAnnealer, Walked, Member]):
    def __init__(self, annealer: ShopAnnealer, threads: int) -> None:
        super().__init__(annealer, threads)
        jobs, n = self._best.jobs, len(self._best.p)
        self._parameters = _WITH_SETUPS if jobs.setups else _WITHOUT_SETUPS
        self.first_steps = self._parameters.first_steps * n * max(n, 30)
        self._scales = scales = scales_of(jobs)
        self._least_heat = scales.weight * (
            _SHARE_OF_A_SETUP * scales.setup
            + _SHARE_OF_A_DETOUR * scales.detour
            + _SHARE_OF_A_JOB * scales.time
        )
        self._is_nearly_punctual = False

    @property
    def _heat(self) -> float:
        """A walk costs about its temperature for each job, so what is left to win sets the scale."""
        return (self._best.cost - (self._best.bound or 0)) / len(self._best.p) + self._least_heat

    def warm_up(self) -> None:
        """A quick cooling, which tells the heat, the speed and the kind of shop."""
        n, plans = len(self._best.p), self._annealer.plans_at_once
        steps = min(5000 * n, STEPS_A_SECOND * self._limits.seconds / 20 + 1)
        self._annealer.cool([Cooling(self._heat / 8, 10)] * plans, steps)
        excess = self._best.cost - cost_alone(self._best.jobs)
        self._is_nearly_punctual = excess < _NEARLY_PUNCTUAL * n * self._scales.weight * self._scales.waste

    def run(self, steps: float, by_the_clock: bool) -> None:
        if self._is_nearly_punctual and len(self._best.p) >= _FEWEST_JOBS_TO_ROLL:
            self._roll_and_repair(steps, by_the_clock)
        elif steps >= _LEAST_EFFORT_TO_EVOLVE * self.first_steps:
            self._evolve(steps, self.first_steps / self._parameters.coolings, by_the_clock)
        else:
            cool = self._annealer.cool_by_the_clock if by_the_clock else self._annealer.cool
            plans = self._annealer.plans_at_once
            haste = min(math.sqrt(steps / plans / len(self._best.p) / _STEPS_A_JOB_FOR_FULL_HEAT), 1)
            hot = haste * _HOT * self._heat
            cool([self._cooling(hot, self._parameters.fall) for _ in range(plans)], steps / plans)

    def _roll_and_repair(self, steps: float, by_the_clock: bool) -> None:
        annealer, last_step = self._annealer, self._annealer.steps + steps
        weight, plans = self._scales.weight, annealer.plans_at_once
        unit = weight * self._scales.waste
        rolling = Cooling(_ROLLING_HOT * unit, _WINDOW_FALL, self._prices(weight), fading=0)
        annealer.roll([rolling] * self._at_once, _SHARE_TO_ROLL * steps / self._at_once)
        windows = plans * len(self._best.p) / WINDOW
        steps_a_window = max(steps / windows / _REPAIRS_A_WINDOW, _LEAST_STEPS_TO_REPAIR)
        while not self._best.proven and (by_the_clock or annealer.steps < last_step):
            before, hots = annealer.steps, self._drawn(*_REPAIR_HOT, plans)
            annealer.repair(
                [self._cooling(hot * unit, _WINDOW_FALL, _REPAIR_SLOPE) for hot in hots], steps_a_window
            )
            coolings = [self._cooling(self._heat / 4, 10, _REPAIR_SLOPE) for _ in range(plans)]
            annealer.cool(coolings, _COOLING_AFTER_REPAIR * (annealer.steps - before) / plans)

    def _coolings_for(self, founders: bool) -> list[Cooling]:
        parameters = self._parameters
        if not founders:
            return self._coolings(*_CHILDREN_HOT, parameters.childs_fall)
        hot = _HOT * parameters.founders_heat
        return self._coolings(hot / 2, 2 * hot, parameters.fall * parameters.founders_heat)

    def _member(self, plan: Walked) -> Member:
        return Member(plan, self._best.jobs)

    def _cross(self, one: Member, other: Member) -> Walked:
        annealer = self._annealer
        return annealer.timed(cross(self._best.jobs, annealer.shop, one, other, annealer.random))

    def _coolings(self, coldest: float, hottest: float, fall: float) -> list[Cooling]:
        heat = self._heat + self._parameters.population_heat * self._scales.weight * self._scales.time
        return [self._cooling(hot * heat, fall) for hot in self._drawn(coldest, hottest, self._at_once)]

    def _cooling(self, hot: float, fall: float, slope: tuple[float, float] = _SLOPE) -> Cooling:
        """A slope leads some shops away from their best plans, so its steepness is drawn too."""
        if not self._is_nearly_punctual:
            return Cooling(hot, fall)
        (steepness,) = self._drawn(*slope, count=1)
        return Cooling(hot, fall, self._prices(steepness * hot / self._scales.waste))

    def _prices(self, of_waste: float) -> SidePrices:
        return SidePrices(setup=of_waste if self._best.jobs.setups else 0.0, processing=of_waste)


def search(best: Incumbent, limits: Limits, options: Options, enough: int) -> None:
    with started(options.threads) as each:
        _ShopRounds(ShopAnnealer(best, limits, options.seed, each), options.threads).search(enough)


def search_by_steps(best: Incumbent, seed: int, steps: float) -> None:
    """One round of so many steps, whatever the clock says."""
    rounds = _ShopRounds(ShopAnnealer(best, Limits(), seed, ONE_THREAD), 1)
    rounds.warm_up()
    rounds.run(steps, by_the_clock=False)


def polish(best: Incumbent, limits: Limits) -> None:
    n = len(best.p)
    descend(ShopAnnealer(best, limits, 0, ONE_THREAD), 1000 * n * min(n, 100))
