"""Finds good prices for a factory, and from them a bound and a time for each operation."""

import math

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD, Threads
from horda._model.jobs import Ticks
from horda._model.plan import NO_OPERATION
from horda._problems.factory.delays import delays_of, forest_of, table_of
from horda._problems.factory.factory import Factory
from horda._problems.factory.relaxation import FactoryRelaxation
from horda._problems.factory.scales import FactoryScales
from horda._problems.factory.shifts import working_times
from horda._problems.shop.dual import ROUNDING, climb
from horda._problems.shop.relaxation import least_setups

_CELLS_AT_ONCE = 10**6  # For the bound. More would only take more memory.
_CELLS_WORTH_A_THREAD = 30_000
_SOFTNESS = 0.5  # Of the rates, as a share of the rate at which a mean job pays the temperature.


class FactoryPricing:
    """Each machine's working time up to the end of a good plan is cut into equal bins. Later time is free.

    `capacity` is that time, and `rates` has the prices by machine and bin.
    """

    def __init__(
        self, jobs: Ticks, factory: Factory, scales: FactoryScales, threads: Threads = ONE_THREAD
    ) -> None:
        self._factory, self._forest = factory, forest_of(factory)
        self._scales, self._threads = scales, threads
        self.least_setups = least_setups(jobs).astype(np.float64)
        self.capacity = working_times(factory.shifts, factory.first_shift, scales.end).clip(min=1)
        self._roots = np.flatnonzero(self._forest.parent == NO_OPERATION)
        self.rates = np.zeros((len(self.capacity), 1))
        self._relaxations: list[FactoryRelaxation] = []

    @property
    def bins(self) -> int:
        return int(self.rates.shape[1])

    def cells(self, bins: int) -> int:
        """The size of the table for so many bins, which is also the work of one call of the dual."""
        return int(self._cells_by_place(bins).sum())

    def most_bins(self, cells: float, at_most: int) -> int:
        """The bins whose table has about so many cells. A bin is never narrower than a tick."""
        bins = min(at_most, self._scales.end)
        return min(max(int(bins * cells / self.cells(bins)), 2), bins)

    def sharpen(self, bins: int, heat: float, calls: int, setups: Floats, limits: Limits) -> None:
        """Improve the prices on so many bins, for operations that each take these setups.

        With a ``heat`` of 1, the temperature is what a delay of one bin costs a mean job.
        """
        cells, scales = self.cells(bins), self._scales
        shares = min(self._threads.size, cells // _CELLS_WORTH_A_THREAD + 1)
        # The first time, the kernels may have to compile. That must be off this thread's clock.
        each = self._threads.map if self._relaxations and shares > 1 else map
        portions, self._relaxations = self._portions(bins, cells // shares + 1), []  # Frees the old tables.
        relaxations = list(each(lambda places: self._relaxation(places, bins, setups, False), portions))
        temperature = heat * scales.weight * scales.end / bins

        def choose(rates: Floats) -> tuple[float, Floats]:
            limits.check_time()
            paid, used = zip(*each(lambda one: one.choose(rates, temperature), relaxations), strict=True)
            return sum(paid), np.sum(used, axis=0)

        capacity = (self.capacity / bins)[:, None].repeat(bins, axis=1)
        jobs_work = scales.time * len(setups) / len(self._roots)
        self.rates = climb(choose, capacity, self._rates_on(bins), _SOFTNESS * temperature / jobs_work, calls)
        self._relaxations = relaxations

    def targets(self, quantile: float) -> Floats:
        """By operation: the time by which this share of it has started in the relaxation."""
        targets = self._factory.operations["earliest_start"].astype(np.float64)
        delays = np.concatenate([each.delays_taken(quantile) for each in self._relaxations])
        targets[self._forest.order] += self._step(self.bins) * delays
        return targets

    def bound(self, bins: int, limits: Limits) -> int:
        """No plan costs less, whatever the rates are. Finer bins than theirs lose less to rounding."""
        rates, paid = self._rates_on(bins).clip(min=0), 0.0
        portions = self._portions(bins, min(_CELLS_AT_ONCE, self.cells(bins) // self._threads.size + 1))

        def payment(places: slice) -> float:
            return self._relaxation(places, bins, self.least_setups, True).choose(rates, 0.0)[0]

        for first in range(0, len(portions), self._threads.size):
            limits.check_time()
            paid += sum(self._threads.map(payment, portions[first : first + self._threads.size]))
        charged, operations = rates.sum(axis=1) * self.capacity / bins, len(self._forest.order)
        # A payment is a few operations on running sums, each of which can lose a rounding for each bin.
        error = ROUNDING * (
            operations * charged.max() * (1 + bins / 32)
            + (charged.sum() + paid) * (1 + (bins + operations) / 32)
        )
        return max(math.ceil(paid - charged.sum() - error), 0)

    def _relaxation(self, places: slice, bins: int, setups: Floats, is_safe: bool) -> FactoryRelaxation:
        table = table_of(self._factory, self._forest, places, self._step(bins), self._scales.end, is_safe)
        return FactoryRelaxation(self._factory, table, self.capacity / bins, setups)

    def _portions(self, bins: int, cells: int) -> list[slice]:
        """Runs of whole trees with about so many cells."""
        portion = self._cells_by_place(bins).cumsum()[self._roots] // cells
        ends = (self._roots[np.diff(portion, append=-1) != 0] + 1).tolist()
        return list(map(slice, [0, *ends], ends))

    def _cells_by_place(self, bins: int) -> Ints:
        operations, order = self._factory.operations, self._forest.order
        choices = (operations["end_choice"] - operations["first_choice"])[order]
        return choices * delays_of(self._factory, order, self._step(bins), self._scales.end)

    def _step(self, bins: int) -> int:
        return -(-self._scales.end // bins)

    def _rates_on(self, bins: int) -> Floats:
        ours, theirs = ((np.arange(count) + 0.5) / count for count in (self.bins, bins))
        return np.array([np.interp(theirs, ours, rates) for rates in self.rates])
