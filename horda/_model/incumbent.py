"""The best plan known so far, which outlives a solver that a limit stops."""

from collections.abc import Callable

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.jobs import Ticks
from horda._model.plan import Plan, Sequences
from horda._model.timetable import timetable

_FEW_JOBS = 300  # Up to here, sorting by two keys is quicker than making one key of them.


class Incumbent:
    """Jobs in due-date order, ties by processing time, as all solvers expect them, and their best plan.

    Attributes
    ----------
    jobs
        The jobs in that order. `p`, `d` and `w` are their processing times, due dates and weights.
    plan, cost
        The best plan, which is None until one is offered, and its cost by the timetable.
    bound
        No plan costs less. It is None until a method gives one.
    has_fallback
        Whether the problem's fallback plan has been offered already.
    on_improve
        Is called whenever the cost has fallen.
    """

    def __init__(self, jobs: Ticks) -> None:
        self._source = _by_due_date(jobs.processing, jobs.due)
        self.jobs = jobs.taken(self._source)
        self.p, self.d = self.jobs.processing, self.jobs.due
        self.plan: Plan | None = None
        self.cost = 2**63 - 1
        self.bound: int | None = None
        self.has_fallback = False
        self.on_improve: Callable[[], None] | None = None

    @property
    def w(self) -> Ints:
        return np.ones_like(self.p) if self.jobs.weights is None else self.jobs.weights

    @property
    def order(self) -> Ints | None:
        """That of the best plan."""
        return None if self.plan is None else self.plan.order

    @property
    def sequences(self) -> list[Ints]:
        """Those of the best plan, once there is one."""
        assert self.plan is not None
        return self.plan.sequences(len(self.jobs.free_from))

    def cost_of(self, order: Ints) -> int:
        return timetable(self.jobs, Plan.on_one_machine(order)).cost

    def offer_plan(self, plan: Plan) -> int:
        """Keep a plan if it is no worse than the best so far. Return its cost."""
        cost, before = timetable(self.jobs, plan).cost, self.cost
        if cost <= before:
            self.plan, self.cost = plan, cost
        if cost < before and self.on_improve:
            self.on_improve()
        return cost

    def offer(self, order: Ints) -> None:
        """The same for an order on the only machine."""
        self.offer_plan(Plan.on_one_machine(order))

    def offer_sequences(self, sequences: Sequences) -> int:
        """The same for a sequence for each machine."""
        return self.offer_plan(Plan.of_sequences(sequences))

    def offer_input_plan(self, plan: Plan) -> None:
        """The same for a plan of the jobs in the order in which they were given."""
        self.offer_plan(self.own_plan(plan))

    def own_plan(self, plan: Plan) -> Plan:
        """From one of the jobs in the order in which they were given."""
        return plan.renumbered(np.argsort(self._source))

    @property
    def input_numbers(self) -> Ints:
        """By job: its place in the order in which they were given."""
        return self._source

    def own_values(self, values: np.ndarray) -> np.ndarray:
        """The same for a value by job."""
        return values[self._source]

    def raise_bound(self, bound: int) -> None:
        """Keep ``bound`` if it is the highest so far."""
        self.bound = max(self.bound or 0, bound)

    @property
    def proven(self) -> bool:
        """Whether the best plan meets the bound."""
        if (self.bound or 0) > self.cost:
            raise RuntimeError(f"The lower bound {self.bound} is above a plan's cost, {self.cost}.")
        return self.cost == (self.bound or 0)

    @property
    def is_settled(self) -> bool:
        """Whether a search has nothing left to gain."""
        return self.proven

    def input_plan(self) -> Plan:
        """The best plan, for the jobs in the order in which they were given."""
        assert self.plan is not None
        return self.plan.renumbered(self._source)


def _by_due_date(processing: Ints, due: Ints) -> Ints:
    """One number for each job, with its index in it, sorts several times as fast as two keys do."""
    n = len(due)
    if n > _FEW_JOBS:
        lengths, indices = int(processing.max()) + 1, 1 << n.bit_length()
        if (int(np.abs(due).max()) + 1) * lengths * indices < 2**63:
            keys = (due * lengths + processing) * indices + np.arange(n)
            keys.sort()
            return keys & (indices - 1)
    return np.lexsort((processing, due))
