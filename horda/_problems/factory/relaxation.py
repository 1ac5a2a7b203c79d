"""Lagrangian relaxation of the machines' capacity, after Luh and Hoitomt.

Each machine's working time has a price, and each job finds its cheapest way by dynamic programming. Tools are
left out, and a setup counts as a fixed time. The minima are rounded off, so that the dual is smooth.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, kernel, step
from horda._model.plan import NO_OPERATION
from horda._problems.factory.delays import Delays
from horda._problems.factory.factory import Factory
from horda._problems.shop.dual import time_used

BIN = np.dtype([(name, np.float64) for name in ("rate", "before", "by_rate", "by_before")])
"""`before` is the price of all earlier bins. The other two are the derivatives of all payments."""

_UNUSABLE = 1e200
_NEGLIGIBLE = 1e-7  # Of a job.


class MachinePrices(NamedTuple):
    bins: Any
    """By machine and bin of its working time. One more bin holds all later time, which is free."""
    of_each: int
    """The count of each machine's bins, without that one."""
    width: Floats
    """By machine."""
    setup: Floats
    """By operation: the working time that it takes before its start."""


class _Ways(NamedTuple):
    """What the dynamic programme has found."""

    arriving: Floats
    """By delay: the least that the operations before it pay. On the way back, the share of the delay."""
    by_now: Floats
    """By cell of one operation: the least that it and those before it pay, with this delay or less."""
    of_delay: Floats
    """By cell: its share of `by_now`."""
    of_choice: Floats
    """As `Delays.reach`: the choice's share against all earlier choices."""
    onward: Floats
    """By delay of one operation's parent."""


class FactoryRelaxation:
    def __init__(self, factory: Factory, table: Delays, widths: Floats, setups: Floats) -> None:
        self._factory, self._table, self._widths, self._setups = factory, table, widths, setups
        delays, longest = table.rows["delays"], table.rows["delays"].max()
        sizes = delays.sum(), longest, len(table.late), len(table.reach), longest
        self._ways = _Ways(*map(np.zeros, sizes))
        self._tree_ends = np.flatnonzero(table.rows["parent"] == NO_OPERATION) + 1

    def choose(self, rates: Floats, temperature: float) -> tuple[float, Floats]:
        """What all jobs pay, and the time that they use in each bin.

        At a temperature of 0 it is the least that they could pay anywhere within their delays, and no time
        is counted.
        """
        bins = np.zeros((len(rates), rates.shape[1] + 1), BIN)
        bins["rate"][:, :-1] = rates
        bins["before"][:, 1:] = rates.cumsum(axis=1) * self._widths[:, None]
        prices = MachinePrices(bins.ravel(), rates.shape[1], self._widths, self._setups)
        self._ways.arriving[:] = 0
        paid = _choose(self._factory.choices, self._table, prices, temperature, self._ways, self._tree_ends)
        return paid, time_used(bins["by_rate"], bins["by_before"], self._widths[:, None])[:, :-1]

    def delays_taken(self, quantile: float) -> Floats:
        """By row, after `choose`: the delay in steps that this share of the operation does not exceed."""
        delays = np.zeros(len(self._table.rows))
        _find_quantiles(self._table.rows, self._ways.arriving, quantile, delays)
        return delays


@kernel
def _choose(
    choices: Any, table: Delays, prices: MachinePrices, temperature: float, ways: _Ways, ends: Ints
) -> float:
    """For the trees whose rows end here."""
    paid, first = 0.0, 0
    for end in ends:
        for index in range(first, end):
            _go_on(choices, table, prices, temperature, ways, index)
        paid += ways.onward[0]
        if temperature > 0:
            for index in range(end - 1, first - 1, -1):
                _go_back(choices, table, prices, ways, index)
        first = end
    return paid


@inline_step
def _rounded_minimum(old: float, new: float, temperature: float) -> tuple[float, float]:
    """The lesser of two, with the corner rounded off by a parabola, and the new one's share in it."""
    lead = old - new
    if lead <= -temperature:
        return old, 0.0
    if lead >= temperature:
        return new, 1.0
    share = 0.5 + lead * (0.5 / temperature)
    return old - temperature * share * share, share


