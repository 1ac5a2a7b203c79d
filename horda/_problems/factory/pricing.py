"""Finds good prices for a factory, on ever finer bins, and from them a bound and a time for each operation."""

import math
from functools import partial

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.limits import Limits
from horda._model.jobs import Ticks
from horda._model.plan import NO_OPERATION
from horda._problems.factory.delays import delays_of, forest_of, table_of
from horda._problems.factory.factory import Factory
from horda._problems.factory.knobs import K
from horda._problems.factory.relaxation import FactoryRelaxation
from horda._problems.factory.shifts import working_times
from horda._problems.shop.dual import ROUNDING, climb
from horda._problems.shop.relaxation import least_setups

_CELLS_AT_ONCE = 10**6  # For the bound. More would only take more memory.


class FactoryPricing:
    def __init__(self, jobs: Ticks, factory: Factory, horizon: int) -> None:
        """Time after ``horizon`` is free. Any gives a valid bound, and the end of a good plan a good one."""
        self._factory, self._forest, self._horizon = factory, forest_of(factory), max(horizon, 1)
        self.least_setups = least_setups(jobs).astype(np.float64)
        self._capacity = working_times(factory.shifts, factory.first_shift, self._horizon)
        self._rates, self.bins = np.zeros((len(self._capacity), 1)), 1
        weights = factory.shop.jobs["weight"]
        self._weight = weights.sum() / max(np.count_nonzero(weights), 1) + 1e-9
        self._work = max(jobs.processing.sum() / np.count_nonzero(self._forest.parent == NO_OPERATION), 1)

    def most_bins(self, cells: float, at_most: int) -> int:
        """The bins whose table has about so many cells. A bin is never narrower than a tick."""
        bins = min(at_most, self._horizon)
        return min(max(int(bins * cells / self._cells_by_place(self._step(bins)).sum()), 2), bins)

    def sharpen(self, bins: int, heat: float, calls: int, setups: Floats, limits: Limits) -> None:
        """Improve the prices on so many bins, for operations that each take these setups."""
        step, widths = self._step(bins), self._widths(bins)
        table = table_of(self._factory, self._forest, slice(0, None), step, self._horizon, is_safe=False)
        relaxation = FactoryRelaxation(self._factory, table, widths, setups)
        temperature = heat * self._weight * self._horizon / bins
        choose = partial(relaxation.choose, temperature=temperature, limits=limits)
        capacity = widths[:, None].repeat(bins, axis=1)
        self._rates = climb(
            choose, capacity, self._rates_on(bins), K("pS", 0.1) * temperature / self._work, calls
        )
        self._relaxation, self.bins = relaxation, bins

    def targets(self, quantile: float) -> Floats:
        """When each operation starts in the relaxation."""
        targets = self._factory.operations["earliest_start"].astype(np.float64)
        targets[self._forest.order] += self._step(self.bins) * self._relaxation.delays_taken(quantile)
        return targets

    def bound(self, bins: int, limits: Limits) -> int:
        """No plan costs less, whatever the rates are. Finer bins than the rates have lose less to rounding."""
        step, widths, rates = self._step(bins), self._widths(bins), self._rates_on(bins).clip(min=0)
        paid, first = 0.0, 0
        for end in self._in_portions(step):
            table = table_of(
                self._factory, self._forest, slice(first, end), step, self._horizon, is_safe=True
            )
            paid += FactoryRelaxation(self._factory, table, widths, self.least_setups).choose(
                rates, 0.0, limits
            )[0]
            first = end
        charged, operations = rates.sum(axis=1) * widths, len(self._forest.order)
        # A payment is a few operations on running sums, each of which can lose a rounding for each bin.
        error = (
            ROUNDING * (operations * charged.max() + charged.sum() + paid) * (1 + (bins + operations) / 32)
        )
        return max(math.ceil(paid - charged.sum() - error), 0)

    def _in_portions(self, step: int) -> list[int]:
        """The ends of runs of whole trees."""
        roots = np.flatnonzero(self._forest.parent == NO_OPERATION)
        portion = self._cells_by_place(step).cumsum()[roots] // _CELLS_AT_ONCE
        return (roots[np.diff(portion, append=-1) != 0] + 1).tolist()

    def _cells_by_place(self, step: int) -> Ints:
        operations = self._factory.operations
        choices = (operations["end_choice"] - operations["first_choice"])[self._forest.order]
        return choices * delays_of(self._factory, self._forest.order, step, self._horizon)

    def _step(self, bins: int) -> int:
        return -(-self._horizon // bins)

    def _widths(self, bins: int) -> Floats:
        return self._capacity.clip(min=1) / bins

    def _rates_on(self, bins: int) -> Floats:
        ours, theirs = ((np.arange(count) + 0.5) / count for count in (self.bins, bins))
        return np.array([np.interp(theirs, ours, rates) for rates in self._rates])
