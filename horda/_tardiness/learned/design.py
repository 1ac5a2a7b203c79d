"""The choices that define a regressor, apart from its weights."""

from dataclasses import dataclass
from typing import Literal, get_args

from horda._errors import UsageError
from horda._tardiness.decomposition import Decomposition

RecurrentCell = Literal["lstm", "gru"]
FeatureSet = Literal["paper", "rich"]
Target = Literal["sumproc", "gapeddinv", "correction"]


@dataclass(frozen=True)
class Design:
    """The kind of network that a `Model` is.

    Stored models hold these names, so what a name stands for never changes.

    Attributes
    ----------
    cell, units
        The recurrent layer: ``lstm`` or ``gru``, and its size.
    features
        What it sees of each job: ``paper`` or ``rich``.
    target
        What its output means: ``sumproc``, ``gapeddinv`` or ``correction``.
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
