"""Cools the plans of a factory. A short plan is one window, and a long one is swept by windows of two sizes.

Small windows make many quick moves. Large ones move operations far, and see the true cost of doing so.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from horda._kernels import interpreter
from horda._kernels.arrays import Ints
from horda._kernels.limits import SLICE, Limits
from horda._kernels.threads import Threads
from horda._model.incumbent import Incumbent
from horda._model.plan import Plan
from horda._model.timetable import timetable
from horda._problems.annealing.annealer import Annealer
from horda._problems.annealing.cooling import EXPONENTIAL, Cooling
from horda._problems.annealing.random_numbers import new_state
from horda._problems.factory.factory import Factory
from horda._problems.factory.graph import graph_of
from horda._problems.factory.knobs import K
from horda._problems.factory.moves import new_move
from horda._problems.factory.proposals import random_shapes
from horda._problems.factory.shifts import working_times
from horda._problems.factory.walk import Lane, Walk, reprice, sweep
from horda._problems.factory.windows import Softness, Trust, new_window

_SHARP = 1e-6  # A softness that changes nothing.


class TimedPlan(NamedTuple):
    cost: int
    plan: Plan
    start: Ints
    """By operation."""


class FactoryAnnealer(Annealer[TimedPlan]):
    """If it ``is_strict``, no window may delay anything beyond it. A plan then never gets worse unnoticed."""

    def __init__(
        self,
        best: Incumbent,
        limits: Limits,
        seed: int,
        threads: Threads,
        factory: Factory,
        is_strict: bool = False,
    ) -> None:
        interpreter.end_turn()  # Compiled code rounds in its own way, and the plan must not depend on which ran.
        assert best.plan is not None
        jobs, n, table = best.jobs, len(best.p), timetable(best.jobs, best.plan)
        end = int(table.finish.max()) + 1
        self.factory, self.stretch = (
            factory,
            end / working_times(factory.shifts, factory.first_shift, end).clip(min=end / 50),
        )
        # How many operations are under way while a usual one is: its neighbours on the machine are so far away.
        places = np.argsort(np.argsort(table.start, kind="stable"))
        before = best.plan.before_on_machine()
        gaps = np.abs(places - places[before])[before >= 0]
        concurrency = min(float(gaps.mean()) if len(gaps) else n, len(jobs.free_from), n / K("depth", 10))
        self.window = int(min(max(K("W", 12) * concurrency, K("Wmin", 80)), K("Wmax", 700)))
        self.is_whole = n <= K("whole", 2.6) * self.window
        super().__init__(best, limits, seed, threads, 1 if self.is_whole else max(n // (3 * self.window), 1))
        self._speed = 0.6 if jobs.calendars else 1.0
        time, weight = max(float(best.p.mean()), 1.0), best.w.sum() / max(np.count_nonzero(best.w), 1)
        if is_strict:
            self._softness = inner = Softness(_SHARP, _SHARP, 1.0)
            self._trust = Trust(radius=_SHARP, least_price=float(weight) + 1, for_gains=0.0)
        else:
            self._softness = Softness(K("sl", 4) * time, K("sd", 4) * time, K("js", 0.3))
            self._trust = Trust(K("reach", 0.7) * time, K("lp", 0.2) * float(weight), K("down", 0.3))
            inner = Softness(K("il", 0.5) * time, K("id", 0.2) * time, 1.0)
        shapes = random_shapes(jobs, concurrency, 1, self.random)
        self._near = Walk(
            n if self.is_whole else self.window,
            shapes,
            EXPONENTIAL,
            inner,
            int(K("re", 8)),
            int(K("one", 3)),
            float(K("margin", 0)),
        )
        size = min(n, int(K("FW", 2500)))
        self._far = self._near._replace(
            size=size,
            shapes=random_shapes(jobs, concurrency, size / max(concurrency, 1), self.random),
            margin=float(K("fm", 0)),
            one_even_move_in=int(K("fone", 3)),
        )
        # The kernels compile now, off this thread's clock, if they are going to.
        self._along(best.plan, Lane(0, n), Cooling(0, 1), (0, 1), 0, self.random, lambda: True)

    def timed(self, plan: Plan) -> TimedPlan:
        table = timetable(self.best.jobs, plan)
        order = (
            plan.order
            if self.best.jobs.tools and self.best.jobs.tools.copies.max() > 1
            else plan.order[np.argsort(table.start[plan.order], kind="stable")]
        )
        return TimedPlan(table.cost, Plan(order, plan.machine), table.start)

    def _best_plan(self) -> TimedPlan:
        assert self.best.plan is not None
        return self.timed(self.best.plan)

    def _offer(self, plan: TimedPlan) -> int:
        return self.best.offer_plan(plan.plan)

    def _stage(
        self, plans: Sequence[TimedPlan], coolings: Sequence[Cooling], first: float, last: float, steps: float
    ) -> list[TimedPlan]:
        n, has_time, threads = (
            len(self.best.p),
            self._begin(steps * len(plans)),
            self._threads_for_each(plans),
        )

        def advance(timed: TimedPlan, cooling: Cooling, random: np.random.Generator) -> TimedPlan:
            def along(lane: Lane, random: np.random.Generator) -> Plan:
                return self._along(
                    timed.plan, lane, cooling, (first, last), steps / threads, random, has_time
                )

            if threads == 1:
                return self.timed(along(Lane(0, n), random))
            # The cuts change from stage to stage, so that operations can cross them.
            cuts = (np.arange(1, threads) + random.uniform(-0.3, 0.3)) * n / threads
            lanes = [Lane(*pair) for pair in pairwise([0, *map(int, cuts), n])]
            order, machine = timed.plan.order.copy(), timed.plan.machine.copy()
            for lane, plan in zip(lanes, self._threads.map(along, lanes, random.spawn(threads)), strict=True):
                order[lane.first : lane.end] = own = plan.order[lane.first : lane.end]
                machine[own] = plan.machine[own]
            return self.timed(Plan(order, machine))

        return self._advance_each(advance, plans, coolings)

    def _along(
        self,
        plan: Plan,
        lane: Lane,
        cooling: Cooling,
        shares: tuple[float, float],
        steps: float,
        random: np.random.Generator,
        has_time: Callable[[], bool],
    ) -> Plan:
        """Sweep one lane of a plan, from one share of the cooling to another."""
        graph, length, steps = (
            graph_of(self.best.jobs, self.factory, plan),
            lane.end - lane.first,
            steps * self._speed,
        )
        move, state = new_move(), new_state(random)
        sweeps = 1 if self.is_whole else max(round(steps / length / K("spo", 1000)), 1)
        walks = (
            [(self._near, 1.0)]
            if self.is_whole
            else [(self._near, 1 - K("far", 0.25)), (self._far, K("far", 0.25))]
        )
        for first, last in pairwise(np.linspace(*shares, sweeps + 1).tolist()):
            levels = cooling.between(first, last, 16 if self.is_whole else 1)
            for walk, share in walks:
                window = new_window(graph, self.stretch, self._softness, self._trust)
                reprice(self.factory, graph, window, lane, levels)
                stride = max(int(walk.size * K("stride", 0.5)), 1)
                firsts = np.arange(-random.integers(stride), length - walk.size + stride, stride)
                firsts = (
                    lane.first + np.unique(firsts.clip(0, max(length - walk.size, 0)))
                    if walk.size < length
                    else np.array([lane.first])
                )
                each_steps = share * steps / sweeps / len(firsts)
                for some in np.array_split(firsts, min(int(share * steps / sweeps / SLICE) + 1, len(firsts))):
                    if has_time():
                        sweep(self.factory, graph, window, walk, move, lane, some, levels, each_steps, state)
        return graph.plan()
