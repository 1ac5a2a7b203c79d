"""L-BFGS, the limited-memory quasi-Newton method. It is all that the small install would need SciPy for."""

from collections import deque
from collections.abc import Callable

import numpy as np

from horda._kernels.arrays import Floats

_MEMORY = 12
_ENOUGH = 1e-4  # Of the fall that the slope promises.


def minimise(
    function: Callable[[Floats], tuple[float, Floats]], x: Floats, calls: int, step: float
) -> Floats:
    """Descend on a convex function that gives its value and gradient. ``step`` limits the first move."""
    value, gradient = function(x)
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
    while calls > 0 and gradient.any():
        direction = (
            -_by_inverse_hessian(gradient, history) if history else -gradient * step / np.abs(gradient).max()
        )
        slope = float(gradient @ direction)
        while True:
            (new_value, new_gradient), calls = function(x + direction), calls - 1
            if new_value <= value + _ENOUGH * slope:
                break
            if calls <= 0 or slope >= 0:
                return x
            shrink = min(
                max(slope / (2 * (slope + value - new_value)), 0.1), 0.5
            )  # To a parabola's lowest point.
            direction, slope = shrink * direction, shrink * slope
        if direction @ (new_gradient - gradient) > 0:
            history.append((direction, new_gradient - gradient))
        x, value, gradient = x + direction, new_value, new_gradient
    return x


def _by_inverse_hessian(gradient: Floats, history: deque[tuple[Floats, Floats]]) -> Floats:
    vector, shares = gradient.copy(), []
    for move, change in reversed(history):
        shares.append(move @ vector / (move @ change))
        vector -= shares[-1] * change
    move, change = history[-1]
    vector *= move @ change / (change @ change)
    for (move, change), share in zip(history, reversed(shares), strict=True):
        vector += move * (share - change @ vector / (move @ change))
    return vector
