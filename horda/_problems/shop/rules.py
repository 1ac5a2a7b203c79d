"""Dispatching rules."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, kernel
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import BARRED
from horda._model.plan import Plan
from horda._problems.annealing.scales import typical_setup
from horda._problems.shop.shop import Shop, setup_of, shop_of, time_of

# How far `atcs` looks ahead, the most promising first. No one setting suits all shops.
_FOR_SLACK = (2.0, 6.0, 0.7, 20.0)  # In mean processing times.
_FOR_SETUPS = (0.3, 0.1, 1.0)  # In mean setups.
_FOR_WAITS = (0.1, 0.5)  # For a release, in mean processing times.

NEVER_WAIT = 1e6
"""A penalty with which `by_targets` wastes as little time as it can."""

_NEVER = 2**62


class _Dispatch(NamedTuple):
    """A plan that is built job by job."""

    order: Ints
    """The jobs that are placed, and then the others."""
    machine: Ints
    """By job."""
    free: Ints
    """By machine, as is `type`."""
    type: Ints
    placed: Ints


class _KeyBound(NamedTuple):
    """What the key of `_atcs` is at least, so that jobs which are due much later need no look."""

    pressing_from: Ints
    """By job: until then, its slack and its wait add up to at least the time that is left."""
    log_ratio: float


def _new_dispatch(shop: Shop, order: Ints) -> _Dispatch:
    return _Dispatch(
        order.copy(),
        np.zeros_like(order),
        shop.free_from.copy(),
        shop.set_up_for.copy(),
        np.zeros(1, np.int64),
    )


def _plan_of(dispatch: _Dispatch) -> Plan:
    return Plan(dispatch.order, dispatch.machine)


def list_schedule(shop: Shop, order: Ints) -> Plan:
    """List scheduling: each job in turn goes to the machine that finishes it first."""
    dispatch = _new_dispatch(shop, order)
    Limits().run(lambda steps: _list_schedule(shop, dispatch, steps))
    return _plan_of(dispatch)


@kernel
def _list_schedule(shop: Shop, dispatch: _Dispatch, steps: int) -> int:
    while dispatch.placed[0] < len(dispatch.order):
        if steps < 0:
            return PAUSED
        job, chosen, soonest = dispatch.order[dispatch.placed[0]], 0, _NEVER
        for machine in range(len(dispatch.free)):
            if time_of(shop, machine, job) != BARRED:
                finish = _finish(shop, dispatch, machine, job)
                if finish < soonest:
                    chosen, soonest = machine, finish
        _place(shop, dispatch, chosen, job)
        steps -= len(dispatch.free)
    return DONE


@inline_step
def _finish(shop: Shop, dispatch: _Dispatch, machine: int, job: int) -> int:
    ready = dispatch.free[machine] + setup_of(shop, machine, dispatch.type[machine], job)
    return max(ready, shop.jobs[job].release) + time_of(shop, machine, job)


@inline_step
def _place(shop: Shop, dispatch: _Dispatch, machine: int, job: int) -> None:
    dispatch.free[machine] = _finish(shop, dispatch, machine, job)
    dispatch.type[machine], dispatch.machine[job] = shop.jobs[job].type, machine
    dispatch.placed[0] += 1


def offer_atcs(best: Incumbent, limits: Limits, tries: int | None = None) -> None:
    """Apparent tardiness cost with setups and release dates, on a small grid or its first few points."""
    jobs, shop = best.jobs, shop_of(best.jobs)
    mean_time, mean_setup = max(jobs.processing.mean(), 1), max(typical_setup(jobs), 1)
    ratios = shop.times.reshape(-1, len(jobs.due)).clip(min=1e-3) / shop.jobs["weight"].clip(min=1e-9)
    log_ratios = np.log(ratios).ravel()
    latest_starts = jobs.due - shop.times.reshape(ratios.shape).max(axis=0)
    by_urgency = np.argsort(latest_starts, kind="stable")
    key_bound = _KeyBound(latest_starts - (jobs.setups.longest if jobs.setups else 0), log_ratios.min())
    has_waits = shop.jobs["release"].any()
    for_waits = _FOR_WAITS if has_waits else _FOR_WAITS[:1]
    for_setups = _FOR_SETUPS if jobs.setups else _FOR_SETUPS[:1]
    grid = itertools.product(for_waits, _FOR_SLACK, for_setups)
    for waits, slack, setups in itertools.islice(grid, tries):
        rates = np.array([1 / (slack * mean_time), 1 / (setups * mean_setup), 1 / (waits * mean_time)])
        dispatch = _new_dispatch(shop, by_urgency)
        limits.check_time()
        limits.run(lambda steps: _atcs(shop, log_ratios, rates, key_bound, dispatch, steps))  # noqa: B023
        best.offer_plan(_plan_of(dispatch))


@kernel
def _atcs(
    shop: Shop, log_ratios: Floats, rates: Floats, key_bound: _KeyBound, dispatch: _Dispatch, steps: int
) -> int:
    """The machine that is free first takes the job with the greatest (w / p) * exp(-Σ rate * time)."""
    order, slower_rate = dispatch.order, min(rates[0], rates[2])
    while dispatch.placed[0] < len(order):
        if steps < 0:
            return PAUSED
        machine, place = _free_first(dispatch), dispatch.placed[0]
        now, kind, chosen, least = dispatch.free[machine], dispatch.type[machine], -1, math.inf
        for rival in range(place, len(order)):
            job, steps = order[rival], steps - 2
            if key_bound.log_ratio + slower_rate * (key_bound.pressing_from[job] - now - 1) > least:
                break
            record, time = shop.jobs[job], time_of(shop, machine, job)
            setup = setup_of(shop, machine, kind, job)
            key = log_ratios[machine * shop.times_stride + job] + rates[1] * setup
            key += rates[0] * max(record.due - time - max(now, record.release), 0)
            key += rates[2] * max(record.release - now - setup, 0)
            if key <= least and time != BARRED and (key < least or job < order[chosen]):
                chosen, least = rival, key
        _take(shop, dispatch, machine, chosen)
        steps -= len(dispatch.free)
    return DONE


def by_targets(shop: Shop, targets: Floats, waste_penalty: float, limits: Limits) -> Plan:
    """The machine that is free first takes the job with the least target + ``waste_penalty`` * time wasted.

    That is its setup, any wait for its release, and what it takes longer than on its quickest machine.
    """
    dispatch = _new_dispatch(shop, np.argsort(targets, kind="stable"))
    limits.run(lambda steps: _follow(shop, targets, waste_penalty, dispatch, steps))
    return _plan_of(dispatch)


@kernel
def _follow(shop: Shop, targets: Floats, waste_penalty: float, dispatch: _Dispatch, steps: int) -> int:
    order = dispatch.order
    while dispatch.placed[0] < len(order):
        if steps < 0:
            return PAUSED
        machine, chosen, least = _free_first(dispatch), -1, math.inf
        for rival in range(dispatch.placed[0], len(order)):
            job, steps = order[rival], steps - 2
            if targets[job] >= least:
                break
            wasted = _finish(shop, dispatch, machine, job) - dispatch.free[machine] - shop.jobs[job].quickest
            if targets[job] + waste_penalty * wasted < least and time_of(shop, machine, job) != BARRED:
                chosen, least = rival, targets[job] + waste_penalty * wasted
        _take(shop, dispatch, machine, chosen)
        steps -= len(dispatch.free)
    return DONE


@inline_step
def _free_first(dispatch: _Dispatch) -> int:
    machine = 0
    for other in range(len(dispatch.free)):
        if dispatch.free[other] < dispatch.free[machine]:
            machine = other
    return machine


@inline_step
def _take(shop: Shop, dispatch: _Dispatch, machine: int, chosen: int) -> None:
    """Place the job at ``chosen`` in the order, whose rest stays sorted. Without one, the machine is done."""
    if chosen < 0:
        dispatch.free[machine] = _NEVER
        return
    order, place = dispatch.order, dispatch.placed[0]
    job = order[chosen]
    for rival in range(chosen, place, -1):
        order[rival] = order[rival - 1]
    order[place] = job
    _place(shop, dispatch, machine, job)
