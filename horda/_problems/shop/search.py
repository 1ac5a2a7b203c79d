"""The search for shops: simulated annealing, within a genetic algorithm once there is time for many coolings.

It goes in rounds of growing effort, which are counted in steps. So the same call gives the same plan, unless
the time limit is too near for a round. That one then follows the clock to the end.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from horda._kernels import clock
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._problems.shop.annealing import Annealer, Cooling
from horda._problems.shop.breeding import Member, admit, cross
from horda._problems.shop.rules import typical_setup

THOROUGH, BRIEF = 512, 8
"""Rounds, in coolings: one that is unlikely to be bettered, and one that will do before a proof."""

_GROWTH = 8
_FEWEST_FOR_A_POPULATION = 30  # Coolings. With fewer, one slow cooling does better.
_STEPS_A_SECOND = 2.5e8  # Of a usual core. No clock may decide when the search has done enough.
_SECONDS_WITHOUT_A_LIMIT = 60
_WORTH_ANOTHER_ROUND = 2.5  # Times a round's own length. With less time left, that round takes it all.

P = dict(hot=2.5, fall=40, clo=0.3, chi=1.5, cf=8, child=800, pop=0.6, init=4, fs=0.15, fp=0.005, near=0.3)


class _Search:
    def __init__(self, annealer: Annealer, threads: int) -> None:
        self._annealer, self._best, self._limits = annealer, annealer.best, annealer.limits
        self._at_once = threads if annealer.sections == 1 else 1
        jobs, n = self._best.jobs, len(self._best.p)
        self.cooling_steps = P["child"] * n * max(n, 30)
        # What a small change costs a late job. It keeps a shop with few of those from freezing at once.
        self._least_heat = self._best.columns[2].mean() * (
            P["fs"] * typical_setup(jobs) + P["fp"] * jobs.processing.mean()
        )
        self._began = clock.now()

    @property
    def _heat(self) -> float:
        """A walk stays about a temperature for each job above the optimum, so what may be won sets the scale."""
        return (self._best.cost - (self._best.bound or 0)) / len(self._best.p) + self._least_heat

    @property
    def steps_left(self) -> float:
        """By the speed so far."""
        return self._limits.seconds_left * self._annealer.steps / max(clock.now() - self._began, 1e-6)

    def warm_up(self) -> None:
        """A quick cooling, which tells the heat and the speed."""
        assert self._best.sequences is not None
        steps = min(5000 * len(self._best.p), _STEPS_A_SECOND * self._limits.seconds / 10 + 1)
        self._annealer.cool([self._best.sequences], [Cooling(self._heat / 8, 10)], steps)

    def round(self, steps: float, by_the_clock: bool) -> None:
        assert self._best.sequences is not None
        if steps >= _FEWEST_FOR_A_POPULATION * self.cooling_steps:
            self._breed(steps, by_the_clock)
            return
        plans, coolings = (
            [self._best.sequences] * self._at_once,
            [Cooling(P["hot"] * self._heat, P["fall"])] * self._at_once,
        )
        (self._annealer.cool_by_the_clock if by_the_clock else self._annealer.cool)(
            plans, coolings, steps / self._at_once
        )

    def _breed(self, steps: float, by_the_clock: bool) -> None:
        annealer, best, random = self._annealer, self._best, self._annealer.random
        assert best.sequences is not None
        size, first_step = max(round(P["pop"] * math.sqrt(steps / self.cooling_steps)), 4), annealer.steps
        population: list[Member] = []
        while len(population) < size and not best.proven:
            coolings = [
                Cooling(P["hot"] * self._heat * 2 ** random.uniform(-1, 1), P["fall"])
                for _ in range(self._at_once)
            ]
            population += map(
                Member, annealer.cool([best.sequences] * len(coolings), coolings, self.cooling_steps)
            )
        while not best.proven:
            done = annealer.steps - first_step
            left = self.steps_left if by_the_clock else steps - done
            if left <= 0 and not by_the_clock:
                return
            pairs = [random.choice(len(population), 2, replace=False) for _ in range(self._at_once)]
            plans = [
                cross(best.jobs, annealer.shop, population[one], population[other], random)
                for one, other in pairs
            ]
            coolings = [
                Cooling(self._heat * P["clo"] * (P["chi"] / P["clo"]) ** random.random(), P["cf"])
                for _ in plans
            ]
            for walked in annealer.cool(plans, coolings, self.cooling_steps):
                admit(Member(walked), population, 0.02 + P["near"] * max(left, 0) / (done + max(left, 0)))


def search(best: Incumbent, limits: Limits, seed: int, threads: int, enough: int) -> None:
    """Go on to a round of ``enough`` coolings, and beyond it while rounds gain and the limit allows."""
    has_limit = math.isfinite(limits.seconds)
    most_steps = _STEPS_A_SECOND * (limits.seconds if has_limit else _SECONDS_WITHOUT_A_LIMIT)
    Annealer(best, limits, seed).cool([best.sequences or []], [Cooling(0, 1)], 1)  # Compiles, off the clock.
    with _threads(threads) as each:
        rounds = _Search(Annealer(best, limits, seed, each), threads)
        rounds.warm_up()
        coolings, gains = 1, []
        while not best.proven:
            steps, cost = coolings * rounds.cooling_steps, best.cost
            if steps * (_WORTH_ANOTHER_ROUND if coolings < enough else 1) > rounds.steps_left:
                rounds.round(max(rounds.steps_left, 1), by_the_clock=True)
                return
            rounds.round(steps if has_limit else min(steps, most_steps), by_the_clock=False)
            gains.append(best.cost < cost)
            fits = _GROWTH * steps <= most_steps
            if coolings >= enough and not (gains[-1] and fits and enough == THOROUGH):
                return
            if not (fits or has_limit):
                return
            coolings *= _GROWTH


def polish(best: Incumbent, limits: Limits) -> None:
    """Walk without ever climbing, until that gains no more."""
    annealer, n, before = Annealer(best, limits, 0), len(best.p), math.inf
    while best.cost < before * (1 - 1e-4 * (n > 100)) and not best.proven:
        assert best.sequences is not None
        before = best.cost
        annealer.cool([best.sequences], [Cooling(0, 1)], 1000 * n * min(n, 100))


@contextmanager
def _threads(count: int) -> Iterator[Callable[..., Iterable[Any]]]:
    """A `map` on so many threads."""
    if count == 1:
        yield map
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(count) as pool:
        yield pool.map
