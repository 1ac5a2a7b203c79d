"""What describes a guide to the model file, to `solve` and to the batch system.

A guide learns from labels, which are solved subproblems. Its network reads a row of features for some or all
of a subproblem's jobs. It then estimates the optimum, or gives each job a score by which one is chosen.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from horda._kernels.arrays import Floats32, Ints
from horda._kernels.limits import LimitReached, Limits
from horda._learning.decisions import Score
from horda._model.incumbent import Incumbent

Rows = Mapping[str, np.ndarray]
"""Labels by the columns of their shards: ``n`` and ``optimum`` by row, and ``processing`` and ``due`` by job.

The jobs of the rows stand end to end, each row's in due-date order from time 0.
"""

Outputs = Callable[[Floats32, Ints], np.ndarray]
"""Any network. It takes the features of some rows end to end, and each row's number of jobs, which is not 0.

It gives a number for each row, or if it chooses, for each job.
"""

Chunk = TypeVar("Chunk")

DECISION_COLUMNS = ("node", "split", "split_tardiness")
"""By row, for a loss that compares choices: the decision, the choice, and what that costs beside its rows."""

CHOICE_COLUMNS = ("proven", "stake", "candidates", "regret", "features")
"""Of a label that is one of some `Decisions`: two by row, two by candidate, and each candidate's features."""


class Labelling(NamedTuple):
    """What a generator is told. It uses what applies to it."""

    decomposition: str
    walks: int
    seed: int
    limits: Limits
    effort: float = 1
    """How much work a search may do, where 1 is the usual."""
    leader: Score | None = None
    """The network whose own states are to be labelled, if any."""


class Leading(NamedTuple):
    """How a network is to lead its pass. A guide uses what applies to it."""

    decomposition: str
    passes: int | None = None
    """The first is greedy, and the others sample their choices. By default the guide's own number."""
    seed: int = 0


class Generator(NamedTuple):
    """A way to get labels from one instance."""

    label: Callable[[Incumbent, Labelling], Iterator[Rows]]
    """Gives chunks of bounded size, which never cut a decision."""
    memory: Callable[[int], int]
    """The bytes to try an instance of so many jobs with."""
    columns: tuple[str, ...] = ()
    """Those of `DECISION_COLUMNS`, of `CHOICE_COLUMNS` and of the guide's own that it fills."""


class Input(NamedTuple):
    """A feature set: what the network sees."""

    width: int
    """The features of each job."""
    columns: tuple[str, ...] = ()
    """Those that they are made from, beside the times."""
    most_jobs: int | None = None
    """How many jobs of a row are read at most, if not all."""


class Output(NamedTuple):
    """A target: what the network's number means."""

    inputs: tuple[str, ...]
    """The feature sets that go with it."""
    losses: tuple[str, ...]
    """Those of the trainer's that can fit it."""
    sums_steps: bool = False
    """Whether it is a sum over the jobs read, which starts at 0, or else the output after the last."""
    good_untrained: bool = False
    """Whether zeros make a good guide already, which training has to beat."""
    chooses: bool = False
    """Whether it is a score for each candidate of a decision, and no estimate."""


class Guide(ABC):
    """The labels, the network and the pass of one problem. Stored data hold the keys of its tables.

    There are two kinds: an `EstimatingGuide` and a `ChoosingGuide`.
    """

    generators: Mapping[str, Generator]
    """No two guides may share a name here."""
    inputs: Mapping[str, Input]
    outputs: Mapping[str, Output]
    columns: Mapping[str, type[np.generic]] = {}
    """Its own columns of labels, each with a value for every job, and how those are stored."""
    shipped: Path | None = None

    def harvest(self, generator: str, best: Incumbent, how: Labelling) -> Iterator[Any]:
        """A generator's labels in the form that users get."""
        return self.generators[generator].label(best, how)

    @abstractmethod
    def run(
        self,
        best: Incumbent,
        design: Any,
        weights: Mapping[str, Floats32],
        how: Leading,
        limits: Limits,
        /,
    ) -> None:
        """The pass, which offers its plan. It is led by Horda's own network of that `Design`."""

    @abstractmethod
    def consult(
        self, best: Incumbent, design: Any, outputs: Outputs, how: Leading, limits: Limits, /
    ) -> None:
        """The same pass, led by any network."""


GUIDES: dict[str, Guide] = {}
"""By problem. The catalogue fills it, since each guide's own code needs `Design`, which looks here."""


def within_memory(generator: str, jobs: int, how: Labelling, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    """The same chunks, with a `MemoryError` if the solver's tables do not fit."""
    try:
        yield from chunks
    except LimitReached:
        room = "the free memory" if how.limits.memory is None else f"{how.limits.memory / 1e9:.2g} GB"
        raise MemoryError(f"Labels of {jobs:,} jobs by {generator!r} do not fit in {room}.") from None
