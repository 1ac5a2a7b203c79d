"""Prices the operations that a pass has left, by the Lagrangian relaxation of the rest of the factory."""

import math

import numpy as np

from horda._kernels.arrays import Floats
from horda._kernels.decorators import kernel
from horda._kernels.limits import Limits
from horda._model.jobs import Ticks
from horda._problems.annealing.scales import typical_setup
from horda._problems.factory.dispatching import DispatchRule
from horda._problems.factory.factory import Factory
from horda._problems.factory.floor import FactoryFloor
from horda._problems.factory.guide.prospect import MACHINE_PRICE, PRICED, FactoryProspect, fill_costs_to_go
from horda._problems.factory.guide.rest import Rest
from horda._problems.factory.pricing import FactoryPricing
from horda._problems.factory.rules import ratio_keys, urgency_of
from horda._problems.factory.scales import FactoryScales, factory_scales
from horda._problems.factory.shifts import working_times

# The sizes of the tables, as a fixed number of cells and so many more for each choice of machine.
_CELLS_OF_THE_DUAL, _CELLS_TO_GO = (4e4, 12), (2e5, 20)
_MOST_BINS, _FIRST_BINS, _MOST_MOMENTS = 96, 8, 96
_FIRST_CALLS, _CALLS = 20, 8
_SHARE_OF_SETUPS = 0.7  # Of those that `atcs` needs beyond the least.
_TEMPERATURE, _TEMPERATURE_WITH_SETUPS, _HEAT = 0.5, 1.5, (0.2, 1.5)
_QUANTILES = (0.15, 0.5, 0.85)


class Repricing:
    """Each pricing starts from the prices of the one before."""

    def __init__(self, jobs: Ticks, factory: Factory) -> None:
        self._jobs, self._factory, self._typical_setup = jobs, factory, typical_setup(jobs)
        self._routes = np.zeros(len(jobs.due), PRICED)
        urgency = urgency_of(factory)
        self._routes["due"], self._routes["weight"] = urgency.due, urgency.weight
        self._routes["log_ratio"] = ratio_keys(factory)
        _follow_routes(factory, self._routes)

    def prospect(
        self, floor: FactoryFloor, rest: Rest, before: FactoryProspect | None, limits: Limits
    ) -> FactoryProspect:
        factory, now, left, free_from = self._factory, rest.now, rest.left, rest.free_from
        scales = factory_scales(rest.jobs, rest.factory, rest.plan)
        pricing = FactoryPricing(rest.jobs, rest.factory, scales)
        setups = pricing.least_setups + _SHARE_OF_SETUPS * max(scales.setup - pricing.least_setups.mean(), 0)
        machines, choices = np.zeros(len(free_from), MACHINE_PRICE), len(rest.factory.choices)
        machines["worked"] = working_times(factory.shifts, factory.first_shift, free_from)
        bins = pricing.most_bins(_CELLS_OF_THE_DUAL[0] + _CELLS_OF_THE_DUAL[1] * choices, _MOST_BINS)
        machines["width"], machines["stretch"] = pricing.capacity / bins, scales.stretch
        if before:
            pricing.rates = _rates_from(before, machines, bins)
        else:
            for halvings in range(int(math.log2(max(bins / _FIRST_BINS, 1))), 0, -1):
                self._sharpen(pricing, scales, bins >> halvings, _FIRST_CALLS, setups, limits)
        self._sharpen(pricing, scales, bins, _CALLS if before else _FIRST_CALLS, setups, limits)

        operations = self._routes.copy()
        early, middle, late = map(pricing.targets, _QUANTILES)
        operations["target"][left], operations["spread"][left] = now + middle, late - early
        operations["setup"][left], operations["is_join"] = setups, floor.awaited > 1
        operations["atcs_due"][left] = now + rest.atcs.due_to_start(rest.setting.lead)
        operations["atcs_start"][left] = now + rest.table.start - rest.table.setup
        operations["atcs_lateness"][left] = rest.table.finish - rest.jobs.due
        operations["atcs_lateness"] = operations["atcs_lateness"][operations["last"]]
        paid = np.zeros((len(machines), bins + 2))
        paid[:, 1:-1] = pricing.rates.clip(min=0) * machines["width"][:, None]
        moments = int(min(_CELLS_TO_GO[0] / choices + _CELLS_TO_GO[1], _MOST_MOMENTS))
        longest_detour = float(min(scales.end, rest.jobs.processing.sum()))
        prospect = FactoryProspect(
            left=left,
            operations=operations,
            machines=machines,
            paid=paid.cumsum(axis=1),
            to_go=np.zeros((len(operations), moments), np.float32),
            origin=float(now),
            step=max(scales.end / (moments - 2), 1.0),
            time=scales.time,
            setup=self._typical_setup,
            weight=scales.weight,
            price=float(pricing.rates[:, 0].clip(min=0).mean()) + scales.weight * scales.mean_stretch / 4,
            turn=(scales.time + float(setups.mean())) * scales.mean_stretch,
            span=float(scales.end),
            # A pin may keep an operation from its quickest machine.
            longest_detour=math.inf if factory.pins.any() else longest_detour,
            atcs=DispatchRule(*map(float, rest.atcs.rule(rest.setting))),
            avoidable=float(rest.table.cost - rest.least_cost),
        )
        fill_costs_to_go(factory, floor, prospect, np.zeros(moments))
        return prospect

    def _sharpen(
        self,
        pricing: FactoryPricing,
        scales: FactoryScales,
        bins: int,
        calls: int,
        setups: Floats,
        limits: Limits,
    ) -> None:
        temperature = _TEMPERATURE_WITH_SETUPS if self._jobs.setups else _TEMPERATURE
        heat = np.clip(temperature * scales.time * scales.mean_stretch * bins / scales.end, *_HEAT)
        pricing.sharpen(bins, float(heat), calls, setups, limits)


def _rates_from(before: FactoryProspect, machines: np.ndarray, bins: int) -> Floats:
    """The earlier prices on the new bins."""
    rates = np.diff(before.paid) / before.machines["width"][:, None]
    middles = (machines["worked"] - before.machines["worked"])[:, None]
    middles = (middles + (np.arange(bins) + 0.5) * machines["width"][:, None]) / before.machines["width"][
        :, None
    ]
    known = np.arange(rates.shape[1]) + 0.5
    return np.array([np.interp(places, known, own) for places, own in zip(middles, rates, strict=True)])


@kernel
def _follow_routes(factory: Factory, routes: np.ndarray) -> None:
    jobs = factory.shop.jobs
    for place in range(len(jobs) - 1, -1, -1):
        each = factory.in_order[place]
        operation, route, soonest = factory.operations[each], routes[each], math.inf
        route.next = route.last = each
        for link in range(operation.first_successor, operation.end_successor):
            successor = factory.linked[link]
            if routes[successor].due - jobs[successor].quickest < soonest:
                route.next, soonest = successor, routes[successor].due - jobs[successor].quickest
        if route.next != each:
            route.last = routes[route.next].last
            route.steps_after = routes[route.next].steps_after + 1
            route.work_after = routes[route.next].work_after + jobs[route.next].quickest
