"""Lagrangian relaxation of the machines' capacity, for shops.

As in `prices`, each moment of machine time has a price and each job picks its cheapest place alone. Here the
prices may also rise, and machines that are alike form one resource. A job's setup counts as its least.
"""

import math
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, kernel, step, vector_step
from horda._kernels.limits import Limits, slice_steps
from horda._model.jobs import BARRED, NO_TYPE, Ticks
from horda._problems.shop.dual import ROUNDING, time_used

_UNUSABLE = 1e300
_NEGLIGIBLE = 14.0  # Temperatures above a job's least payment.


class Demand(NamedTuple):
    """The jobs, by resource and job where there are two indices."""

    length: Ints
    """With the least setup, or `BARRED`."""
    earliest: Ints
    """The start of that."""
    due: Ints
    weight: Floats


class Prices(NamedTuple):
    """By resource and bin of time. After the last bin time is free."""

    width: int
    rate: Floats
    before: Floats
    """The price of all earlier bins."""


class Placements(NamedTuple):
    """Where the jobs go, each spread over its places by a softmin."""

    payment: Floats
    """By job, as are the next three."""
    finish: Floats
    on_time: Floats
    """Its share."""
    late_finish: Floats
    """The mean finish of its other share, times that."""
    by_rate: Floats
    """By resource and bin, as is the next: the derivatives of all payments."""
    by_before: Floats
    places: Floats
    """One job's payments by resource: to start at each edge, end at each, go first, and end when due."""


def demand_of(jobs: Ticks) -> Demand:
    assert jobs.weights is not None and jobs.release is not None
    setup = least_setups(jobs)
    times = jobs.processing[None] if jobs.times is None else jobs.times.T
    free_from = jobs.free_from.min(keepdims=True) if jobs.times is None else jobs.free_from
    return Demand(
        np.ascontiguousarray(np.where(times == BARRED, BARRED, times + setup)),
        np.maximum(jobs.release - setup, free_from[:, None]),
        jobs.due,
        jobs.weights.astype(np.float64),
    )


def least_setups(jobs: Ticks) -> Ints:
    if (setups := jobs.setups) is None:
        return np.zeros_like(jobs.due)
    size = max(setups.types.max(), setups.set_up_for.max()) + 1
    before = np.bincount(
        np.append(setups.types, setups.set_up_for[setups.set_up_for != NO_TYPE]), minlength=size
    )
    if setups.tables is None:
        least = np.where(before[setups.types] == 1, setups.own, 0)
    else:
        table = setups.tables[:, :size, :size].min(axis=0)
        table[before == 0] = table[before == 1, before == 1] = np.iinfo(np.int64).max
        least = np.minimum(table.min(axis=0)[setups.types], 2**62) + setups.own
    return np.minimum(least, setups.first) if NO_TYPE in setups.set_up_for else least


def cost_alone(jobs: Ticks) -> int:
    """The bound at prices of 0, exactly: each job as if it were the only one."""
    demand = demand_of(jobs)
    finish = np.min(demand.earliest + demand.length, 0, where=demand.length != BARRED, initial=2**62)
    return int(np.maximum(finish - jobs.due, 0) @ np.asarray(jobs.weights))


