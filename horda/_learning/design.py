"""The choices that define a network, apart from its weights."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from horda._base.errors import UsageError, require_choice
from horda._kernels.arrays import Ints
from horda._learning.guide import GUIDES, Guide, Input, Output

RecurrentCell = Literal["lstm", "gru"]
Layer = Literal[RecurrentCell, "pool"]
Decomposition = Literal["edd", "spt", "shorter"]


@dataclass(frozen=True)
class Design:
    """The kind of network that a `Model` is.

    Stored models hold these names, so what a name stands for never changes.

    Attributes
    ----------
    cell, units
        The layer that reads the jobs together, and its size: ``lstm``, ``gru``, or for a network that chooses
        also ``pool``, which takes their mean and maximum.
    features
        What it sees of each job. For ``tardiness`` that is ``paper``, ``rich`` or ``near-ties``, for
        ``weighted`` it is ``last-job``, for ``shop`` ``next-job``, and for ``factory`` ``next-operation``.
    target
        What its output means: ``sumproc``, ``gapeddinv`` or ``correction``; for ``near-ties`` always
        ``draft-gain``; and for the other problems ``choice``.
    decomposition
        What it solves with unless told otherwise: ``shorter``, ``edd`` or ``spt``.
    problem
        The problem that it guides, which has features and targets of its own: ``tardiness``, ``weighted``,
        ``shop`` or ``factory``.
    """

    cell: Layer
    units: int
    features: str
    target: str
    decomposition: Decomposition = "shorter"
    problem: str = "tardiness"

    def __post_init__(self) -> None:
        require_choice("problem", self.problem, GUIDES)
        require_choice("features", self.features, self._guide.inputs)
        require_choice("target", self.target, self._guide.outputs)
        require_choice("cell", self.cell, get_args(Layer if self.chooses else RecurrentCell))
        require_choice("decomposition", self.decomposition, get_args(Decomposition))
        if not isinstance(self.units, int) or self.units < 1:
            raise UsageError(f"units must be a whole number of at least 1, not {self.units!r}.")
        if self.features not in self._output.inputs:
            fitting = " or ".join(f'"{name}"' for name in self._output.inputs)
            raise UsageError(f'The target "{self.target}" goes only with the features {fitting}.')

    @property
    def reads_drafts(self) -> bool:
        """Whether the network judges a draft by its near ties, and does not read every job."""
        return "draft" in self._input.columns

    @property
    def sums_steps(self) -> bool:
        """Whether the output is a sum over the jobs read, and corrects the cost of a schedule."""
        return self._output.sums_steps

    @property
    def chooses(self) -> bool:
        """Whether the network scores the candidates of a decision, and estimates no cost."""
        return self._output.chooses

    @property
    def _guide(self) -> Guide:
        return GUIDES[self.problem]

    @property
    def _input(self) -> Input:
        return self._guide.inputs[self.features]

    @property
    def _output(self) -> Output:
        return self._guide.outputs[self.target]


def feature_count(design: Design) -> int:
    """How many numbers the network sees of each job."""
    return design._input.width


def jobs_read(design: Design, sizes: Ints) -> Ints:
    """How many jobs the network reads of subproblems of these sizes."""
    most = design._input.most_jobs
    return sizes if most is None else np.minimum(sizes, most)


def dense_layers(design: Design) -> dict[str, int]:
    """The inputs of each layer of a network that chooses. `horda._learning.scorer` says how they join."""
    units, states = design.units, design.cell != "pool"
    return {
        "first": feature_count(design),
        "second": units,
        "context": units * (2 - states),
        "mixed": units * (1 + states),
        "last": units,
    }
