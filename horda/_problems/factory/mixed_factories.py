"""Random factories with any mix of features and loads, so that a network meets many kinds."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._model.choices import Choices
from horda._model.families import Sampler
from horda._model.jobs import NO_TOOL, Links, Setups, Ticks, Tools
from horda._problems.factory.drawing import (
    DAY,
    DrawnJobs,
    drawn_changeovers,
    in_centres,
    shuffled,
    skewed,
    weekday_shifts,
)

_WEIGHTS = ((1,), (1,), (1, 2, 2, 2, 4), tuple(range(1, 11)), (1, 1, 1, 1, 1, 1, 1, 8))
_SETUPS_PAID = 0.3  # The share of operations that a good plan gives a setup.


class _Centres(NamedTuple):
    sizes: Ints
    """By work centre: its machines."""
    hours: Ints | None
    """By machine, on a weekday. None if the machines never close."""
    capacity: Floats
    """By work centre: the work that it does in one tick."""


def mixed_factory(sampler: Sampler, *_: float, slack: tuple[float, float]) -> Ticks:
    """The due dates spread over some share of the bottleneck's work, which lies within ``slack``."""
    plant, steps = _centres(sampler), sampler.one_of((1, 2, 4, 4, 6, 6, 12, 16))
    jobs = DrawnJobs(sampler, sampler.uniform(max(steps // 2, 1), steps + steps // 2))
    types = sampler.one_of((3, 6, 12, 25))
    kinds = (types * (jobs.uniform(0, 999) / 1000) ** sampler.one_of((1, 2))).astype(np.int64)[jobs.job]
    centre, times = _routes(sampler, plant, jobs, kinds)
    choices, machines = _choices(sampler, plant, centre, times), int(plant.sizes.sum())
    setup = sampler.one_of((0, 1)) * sampler.between(0.1, 1.0) * times.sum() / max(len(times), 1)
    links = _links(sampler, jobs, times)
    work = times + _SETUPS_PAID * setup
    horizon = (np.bincount(centre, work, len(plant.sizes)) / plant.capacity).max()
    flow_times = jobs.total(work / (plant.capacity / plant.sizes)[centre] + links.waits)
    due, release = _dates(sampler, jobs, flow_times, sampler.between(*slack) * horizon)
    ticks = jobs.ticks(choices, machines, due, release, sampler.one_of(_WEIGHTS))._replace(links=links)
    if plant.hours is not None:
        ticks = ticks._replace(calendars=weekday_shifts(plant.hours, int(horizon / DAY)))
    if setup:
        ticks = ticks._replace(setups=_setups(sampler, kinds, types, int(setup), machines))
    is_mere_shop = steps == 1 and plant.hours is None
    if sampler.one_of((False, False, False, True)) or is_mere_shop:
        tool = np.where(sampler.uniform(1, 3) == 1, sampler.uniform(0, machines // 2 + 1), NO_TOOL)
        ticks = ticks._replace(tools=Tools(tool, sampler.uniform(1, 2, machines // 2 + 2)))
    return ticks


def _centres(sampler: Sampler) -> _Centres:
    centres, most = sampler.one_of(((1, 12), (3, 2), (3, 4), (5, 1), (5, 3), (8, 1), (8, 3), (14, 2)))
    sizes = sampler.uniform(max(4 // centres, 1), most, centres)
    if sampler.one_of((False, True, True)):
        return _Centres(sizes, None, sizes.astype(np.float64))
    shifts = np.array(sampler.one_of(((8,), (4, 8, 8, 8), (4, 8, 8, 16, 16, 24))))
    hours = shifts[sampler.uniform(0, len(shifts) - 1, sizes.sum())]
    return _Centres(sizes, hours, np.add.reduceat(hours * 5 / 7 / 24, sizes.cumsum() - sizes))


def _routes(sampler: Sampler, plant: _Centres, jobs: DrawnJobs, kinds: Ints) -> tuple[Ints, Ints]:
    """The work centre and the time of each operation. Routes may return, and jobs of a kind may share one."""
    centres = len(plant.sizes)
    alike = np.arange(len(kinds))
    if sampler.one_of((False, True)):
        _, firsts, groups = np.unique(kinds * len(kinds) + jobs.step, return_index=True, return_inverse=True)
        alike = firsts[groups]
    centre = sampler.uniform(0, centres - 1)[alike]
    if sampler.one_of((False, True)):
        centre = jobs.step % centres
    shares = skewed(sampler, 100)[alike] ** sampler.one_of((0.5, 1.0))
    shares *= jobs.uniform(2, sampler.one_of((2, 8)))[jobs.job]
    loads = sampler.uniform(sampler.one_of((50, 70, 90)), 100, centres) * plant.capacity
    times = shares * (loads / np.bincount(centre, shares, centres).clip(min=1))[centre]
    return centre, np.ceil(sampler.one_of((30, 100, 200)) * len(times) * times / times.sum()).astype(np.int64)


def _choices(sampler: Sampler, plant: _Centres, centre: Ints, times: Ints) -> Choices:
    """Some machines may be slower, and an operation may fit only some of its work centre's."""
    choices, machines = in_centres(plant.sizes, centre, times), plant.sizes.sum()
    operation, machine = choices.operation, choices.machine
    spread = sampler.one_of((0, 0, 20))
    slowness = sampler.one_of(
        (
            sampler.uniform(100 - spread, 100 + spread, len(machine)),
            sampler.uniform(100 - spread, 100 + spread, machines)[machine],
        )
    )
    places = shuffled(sampler, len(times), machines)[operation, machine]
    by_chance = np.lexsort((places, operation)).argsort() - choices.first[operation]
    fits = by_chance < sampler.uniform(*sampler.one_of(((1, 3), (machines, machines))))[operation]
    time = np.maximum(choices.time * slowness // 100, 1)
    return Choices.of_pairs(len(times), operation[fits], machine[fits], time[fits])


def _links(sampler: Sampler, jobs: DrawnJobs, times: Ints) -> Links:
    """In a row, or with each operation leading to one or two of those that come later in its job."""
    earlier, later, _ = jobs.in_a_row()
    if sampler.one_of((False, False, True)):
        earlier = earlier.repeat(2)
        leaps = sampler.uniform(1, sampler.one_of((3, 12)), len(earlier))
        later = np.minimum(earlier + leaps, jobs.last[jobs.job[earlier]])
    waits = np.where(sampler.uniform(1, 10) <= sampler.one_of((0, 0, 3)), 2 * times, 0)
    waits[jobs.last] = 0
    return Links(earlier, later, waits)


def _dates(sampler: Sampler, jobs: DrawnJobs, flow_times: Ints, span: float) -> tuple[Ints, Ints]:
    """The due dates, which may fall on a few days of delivery, and the releases."""
    release = jobs.uniform(0, sampler.one_of((0, 0, 0, 0.5, 1)) * span)
    allowed = flow_times * jobs.uniform(*sampler.one_of(((10, 10), (10, 30)))) // 10
    due = release + allowed + jobs.uniform(0, span - release.max(initial=0))
    if deliveries := sampler.one_of((0, 0, 0, 0, 5, 15)):
        between = int(span / deliveries) + 1
        due = (due + between // 2) // between * between
    return due, release


def _setups(sampler: Sampler, kinds: Ints, types: int, usual: int, machines: int) -> Setups:
    """They may be long in one direction and short in the other, as from dark paint to light."""
    setups = drawn_changeovers(sampler, kinds, types, usual // 2, usual + usual // 2 + 1, machines)
    if sampler.one_of((False, False, True)):
        assert setups.tables is not None
        setups.tables[0][np.triu_indices(types)] //= 4
    return setups
