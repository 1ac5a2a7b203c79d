"""Random factories. n counts the operations. Where machines work in shifts, times are minutes."""

import math
from functools import partial

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.choices import Choices
from horda._model.families import Family, Sampler
from horda._model.jobs import (
    ONE_STAGE,
    WEIGHTS,
    Links,
    Ticks,
    Tools,
)
from horda._model.setups import MOST_ENTRIES
from horda._problems.factory.drawing import (
    DAY,
    DrawnJobs,
    days_for,
    drawn_changeovers,
    in_centres,
    shuffled,
    skewed,
    weekday_shifts,
)
from horda._problems.factory.mixed_factories import mixed_factory


def _job_shop(sampler: Sampler, *_: float) -> Ticks:
    times = sampler.uniform(1, 99)
    jobs, horizon = DrawnJobs(sampler, np.full_like(times, 10)), 5 * len(times) - 500
    machine = shuffled(sampler, jobs.count, 10)[jobs.job, jobs.step]
    release = jobs.uniform(0, 0.7 * horizon)
    due = release + 13 * jobs.total(times) // 10 + jobs.uniform(0, 0.2 * horizon)
    return jobs.ticks(in_centres([1] * 10, machine, times), 10, due, release)


def _flow_line(sampler: Sampler, *_: float) -> Ticks:
    times, sizes = sampler.uniform(1, 50), np.array([2, 3, 2, 3])
    jobs = DrawnJobs(sampler, np.full_like(times, 4))
    times *= sizes[jobs.step]
    due = jobs.total(times) + jobs.uniform(0, 6 * len(times))
    setups = drawn_changeovers(sampler, jobs.uniform(0, 5)[jobs.job], 6, 10, 50, 10)
    return jobs.ticks(in_centres(sizes, jobs.step, times), 10, due)._replace(setups=setups)


def machine_shop(sampler: Sampler, sizes: Ints, hours: Ints) -> Ticks:
    """Each work centre has so many machines, which work so many hours a day."""
    jobs, capacity = DrawnJobs(sampler, sampler.uniform(2, 6)), sizes * hours
    visited = shuffled(sampler, jobs.count, len(sizes))[jobs.job, jobs.step]
    centre = visited[np.lexsort((visited, jobs.job))]
    times, hours = skewed(sampler, 100 * capacity[centre] / capacity.mean()), hours.repeat(sizes)
    days = days_for(times.sum(), hours)
    due = (jobs.uniform(0, 1.1 * days - 1) + 1) * DAY
    release = np.where(jobs.uniform(1, 10) <= 3, due * jobs.uniform(0, 500) // 1000, 0)
    links = jobs.in_a_row()
    links.waits[jobs.last[(jobs.uniform(1, 5) == 1) & (jobs.last > jobs.first)] - 1] = 12 * 60
    return jobs.ticks(in_centres(sizes, centre, times), len(hours), due, release)._replace(
        setups=drawn_changeovers(sampler, jobs.uniform(0, 7)[jobs.job], 8, 10, 40, len(hours)),
        links=links,
        calendars=weekday_shifts(hours, days),
    )


def _machine_shop(sampler: Sampler, *_: float) -> Ticks:
    return machine_shop(sampler, np.array([1, 3, 2, 2, 1, 2, 1]), np.array([8, 16, 16, 8, 16, 8, 8]))


def _moulding(sampler: Sampler, *_: float) -> Ticks:
    times, hours = skewed(sampler, 300), np.array([24, 24, 24, 16, 16, 16, 8, 8])
    jobs, days = DrawnJobs(sampler, np.ones_like(times)), days_for(times.sum(), hours)
    moulds = min(max(len(times) // 8, 1), math.isqrt(MOST_ENTRIES))
    mould = (moulds * (sampler.uniform(0, 2**20 - 1) / 2**20) ** 1.5).astype(np.int64)
    fits = shuffled(sampler, moulds, 8) < sampler.uniform(2, 4, moulds)[:, None]
    operation, machine = np.nonzero(fits[mould])
    choices = Choices.of_pairs(len(times), operation, machine.copy(), times[operation])
    return jobs.ticks(choices, 8, (jobs.uniform(0, days - 1) + 1) * DAY)._replace(
        setups=drawn_changeovers(sampler, mould, moulds, 45, 120, 8),
        links=None,
        calendars=weekday_shifts(hours, days),
        tools=Tools(mould, np.ones(moulds, np.int64)),
    )


def _assembly(sampler: Sampler, *_: float) -> Ticks:
    times = sampler.uniform(1, 99)
    jobs, horizon = DrawnJobs(sampler, np.full_like(times, 10)), 5.6 * len(times)
    centre = shuffled(sampler, 4 * jobs.count, 8)[4 * jobs.job + jobs.step // 3, jobs.step % 3]
    centre[jobs.last], times[jobs.last] = 8, jobs.uniform(40, 160)
    earlier = np.delete(np.arange(len(times)), jobs.last)
    later = np.where(jobs.step[earlier] % 3 == 2, jobs.last[jobs.job[earlier]], earlier + 1)
    release = jobs.uniform(0, 0.5 * horizon)
    due = release + 300 + jobs.uniform(0, 0.4 * horizon)
    ticks = jobs.ticks(in_centres([1] * 8 + [2], centre, times), 10, due, release)
    return ticks._replace(links=Links(earlier, later, np.zeros_like(times)))


_LINKED = WEIGHTS | {"machines", "links", "choices"}
_IN_SHIFTS = ONE_STAGE | {"calendars", "choices"}
_ANY = _IN_SHIFTS | {"links", "tools"}

FAMILIES = {
    "job-shop": Family(14, _job_shop, 99, 0.0, 0.0, _LINKED | {"release"}),
    "flow-line": Family(15, _flow_line, 150, 0.0, 0.0, _LINKED | {"setups"}),
    "machine-shop": Family(16, _machine_shop, 100, 0.0, 0.0, _IN_SHIFTS | {"links"}),
    "moulding": Family(17, _moulding, 300, 0.0, 0.0, _IN_SHIFTS - {"release"} | {"tools"}),
    "assembly": Family(18, _assembly, 160, 0.0, 0.0, _LINKED | {"release"}),
    "mixed-factory": Family(19, partial(mixed_factory, slack=(0.7, 1.1)), 200, 0.0, 0.0, _ANY),
    "tight-factory": Family(20, partial(mixed_factory, slack=(0.0, 0.7)), 200, 0.0, 0.0, _ANY),
    "loose-factory": Family(21, partial(mixed_factory, slack=(1.0, 1.35)), 200, 0.0, 0.0, _ANY),
}
