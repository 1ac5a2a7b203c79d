"""Labels from a good plan: one that a search finds, or the best that a network samples."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from horda._kernels.arrays import Floats32, Ints
from horda._kernels.decorators import inline_step, kernel
from horda._kernels.limits import Limits
from horda._learning.choosing import sampled
from horda._learning.decisions import NO_JOB
from horda._learning.guide import Labelling, Rows
from horda._learning.teaching import Lesson, Teacher
from horda._model.incumbent import Incumbent
from horda._model.jobs import NO_TOOL
from horda._model.timetable import timetable
from horda._problems.factory.factory import Factory
from horda._problems.factory.floor import FactoryFloor, new_floor, place_on, place_rest
from horda._problems.factory.guide.forward import FactoryForward
from horda._problems.factory.solver import search_by_steps

_STEPS_AN_OPERATION, _SAMPLES = 3e5, 8  # At an effort of 1.
_STAKE = 0.02  # Of the price of a usual operation.
_PATIENCE = 4  # Waits of one machine. The plan's next operation may be one that the pass would never offer.


class PlanTeacher(Teacher):
    decisions: FactoryForward

    def __init__(self, best: Incumbent) -> None:
        assert best.plan is not None
        super().__init__(best)
        self.decisions, self._plan = FactoryForward(best.jobs, Limits()), best.plan
        self._table, self._trial = timetable(best.jobs, best.plan), new_floor(self.decisions.factory)
        self._rest = [sequence.tolist()[::-1] for sequence in best.sequences]
        self._tool_before = _before_on_tool(self.decisions.factory.operations["tool"], best.plan.order)

    @classmethod
    def harvest(cls, best: Incumbent, how: Labelling) -> Iterator[Rows]:
        cls.find_plan(best, how)
        return cls(best).labels(best.input_numbers)

    @staticmethod
    def reference(best: Incumbent) -> None:
        search_by_steps(best, 0, _STEPS_AN_OPERATION * len(best.p))

    @staticmethod
    @abstractmethod
    def find_plan(best: Incumbent, how: Labelling) -> None:
        """Offer it."""

    def lesson(self) -> Lesson | None:
        forward, prospect = self.decisions, self.decisions.prospect
        candidates, chosen = forward.candidates, self._next_on(forward.machine)
        if chosen != NO_JOB and chosen not in candidates:
            if self._table.start[chosen] - self._table.setup[chosen] <= forward.now + prospect.time:
                return None
            chosen = NO_JOB
        if chosen not in candidates:
            return None
        costs, stake = np.zeros_like(candidates), _STAKE * prospect.price * prospect.time
        arguments = self._plan.order, self._plan.machine, forward.machine, candidates, costs
        _try_next(forward.factory, forward.state.floor, self._trial, *arguments)
        if chosen != NO_JOB:
            costs[candidates == NO_JOB] += int(stake) + 1
        return Lesson(costs, stake, self._table.finish) if costs.min() < costs.max() else None

    def follow(self) -> None:
        forward = self.decisions
        machine, chosen = forward.machine, self._next_on(forward.machine)
        if chosen == NO_JOB and forward.state.waits[machine] >= _PATIENCE:
            first = int(self._plan.order[forward.is_left[self._plan.order].argmax()])
            if self._table.start[first] < forward.now:
                machine, chosen = int(self._plan.machine[first]), first
        if chosen != NO_JOB:
            self._rest[machine].pop()
        forward.take_on(machine, chosen)

    def _next_on(self, machine: int) -> int:
        """`NO_JOB` if the machine is done, or if its next operation must wait for one that is not placed."""
        if not self._rest[machine]:
            return NO_JOB
        each, is_left = self._rest[machine][-1], self.decisions.is_left
        has_tool = self._tool_before[each] == NO_JOB or not is_left[self._tool_before[each]]
        return each if has_tool and self.decisions.state.floor.awaited[each] == 0 else NO_JOB


class SearchTeacher(PlanTeacher):
    @staticmethod
    def find_plan(best: Incumbent, how: Labelling) -> None:
        """The search starts from the leader's plan if that is the best start."""
        if how.leader:
            best.offer_plan(FactoryForward(best.jobs, how.limits).finish(how.leader))
        search_by_steps(best, how.seed, _STEPS_AN_OPERATION * how.effort * len(best.p))


class SampleTeacher(PlanTeacher):
    @staticmethod
    def find_plan(best: Incumbent, how: Labelling) -> None:
        """Without a leader, the samples stray from the first candidate."""
        score = how.leader or _by_rank
        for each in [score] + [sampled(score, how.seed)] * max(int(_SAMPLES * how.effort) - 1, 1):
            best.offer_plan(FactoryForward(best.jobs, how.limits).finish(each))


def _by_rank(features: Floats32) -> np.ndarray:
    return -1.5 * np.arange(len(features))


def _before_on_tool(tools: Ints, order: Ints) -> Ints:
    """By operation: the one that a plan gives its tool before it, or `NO_JOB`."""
    grouped, before = order[np.argsort(tools[order], kind="stable")], np.full(len(order), NO_JOB)
    follows = (tools[grouped[1:]] == tools[grouped[:-1]]) & (tools[grouped[1:]] != NO_TOOL)
    before[grouped[1:][follows]] = grouped[:-1][follows]
    return before


@kernel
def _try_next(
    factory: Factory,
    floor: FactoryFloor,
    trial: FactoryFloor,
    order: Ints,
    machines: Ints,
    machine: int,
    candidates: Ints,
    costs: Ints,
) -> None:
    """The cost of the rest of a plan, once each candidate is made a machine's next."""
    for rank in range(len(candidates)):
        _reset(trial, floor)
        if candidates[rank] != NO_JOB:
            costs[rank] = place_on(factory, trial, candidates[rank], machine)
        costs[rank] += place_rest(factory, trial, order, machines)


@inline_step
def _reset(trial: FactoryFloor, floor: FactoryFloor) -> None:
    for machine in range(len(floor.machines)):
        trial.machines[machine] = floor.machines[machine]
    for copy in range(len(floor.copy_free)):
        trial.copy_free[copy] = floor.copy_free[copy]
    for tool in range(len(floor.first_free)):
        trial.first_free[tool] = floor.first_free[tool]
    for each in range(len(floor.machine)):
        trial.machine[each], trial.finish[each] = floor.machine[each], floor.finish[each]
    trial.placed[0] = floor.placed[0]
