"""Cools plans, in stages that threads can share and a limit can come between."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from horda._kernels import clock, interpreter
from horda._kernels.arrays import Floats, Ints
from horda._kernels.limits import SLICE, Limits, slice_steps
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._model.plan import Sequences
from horda._problems.shop.proposals import cheap_types, mates_in, random_shapes
from horda._problems.shop.random_numbers import new_state
from horda._problems.shop.repartition import MOST_JOBS_DEALT
from horda._problems.shop.shop import section, shop_of
from horda._problems.shop.walk import Style, Walked, walk

_SHAPES = 4096
_QUENCH = 0.08  # The last share of a cooling, in which the temperature falls a hundredfold more.
_MACHINES_A_SECTION, _JOBS_A_SECTION = 4, 1000  # At least.
_STAGES_BY_THE_CLOCK = 24  # At least.
_SLICES_WORTH_COMPILING = 8

_WITHIN_A_STAGE = (np.arange(24) + 0.5) / 24


class Cooling(NamedTuple):
    """A temperature that falls geometrically."""

    hot: float
    fall: float
    """The factor from start to end."""

    def between(self, first: float, last: float) -> Floats:
        """The temperatures from one share of the way to another."""
        shares = first + (last - first) * _WITHIN_A_STAGE
        return self.hot / self.fall**shares * 0.01 ** np.maximum((shares - 1) / _QUENCH + 1, 0)


def _shares(jobs: Ticks) -> tuple[float, float]:
    """Those of the steps that go to rebuilding and to dealing."""
    machines = len(jobs.free_from)
    if jobs.setups:
        return 0.5 if machines > 1 else 0.3, 0.0
    is_packing = jobs.times is None and not (jobs.release is not None and jobs.release.any())
    can_deal = machines > 1 and 2 * len(jobs.due) <= machines * MOST_JOBS_DEALT
    return 0.05 if is_packing else 0.3, 0.35 if can_deal else 0.0


class Annealer:
    """Offers each better plan that it passes to the incumbent. `steps` counts those of all its walks."""

    def __init__(
        self, best: Incumbent, limits: Limits, seed: int, each: Callable[..., Iterable[Any]] = map
    ) -> None:
        """``each`` is `map`, or that of a pool of threads."""
        self.best, self.limits, self._each, self.steps = best, limits, each, 0.0
        self.random, self.shop = np.random.default_rng(seed), shop_of(best.jobs)
        shapes, mates = (
            random_shapes(best.jobs, _SHAPES, self.random),
            mates_in(self.shop, cheap_types(best.jobs)),
        )
        self._style, machines = Style(shapes, mates, *_shares(best.jobs)), len(self.shop.free_from)
        self.sections = max(min(machines // _MACHINES_A_SECTION, len(best.p) // _JOBS_A_SECTION), 1)
        self._longest_stage = SLICE * max(min(2 * self.sections, 6), self.sections / 4)

        # The kernel compiles now, off this thread's clock, if it is going to.
        walk(self.shop, self._style, 0, self._best_plans(1)[0], np.empty(0), new_state(self.random))

    def cool(
        self, coolings: Sequence[Cooling], steps: float, plans: Sequence[Sequences] = ()
    ) -> list[Walked]:
        """Give each cooling so many steps, on a plan of its own or else on the best."""
        plans = plans or self._best_plans(len(coolings))
        if steps > _SLICES_WORTH_COMPILING * slice_steps():
            interpreter.end_turn()
        stages = math.ceil(steps / self._longest_stage)
        for stage in range(stages):
            temperatures = [cooling.between(stage / stages, (stage + 1) / stages) for cooling in coolings]
            walked = self._stage(plans, temperatures, steps / stages)
            plans = [each.sequences for each in walked]
        return walked

    def cool_by_the_clock(self, coolings: Sequence[Cooling], steps: float) -> None:
        """Take all the time that is left, which is thought to be about so many steps."""
        plans = self._best_plans(len(coolings))
        began, seconds, share, stride = clock.now(), self.limits.seconds_left + 1e-9, 0.0, 0.0
        steps = min(steps / _STAGES_BY_THE_CLOCK, self._longest_stage)
        while not self.best.proven:
            # The cooling ends a little early, since its last stage gains the most.
            first, last = (min((share + part * stride) / 0.98, 1) for part in (0, 1))
            walked = self._stage(plans, [cooling.between(first, last) for cooling in coolings], steps)
            plans, stride = [each.sequences for each in walked], (clock.now() - began) / seconds - share
            share += stride

    def _best_plans(self, count: int) -> list[Sequences]:
        return [self.best.sequences] * count

    def _stage(self, plans: Sequence[Sequences], temperatures: list[Floats], steps: float) -> list[Walked]:
        self.limits.check_time()
        self.steps += steps * len(plans)
        if self.sections > 1:
            walked = [self._by_sections(*pair, steps) for pair in zip(plans, temperatures, strict=True)]
        else:
            states = [new_state(self.random) for _ in plans]
            walked = list(
                self._each(partial(walk, self.shop, self._style, steps), plans, temperatures, states)
            )
        for each in walked:
            if (
                each.cost < self.best.cost
                and (cost := self.best.offer_sequences(each.sequences)) != each.cost
            ):
                raise RuntimeError(f"The search gave a plan that costs {cost}, for a cost of {each.cost}.")
        return walked

    def _by_sections(self, plan: Sequences, temperatures: Floats, steps: float) -> Walked:
        """Deal the machines into sections, each of which plans its own jobs anew."""
        sequences, starts = list(plan), np.zeros_like(self.best.p)

        def walk_section(machines: Ints, random: Ints) -> int:
            own = [plan[machine] for machine in machines]
            if not len(jobs := np.concatenate(own)):
                return 0
            shop = section(self.shop, jobs, machines)
            style = self._style._replace(mates=mates_in(shop, self._style.mates.types))
            local = np.split(np.arange(len(jobs)), np.cumsum(list(map(len, own)))[:-1])
            walked = walk(shop, style, steps / self.sections, local, temperatures, random)
            starts[jobs] = walked.starts
            for machine, sequence in zip(machines, walked.sequences, strict=True):
                sequences[machine] = jobs[sequence]
            return walked.cost

        sections = np.array_split(self.random.permutation(len(plan)), self.sections)
        cost = sum(self._each(walk_section, sections, [new_state(self.random) for _ in sections]))
        return Walked(cost, sequences, starts)