class ShopRelaxation:
    """On equal bins of time."""

    def __init__(self, jobs: Ticks, demand: Demand, width: int, bins: int) -> None:
        self.demand, self.width, self.bins = demand, width, bins
        open_for = (
            (width * np.arange(1, bins + 1) - jobs.free_from[:, None]).clip(0, width).astype(np.float64)
        )
        self.capacity = open_for.sum(axis=0, keepdims=True) if jobs.times is None else open_for
        resources, n = demand.length.shape
        self._padded = bins + min(int(demand.length.max()) // width, bins) + 2
        by_job, by_bin = np.zeros((4, n)), np.zeros((2, resources, self._padded))
        self.choices = Placements._make([*by_job, *by_bin, np.zeros((resources, 2 * bins + 2))])

    def prices(self, rates: Floats) -> Prices:
        rate = np.zeros((len(rates), self._padded))
        rate[:, : self.bins] = rates
        return Prices(self.width, rate, (rate.cumsum(axis=1) - rate) * self.width)

    def choose(self, rates: Floats, temperature: float, limits: Limits) -> tuple[float, Floats]:
        """What all jobs pay and, at a temperature above 0, the time that they use in each bin."""
        prices, choices, n = self.prices(rates), self.choices, len(self.demand.due)
        choices.by_rate[:] = choices.by_before[:] = 0
        for first in range(0, n, stride := slice_steps() // choices.places.size + 1):
            limits.check_time()
            _choose(self.demand, prices, temperature, choices, first, min(first + stride, n))
        used = time_used(choices.by_rate, choices.by_before, self.width)
        return float(choices.payment.sum()), used[:, : self.bins]

    def bound(self, rates: Floats, limits: Limits) -> int:
        """No plan costs less, whatever the rates are."""
        rates = rates.clip(min=0)
        paid, _ = self.choose(rates, 0.0, limits)
        charged, demand = float((rates * self.capacity).sum()), self.demand
        # A payment is a few operations on running sums, each of which can lose a rounding for each bin.
        all_time = float(rates.sum(axis=1).max()) * self.width
        latest = self.width * self.bins + demand.earliest.max() + demand.length.max()
        lateness = float(demand.weight @ (latest + np.abs(demand.due)))
        error = ROUNDING * (len(demand.due) * all_time * (1 + self.bins / 32) + charged + lateness)
        return max(math.ceil(paid - charged - error), 0)


@kernel
def _choose(
    demand: Demand, prices: Prices, temperature: float, choices: Placements, first: int, end: int
) -> None:
    for job in range(first, end):
        least = math.inf
        for resource in range(len(demand.length)):
            if demand.length[resource, job] != BARRED:
                least = min(least, _price_places(demand, prices, resource, job, choices.places[resource]))
        choices.payment[job] = least
        if temperature > 0:
            _spread(demand, prices, temperature, choices, job)


@inline_step
def _start_of(demand: Demand, width: int, bins: int, resource: int, job: int, place: int) -> int:
    """Of one of `Placements.places`."""
    length, earliest = demand.length[resource, job], demand.earliest[resource, job]
    if place >= 2 * bins:
        return earliest if place == 2 * bins else max(demand.due[job] - length, earliest)
    return (place + 1) * width if place < bins else (place - bins + 1) * width - length


@vector_step
def _price_places(demand: Demand, prices: Prices, resource: int, job: int, places: Floats) -> float:
    """Return the least. A payment is linear until an end meets an edge, the release or the due date."""
    length, earliest = demand.length[resource, job], demand.earliest[resource, job]
    due, weight, width, bins = demand.due[job], demand.weight[job], prices.width, len(places) // 2 - 1
    rate, before = prices.rate[resource], prices.before[resource]
    whole, part = min(length // width, bins), length % width
    first_start = min(max(earliest - 1, 0) // width, bins)
    # A job of whole bins ends at an edge just when it starts at one.
    first_end = min(max(earliest + length - 1, 0) // width, bins) if part else bins
    for place in range(first_start):
        places[place] = _UNUSABLE
    for place in range(first_end):
        places[bins + place] = _UNUSABLE
    # Slices that start at 0 let these loops vectorise.
    edge = first_start + 1
    starts, late = places[first_start:bins], float(edge * width + length - due)
    head, tail, tail_rate = before[edge:], before[edge + whole :], rate[edge + whole :]
    for at in range(len(starts)):
        starts[at] = tail[at] + part * tail_rate[at] - head[at] + weight * max(late + at * float(width), 0.0)
    edge = first_end + 1
    ends, late = places[bins + first_end : 2 * bins], float(edge * width - due)
    head, head_rate, tail = before[first_end - whole :], rate[first_end - whole :], before[edge:]
    for at in range(len(ends)):
        paid = tail[at] - head[at] - (width - part) * head_rate[at]
        ends[at] = paid + weight * max(late + at * float(width), 0.0)
    for place in range(2 * bins, 2 * bins + 2):
        start = _start_of(demand, width, bins, resource, job, place)
        tail_bin, head_bin = min((start + length) // width, bins), min(start // width, bins)
        places[place] = before[tail_bin] + rate[tail_bin] * (start + length - tail_bin * width)
        places[place] -= before[head_bin] + rate[head_bin] * (start - head_bin * width)
        places[place] += weight * max(start + length - due, 0)
    least = _UNUSABLE
    for place in range(len(places)):
        least = min(least, places[place])
    return least


@step
def _spread(demand: Demand, prices: Prices, temperature: float, choices: Placements, job: int) -> None:
    """Give each place a share that falls exponentially with its payment."""
    least, total, width = choices.payment[job], 0.0, prices.width
    most, bins = least + _NEGLIGIBLE * temperature, choices.places.shape[1] // 2 - 1
    for resource in range(len(demand.length)):
        if demand.length[resource, job] == BARRED:
            continue
        places = choices.places[resource]
        for place in range(len(places)):
            if places[place] < most:
                total += math.exp((least - places[place]) / temperature)
    finish = on_time = late_finish = 0.0
    for resource in range(len(demand.length)):
        places, length = choices.places[resource], demand.length[resource, job]
        if length == BARRED:
            continue
        for place in range(len(places)):
            if places[place] < most:
                share = math.exp((least - places[place]) / temperature) / total
                start = _start_of(demand, width, bins, resource, job, place)
                for side in range(2):
                    time, signed = start + side * length, share * (2 * side - 1)
                    at = min(time // width, bins)
                    choices.by_before[resource, at] += signed
                    choices.by_rate[resource, at] += signed * (time - at * width)
                finish += share * (start + length)
                if start + length <= demand.due[job]:
                    on_time += share
                else:
                    late_finish += share * (start + length)
    choices.payment[job] = least - temperature * math.log(total)
    choices.finish[job], choices.on_time[job], choices.late_finish[job] = finish, on_time, late_finish
