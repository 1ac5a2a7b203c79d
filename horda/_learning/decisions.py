"""A pass that builds a plan one job at a time. Whoever scores the candidates of each decision leads it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from horda._kernels import clock, interpreter
from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import inline_step, step
from horda._kernels.limits import Limits
from horda._model.plan import Plan

Score = Callable[[Floats32], np.ndarray]
"""From the features of a decision's candidates to a number for each. The highest is chosen."""

FeatureValues = tuple[float, ...]

NO_JOB = -1
"""What is chosen where there is no candidate, and the candidate by which a machine waits."""

_SHARE_TO_TELL_THE_PACE = 0.1
_LATER_PACE = 0.35  # At best: the time of a later decision, with fewer jobs left, over an earlier one's.


class RawState(NamedTuple):
    """The shop at a decision."""

    now: int
    machine: int
    """The one that decides."""
    machine_free: Ints
    machine_type: Ints
    ready: Ints | None
    """By job: its release, or the finish and the wait of a predecessor that is placed, if that is later."""
    tool_free: Ints
    """By copy, tool after tool."""


class Decisions(ABC):
    """The state of such a pass. Candidates come in the order of a rule, so equal scores follow that rule."""

    def __init__(self, jobs: int, most_candidates: int, width: int, limits: Limits) -> None:
        interpreter.end_turn()  # Plain Python rounds in its own way, and would be far too slow.
        self.is_left, self.limits = np.ones(jobs, np.bool_), limits
        self.jobs_left = jobs
        self.candidates = np.empty(0, np.int64)
        self._jobs_offered = np.zeros(most_candidates, np.int64)
        self._ratios = np.zeros((most_candidates, width), np.float32)

    def advance(self) -> bool:
        """Go to the next decision and set its `candidates`. Say whether there was one."""
        self.limits.check_time()
        count = self._offer()
        self.candidates = self._jobs_offered[: count or 0]
        return count is not None

    @property
    def features(self) -> Floats32:
        """By candidate. They are ratios of any size, so all but the small ones count by their logarithm."""
        return np.arcsinh(self._ratios[: len(self.candidates)])

    def choice_by(self, score: Score) -> int:
        if len(self.candidates) > 1:
            return int(self.candidates[score(self.features).argmax()])
        return int(self.candidates[0]) if len(self.candidates) else NO_JOB

    def finish(self, score: Score) -> Plan:
        """Make all the remaining decisions. A pass that cannot end in time gives up early."""
        began, jobs = clock.now(), self.jobs_left
        while self._decide_some(score):
            done = jobs - self.jobs_left
            if done >= max(_SHARE_TO_TELL_THE_PACE * jobs, 1):
                self.limits.check_time(needed=_LATER_PACE * (clock.now() - began) * self.jobs_left / done)
        return self.plan()

    def _decide_some(self, score: Score) -> bool:
        """Say whether there may be more."""
        if has_decision := self.advance():
            self.take(self.choice_by(score))
        return has_decision

    @abstractmethod
    def take(self, job: int) -> None:
        """Make the decision. Any job that is left will do, even one that is no candidate."""

    @abstractmethod
    def raw_state(self) -> RawState:
        """At the present decision, in arrays that later ones leave alone."""

    @abstractmethod
    def plan(self) -> Plan:
        """Once all jobs are placed."""

    @abstractmethod
    def _offer(self) -> int | None:
        """Fill in the candidates and their ratios. Return their number, or None if all jobs are placed."""


@step
def shortlist(keys: Floats, items: Ints, count: int, key: float, item: int) -> int:
    """Enter an item among the ``count`` with the least keys so far, if it belongs. Return the new count."""
    at = min(count, len(keys) - 1)
    if at < count and key >= keys[at]:
        return count
    count = at + 1
    while at and keys[at - 1] > key:
        keys[at], items[at] = keys[at - 1], items[at - 1]
        at -= 1
    keys[at], items[at] = key, item
    return count


@inline_step
def append(row: Floats32, at: int, values: FeatureValues) -> int:
    """Write some features from the column ``at`` on, and return the next column."""
    for value in values:
        row[at] = value
        at += 1
    return at


@inline_step
def within(value: float, most: float) -> float:
    return min(max(value, -most), most)
