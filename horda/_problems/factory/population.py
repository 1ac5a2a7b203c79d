"""The genetic algorithm's members, and their crossover. A child is a start time for each operation."""

import numpy as np

from horda._kernels.arrays import Floats
from horda._kernels.decorators import kernel
from horda._kernels.limits import Limits
from horda._model.plan import NO_OPERATION, Plan
from horda._problems.factory.annealing import TimedPlan
from horda._problems.factory.delays import forest_of
from horda._problems.factory.dispatching import Rule, dispatch
from horda._problems.factory.factory import Factory
from horda._problems.factory.knobs import K


class FactoryMember:
    def __init__(self, timed: TimedPlan, far: float) -> None:
        """Plans have little in common if their start times are ``far`` apart on average."""
        self.cost, self.machine, self.start, self._far = (
            timed.cost,
            timed.plan.machine,
            timed.start.astype(np.float64),
            far,
        )

    def distance(self, other: "FactoryMember") -> float:
        return 0.0 if self.cost == other.cost else float(np.abs(self.start - other.start).mean()) / self._far


class Crossover:
    def __init__(self, factory: Factory, random: np.random.Generator) -> None:
        self._factory, self._random = factory, random
        forest = forest_of(factory)
        is_root = forest.parent == NO_OPERATION
        self._job, self._jobs = np.empty_like(forest.order), int(is_root.sum())
        self._job[forest.order] = is_root.cumsum() - is_root

    def child_of(self, one: FactoryMember, other: FactoryMember) -> Plan:
        random, kind = (
            self._random,
            self._random.choice(
                4, p=(lambda x: x / x.sum())(np.array([K("mid", 1), K("jox", 1), K("lox", 1), K("mut", 1)]))
            ),
        )
        if kind == 0:  # Path relinking: every operation lies between its two times.
            share = random.uniform(0.3, 0.7)
            starts, is_ones = share * one.start + (1 - share) * other.start, self._of_some_jobs(share)
        elif kind == 1:  # Job order crossover.
            is_ones = self._of_some_jobs(random.uniform(0.5, 0.9))
            starts = np.where(is_ones, one.start, other.start)
        elif kind == 2:  # One-point crossover in time.
            cut = np.quantile(one.start, random.uniform(0.2, 0.8))
            is_ones = one.start < cut
            starts = np.where(is_ones, one.start, np.maximum(other.start, cut + 1e-3 * other.start))
        else:
            starts, is_ones = self._mutated(one.start), np.ones(len(self._job), np.bool_)
        if self._factory.pins.any() or random.random() < K("disp", 0.4):
            rate = 2 * 2 ** random.uniform(-1, 1)
            return dispatch(self._factory, starts, Rule(setup=rate, idle=rate, detour=rate), Limits())
        _raise_to_predecessors(self._factory, starts)
        in_order = self._factory.in_order
        return Plan(
            in_order[np.argsort(starts[in_order], kind="stable")],
            np.where(is_ones, one.machine, other.machine),
        )

    def _of_some_jobs(self, share: float) -> np.ndarray:
        return (self._random.random(self._jobs) < share)[self._job]

    def _mutated(self, starts: Floats) -> Floats:
        """One or two jobs each move towards another, which may come to meet it."""
        random, starts = self._random, starts.copy()
        for _ in range(random.integers(1, 3)):
            mover, target = (self._job == job for job in random.integers(self._jobs, size=2))
            shift = random.uniform(0.2, 1) * (starts[target].mean() - starts[mover].mean())
            starts[mover] += shift
            if random.random() < 0.5:
                starts[target] -= shift
        return starts


@kernel
def _raise_to_predecessors(factory: Factory, starts: Floats) -> None:
    for each in factory.in_order:
        for link in range(
            factory.operations[each].first_predecessor, factory.operations[each].end_predecessor
        ):
            starts[each] = max(starts[each], starts[factory.linked[link]])
