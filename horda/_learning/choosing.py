"""A guide whose network chooses among candidates. Its pass, its sampling and its labels serve any problem."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats32
from horda._kernels.limits import Limits
from horda._learning.decisions import Decisions, Score
from horda._learning.design import Design
from horda._learning.guide import (
    CHOICE_COLUMNS,
    Generator,
    Guide,
    Input,
    Labelling,
    Leading,
    Output,
    Outputs,
    Rows,
)
from horda._learning.teaching import BY_LABEL, LABEL_COLUMNS, Teacher
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks

_TEMPERATURE = 0.4  # Of the softmax over the scores.


class Sampling(NamedTuple):
    """On a short list one slip weighs much. Further passes sample their choices, and the best plan wins."""

    most_passes: int = 1
    """The first of them is greedy."""
    jobs_in_all_passes: int = 0
    """This bounds the time, so a long list gets one pass."""

    def passes(self, jobs: int) -> int:
        return min(max(self.jobs_in_all_passes // jobs, 1), self.most_passes)


class ChoosingGuide(Guide):
    """A problem supplies its `decisions`, which hold the state, the candidates and their features."""

    name: str
    """Of its generator and of its features, which stored labels and models hold."""
    feature_names: tuple[str, ...]
    most_candidates: int
    sampling = Sampling()
    columns = LABEL_COLUMNS

    def __init__(self) -> None:
        self.generators = {self.name: Generator(self._label, self.memory_to_label, CHOICE_COLUMNS)}
        self.inputs = {self.name: Input(len(self.feature_names), ("features",), self.most_candidates)}
        self.outputs = {"choice": Output((self.name,), ("choice",), chooses=True)}

    @abstractmethod
    def decisions(self, jobs: Ticks, limits: Limits) -> Decisions:
        """The state before the first decision."""

    @abstractmethod
    def teacher(self) -> type[Teacher]:
        """What finds the plans that the network learns from."""

    def memory_to_label(self, jobs: int) -> int:
        return 10**8

    def harvest(self, generator: str, best: Incumbent, how: Labelling) -> Iterator[dict[str, Any]]:
        for label in super().harvest(generator, best, how):
            yield {name: values.item() if name in BY_LABEL else values for name, values in label.items()}

    def choose(
        self, best: Incumbent, score: Score, limits: Limits, passes: int | None = None, seed: int = 0
    ) -> None:
        """The passes, with any scores."""
        for number in range(passes or self.sampling.passes(len(best.p))):
            if number == 1:
                score = sampled(score, seed)
            best.offer_plan(self.decisions(best.jobs, limits).finish(score))
            if best.cost == 0:
                return

    def run(
        self, best: Incumbent, design: Design, weights: Mapping[str, Floats32], how: Leading, limits: Limits
    ) -> None:
        from horda._learning.scorer import Scorer

        self.choose(best, Scorer(design, weights), limits, how.passes, how.seed)

    def consult(
        self, best: Incumbent, design: Design, outputs: Outputs, how: Leading, limits: Limits
    ) -> None:
        self.choose(best, scores_by(outputs), limits, how.passes, how.seed)

    def _label(self, best: Incumbent, how: Labelling) -> Iterator[Rows]:
        return self.teacher().harvest(best, how)


def scores_by(outputs: Outputs) -> Score:
    """The candidates of a decision are one row for the network."""
    return lambda features: outputs(features, np.array([len(features)]))


def sampled(score: Score, seed: int) -> Score:
    """The Gumbel-max trick: the highest of these scores is a draw from the softmax."""
    random = np.random.default_rng(seed)
    return lambda features: score(features) + random.gumbel(0, _TEMPERATURE, len(features))
