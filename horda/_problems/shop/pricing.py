"""Finds good prices for a shop, on ever finer bins, and from them a bound and a plan."""

from functools import partial
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats
from horda._kernels.limits import Limits
from horda._model.jobs import Machines, Ticks
from horda._problems.shop.dual import climb
from horda._problems.shop.relaxation import ShopRelaxation, demand_of


class _Fineness(NamedTuple):
    """Where more bins stop repaying their time."""

    most_places: int
    """Jobs times bins."""
    fewest_bins: int
    """However many jobs there are."""


_WITH_SETUPS = _Fineness(most_places=3000, fewest_bins=16)  # The bound stays weak anyway.
_WITHOUT_SETUPS = _Fineness(most_places=250_000, fewest_bins=128)
_FIRST_BINS = 8
_MOST_BINS_A_JOB = 40
_TEMPERATURE = 0.03  # What a bin's delay costs a mean job is 1. Colder is sharper, and converges more slowly.
_CALLS = 50  # Of the dual, for each number of bins.
_FEW_CALLS = 8  # With setups and `_MANY_JOBS`, where the search makes better use of the time.
_MANY_JOBS = 2000
_MOST_TIMES = 20_000  # Jobs times machines, for a price on each machine.
_FINER_FOR_THE_BOUND = 4


class ShopPricing:
    """The dual is smoothed by letting each job choose by softmin, and is then climbed by L-BFGS."""

    def __init__(self, jobs: Ticks, horizon: int) -> None:
        """Time after ``horizon`` is free. Any gives a valid bound, and the end of a good plan a good one."""
        if jobs.times is not None and (jobs.setups or jobs.times.size > _MOST_TIMES):
            jobs = jobs._replace(machines=Machines(jobs.free_from))  # As if every machine were the quickest.
        self._jobs, self._demand, self._horizon = jobs, demand_of(jobs), max(horizon, 1)
        self._relaxation = self._on_bins(1)
        self._rates = np.zeros(self._relaxation.capacity.shape)
        self._calls = _FEW_CALLS if jobs.setups and len(jobs.due) >= _MANY_JOBS else _CALLS
        self.bins = _FIRST_BINS // 2

    @property
    def is_sharp(self) -> bool:
        """Whether more bins would not repay their time."""
        most_places, fewest_bins = _WITH_SETUPS if self._jobs.setups else _WITHOUT_SETUPS
        is_dear = self._demand.length.size * self._relaxation.bins >= most_places and self.bins >= fewest_bins
        return is_dear or self.bins >= _MOST_BINS_A_JOB * len(self._jobs.due)

    def sharpen(self, limits: Limits) -> None:
        """Double the bins. Once they are a tick wide, that only lowers the temperature."""
        relaxation = self._on_bins(2 * self.bins)
        temperature = _TEMPERATURE * max(self._demand.weight.mean(), 1e-9) * self._horizon / (2 * self.bins)
        softness = temperature / max(self._jobs.processing.mean(), 1)
        choose = partial(relaxation.choose, temperature=temperature, limits=limits)
        self._rates = climb(choose, relaxation.capacity, self._rates_for(relaxation), softness, self._calls)
        self._relaxation, self.bins = relaxation, 2 * self.bins

    def bound(self, limits: Limits) -> int:
        """Steps in the price let each job save a part of a bin, so the steps are made smaller first."""
        return max(
            each.bound(self._rates_for(each), limits)
            for each in map(self._on_bins, (self.bins, _FINER_FOR_THE_BOUND * self.bins))
        )

    def targets(self, caution: float) -> Floats:
        """When each job should end: at its due date, or late. With more ``caution``, more are late.

        Each job's rounding is carried over to the next, so that the work due by any time stays as it was.
        """
        choices, spare = self._relaxation.choices, 0.0
        targets = choices.late_finish / np.maximum(1 - choices.on_time, 1e-9)
        for job in np.flatnonzero(choices.on_time > 0.05):
            p, share = self._jobs.processing[job], choices.on_time[job]
            spare += share * p
            if share > 0.95 or spare > caution * p:
                spare, targets[job] = spare - p, self._jobs.due[job]
        return targets

    def _on_bins(self, count: int) -> ShopRelaxation:
        width = -(-self._horizon // count)
        return ShopRelaxation(self._jobs, self._demand, width, -(-self._horizon // width))

    def _rates_for(self, other: ShopRelaxation) -> Floats:
        ours, theirs = ((np.arange(each.bins) + 0.5) * each.width for each in (self._relaxation, other))
        return np.array([np.interp(theirs, ours, rates) for rates in self._rates])
