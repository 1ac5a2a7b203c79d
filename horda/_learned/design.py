"""The choices that define a regressor, apart from its weights."""

from dataclasses import dataclass
from typing import Literal, get_args

from horda._solvers.decomposition import Decomposition

Cell = Literal["lstm", "gru"]
FeatureSet = Literal["paper", "rich"]
Target = Literal["sumproc", "gapeddinv", "correction"]


@dataclass(frozen=True)
class Design:
    """Stored models hold these names, so what a name stands for never changes: add a new one instead."""

    cell: Cell
    units: int
    features: FeatureSet
    target: Target
    decomposition: Decomposition = "shorter"

    def __post_init__(self) -> None:
        choices = {"cell": Cell, "features": FeatureSet, "target": Target, "decomposition": Decomposition}
        for name, kind in choices.items():
            if getattr(self, name) not in get_args(kind):
                raise ValueError(
                    f"Unknown {name} {getattr(self, name)!r}. Choose from {', '.join(get_args(kind))}."
                )
        if not isinstance(self.units, int) or self.units < 1:
            raise ValueError(f"units must be a whole number of at least 1, not {self.units!r}.")
