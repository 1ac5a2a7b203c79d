"""Gives the machine that is free first its next operation, again and again."""

import copy
from typing import Any, Self

import numpy as np

from horda._kernels.arrays import Floats32
from horda._kernels.limits import Limits
from horda._learning.decisions import NO_JOB, Decisions, RawState, Score
from horda._learning.design import Design
from horda._learning.model import untrained
from horda._learning.scorer import Scorer
from horda._model.incumbent import Incumbent
from horda._model.jobs import UNDATED, Ticks, Tools
from horda._model.plan import Plan
from horda._problems.factory.factory import factory_of
from horda._problems.factory.floor import UNPLACED, new_floor, place_rest, ready_times
from horda._problems.factory.guide.candidates import new_look
from horda._problems.factory.guide.deciding import (
    Offer,
    PassState,
    decide_by_network,
    find_decision,
    make_decision,
)
from horda._problems.factory.guide.prospect import FactoryProspect
from horda._problems.factory.guide.repricing import Repricing
from horda._problems.factory.guide.rest import Rest
from horda._problems.factory.guide.sizes import FEATURES, MOST_CANDIDATES
from horda._problems.factory.queues import new_queues
from horda._problems.factory.shifts import NEVER

_PRICED_AGAIN_AT = 0.8  # Of the operations that were left the time before.
_FEWEST_PRICED, _LEAST_SHARE_PRICED = 40, 0.18
_AT_ONCE = 1000  # Operations between two looks at the clock.


class FactoryForward(Decisions):
    """Each decision is for `machine`. The candidate `NO_JOB` lets it wait."""

    def __init__(self, jobs: Ticks, limits: Limits) -> None:
        super().__init__(len(jobs.due), MOST_CANDIDATES, len(FEATURES), limits)
        self.factory = factory = factory_of(jobs)
        self._repricing, floor, machines = Repricing(jobs, factory), new_floor(factory), len(jobs.free_from)
        queues = new_queues(factory, floor, np.zeros(len(jobs.due)))
        self.state = PassState(floor, queues, np.zeros(machines, np.int64), np.zeros(machines))
        self._room = Offer(new_look(factory), np.zeros(1, np.int64), self._jobs_offered, self._ratios)
        self._jobs, self._price_at = jobs, 0
        self._price(None)

    @property
    def machine(self) -> int:
        return int(self._room.machine[0])

    @property
    def now(self) -> int:
        """When the next decision is made."""
        return int(self.state.queues.wakes.min())

    @property
    def features(self) -> Floats32:
        return self._ratios[: len(self.candidates)].copy()

    def take(self, job: int) -> None:
        self.take_on(self.machine, job)

    def take_on(self, machine: int, each: int) -> None:
        """Any operation whose predecessors are placed will do."""
        make_decision(self.factory, self.state, self.prospect, machine, each)
        if each != NO_JOB:
            self.is_left[each], self.jobs_left = False, self.jobs_left - 1

    def raw_state(self) -> RawState:
        floor = self.state.floor
        free, types = floor.machines["free"].copy(), floor.machines["type"].copy()
        ready = ready_times(self.factory, floor)
        return RawState(self.now, self.machine, free, types, ready, floor.copy_free.copy())

    def plan(self) -> Plan:
        return self.state.floor.plan()

    def branch(self) -> Self:
        """A copy that keeps the present prices to its end."""
        other = copy.copy(self)
        other.state, other.is_left, other._price_at = _copied(self.state), self.is_left.copy(), 0
        other._room = room = _copied(self._room)
        other._jobs_offered, other._ratios = room.candidates, room.features
        return other

    def run(self, score: Score, left: int = 0, until: int = NEVER) -> None:
        """Decide until so many operations are left, or a moment is reached."""
        while self.jobs_left > left and self.now < until:
            self._price_if_due()
            if self.jobs_left:
                self._decide(score, max(left, self._price_at, self.jobs_left - _AT_ONCE), until)

    def _decide_some(self, score: Score) -> bool:
        self.run(score, max(self.jobs_left - _AT_ONCE, 0))
        return self.jobs_left > 0

    def _decide(self, score: Score, left: int, until: int) -> None:
        self.limits.check_time()
        arguments, floor = (self.factory, self.state, self.prospect, self._room), self.state.floor
        if isinstance(score, Scorer) and score.recurrent is None:
            decide_by_network(*arguments, score.layers, len(self.is_left) - left, until)
            self.is_left, self.jobs_left = floor.machine == UNPLACED, len(self.is_left) - int(floor.placed[0])
        elif count := find_decision(*arguments, until):
            self.candidates = self._jobs_offered[:count]
            self.take(self.choice_by(score))

    def _offer(self) -> int | None:
        self._price_if_due()
        if not self.jobs_left:
            return None
        return find_decision(self.factory, self.state, self.prospect, self._room, NEVER)

    def _price_if_due(self) -> None:
        if 0 < self.jobs_left <= self._price_at:
            self._price(self.prospect)

    def _price(self, before: FactoryProspect | None) -> None:
        """The queues are then sorted by the new targets."""
        floor, wakes = self.state.floor, self.state.queues.wakes
        rest = Rest(self._jobs, self.factory, floor, self.now, self.limits)
        if self._ends_by_rule(rest):
            return
        self.prospect: FactoryProspect = self._repricing.prospect(floor, rest, before, self.limits)
        queues = new_queues(self.factory, floor, self.prospect.operations["target"].copy())
        self.state = self.state._replace(queues=queues._replace(wakes=wakes))
        self._price_at = int(_PRICED_AGAIN_AT * self.jobs_left)
        if self._price_at < max(_FEWEST_PRICED, _LEAST_SHARE_PRICED * len(self.is_left)):
            self._price_at = 0

    def _ends_by_rule(self, rest: Rest) -> bool:
        """If `atcs` plans the rest at the least cost that it can have, no choice could do better."""
        has_pins = (self.state.floor.machines["placed"] < self.factory.pins).any()
        if has_pins or rest.table.cost > rest.least_cost:
            return False
        floor = _copied(self.state.floor)
        machines = floor.machine.copy()
        machines[rest.left] = rest.plan.machine
        if place_rest(self.factory, floor, rest.left[rest.plan.order], machines) > rest.least_cost:
            return False
        self.state, self.jobs_left = self.state._replace(floor=floor), 0
        self.is_left[:] = False
        return True


def first_candidate() -> Score:
    """A network of zeros, which a kernel can run."""
    model = untrained(Design("pool", 1, "next-operation", "choice", problem="factory"))
    return Scorer(model.design, model.weights)


def warm_up(best: Incumbent, limits: Limits) -> None:
    """Compile both ends of a pass: operations queue for one tool, and are all late or all on time."""
    for due in 0, UNDATED:
        one_tool = Tools(np.zeros_like(best.d), np.ones(1, np.int64))
        jobs = best.jobs._replace(due=np.full_like(best.d, due), weights=np.ones_like(best.d), tools=one_tool)
        FactoryForward(jobs, limits).finish(first_candidate())


def _copied(state: Any) -> Any:
    return type(state)(*map(_copied, state)) if isinstance(state, tuple) else state.copy()
