"""Labels for a network that chooses: a teacher follows a good plan, and prices each candidate on the way."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._learning.decisions import Decisions
from horda._learning.guide import Rows
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._model.plan import Plan

LABEL_COLUMNS = {"weight": np.int64, "release": np.int64, "finish": np.int64}
"""What a label holds for each job that is left, beside its processing time and due date."""


class Lesson(NamedTuple):
    """What the teacher's plan says of one decision."""

    costs: Ints
    """By candidate: the cost of the jobs that are left, if it is chosen."""
    stake: float
    """A difference in cost that is worth noticing."""
    now: int
    """The label counts time from here."""
    finish: Ints
    """By job, in the teacher's plan."""


class Teacher(ABC):
    """Makes the `decisions` as the best plan of an incumbent has them."""

    decisions: Decisions

    def __init__(self, best: Incumbent) -> None:
        self.best = best

    @staticmethod
    @abstractmethod
    def search(best: Incumbent, seed: int, effort: float) -> None:
        """Find a good plan, with an effort of 1 as a rule. No clock may end this, so that labels repeat."""

    @staticmethod
    @abstractmethod
    def reference(best: Incumbent) -> None:
        """The same for the plan that validation takes the gap to."""

    @staticmethod
    @abstractmethod
    def rest_of(jobs: Ticks, plan: Plan, left: int) -> Incumbent:
        """The subproblem when a pass that made ``plan`` had so many jobs left, with the rest of that plan."""

    @abstractmethod
    def lesson(self) -> Lesson | None:
        """For the present decision, which has several candidates. None if it has nothing to teach."""

    @abstractmethod
    def choice(self) -> int:
        """The job that the plan takes at the present decision."""

    def labels(self, until: int) -> Iterator[Rows]:
        """One for each decision, until so many jobs are left."""
        while self.decisions.advance() and self.decisions.jobs_left > until:
            if len(self.decisions.candidates) > 1 and (lesson := self.lesson()):
                yield self._label(lesson)
            self.decisions.take(self.choice())

    def _label(self, lesson: Lesson) -> Rows:
        jobs, decisions, now = self.best.jobs, self.decisions, lesson.now
        left = np.flatnonzero(decisions.is_left)
        due, weight, finish = jobs.due[left] - now, self.best.w[left], lesson.finish[left] - now
        optimum = int(weight @ np.maximum(finish - due, 0))
        by_row: dict[str, float] = {
            "n": len(left),
            "optimum": optimum,
            "proven": self.best.proven or optimum == 0,
            "stake": lesson.stake,
            "choices": len(lesson.costs),
        }
        by_job: dict[str, np.ndarray] = {
            "processing": jobs.processing[left],
            "due": due,
            "weight": weight,
            "finish": finish,
        }
        if jobs.release is not None:
            by_job["release"] = np.maximum(jobs.release[left] - now, 0)
        by_candidate: dict[str, np.ndarray] = {
            "candidates": left.searchsorted(decisions.candidates),
            "regret": lesson.costs - optimum,
            # Three digits are plenty, and halve the files.
            "features": decisions.features.astype(np.float16).astype(np.float32),
        }
        return {name: np.array([value]) for name, value in by_row.items()} | by_job | by_candidate
