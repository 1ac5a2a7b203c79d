"""Breaks ties by annealing, with prices so low that no gain could pay for a tick of tardiness."""

from collections.abc import Callable
from typing import Any

from horda._kernels import clock
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.ties import RankedIncumbent
from horda._problems.annealing.annealer import Annealer
from horda._problems.annealing.cooling import Cooling, SidePrices
from horda._problems.annealing.scales import scales_of
from horda._problems.stages import Stages

_SHARE_FOR_SETUPS = 0.8  # Of the time that is left.
_FIRST_STEPS_A_JOB, _GROWTH = 4000, 4
_MOST_STEPS = 2e9  # Of a round.
_SETUP_EFFORTS = (2e5, 2e6)  # Steps for each job in the last round: at least, and at most.
_FINISH_EFFORTS = (1e4, 3e5)
_LITTLE_SETUP, _LITTLE_FINISH = 0.01, 0.002  # A round that gains a smaller share is the last.
_SETUP_HOT = 0.3  # In mean setups.
_FINISH_HOT = 1.0  # In mean processing times.


class TieSearch:
    """Unless it is done ``thoroughly``, it is only local search. ``most_effort`` is a share of the usual."""

    def __init__(
        self,
        best: RankedIncumbent,
        new_annealer: Callable[[Limits], Annealer[Any]],
        thoroughly: bool,
        most_effort: float = 1,
    ) -> None:
        self._best, self._new_annealer, self._thoroughly = best, new_annealer, thoroughly
        self._most_effort = most_effort
        self._scales = scales_of(best.jobs)
        # No move saves a hundred mean jobs' time in setups, or brings every job forward by so much.
        most = 100 * max(self._scales.time + self._scales.setup, 1)
        self._setup_price = 1 / most
        self._finish_price = (self._setup_price if best.jobs.setups else 1) / most / len(best.p)

    def run(self, stages: Stages) -> None:
        if self._best.rank.setups:
            stages.run(self._lower_setups, _SHARE_FOR_SETUPS)
        stages.run(self._lower_finishes)

    def _lower_setups(self, _: Incumbent, limits: Limits) -> None:
        setup, weight = max(self._scales.setup, 1), max(self._scales.weight, 1)
        coolings = [
            Cooling(_SETUP_HOT * setup * self._setup_price, 10, SidePrices(self._setup_price), fading=0)
        ]
        if self._best.proven:
            # This one passes through late plans, at an ever higher price, to reach others that are not late.
            coolings.append(Cooling(_SETUP_HOT * setup * weight, 300, SidePrices(weight), fading=0.6))
        self._in_rounds(coolings, lambda: self._best.rank.setups, _SETUP_EFFORTS, _LITTLE_SETUP, limits)

    def _lower_finishes(self, _: Incumbent, limits: Limits) -> None:
        prices = SidePrices(
            setup=self._setup_price if self._best.jobs.setups else 0.0, finish=self._finish_price
        )
        cooling = Cooling(_FINISH_HOT * self._scales.time * self._finish_price, 30, prices, fading=0)
        self._in_rounds([cooling], lambda: self._best.rank.finishes, _FINISH_EFFORTS, _LITTLE_FINISH, limits)

    def _in_rounds(
        self,
        coolings: list[Cooling],
        measure: Callable[[], int],
        efforts: tuple[float, float],
        little: float,
        limits: Limits,
    ) -> None:
        """The first round is local search. Each later one is slower, and the last fits the time left."""
        annealer, n = self._new_annealer(limits), len(self._best.p)
        effort, began = _FIRST_STEPS_A_JOB, clock.now()
        annealer.cool([coolings[0]._replace(hot=0)], effort * n)
        while (
            self._thoroughly
            and measure()
            and effort < self._most_effort * efforts[1]
            and effort * n < _MOST_STEPS
        ):
            effort, before = effort * _GROWTH, measure()
            steps_left = 0.9 * annealer.steps_left(began)
            is_last = steps_left < effort * n * _GROWTH
            steps = min(steps_left, 2 * effort * n) if is_last else effort * n
            for cooling in coolings:
                annealer.cool([cooling], max(steps, 1) / len(coolings))
            if is_last or (effort >= efforts[0] and measure() >= (1 - little) * before):
                return
