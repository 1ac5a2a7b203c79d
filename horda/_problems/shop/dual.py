"""Prices for the time of machines, and the climb to those that give the best Lagrangian bound.

Shops and factories differ only in how their jobs choose at given prices.
"""

from collections.abc import Callable

import numpy as np

from horda._kernels.arrays import Floats
from horda._problems.shop.minimise import minimise

ROUNDING = 2.0**-46
"""More than the relative error of a hundred operations on floats."""


def climb(
    choose: Callable[[Floats], tuple[float, Floats]],
    capacity: Floats,
    rates: Floats,
    softness: float,
    calls: int,
) -> Floats:
    """Improve the rates by L-BFGS on the smoothed dual. All tables are by resource and bin of time.

    ``choose`` gives what all jobs pay at some rates, and the time that they use. Its last call is at the
    rates that are returned. ``softness`` is the rate up to which a resource is partly left idle.
    """

    def loss(rates: Floats) -> tuple[float, Floats]:
        """Idle time earns nothing at a negative price, which keeps prices from falling below 0."""
        rates = rates.reshape(capacity.shape)
        paid, used = choose(rates)
        charged = softness * (capacity * np.logaddexp(0, rates / softness)).sum()
        offered = capacity * (1 + np.tanh(rates / softness / 2)) / 2
        return charged - paid, (offered - used).ravel()

    rates = minimise(loss, rates.ravel(), calls, softness)
    loss(rates)
    return rates.reshape(capacity.shape)


def time_used(by_rate: Floats, by_before: Floats, width: int | Floats) -> Floats:
    """In each bin, from the derivatives of the payments by its rate and by the price of all before it."""
    later = by_before[:, ::-1].cumsum(axis=1)[:, ::-1] - by_before
    return by_rate + width * later
