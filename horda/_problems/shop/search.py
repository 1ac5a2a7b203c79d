"""The search for shops: simulated annealing, within a genetic algorithm once there is time for many coolings.

It goes in rounds of growing effort, which is counted in steps. So the same call gives the same plan, unless
the time limit is too near for the next round. The present one then follows the clock to the end.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from horda._kernels import clock
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import BARRED, Ticks
from horda._problems.problem import Options
from horda._problems.shop.annealing import Annealer, Cooling
from horda._problems.shop.population import Member, admit, cross
from horda._problems.shop.rules import typical_setup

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
        self._at_once = threads if annealer.sections == 1 else 1
        jobs, n, weight = self._best.jobs, len(self._best.p), self._best.w.mean()
        self._parameters = _WITH_SETUPS if jobs.setups else _WITHOUT_SETUPS
        self.first_steps = self._parameters.first_steps * n * max(n, 30)
        self._mean_cost = weight * jobs.processing.mean()
        self._least_heat = (
            _SHARE_OF_A_SETUP * weight * typical_setup(jobs) + _SHARE_OF_A_JOB * self._mean_cost
        )
        self._least_heat += _SHARE_OF_A_DETOUR * weight * _typical_detour(jobs)
        self._began = clock.now()

    @property
    def _heat(self) -> float:
        """A walk costs about its temperature for each job, so what is left to win sets the scale."""
        return (self._best.cost - (self._best.bound or 0)) / len(self._best.p) + self._least_heat

    @property
    def steps_left(self) -> float:
        """By the speed so far."""
        return max(self._limits.seconds_left, 0) * self._annealer.steps / max(clock.now() - self._began, 1e-6)

    def warm_up(self) -> None:
        """A quick cooling, which tells the heat and the speed."""
        steps = min(5000 * len(self._best.p), _STEPS_A_SECOND * self._limits.seconds / 20 + 1)
        self._annealer.cool([Cooling(self._heat / 8, 10)], steps)

    def run(self, steps: float, by_the_clock: bool) -> None:
        if steps >= _LEAST_EFFORT_TO_EVOLVE * self.first_steps:
            self._evolve(steps, by_the_clock)
        else:
            cool = self._annealer.cool_by_the_clock if by_the_clock else self._annealer.cool
            haste = min(math.sqrt(steps / len(self._best.p) / _STEPS_A_JOB_FOR_FULL_HEAT), 1)
            coolings = [Cooling(haste * _HOT * self._heat, self._parameters.fall)] * self._at_once
            cool(coolings, steps / self._at_once)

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
            plans = [cross(jobs, annealer.shop, population, annealer.random) for _ in range(self._at_once)]
            coolings = self._coolings(*_CHILDREN_HOT, parameters.childs_fall)
            for child in annealer.cool(coolings, each_steps, plans):
                admit(Member(child, jobs), population, _TOO_NEAR[0] * (1 - share) + _TOO_NEAR[1])

    def _coolings(self, coldest: float, hottest: float, fall: float) -> list[Cooling]:
        """No one temperature suits every shop, so each cooling draws its own."""
        heat = self._heat + self._parameters.population_heat * self._mean_cost
        shares = self._annealer.random.random(self._at_once)
        return [Cooling(heat * coldest * (hottest / coldest) ** share, fall) for share in shares]


def _typical_detour(jobs: Ticks) -> float:
    """How much longer a job takes on any machine that can run it than on its quickest."""
    return (
        0.0
        if jobs.times is None
        else float((jobs.times - jobs.processing[:, None])[jobs.times != BARRED].mean())
    )


def search(best: Incumbent, limits: Limits, options: Options, enough: int) -> None:
    """Go on to a round of ``enough`` effort, and past a thorough one while rounds gain and fit."""
    has_limit = math.isfinite(limits.seconds)
    most_steps = _STEPS_A_SECOND * (limits.seconds if has_limit else _SECONDS_WITHOUT_A_LIMIT)
    with _threads(options.threads) as each:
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
    rounds = _Rounds(Annealer(best, Limits(), seed), 1)
    rounds.warm_up()
    rounds.run(steps, by_the_clock=False)


def polish(best: Incumbent, limits: Limits) -> None:
    """Local search: accept no move that raises the cost. A long list stops when next to nothing is gained."""
    annealer, n, before = Annealer(best, limits, 0), len(best.p), math.inf
    least_gain = 1e-4 if n > 100 else 0
    while best.cost < before * (1 - least_gain) and not best.proven:
        before = best.cost
        annealer.cool([Cooling(0, 1)], 1000 * n * min(n, 100))


@contextmanager
def _threads(count: int) -> Iterator[Callable[..., Iterable[Any]]]:
    """A `map` on so many threads."""
    if count == 1:
        yield map
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(count) as pool:
        yield pool.map
