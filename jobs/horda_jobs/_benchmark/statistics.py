"""Confidence intervals and the paired test, on any samples: gaps by instance, or means by seed."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_CONFIDENCE = 0.95


def margin(deviation: Any, count: Any) -> Any:
    """Half the width of Student's 95% interval of a mean, for numbers or columns. NaN for one value."""
    from scipy.special import stdtrit  # Only some commands need SciPy, and it is slow to import.

    return stdtrit(count - 1, (1 + _CONFIDENCE) / 2) * deviation / np.sqrt(count)


class Difference(NamedTuple):
    """Of A less B over pairs, where lower is better: a win is A's."""

    mean_difference: float
    low: float
    high: float
    wins: int
    ties: int
    losses: int
    p_value: float
    test_favours: Literal["a", "b"] | None
    """The side to which the signed ranks lean. A few large differences can pull the mean to the other."""

    @property
    def is_shown(self) -> bool:
        """Whether interval and test favour one side. Among many ties, the interval alone is too bold."""
        is_clear = self.high < 0 if self.test_favours == "a" else self.low > 0
        return self.p_value < 1 - _CONFIDENCE and is_clear


def paired_difference(a: ArrayLike, b: ArrayLike) -> Difference:
    """Student's interval of the mean difference, and Wilcoxon's two-sided signed-rank test, without ties."""
    from scipy.stats import rankdata, wilcoxon

    differences = np.subtract(a, b, dtype=float)
    count, mean, untied = len(differences), float(differences.mean()), differences[differences != 0]
    half = float(margin(differences.std(ddof=1), count)) if count > 1 else math.nan
    p_value = float(wilcoxon(untied).pvalue) if len(untied) > 1 else 1.0
    wins, losses = int((untied < 0).sum()), int((untied > 0).sum())
    lean = np.sign(untied) @ rankdata(np.abs(untied))
    side: Literal["a", "b"] | None = None if lean == 0 else "a" if lean < 0 else "b"
    return Difference(mean, mean - half, mean + half, wins, count - len(untied), losses, p_value, side)
