"""Cools the plans of a factory. A short plan is one window, and a long one is swept by windows of two sizes.

Small windows make many quick moves. Large ones move operations far, and see the true cost of doing so.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import SLICE, Limits
from horda._kernels.threads import Threads
from horda._model.incumbent import Incumbent
from horda._model.plan import Plan
from horda._model.timetable import in_order_of_start, timetable
from horda._problems.annealing.annealer import Annealer
from horda._problems.annealing.cooling import EXPONENTIAL, Cooling
from horda._problems.annealing.random_numbers import new_state
from horda._problems.factory.factory import Factory
from horda._problems.factory.graph import graph_of
from horda._problems.factory.homes import EarlierPlan, no_homes
from horda._problems.factory.moves import new_move
from horda._problems.factory.proposals import random_shapes
from horda._problems.factory.ripple import new_ripple
from horda._problems.factory.scales import factory_scales
from horda._problems.factory.walk import Segment, WindowWalk, reprice, sweep
from horda._problems.factory.windows import Softness, Trust, new_window

_DEPTH = 12  # Of a small window: the operations that it has on each machine.
_SMALL_WINDOW, _LARGE_WINDOW = (80, 700), 2500  # Operations. The first is a least and a most.
_FEWEST_WINDOWS = 2.7  # A shorter plan is searched as a whole.
_WINDOWS_A_THREAD = 3
_SHARE_FOR_LARGE_WINDOWS = 0.3
_STEPS_AN_OPERATION = 1500  # In one sweep. Prices age, so many quick sweeps beat a few slow ones.
_LEVELS_A_STAGE = 16  # For a whole plan. A sweep has one.
_CUTS_SPREAD = 0.3  # Of a thread's share of the plan. The cuts change, so that operations can cross them.

# In mean processing times and mean weights.
_AT_GATES = Softness(of_links=2.5, of_due_dates=4.0, link_share=0.5)
_WITHIN = Softness(of_links=1.0, of_due_dates=0.2, link_share=1.0)
_SMALL_TRUST = Trust(radius=0.1, least_price=1.0, for_gains=0.5)
_LARGE_TRUST = Trust(radius=0.02, least_price=1.0, for_gains=0.0)
_RADII, _WIDENING, _NARROWING = (0.01, 1.0), 1.5, 0.4  # Of the small windows.
_RISE_BY_HEAT = 0.15  # For each operation, in temperatures: the most by which heat alone raises the cost.

_SHARP = Softness(of_links=1e-6, of_due_dates=1e-6, link_share=1.0)
_NO_TRUST = Trust(radius=1e-9, least_price=1.0, for_gains=0.0)


class TimedPlan(NamedTuple):
    cost: int
    plan: Plan
    start: Ints
    """By operation."""


class _Size(NamedTuple):
    """Of windows."""

    walk: WindowWalk
    trust: Trust
    share: float
    """Of the steps."""


class FactoryAnnealer(Annealer[TimedPlan]):
    """If it ``is_strict``, no window may delay anything beyond it, so that its gains are real ones.

    With an ``earlier`` plan, it heeds the price of a move.
    """

    def __init__(
        self,
        best: Incumbent,
        limits: Limits,
        seed: int,
        threads: Threads,
        factory: Factory,
        is_strict: bool = False,
        earlier: EarlierPlan | None = None,
    ) -> None:
        assert best.plan is not None
        n, scales = len(best.p), factory_scales(best.jobs, factory, best.plan)
        small = int(np.clip(_DEPTH * scales.concurrency, *_SMALL_WINDOW))
        super().__init__(best, limits, seed, threads, max(n // (_WINDOWS_A_THREAD * small), 1))
        self.factory, self.scales, self._is_whole = factory, scales, n <= _FEWEST_WINDOWS * small
        self._earlier = earlier
        self._softness, within, trusts = _SHARP, _SHARP, [_NO_TRUST] * 2
        if not is_strict:
            self._softness, within = _AT_GATES.scaled(scales.time), _WITHIN.scaled(scales.time)
            trusts = [each.scaled(scales.time, scales.weight) for each in (_SMALL_TRUST, _LARGE_TRUST)]

        def walk_on(size: int, farthest: float) -> WindowWalk:
            shapes = random_shapes(best.jobs, scales.concurrency, farthest, self.random)
            return WindowWalk(size, shapes, EXPONENTIAL, within)

        if self._is_whole:
            self._sizes = [_Size(walk_on(n, 1), trusts[0], 1.0)]
        else:
            large = min(n, _LARGE_WINDOW)
            self._sizes = [
                _Size(walk_on(small, 1), trusts[0], 1 - _SHARE_FOR_LARGE_WINDOWS),
                _Size(walk_on(large, large / scales.concurrency), trusts[1], _SHARE_FOR_LARGE_WINDOWS),
            ]
        # The kernels compile now, off this thread's clock, if they are going to.
        self._swept(best.plan, Segment(0, 1), Cooling(0, 1), (0, 1), 0.0, self.random, lambda: True)

    def timed(self, plan: Plan) -> TimedPlan:
        table = timetable(self.best.jobs, plan)
        return TimedPlan(table.cost, in_order_of_start(self.best.jobs, plan, table), table.start)

    def _best_plan(self) -> TimedPlan:
        assert self.best.plan is not None
        return self.timed(self.best.plan)

    def _offer(self, plan: TimedPlan) -> int:
        return self.best.offer_plan(plan.plan)

    def _stage(
        self, plans: Sequence[TimedPlan], coolings: Sequence[Cooling], first: float, last: float, steps: float
    ) -> list[TimedPlan]:
        """Threads that share a plan each take a segment of its order, and see the others as they were."""
        n, threads = len(self.best.p), self._threads_for_each(plans)
        has_time = self._begin(steps * len(plans))

        def advance(timed: TimedPlan, cooling: Cooling, random: np.random.Generator) -> TimedPlan:
            def swept(segment: Segment, random: np.random.Generator) -> Plan:
                return self._swept(
                    timed.plan, segment, cooling, (first, last), steps / threads, random, has_time
                )

            if threads == 1:
                return self.timed(swept(Segment(0, n), random))
            cuts = (np.arange(1, threads) + random.uniform(-_CUTS_SPREAD, _CUTS_SPREAD)) * n / threads
            segments = [Segment(*pair) for pair in pairwise([0, *map(int, cuts), n])]
            order, machine = timed.plan.order.copy(), timed.plan.machine.copy()
            for segment, plan in zip(
                segments, self._threads.map(swept, segments, random.spawn(threads)), strict=True
            ):
                order[segment.first : segment.end] = own = plan.order[segment.first : segment.end]
                machine[own] = plan.machine[own]
            return self.timed(Plan(order, machine))

        advanced = self._advance_each(advance, plans, coolings)
        if self._is_whole:
            return advanced
        # As in any trust-region method, a stage that prices have misled is dropped, and narrows the radius.
        self._adapt_trust(has_gained=advanced[0].cost < plans[0].cost)
        kept = []
        for old, new, cooling in zip(plans, advanced, coolings, strict=True):
            temperature = cooling.between(first, first, 1)["temperature"][0]
            kept.append(old if new.cost > old.cost + _RISE_BY_HEAT * temperature * n else new)
        return kept

    def _adapt_trust(self, has_gained: bool) -> None:
        small = self._sizes[0]
        if small.trust is not _NO_TRUST:
            radius = small.trust.radius / self.scales.time * (_WIDENING if has_gained else _NARROWING)
            trust = small.trust._replace(radius=float(np.clip(radius, *_RADII)) * self.scales.time)
            self._sizes[0] = small._replace(trust=trust)

    def _swept(
        self,
        plan: Plan,
        segment: Segment,
        cooling: Cooling,
        shares: tuple[float, float],
        steps: float,
        random: np.random.Generator,
        has_time: Callable[[], bool],
    ) -> Plan:
        """The plan after sweeps along one segment, from one share of the cooling to another."""
        factory, graph = self.factory, graph_of(self.best.jobs, self.factory, plan)
        move, ripple, state = new_move(), new_ripple(graph), new_state(random)
        homes = no_homes() if self._earlier is None else self._earlier.homes_in(plan, move)
        steps /= self.scales.slowness
        sweeps = (
            1
            if self._is_whole
            else max(round(steps / (segment.end - segment.first) / _STEPS_AN_OPERATION), 1)
        )
        for first, last in pairwise(np.linspace(*shares, sweeps + 1).tolist()):
            levels = cooling.between(first, last, _LEVELS_A_STAGE if self._is_whole else 1)
            for walk, trust, share in self._sizes:
                window = new_window(graph, self.scales.stretch, self._softness, trust)
                reprice(factory, graph, window, segment, levels)
                firsts, its_steps = _windows_in(segment, walk.size, random), share * steps / sweeps
                for some in np.array_split(firsts, min(int(its_steps / SLICE) + 1, len(firsts))):
                    if not has_time():
                        return graph.plan()
                    sweep(
                        factory,
                        graph,
                        window,
                        walk,
                        move,
                        ripple,
                        homes,
                        segment,
                        some,
                        levels,
                        its_steps / len(firsts),
                        state,
                    )
        return graph.plan()


def _windows_in(segment: Segment, size: int, random: np.random.Generator) -> Ints:
    """Where they begin. Each overlaps half of the one before."""
    last, stride = segment.end - segment.first - size, size // 2 + 1
    if last <= 0:
        return np.array([segment.first])
    return segment.first + np.arange(-random.integers(stride), last + stride, stride).clip(0, last)
