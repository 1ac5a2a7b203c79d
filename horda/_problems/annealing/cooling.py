"""The temperatures of simulated annealing, and the prices that it pays beside tardiness.

Tardiness alone is flat wherever jobs are on time. Prices for setups and for slow machines give it a slope.
"""

from typing import Any, NamedTuple

import numpy as np

LEVEL = np.dtype([(name, np.float64) for name in ("temperature", "setup", "processing", "finish", "move")])
"""One step of a cooling, with its `SidePrices`."""

Levels = Any
"""An array of `LEVEL`."""

EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)
"""Quantiles of that distribution. A move may raise the cost by the temperature times one of them."""

_QUENCH = 0.08  # The last share of a cooling, in which the temperature falls a hundredfold more.


class SidePrices(NamedTuple):
    """For each tick of a job's setup, of its processing time and of its finish."""

    setup: float = 0.0
    processing: float = 0.0
    finish: float = 0.0
    move: float = 0.0
    """For each operation of a factory that has moved since an earlier plan."""


class Cooling(NamedTuple):
    """A temperature that falls geometrically."""

    hot: float
    fall: float
    """The factor from start to end."""
    prices: SidePrices = SidePrices()
    """At the start."""
    fading: float = 1.0
    """The prices fall as this power of the temperature. With 1 they end at nothing, and with 0 they stay."""

    def between(self, first: float, last: float, count: int) -> Levels:
        """So many levels from one share of the way to another."""
        shares = first + (last - first) * (np.arange(count) + 0.5) / count
        left = 0.01 ** np.maximum((shares - 1) / _QUENCH + 1, 0) / self.fall**shares
        levels = np.empty(count, LEVEL)
        levels["temperature"] = self.hot * left
        for name, price in zip(SidePrices._fields, self.prices, strict=True):
            levels[name] = price * left**self.fading
        return levels
