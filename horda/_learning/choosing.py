"""A guide whose network chooses among candidates. Its pass, its sampling and its labels serve any problem."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats32
from horda._kernels.limits import Limits
from horda._learning.decisions import Decisions, Score
from horda._learning.design import Design
from horda._learning.guide import CHOICE_COLUMNS, Generator, Guide, Input, Labelling, Output, Outputs, Rows
from horda._learning.teaching import LABEL_COLUMNS, Teacher
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks


class Sampling(NamedTuple):
    """On a short list one slip weighs much. Further passes sample their choices, and the best plan wins."""

    most_passes: int = 1
    """The first of them is greedy."""
    jobs_in_all_passes: int = 0
    """This bounds the time, so a long list gets one pass."""
    temperature: float = 0
    """Of the softmax over the scores."""

    def passes(self, jobs: int) -> int:
        return min(max(self.jobs_in_all_passes // jobs, 1), self.most_passes)


class ChoosingGuide(Guide):
    """A problem supplies its `decisions`, which hold the state, the candidates and their features."""

    name: str
    """Of its generator and of its features, which stored labels and models hold."""
    width: int
    most_candidates: int
    sampling = Sampling()
    columns = LABEL_COLUMNS

    def __init__(self) -> None:
        self.generators = {self.name: Generator(self._label, self.memory_to_label, CHOICE_COLUMNS)}
        self.inputs = {self.name: Input(self.width, ("features",), self.most_candidates)}
        self.outputs = {"choice": Output((self.name,), ("choice",), chooses=True)}

    @abstractmethod
    def decisions(self, jobs: Ticks, limits: Limits) -> Decisions:
        """The state before the first decision."""

    @abstractmethod
    def teacher(self) -> type[Teacher]:
        """What finds the plans that the network learns from."""

    def memory_to_label(self, jobs: int) -> int:
        return 10**8

    def choose(self, best: Incumbent, score: Score, limits: Limits) -> None:
        """The pass, with any scores."""
        random = np.random.default_rng(0) if self.sampling.most_passes > 1 else None

        def sampled(features: Floats32) -> np.ndarray:
            """The Gumbel-max trick: the highest of these is a draw from the softmax."""
            assert random is not None
            return score(features) + random.gumbel(0, self.sampling.temperature, len(features))

        for number in range(self.sampling.passes(len(best.p))):
            best.offer_plan(self.decisions(best.jobs, limits).finish(sampled if number else score))
            if best.cost == 0:
                return

    def run(
        self, best: Incumbent, design: Design, weights: Mapping[str, Floats32], _: str, limits: Limits
    ) -> None:
        from horda._learning.scorer import scorer

        self.choose(best, scorer(design, weights), limits)

    def consult(self, best: Incumbent, design: Design, outputs: Outputs, _: str, limits: Limits) -> None:
        self.choose(best, scores_by(outputs), limits)

    def _label(self, best: Incumbent, how: Labelling) -> Iterator[Rows]:
        """Without a leader, one search gives a plan, and each of its decisions is a label.

        With one, this is DAgger: each walk searches from a state that the leader has reached.
        """
        teacher, jobs = self.teacher(), len(best.p)
        led = self.decisions(best.jobs, how.limits).finish(how.leader) if how.leader else None
        for left, until in _stretches(jobs, how.walks if led else 1):
            rest = teacher.rest_of(best.jobs, led, left) if led else best
            teacher.search(rest, how.seed, how.effort)
            yield from teacher(rest).labels(until)


def scores_by(outputs: Outputs) -> Score:
    """The candidates of a decision are one row for the network."""
    return lambda features: outputs(features, np.array([len(features)]))


def _stretches(jobs: int, walks: int) -> list[tuple[int, int]]:
    """A pass in equal parts: the jobs that are left at the start and at the end of each."""
    left = np.unique(np.linspace(0, jobs, walks + 1).astype(int))[::-1].tolist()
    return list(pairwise(left))
