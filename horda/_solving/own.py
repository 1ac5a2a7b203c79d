"""The user's own functions, as a method and as HORDA's regressor."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints, Times
from horda._kernels.limits import Limits
from horda._model.instance import Instance
from horda._model.jobs import Features, in_words
from horda._problems.problem import Method
from horda._problems.tardiness.greedy import estimating, run_horda

OwnMethod = Callable[[Instance], Any]
"""Gives an order, or a sequence for each machine: indices into the instance, first job first."""
OwnRegressor = Callable[[Times, Times], float]
"""Estimates the least total tardiness of some processing times and due dates."""


def require_regressor_fits(features: Features) -> None:
    """It sees only processing times and due dates."""
    if features:
        raise UsageError(f"A regressor cannot use {in_words(features)}. The method auto can.")


def guided_by(regressor: OwnRegressor, instance: Instance, features: Features) -> Method:
    """``features`` are those that the instance's parts have."""
    require_regressor_fits(features)
    if not callable(regressor):
        raise UsageError(
            f"regressor must be a function of processing times and due dates, not {regressor!r}."
        )

    def estimate(p: Ints, d: Ints, _: Limits) -> float:
        value = regressor(instance._scale.times(p.copy()), instance._scale.times(d.copy()))
        value = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
        if not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise UsageError(
                f"The regressor must give a finite number, and gave {value!r} for {len(p)} jobs."
            )
        return float(value) / instance.resolution

    return Method(
        lambda best, limits, options: run_horda(best, estimating(estimate), options.decomposition, limits)
    )
