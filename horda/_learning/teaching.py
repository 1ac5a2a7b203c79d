"""Labels for a network that chooses: a teacher makes the decisions of a pass, and prices each candidate."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._learning.decisions import NO_JOB, Decisions
from horda._learning.guide import Labelling, Rows
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._model.plan import Plan

LABEL_COLUMNS = dict.fromkeys(("weight", "release", "finish", "job"), np.int64)
"""What a label holds for each job that is left, beside its processing time and due date."""
BY_LABEL = ("n", "optimum", "proven", "stake", "now", "machine")
"""Its columns that are no lists."""


class Lesson(NamedTuple):
    """What the teacher says of one decision."""

    costs: Ints
    """By candidate: the cost of the jobs that are left, if it is chosen."""
    stake: float
    """A difference in cost that is worth noticing."""
    finish: Ints
    """By job, in the teacher's plan."""


class Teacher(ABC):
    """Makes the `decisions` as the best plan of an incumbent has them."""

    decisions: Decisions

    def __init__(self, best: Incumbent) -> None:
        self.best = best

    @classmethod
    @abstractmethod
    def harvest(cls, best: Incumbent, how: Labelling) -> Iterator[Rows]:
        """The labels of one parent. No clock may decide them, so that they repeat."""

    @staticmethod
    @abstractmethod
    def reference(best: Incumbent) -> None:
        """Find the plan that validation takes the gap to."""

    @abstractmethod
    def lesson(self) -> Lesson | None:
        """For the present decision, which has several candidates. None if it has nothing to teach."""

    @abstractmethod
    def follow(self) -> None:
        """Make the present decision."""

    def labels(self, numbers: Ints, until: int = 0) -> Iterator[Rows]:
        """One for each decision, until so many jobs are left. The jobs have these numbers in the parent."""
        while self.decisions.advance() and self.decisions.jobs_left > until:
            if len(self.decisions.candidates) > 1 and (lesson := self.lesson()):
                yield label_of(self.best, self.decisions, lesson, numbers)
            self.follow()


class SearchingTeacher(Teacher):
    """Its plans come from a search, which can begin in the middle of a pass."""

    new_pass: Callable[[Ticks, Limits], Decisions]

    @classmethod
    def harvest(cls, best: Incumbent, how: Labelling) -> Iterator[Rows]:
        """Without a leader, one search gives a plan, and each of its decisions is a label.

        With one, this is DAgger: each walk searches from a state that the leader has reached.
        """
        led = cls.new_pass(best.jobs, how.limits).finish(how.leader) if how.leader else None
        for left, until in _stretches(len(best.p), how.walks if led else 1):
            rest, numbers = best, best.input_numbers
            if led:
                rest, chosen = cls.rest_of(best.jobs, led, left)
                numbers = rest.own_values(numbers[chosen])
            cls.search(rest, how.seed, how.effort)
            yield from cls(rest).labels(numbers, until)

    @staticmethod
    @abstractmethod
    def search(best: Incumbent, seed: int, effort: float) -> None:
        """Find a good plan, with an effort of 1 as a rule."""

    @staticmethod
    @abstractmethod
    def rest_of(jobs: Ticks, plan: Plan, left: int) -> tuple[Incumbent, Ints]:
        """The subproblem when a pass that made ``plan`` had so many jobs left, and which jobs those are.

        It has the rest of that plan.
        """


def label_of(best: Incumbent, decisions: Decisions, lesson: Lesson, numbers: Ints) -> Rows:
    """Its times count from the moment of the decision."""
    jobs, state, left = best.jobs, decisions.raw_state(), np.flatnonzero(decisions.is_left)
    due, weight, finish = jobs.due[left] - state.now, best.w[left], lesson.finish[left] - state.now
    optimum, candidates = int(weight @ np.maximum(finish - due, 0)), decisions.candidates
    by_label = len(left), optimum, best.proven or optimum == 0, lesson.stake, state.now, state.machine
    lists: dict[str, np.ndarray] = {
        "job": numbers[left],
        "processing": jobs.processing[left],
        "due": due,
        "weight": weight,
        "finish": finish,
        "machine_free": state.machine_free - state.now,
        "machine_type": state.machine_type,
        "tool_free": state.tool_free - state.now,
        "candidates": np.where(candidates == NO_JOB, NO_JOB, left.searchsorted(candidates)),
        "regret": lesson.costs - optimum,
        # Three digits are plenty, and halve the files.
        "features": decisions.features.astype(np.float16).astype(np.float32),
    }
    if state.ready is not None:
        lists["release"] = np.maximum(state.ready[left] - state.now, 0)
    return {name: np.array([value]) for name, value in zip(BY_LABEL, by_label, strict=True)} | lists


def _stretches(jobs: int, walks: int) -> list[tuple[int, int]]:
    """A pass in equal parts: the jobs that are left at the start and at the end of each."""
    left = np.unique(np.linspace(0, jobs, walks + 1).astype(int))[::-1].tolist()
    return list(pairwise(left))
