"""The genetic algorithm's members, and their crossover. A child is first a start time for each operation."""

import numpy as np

from horda._kernels.arrays import Floats
from horda._kernels.decorators import kernel
from horda._kernels.limits import Limits
from horda._model.plan import NO_OPERATION, Plan
from horda._problems.factory.annealing import TimedPlan
from horda._problems.factory.delays import forest_of
from horda._problems.factory.dispatching import Dispatcher, DispatchRule
from horda._problems.factory.factory import Factory

_Child = tuple[Floats, np.ndarray]
"""By operation: its start, and whether it gets its machine from the first parent."""

_KEEPS_PINS = DispatchRule(setup=2.0, idle=2.0, detour=2.0)  # Where the keys are times.


class FactoryMember:
    def __init__(self, timed: TimedPlan, far: float) -> None:
        """Plans have little in common if their start times are ``far`` apart on average."""
        self.cost, self.machine, self._far = timed.cost, timed.plan.machine, far
        self.start = timed.start.astype(np.float64)

    def distance(self, other: "FactoryMember") -> float:
        return 0.0 if self.cost == other.cost else float(np.abs(self.start - other.start).mean()) / self._far


class Crossover:
    """No one kind is best, so each child draws one of four."""

    def __init__(self, factory: Factory, random: np.random.Generator) -> None:
        self._factory, self._random, forest = factory, random, forest_of(factory)
        is_root = forest.parent == NO_OPERATION
        self._job, self._jobs = np.empty_like(forest.order), int(is_root.sum())
        self._job[forest.order] = is_root.cumsum() - is_root

    def child_of(self, one: FactoryMember, other: FactoryMember) -> Plan:
        kinds = self._between, self._by_jobs, self._by_time, self._mutated
        starts, is_ones = kinds[self._random.integers(len(kinds))](one.start, other.start)
        if self._factory.pins.any():
            return Dispatcher(self._factory).plan(starts, _KEEPS_PINS, Limits())
        raise_to_predecessors(self._factory, starts)
        in_order = self._factory.in_order
        order = in_order[np.argsort(starts[in_order], kind="stable")]
        return Plan(order, np.where(is_ones, one.machine, other.machine))

    def _between(self, one: Floats, other: Floats) -> _Child:
        """Path relinking: every operation lies between its two times."""
        share = self._random.uniform(0.3, 0.7)
        return share * one + (1 - share) * other, self._of_some_jobs(share)

    def _by_jobs(self, one: Floats, other: Floats) -> _Child:
        """Job order crossover: most jobs are as in one parent, and the rest as in the other."""
        is_ones = self._of_some_jobs(self._random.uniform(0.5, 0.9))
        return np.where(is_ones, one, other), is_ones

    def _by_time(self, one: Floats, other: Floats) -> _Child:
        """The beginning of one parent, and then the rest in the order of the other."""
        cut = np.quantile(one, self._random.uniform(0.2, 0.8))
        return np.where(one < cut, one, cut + other), one < cut

    def _mutated(self, one: Floats, _other: Floats) -> _Child:
        """One or two jobs each move towards another, which may come to meet it."""
        random, starts = self._random, one.copy()
        for _ in range(random.integers(1, 3)):
            mover, target = (self._job == job for job in random.integers(self._jobs, size=2))
            shift = random.uniform(0.2, 1) * (starts[target].mean() - starts[mover].mean())
            starts[mover] += shift
            if random.random() < 0.5:
                starts[target] -= shift
        return starts, np.ones(len(starts), np.bool_)

    def _of_some_jobs(self, share: float) -> np.ndarray:
        return (self._random.random(self._jobs) < share)[self._job]


@kernel
def raise_to_predecessors(factory: Factory, starts: Floats) -> None:
    """Let no operation start before one that it follows."""
    for each in factory.in_order:
        for link in range(
            factory.operations[each].first_predecessor, factory.operations[each].end_predecessor
        ):
            starts[each] = max(starts[each], starts[factory.linked[link]])
