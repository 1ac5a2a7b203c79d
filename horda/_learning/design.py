"""The choices that define a regressor, apart from its weights."""

from dataclasses import dataclass
from typing import Literal, get_args

from horda._base.errors import UsageError
from horda._problems.tardiness.decomposition import Decomposition

RecurrentCell = Literal["lstm", "gru"]
FeatureSet = Literal["paper", "rich", "near-ties"]
Target = Literal["sumproc", "gapeddinv", "correction", "draft-gain"]


@dataclass(frozen=True)
class Design:
    """The kind of network that a `Model` is.

    Stored models hold these names, so what a name stands for never changes.

    Attributes
    ----------
    cell, units
        The recurrent layer: ``lstm`` or ``gru``, and its size.
    features
        What it sees of each job: ``paper``, ``rich`` or ``near-ties``.
    target
        What its output means: ``sumproc``, ``gapeddinv`` or ``correction``, and for ``near-ties`` always
        ``draft-gain``.
    decomposition
        What it solves with unless told otherwise: ``shorter``, ``edd`` or ``spt``.
    """

    cell: RecurrentCell
    units: int
    features: FeatureSet
    target: Target
    decomposition: Decomposition = "shorter"

    def __post_init__(self) -> None:
        choices = {
            "cell": RecurrentCell,
            "features": FeatureSet,
            "target": Target,
            "decomposition": Decomposition,
        }
        for name, kind in choices.items():
            if getattr(self, name) not in get_args(kind):
                raise UsageError(
                    f"Unknown {name} {getattr(self, name)!r}. Choose from {', '.join(get_args(kind))}."
                )
        if not isinstance(self.units, int) or self.units < 1:
            raise UsageError(f"units must be a whole number of at least 1, not {self.units!r}.")
        if (self.features == "near-ties") != self.reads_drafts:
            raise UsageError('The features "near-ties" and the target "draft-gain" go only with each other.')

    @property
    def reads_drafts(self) -> bool:
        """Whether the network judges a draft by its near ties, and does not read every job."""
        return self.target == "draft-gain"

    @property
    def sums_steps(self) -> bool:
        """Whether the output is a sum over the jobs read, and corrects the cost of a schedule."""
        return self.target in ("correction", "draft-gain")