@step
def _go_on(
    choices: Any, table: Delays, prices: MachinePrices, temperature: float, ways: _Ways, index: int
) -> None:
    """Add to each delay of an operation's parent the least that the way up to it costs."""
    row = table.rows[index]
    arriving, onward, by_now = ways.arriving[row.first_delay :], ways.onward, ways.by_now
    setup, last = prices.setup[row.operation], row.delays - 1
    for delay in range(row.onward):
        onward[delay] = _UNUSABLE
    for number in range(row.choices):
        choice, cell = choices[row.first_choice + number], row.first_cell + number * row.delays
        worked, late, of_delay = table.worked[cell:], table.late[cell:], ways.of_delay[cell:]
        bins, width = prices.bins[choice.machine * (prices.of_each + 1) :], prices.width[choice.machine]
        length, least = setup + choice.time, _UNUSABLE
        for delay in range(row.delays):
            value, begins = arriving[delay] + late[delay], max(worked[delay] - setup, 0.0)
            if delay < last and temperature > 0:
                value += _payment(bins, prices.of_each, width, begins, length)
            elif delay < last:
                value += _least_payment(
                    bins, prices.of_each, width, begins, max(worked[delay + 1] - setup, 0.0), length
                )
            least, of_delay[delay] = _rounded_minimum(least, value, temperature)
            by_now[delay] = least
        first = row.first_reach + number * row.onward
        reach, of_choice = table.reach[first:], ways.of_choice[first:]
        for delay in range(row.onward):
            value = by_now[reach[delay]] if reach[delay] >= 0 else 2 * _UNUSABLE
            onward[delay], of_choice[delay] = _rounded_minimum(onward[delay], value, temperature)
    if row.parent != NO_OPERATION:
        parents = ways.arriving[table.rows[row.parent].first_delay :]
        for delay in range(row.onward):
            parents[delay] += onward[delay]


@step
def _go_back(choices: Any, table: Delays, prices: MachinePrices, ways: _Ways, index: int) -> None:
    """Spread an operation over its choices and delays as its parent is spread, and count the time used."""
    row = table.rows[index]
    shares, left, by_now = ways.arriving[row.first_delay :], ways.onward, ways.by_now
    setup, last = prices.setup[row.operation], row.delays - 1
    for delay in range(row.onward):
        left[delay] = (
            1.0 if row.parent == NO_OPERATION else ways.arriving[table.rows[row.parent].first_delay + delay]
        )
    for delay in range(row.delays):
        shares[delay] = by_now[delay] = 0.0
    for number in range(row.choices - 1, -1, -1):
        first = row.first_reach + number * row.onward
        for delay in range(row.onward):
            if left[delay] > _NEGLIGIBLE and ways.of_choice[first + delay] > 0:
                share = left[delay] * ways.of_choice[first + delay]
                by_now[table.reach[first + delay]] += share
                left[delay] -= share
        choice, cell = choices[row.first_choice + number], row.first_cell + number * row.delays
        bins, width = prices.bins[choice.machine * (prices.of_each + 1) :], prices.width[choice.machine]
        unspread = 0.0
        for delay in range(last, -1, -1):
            unspread, by_now[delay] = unspread + by_now[delay], 0.0
            if unspread > _NEGLIGIBLE and ways.of_delay[cell + delay] > 0:
                share = unspread * ways.of_delay[cell + delay]
                unspread -= share
                shares[delay] += share
                if delay < last:
                    begins = max(table.worked[cell + delay] - setup, 0.0)
                    _count(bins, prices.of_each, width, begins, -share)
                    _count(bins, prices.of_each, width, begins + setup + choice.time, share)


@inline_step
def _bin_of(count: int, width: float, worked: float) -> int:
    return int(min(worked * (1 / width), count))


@inline_step
def _price_before(bins: Any, count: int, width: float, worked: float) -> float:
    at = _bin_of(count, width, worked)
    return bins[at].before + bins[at].rate * (worked - at * width)


@inline_step
def _payment(bins: Any, count: int, width: float, begins: float, length: float) -> float:
    return _price_before(bins, count, width, begins + length) - _price_before(bins, count, width, begins)


@inline_step
def _least_payment(bins: Any, count: int, width: float, first: float, last: float, length: float) -> float:
    """For work that begins between two moments. A payment is linear until either end meets a bin's edge."""
    least = min(_payment(bins, count, width, first, length), _payment(bins, count, width, last, length))
    for side in range(2):
        offset = side * length
        for edge in range(_bin_of(count, width, first + offset), _bin_of(count, width, last + offset)):
            least = min(least, _payment(bins, count, width, max((edge + 1) * width - offset, first), length))
    return least


@inline_step
def _count(bins: Any, count: int, width: float, worked: float, share: float) -> None:
    at = _bin_of(count, width, worked)
    bins[at].by_before += share
    bins[at].by_rate += share * (worked - at * width)


@kernel
def _find_quantiles(rows: Any, shares: Floats, quantile: float, delays: Floats) -> None:
    for index in range(len(rows)):
        so_far = 0.0
        for delay in range(rows[index].delays):
            share = shares[rows[index].first_delay + delay]
            if so_far < quantile <= so_far + share:
                delays[index] = delay + (quantile - so_far) / share
            so_far += share
