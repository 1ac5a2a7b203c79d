"""Cools plans, in stages that threads can share and a limit can come between."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Generic, Protocol, TypeVar

import numpy as np

from horda._kernels import clock, interpreter
from horda._kernels.limits import SLICE, Limits, slice_steps
from horda._kernels.threads import Threads
from horda._model.incumbent import Incumbent
from horda._problems.annealing.cooling import Cooling

STEPS_A_SECOND = 2.5e8
"""Of a usual core. Effort is counted in steps, since no clock may decide whether a search has done enough."""

_STAGES_BY_THE_CLOCK = 12  # At least.
_SLICES_WORTH_COMPILING = 8
_STEPS_A_JOB = 8000  # In one stage of a long plan.
_LONGEST_STAGE = 1.6e8  # In steps: under a second.


class Costed(Protocol):
    @property
    def cost(self) -> int: ...


Cooled = TypeVar("Cooled", bound=Costed)
"""A plan in the form in which an annealer hands it from one stage to the next."""


class Annealer(ABC, Generic[Cooled]):
    """Offers the plan after each stage to the incumbent. `steps` counts those of all its walks.

    Up to `threads_a_plan` threads share one plan. So it takes `plans_at_once` to keep all of them busy.
    """

    def __init__(
        self, best: Incumbent, limits: Limits, seed: int, threads: Threads, most_a_plan: int
    ) -> None:
        self.best, self.limits, self._threads, self.steps = best, limits, threads, 0.0
        self.random = np.random.default_rng(seed)
        self.threads_a_plan = min(threads.size, most_a_plan)
        self.plans_at_once = threads.size // self.threads_a_plan
        self._longest_stage = min(
            max(2 * SLICE * self.threads_a_plan, _STEPS_A_JOB * len(best.p)), _LONGEST_STAGE
        )

    def cool(self, coolings: Sequence[Cooling], steps: float, plans: Sequence[Cooled] = ()) -> list[Cooled]:
        """Give each cooling so many steps, on a plan of its own or else on the best."""
        plans = plans or [self._best_plan()] * len(coolings)
        if steps > _SLICES_WORTH_COMPILING * slice_steps():
            interpreter.end_turn()
        stages = math.ceil(steps / self._longest_stage)
        for stage in range(stages):
            if self.best.is_settled:
                break
            plans = self._stage(plans, coolings, stage / stages, (stage + 1) / stages, steps / stages)
        return list(plans)

    def cool_by_the_clock(self, coolings: Sequence[Cooling], steps: float) -> None:
        """Take all the time that is left, which is thought to be about so many steps."""
        plans = [self._best_plan()] * len(coolings)
        began, seconds, share, stride = clock.now(), self.limits.seconds_left + 1e-9, 0.0, 0.0
        steps = min(steps / _STAGES_BY_THE_CLOCK, self._longest_stage)
        while not self.best.is_settled:
            # The last stage is cut to fit. The cooling ends a little early, since its end gains the most.
            part = max((1 - share) / stride, 0.1) if share + stride > 1 else 1
            first, last = min(share / 0.98, 1), min((share + part * stride) / 0.98, 1)
            plans = self._stage(plans, coolings, first, last, part * steps)
            share, before = (clock.now() - began) / seconds, share
            stride = (share - before) / part + 1e-9

    def steps_left(self, began: float) -> float:
        """What fits into the time that is left, at the pace of all its steps since a moment."""
        return max(self.limits.seconds_left, 0) * self.steps / max(clock.now() - began, 1e-6)

    @abstractmethod
    def _best_plan(self) -> Cooled: ...

    @abstractmethod
    def _offer(self, plan: Cooled) -> int:
        """Offer a plan to the incumbent, and return its cost by the timetable."""

    @abstractmethod
    def _stage(
        self, plans: Sequence[Cooled], coolings: Sequence[Cooling], first: float, last: float, steps: float
    ) -> list[Cooled]:
        """Take each plan from one share of its cooling to another, in so many steps."""

    def _threads_for_each(self, plans: Sequence[Cooled]) -> int:
        return min(self.threads_a_plan, max(self._threads.size // len(plans), 1))

    def _begin(self, steps: float) -> Callable[[], bool]:
        """Count the steps of some work. Return a test of whether it may go on, which any thread can call."""
        self.limits.check_time()
        self.steps += steps
        deadline, stopping = time.perf_counter() + self.limits.seconds_left, self._threads.stopping
        return lambda: time.perf_counter() < deadline and not stopping.is_set()

    def _advance_each(
        self,
        advance: Callable[[Cooled, Cooling, np.random.Generator], Cooled],
        plans: Sequence[Cooled],
        coolings: Sequence[Cooling],
    ) -> list[Cooled]:
        each = self._threads.map if len(plans) > 1 else map
        advanced = list(each(advance, plans, coolings, self.random.spawn(len(plans))))
        for plan in advanced:
            if plan.cost <= self.best.cost and self._offer(plan) != plan.cost:
                raise RuntimeError(f"The search gave a plan that does not cost {plan.cost}, as it said.")
        return advanced
