"""The search for shops: simulated annealing, within a genetic algorithm once there is time for many coolings.

A long shop that is nearly punctual is planned by a rolling horizon instead, and repaired where it is late.

It goes in rounds of growing effort, which is counted in steps. So the same call gives the same plan, unless
the time limit is too near for the next round. The present one then follows the clock to the end.
"""

import math
from typing import NamedTuple

from horda._kernels import clock
from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD, started
from horda._model.incumbent import Incumbent
from horda._problems.problem import Options
from horda._problems.shop.annealing import Annealer
from horda._problems.shop.cooling import Cooling, SidePrices
from horda._problems.shop.lanes import WINDOW
from horda._problems.shop.population import Member, admit, cross
from horda._problems.shop.relaxation import cost_alone
from horda._problems.shop.scales import scales_of

THOROUGH, BRIEF = 512, 8
"""Efforts of a round, where the first has 1: one that is unlikely to be bettered, and one before a proof."""

_GROWTH = 8
_LEAST_EFFORT_TO_EVOLVE = 30  # With less, one slow cooling does better.
_STEPS_A_SECOND = 2.5e8  # Of a usual core. No clock may decide whether the search has done enough.
_SECONDS_WITHOUT_A_LIMIT = 60

_HOT, _CHILDREN_HOT = 2.5, (0.2, 2.0)  # In `_Rounds._heat`.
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
_TOO_NEAR = (0.3, 0.02)  # For two members, at a round's start and at its end.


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


class _Rounds:
    def __init__(self, annealer: Annealer, threads: int) -> None:
        self._annealer, self._best, self._limits = annealer, annealer.best, annealer.limits
        self._at_once = threads
        jobs, n = self._best.jobs, len(self._best.p)
        self._parameters = _WITH_SETUPS if jobs.setups else _WITHOUT_SETUPS
        self.first_steps = self._parameters.first_steps * n * max(n, 30)
        self._scales = scales = scales_of(jobs)
        self._least_heat = scales.weight * (
            _SHARE_OF_A_SETUP * scales.setup
            + _SHARE_OF_A_DETOUR * scales.detour
            + _SHARE_OF_A_JOB * scales.time
        )
        self._is_nearly_punctual, self._began = False, clock.now()

    @property
    def _heat(self) -> float:
        """A walk costs about its temperature for each job, so what is left to win sets the scale."""
        return (self._best.cost - (self._best.bound or 0)) / len(self._best.p) + self._least_heat

    @property
    def steps_left(self) -> float:
        """By the speed so far."""
        return max(self._limits.seconds_left, 0) * self._annealer.steps / max(clock.now() - self._began, 1e-6)

    def warm_up(self) -> None:
        """A quick cooling, which tells the heat, the speed and the kind of shop."""
        n, plans = len(self._best.p), self._annealer.plans_at_once
        steps = min(5000 * n, _STEPS_A_SECOND * self._limits.seconds / 20 + 1)
        self._annealer.cool([Cooling(self._heat / 8, 10)] * plans, steps)
        excess = self._best.cost - cost_alone(self._best.jobs)
        self._is_nearly_punctual = excess < _NEARLY_PUNCTUAL * n * self._scales.weight * self._scales.waste

    def run(self, steps: float, by_the_clock: bool) -> None:
        if self._is_nearly_punctual and len(self._best.p) >= _FEWEST_JOBS_TO_ROLL:
            self._roll_and_repair(steps, by_the_clock)
        elif steps >= _LEAST_EFFORT_TO_EVOLVE * self.first_steps:
            self._evolve(steps, by_the_clock)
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

    def _evolve(self, steps: float, by_the_clock: bool) -> None:
        annealer, jobs, first_step = self._annealer, self._best.jobs, self._annealer.steps
        parameters, each_steps = self._parameters, self.first_steps / self._parameters.coolings
        hot, population = _HOT * parameters.founders_heat, list[Member]()
        while len(population) < max(0.6 * math.sqrt(steps / each_steps), 4) and not self._best.proven:
            coolings = self._coolings(hot / 2, 2 * hot, parameters.fall * parameters.founders_heat)
            population += [Member(each, jobs) for each in annealer.cool(coolings, each_steps)]
        while not self._best.proven and (by_the_clock or annealer.steps - first_step < steps):
            done = annealer.steps - first_step
            share = done / (done + self.steps_left if by_the_clock else steps)
            plans = [
                annealer.timed(cross(jobs, annealer.shop, population, annealer.random))
                for _ in range(self._at_once)
            ]
            coolings = self._coolings(*_CHILDREN_HOT, parameters.childs_fall)
            for child in annealer.cool(coolings, each_steps, plans):
                admit(Member(child, jobs), population, _TOO_NEAR[0] * (1 - share) + _TOO_NEAR[1])

    def _coolings(self, coldest: float, hottest: float, fall: float) -> list[Cooling]:
        heat = self._heat + self._parameters.population_heat * self._scales.weight * self._scales.time
        return [self._cooling(hot * heat, fall) for hot in self._drawn(coldest, hottest, self._at_once)]

    def _drawn(self, coldest: float, hottest: float, count: int) -> list[float]:
        """No one temperature suits every shop, so each cooling draws its own."""
        return (coldest * (hottest / coldest) ** self._annealer.random.random(count)).tolist()

    def _cooling(self, hot: float, fall: float, slope: tuple[float, float] = _SLOPE) -> Cooling:
        """A slope leads some shops away from their best plans, so its steepness is drawn too."""
        if not self._is_nearly_punctual:
            return Cooling(hot, fall)
        (steepness,) = self._drawn(*slope, count=1)
        return Cooling(hot, fall, self._prices(steepness * hot / self._scales.waste))

    def _prices(self, of_waste: float) -> SidePrices:
        return SidePrices(setup=of_waste if self._best.jobs.setups else 0.0, processing=of_waste)


