"""A guide whose network estimates the optimum of a subproblem, as in the paper."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from horda._kernels.arrays import Floats, Floats32
from horda._learning.design import Design
from horda._learning.guide import Guide, Rows
from horda._model.jobs import Ticks


class Examples(NamedTuple):
    """Labels as training takes them. All is by row, but for `features`, which is by job read."""

    features: Floats32
    target: Floats
    """The outputs that would be exactly right."""
    base: Floats
    scale: Floats
    """For a loss that compares choices, a row's estimate is ``base - scale * output``."""


class EstimatingGuide(Guide):
    @abstractmethod
    def examples(self, design: Design, rows: Rows) -> Examples:
        """What the network sees of some labels, and what it should answer."""

    @abstractmethod
    def estimate(self, design: Design, weights: Mapping[str, Floats32], jobs: Ticks) -> float:
        """The optimum of jobs in due-date order."""
