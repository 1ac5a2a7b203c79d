"""Prices for one instance, which get sharper on request, and what follows from them."""

import math

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._problems.prices.bound import Quote, quote
from horda._problems.prices.jobs import work_of
from horda._problems.prices.relaxation import Relaxation
from horda._problems.prices.rounding import Spread, rounded_order
from horda._problems.prices.tariff import Tariff, new_tariff
from horda._problems.prices.windows import any_time, find_windows


class Pricing:
    """For jobs in due-date order, of which at least one takes time. Those that take none go first."""

    def __init__(self, p: Ints, d: Ints, w: Ints) -> None:
        self._timed, self._instant = np.flatnonzero(p), np.flatnonzero(p == 0)
        self._instant_cost = int((w[self._instant] * np.maximum(-d[self._instant], 0)).sum())
        self.work = work_of(p[self._timed], d[self._timed], w[self._timed])
        self._relaxation = Relaxation(self.work)
        self._quote: Quote | None = None

    @property
    def bins(self) -> int:
        return len(self._relaxation.edges) - 1

    @property
    def tariff(self) -> Tariff:
        """The latest prices."""
        return new_tariff(self._relaxation.edges, self._relaxation.prices)

    @property
    def quote(self) -> Quote:
        """The one that gave the best bound. It knows only the jobs that take time."""
        assert self._quote is not None
        return self._quote

    def sharpen(self, bins: int, limits: Limits) -> bool:
        """Solve the relaxation on that many bins of time. Say whether there could be more."""
        while self.bins < bins:
            if not self._relaxation.refine(min(self.bins, max(bins - self.bins, self.bins // 4))):
                return False
            self._relaxation.solve(limits)
        return True

    def lower_bound(self, limits: Limits) -> int:
        """The best bound from any prices that this was asked about so far."""
        latest = quote(self.work, self.tariff, limits)
        if self._quote is None or latest.bound > self._quote.bound:
            self._quote = latest
        return self._instant_cost + max(math.ceil(self._quote.bound - self._quote.error), 0)

    def spread(self) -> Spread:
        """The relaxation's solution, for the jobs that take time."""
        return self._relaxation.spread()

    def orders(self, *cautions: float) -> list[Ints]:
        """The relaxation, rounded in several ways."""
        spread = self.spread()
        rounded = (rounded_order(self.work, spread, caution) for caution in cautions)
        return [np.concatenate([self._instant, self._timed[order]]) for order in rounded]

    def windows(self, ceiling: int, limits: Limits, share: float = 1) -> np.ndarray:
        """By job, where it can end in an order that costs at most ``ceiling``, given the best bound.

        With a ``share`` below 1, the windows are only the most promising part of that.
        """
        windows = any_time(len(self._timed) + len(self._instant))
        windows[self._timed] = find_windows(
            self.work, self.quote, ceiling - self._instant_cost, share, limits
        )
        return windows
