"""`Pass`: a choosing guide's pass, one decision at a time."""

import copy
from typing import NamedTuple, Self

import numpy as np

from horda._api.schedule import Schedule
from horda._base.errors import UsageError
from horda._kernels.arrays import Floats32, Ints, Times
from horda._kernels.limits import Limits
from horda._learning.choosing import ChoosingGuide
from horda._learning.decisions import NO_JOB, Decisions
from horda._learning.guide import GUIDES
from horda._model.instance import Instance
from horda._model.jobs import WEIGHTS
from horda._model.plan import Plan
from horda._problems.catalogue import problem_for, problem_named
from horda._solving.parts import divide

WAIT = NO_JOB
"""The candidate by which a factory's machine waits."""


class ShopState(NamedTuple):
    """The shop at a decision. Times are in the unit of the instance.

    Attributes
    ----------
    now, machine
        When the decision is made, and the index of the machine that makes it. A weighted list is filled from
        the back, so what is left of it starts at 0.
    left, ready
        The indices of the jobs that are not placed, and when each is released or its placed predecessors
        allow it to start.
    machines, machine_free, machine_type
        The indices of the machines, when each is free, and the type that it is set up for, or -1.
    tool_free
        When each copy of each scarce tool is free.
    """

    now: float
    machine: int
    left: Ints
    ready: Times
    machines: Ints
    machine_free: Times
    machine_type: Ints
    tool_free: Times


class Pass:
    """The pass of ``horda`` for a weighted list, a shop or a factory, with you in the place of the network.

    It stops only where there are several candidates. Machines that share no job, link or tool are planned
    one group after another, and the `state` is that of the present group.

    Examples
    --------
    >>> from horda import generate
    >>> steps = Pass(generate(30, family="job-shop"))
    >>> while not steps.done:
    ...     steps.take(steps.features[:, steps.feature_names.index("slack")].argmin())
    >>> len(steps.schedule().order)
    30
    """

    __module__ = "horda.learning"

    def __init__(self, instance: Instance) -> None:
        if not isinstance(instance, Instance):
            raise UsageError(f"A pass needs a horda.Instance, not {type(instance).__name__}.")
        self.instance, self._division = instance, divide(instance)
        self.problem = problem_for(instance._features or WEIGHTS).name
        """The name of the problem whose guide this is, as `Model.shipped` takes it."""
        self._plans: list[Plan] = []
        self._decisions: Decisions | None = None
        self._go_on()

    @property
    def feature_names(self) -> tuple[str, ...]:
        return self._guide.feature_names

    @property
    def most_candidates(self) -> int:
        """At any decision of this guide."""
        return self._guide.most_candidates

    @property
    def done(self) -> bool:
        return self._decisions is None

    @property
    def candidates(self) -> Ints:
        """The indices of the jobs to choose from, or `WAIT`. They come in the order of a simple rule."""
        candidates = self._present.candidates
        return np.where(candidates == NO_JOB, WAIT, self._indices[candidates])

    @property
    def features(self) -> Floats32:
        """A row for each candidate, as the network reads it."""
        return self._present.features

    @property
    def state(self) -> ShopState:
        raw, in_unit = self._present.raw_state(), self.instance._scale.times
        machines = np.array(self._division.parts[len(self._plans)].machines)
        left = np.flatnonzero(self._present.is_left)
        left = left[np.argsort(self._indices[left])]
        return ShopState(
            now=in_unit(raw.now),
            machine=int(machines[raw.machine]),
            left=self._indices[left],
            ready=in_unit(np.zeros_like(left) if raw.ready is None else raw.ready[left]),
            machines=machines,
            machine_free=in_unit(raw.machine_free),
            machine_type=raw.machine_type,
            tool_free=in_unit(raw.tool_free),
        )

    def take(self, row: int | np.integer) -> None:
        """Choose the candidate in this row of the `features`."""
        candidates = self._present.candidates
        if not (isinstance(row, int | np.integer) and 0 <= row < len(candidates)):
            raise UsageError(f"Choose a row from 0 to {len(candidates) - 1}, not {row!r}.")
        self._present.take(int(candidates[row]))
        self._go_on()

    def copy(self) -> Self:
        """An independent pass in the same state, to try a choice on."""
        other = copy.copy(self)
        other._plans, other._decisions = list(self._plans), copy.deepcopy(self._decisions)
        return other

    def schedule(self) -> Schedule:
        """The plan, once the pass is `done`."""
        if not self.done:
            raise UsageError("The pass has decisions left, so there is no schedule yet.")
        plan = self._division.joined(self._plans)
        return Schedule(self.instance, plan.order, machine=plan.machine)

    @property
    def _guide(self) -> ChoosingGuide:
        guide = GUIDES[self.problem]
        assert isinstance(guide, ChoosingGuide)
        return guide

    @property
    def _present(self) -> Decisions:
        if self._decisions is None:
            raise UsageError("The pass is done, so it has no decision. Its plan is schedule().")
        return self._decisions

    def _go_on(self) -> None:
        """To the next decision that offers a choice."""
        while len(self._plans) < len(self._division.parts):
            if self._decisions is None:
                part = self._division.parts[len(self._plans)]
                best = problem_named(self.problem).incumbent(part.jobs)
                self._numbers, self._indices = best.input_numbers, part.indices[best.input_numbers]
                self._decisions = self._guide.decisions(best.jobs, Limits())
            while self._decisions.advance():
                if len(candidates := self._decisions.candidates) > 1:
                    return
                self._decisions.take(int(candidates[0]) if len(candidates) else NO_JOB)
            self._plans.append(self._decisions.plan().renumbered(self._numbers))
            self._decisions = None
