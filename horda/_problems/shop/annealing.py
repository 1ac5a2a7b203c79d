"""Cools the plans of a shop: as a whole, in windows, or by a rolling horizon."""

from collections.abc import Sequence

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._kernels.threads import Threads
from horda._model.incumbent import Incumbent
from horda._model.plan import Plan
from horda._model.timetable import timetable
from horda._problems.annealing.annealer import Annealer
from horda._problems.annealing.cooling import LEVEL, Cooling, Levels
from horda._problems.annealing.random_numbers import new_state
from horda._problems.shop import lanes
from horda._problems.shop.horizon import horizon_for, roll
from horda._problems.shop.lanes import WINDOW, Lane, LaneSweep
from horda._problems.shop.shop import shop_of
from horda._problems.shop.tails import no_tails
from horda._problems.shop.walk import Walked, narrowed, neighbourhood_of, walk

_LEVELS_A_STAGE = 24
_LEVELS_A_SWEEP = 3  # A cooling has many sweeps, so the temperature changes little within one.
_FEWEST_JOBS_FOR_WINDOWS = 200
_LEAST_STEPS_A_WINDOW = 1e6  # With fewer, cutting it out takes too long.


class ShopAnnealer(Annealer[Walked]):
    def __init__(self, best: Incumbent, limits: Limits, seed: int, threads: Threads) -> None:
        n, machines = len(best.p), len(best.jobs.free_from)
        super().__init__(best, limits, seed, threads, lanes.most_threads(n, machines))
        self.shop = shop_of(best.jobs)
        self._near = neighbourhood_of(best.jobs, self.shop, self.random)
        self._near_by_window = {
            size: narrowed(self._near, best.jobs, self.shop, jobs, self.random)
            for size, jobs in lanes.window_sizes(n, machines).items()
        }

        # The kernels compile now, off this thread's clock, if they are going to.
        self._walk_whole(self._best_plan(), 0, np.empty(0, LEVEL), new_state(self.random))
        if n >= _FEWEST_JOBS_FOR_WINDOWS:
            self.warm_up_windows()

    def warm_up_windows(self) -> None:
        """Search a window of one job, with the rest of its machine after it."""
        plan = self._best_plan()
        machine = int(np.argmax(list(map(len, plan.sequences))))
        lane = Lane(np.array([machine]), [plan.sequences[machine]], np.array([[0], [1]]), plan.finish)
        LaneSweep(self.shop, self._near, np.zeros(1, LEVEL), lambda: True).along(
            lane, 0, np.ones(1, np.int64)
        )

    def roll(self, coolings: Sequence[Cooling], steps: float) -> None:
        """Plan by a rolling horizon with each cooling, in so many steps each."""
        size, has_time = horizon_for(self.shop), self._begin(steps * len(coolings))
        near = narrowed(self._near, self.best.jobs, self.shop, size, self.random)

        def advance(_: Walked, cooling: Cooling, random: np.random.Generator) -> Walked:
            levels = cooling.between(0, 1, _LEVELS_A_STAGE)
            return self.timed(roll(self.shop, near, size, steps, levels, new_state(random), has_time))

        self._advance_each(advance, [self._best_plan()] * len(coolings), coolings)

    def repair(self, coolings: Sequence[Cooling], steps_a_window: float) -> None:
        """Give a whole cooling to each window of the best plan in which a job is later than it has to be."""
        plan, jobs = self._best_plan(), self.shop.jobs
        pressed = (plan.finish > np.maximum(jobs["due"], jobs["release"] + jobs["quickest"])) & (
            jobs["weight"] > 0
        )
        windows = max(min(int(pressed.sum()), len(jobs) // WINDOW), self.threads_a_plan)
        has_time = self._begin(windows * steps_a_window * len(coolings))

        def advance(plan: Walked, cooling: Cooling, random: np.random.Generator) -> Walked:
            levels = cooling.between(0, 1, _LEVELS_A_STAGE)
            sweep = LaneSweep(self.shop, self._near_by_window[WINDOW], levels, has_time, pressed)
            return self._swept(plan, sweep, WINDOW, windows * steps_a_window, self.threads_a_plan, random)

        self._advance_each(advance, [plan] * len(coolings), coolings)

    def timed(self, sequences: list[Ints]) -> Walked:
        table = timetable(self.best.jobs, Plan.of_sequences(sequences))
        return Walked(table.cost, sequences, table.finish)

    def _best_plan(self) -> Walked:
        return self.timed(self.best.sequences)

    def _offer(self, plan: Walked) -> int:
        return self.best.offer_sequences(plan.sequences)

    def _stage(
        self, plans: Sequence[Walked], coolings: Sequence[Cooling], first: float, last: float, steps: float
    ) -> list[Walked]:
        """A long plan gets a sweep with each size of window."""
        n, has_time = len(self.best.p), self._begin(steps * len(plans))
        threads = self._threads_for_each(plans)
        sizes = [
            size for size in self._near_by_window if size == n or steps * size / n >= _LEAST_STEPS_A_WINDOW
        ]
        shares = np.linspace(first, last, len(sizes) + 1).tolist()

        def advance(plan: Walked, cooling: Cooling, random: np.random.Generator) -> Walked:
            if n < _FEWEST_JOBS_FOR_WINDOWS:
                levels = cooling.between(first, last, _LEVELS_A_STAGE)
                return self._walk_whole(plan, steps, levels, new_state(random))
            for at, size in enumerate(sizes):
                levels = cooling.between(shares[at], shares[at + 1], _LEVELS_A_SWEEP)
                sweep = LaneSweep(self.shop, self._near_by_window[size], levels, has_time)
                plan = self._swept(plan, sweep, size, steps / len(sizes), threads, random)
            return plan

        return self._advance_each(advance, plans, coolings)

    def _walk_whole(self, plan: Walked, steps: float, levels: Levels, random: Ints) -> Walked:
        tails = no_tails(len(plan.sequences), self._near.shifts[:1])
        return walk(self.shop, self._near, steps, plan.sequences, tails, levels, random)

    def _swept(
        self,
        plan: Walked,
        sweep: LaneSweep,
        window: int,
        steps: float,
        threads: int,
        random: np.random.Generator,
    ) -> Walked:
        """Every lane gets the same steps, so that no thread waits for another."""
        cut = lanes.cut(plan, window, threads, random)
        each_steps, states = [steps / max(len(cut), threads)] * len(cut), [new_state(random) for _ in cut]
        each = self._threads.map if threads > 1 else map
        return self.timed(lanes.joined(cut, each(sweep.along, cut, each_steps, states), len(plan.sequences)))
