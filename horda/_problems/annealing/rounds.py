"""A search in rounds of growing effort, and the genetic algorithm that the long ones run.

Effort is counted in steps. So the same call gives the same plan, unless the time limit is too near for the
next round. The present one then follows the clock to the end.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, Generic, Protocol, Self, TypeVar

from horda._kernels import clock
from horda._problems.annealing.annealer import STEPS_A_SECOND, Annealer, Cooled, Costed
from horda._problems.annealing.cooling import Cooling

THOROUGH, BRIEF = 512, 8
"""Efforts of a round, where the first has 1: one that is unlikely to be bettered, and one before a proof."""

_GROWTH = 8
_SECONDS_WITHOUT_A_LIMIT = 60
_TOO_NEAR = (0.3, 0.02)  # For two members, at a round's start and at its end.


class Individual(Costed, Protocol):
    def distance(self, other: Self) -> float:
        """About 1 for plans that have little in common. Those of one cost count as the same."""


Cooler = TypeVar("Cooler", bound=Annealer[Any])
Kind = TypeVar("Kind", bound=Individual)


class Rounds(ABC, Generic[Cooler, Cooled, Kind]):
    """A problem says what a round does, and how the members of a population are made."""

    first_steps: float
    """Those of the first round."""

    def __init__(self, annealer: Cooler, threads: int) -> None:
        self._annealer, self._best, self._limits = annealer, annealer.best, annealer.limits
        self._at_once, self._began = threads, clock.now()

    def search(self, enough: int) -> None:
        """Go on to a round of ``enough`` effort, and past a thorough one while rounds gain and fit."""
        best, effort, has_limit = self._best, 1, math.isfinite(self._limits.seconds)
        most_steps = STEPS_A_SECOND * (self._limits.seconds if has_limit else _SECONDS_WITHOUT_A_LIMIT)
        self.warm_up()
        while not best.proven:
            steps, before = effort * self.first_steps, best.cost
            if steps * (1 + _GROWTH if effort < enough else 1) > self.steps_left:
                self.run(max(self.steps_left, 1), by_the_clock=True)
                return
            self.run(steps if has_limit else min(steps, most_steps), by_the_clock=False)
            next_fits = _GROWTH * steps <= most_steps
            if effort < enough:
                goes_on = next_fits or has_limit
            else:
                goes_on = next_fits and best.cost < before and enough == THOROUGH
            if not goes_on:
                return
            effort *= _GROWTH

    @property
    def steps_left(self) -> float:
        return self._annealer.steps_left(self._began)

    @abstractmethod
    def warm_up(self) -> None:
        """A quick cooling, which tells the speed."""

    @abstractmethod
    def run(self, steps: float, by_the_clock: bool) -> None:
        """One round of so many steps, or one that takes all the time that is left."""

    @abstractmethod
    def _coolings_for(self, founders: bool) -> list[Cooling]:
        """One for each thread: for the first members, which start from the best plan, or for children."""

    @abstractmethod
    def _member(self, plan: Cooled) -> Kind: ...

    @abstractmethod
    def _cross(self, one: Kind, other: Kind) -> Cooled: ...

    def _evolve(self, steps: float, each_steps: float, by_the_clock: bool) -> None:
        """Each member is cooled for ``each_steps``."""
        annealer, population = self._annealer, list[Kind]()
        first_step = annealer.steps
        while len(population) < max(0.6 * math.sqrt(steps / each_steps), 4) and not self._best.proven:
            population += map(self._member, annealer.cool(self._coolings_for(founders=True), each_steps))
        while not self._best.proven and (by_the_clock or annealer.steps - first_step < steps):
            done = annealer.steps - first_step
            share = done / (done + self.steps_left if by_the_clock else steps)
            plans = []
            for _ in range(self._at_once):
                one, other = annealer.random.choice(len(population), 2, replace=False)
                plans.append(self._cross(population[one], population[other]))
            for child in annealer.cool(self._coolings_for(founders=False), each_steps, plans):
                _admit(self._member(child), population, _TOO_NEAR[0] * (1 - share) + _TOO_NEAR[1])

    def _drawn(self, least: float, most: float, count: int) -> list[float]:
        """No one temperature suits every shop, so each cooling draws its own."""
        return (least * (most / least) ** self._annealer.random.random(count)).tolist()


def _admit(child: Kind, population: list[Kind], too_near: float) -> None:
    """A child competes with the nearest member if that is ``too_near``, and otherwise with the worst."""
    rival = min(population, key=child.distance)
    if child.distance(rival) > too_near:
        rival = max(population, key=lambda member: member.cost)
    if child.cost <= rival.cost:
        population[population.index(rival)] = child


def descend(annealer: Annealer[Any], steps: float) -> None:
    """Local search: accept no move that raises the cost. A long plan stops when next to nothing is gained."""
    best, before = annealer.best, math.inf
    least_gain = 1e-4 if len(best.p) > 100 else 0
    while best.cost < before * (1 - least_gain) and not best.proven:
        before = best.cost
        annealer.cool([Cooling(0, 1)], steps)
