"""Jobs as solvers see them, and the features that tell one problem from another."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints

Features = frozenset[str]
"""Names of the optional columns of `Ticks`."""

PLAIN, WEIGHTS = Features(), Features({"weights"})


class _Feature(NamedTuple):
    words: str
    neutral: int
    """What every job has where the feature is absent."""


_FEATURES = {"weights": _Feature("weights", 1), "release": _Feature("release dates", 0)}


class Ticks(NamedTuple):
    """Jobs in whole numbers. A column that cannot change which plan is best is None."""

    processing: Ints
    due: Ints
    weights: Ints | None = None
    release: Ints | None = None

    @property
    def features(self) -> Features:
        """What a solver must heed. Weights count unless all are equal and positive."""
        return Features(name for name in _FEATURES if getattr(self, name) is not None)

    def taken(self, indices: Ints) -> "Ticks":
        """Some of the jobs, or all in another order."""
        return Ticks._make([None if column is None else column[indices] for column in self])

    def widened(self, features: Features) -> "Ticks":
        """The same jobs, for a solver that expects a column for each of ``features``."""
        if not (absent := [name for name in features if getattr(self, name) is None]):
            return self
        return self._replace(**{name: np.full_like(self.due, _FEATURES[name].neutral) for name in absent})


def in_words(features: Features) -> str:
    return " and ".join(feature.words for name, feature in _FEATURES.items() if name in features)
