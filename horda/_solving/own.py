"""The user's own functions, as a method and as HORDA's regressor."""

import inspect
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

OwnMethod = Callable[[Instance], Any] | Callable[[Instance, "Budget"], Any]
"""Gives a `Schedule`, an order, or a sequence for each machine: indices into the instance."""
OwnRegressor = Callable[[Times, Times], float]
"""Estimates the least total tardiness of some processing times and due dates."""


class Budget:
    """The second argument of your own method, if it requires one: its time, and a way to hand in plans.

    Examples
    --------
    >>> from horda import solve
    >>> def turns(instance, budget):
    ...     for first in range(len(instance)):
    ...         if budget.seconds_left > 0:
    ...             budget.offer(np.roll(range(len(instance)), -first))
    >>> solve([4, 2, 3], [9, 2, 5], method=turns, time_limit=60).order
    [1, 2, 0]
    """

    __module__ = "horda"

    def __init__(self, limits: Limits, offer: Callable[[Any], None], seed: int) -> None:
        self._limits, self._offer, self._is_used = limits, offer, False
        self.seed = seed
        """That of the solve, for a method that draws random numbers."""

    @property
    def seconds(self) -> float:
        """The time limit, which is infinite if there is none."""
        return self._limits.seconds

    @property
    def seconds_left(self) -> float:
        """What remains of it, down to 0."""
        return max(self._limits.seconds_left, 0.0)

    def offer(self, plan: Any) -> None:
        """Hand in a plan in any form that a method may return. The best counts, and none need be returned."""
        self._offer(plan)
        self._is_used = True


def run_own(method: Callable[..., Any], instance: Instance, budget: Budget) -> None:
    """Call the user's method, and hand in what it returns."""
    plan = method(instance, budget) if _requires_budget(method) else method(instance)
    if plan is not None or not budget._is_used:
        budget.offer(plan)


def _requires_budget(method: Callable[..., Any]) -> bool:
    """A second parameter that has a default is the method's own."""
    try:
        inspect.signature(method).bind(None)
    except TypeError:
        return True
    except ValueError:  # Compiled code may have no signature.
        pass
    return False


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