def search(best: Incumbent, limits: Limits, options: Options, enough: int) -> None:
    """Go on to a round of ``enough`` effort, and past a thorough one while rounds gain and fit."""
    has_limit = math.isfinite(limits.seconds)
    most_steps = _STEPS_A_SECOND * (limits.seconds if has_limit else _SECONDS_WITHOUT_A_LIMIT)
    with started(options.threads) as each:
        rounds, effort = _Rounds(Annealer(best, limits, options.seed, each), options.threads), 1
        rounds.warm_up()
        while not best.proven:
            steps, before = effort * rounds.first_steps, best.cost
            if steps * (1 + _GROWTH if effort < enough else 1) > rounds.steps_left:
                rounds.run(max(rounds.steps_left, 1), by_the_clock=True)
                return
            rounds.run(steps if has_limit else min(steps, most_steps), by_the_clock=False)
            next_fits = _GROWTH * steps <= most_steps
            if effort < enough:
                goes_on = next_fits or has_limit
            else:
                goes_on = next_fits and best.cost < before and enough == THOROUGH
            if not goes_on:
                return
            effort *= _GROWTH


def search_by_steps(best: Incumbent, seed: int, steps: float) -> None:
    """One round of so many steps, whatever the clock says."""
    rounds = _Rounds(Annealer(best, Limits(), seed, ONE_THREAD), 1)
    rounds.warm_up()
    rounds.run(steps, by_the_clock=False)


def polish(best: Incumbent, limits: Limits) -> None:
    """Local search: accept no move that raises the cost. A long list stops when next to nothing is gained."""
    annealer, n, before = Annealer(best, limits, 0, ONE_THREAD), len(best.p), math.inf
    least_gain = 1e-4 if n > 100 else 0
    while best.cost < before * (1 - least_gain) and not best.proven:
        before = best.cost
        annealer.cool([Cooling(0, 1)], 1000 * n * min(n, 100))
