"""Random factories. n counts the operations. Where machines work in shifts, times are minutes."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.calendars import calendars_of
from horda._model.choices import Choices, stretches
from horda._model.families import Family, Sampler
from horda._model.jobs import (
    NO_TOOL,
    NO_TYPE,
    ONE_STAGE,
    UNDATED,
    WEIGHTS,
    Calendars,
    Links,
    Machines,
    Setups,
    Ticks,
    Tools,
)
from horda._model.setups import MOST_ENTRIES

_DAY = 24 * 60
_OPENS_AT = {4: 8, 8: 8, 16: 6, 24: 0}  # By the hours of a working day.


class _DrawnJobs:
    """n operations, cut into jobs whose operations stand together. The last job may be cut short."""

    def __init__(self, sampler: Sampler, steps: Ints) -> None:
        n = len(steps)  # So many jobs are surely enough.
        self._sampler, self.job = sampler, np.arange(n).repeat(steps)[:n]
        self.first = np.flatnonzero(np.diff(self.job, prepend=-1))
        self.last = np.flatnonzero(np.diff(self.job, append=n))
        self.step, self.count = np.arange(n) - self.first[self.job], len(self.first)

    def uniform(self, low: float, high: float) -> Ints:
        """One for each job."""
        return self._sampler.uniform(int(low), int(max(low, high)), self.count)

    def total(self, times: np.ndarray) -> Ints:
        return np.bincount(self.job, times, self.count).astype(np.int64)

    def in_a_row(self) -> Links:
        later = np.flatnonzero(self.step)
        return Links(later - 1, later, np.zeros_like(self.job))

    def ticks(self, choices: Choices, machines: int, due: Ints, release: Ints | None = None) -> Ticks:
        """Dates are by job. Weights are 1, 2 and 4 for 20%, 60% and 20% of the jobs."""
        dates, weights = np.full_like(self.job, UNDATED), np.zeros_like(self.job)
        dates[self.last], weights[self.last] = due, np.array([1, 2, 2, 2, 4])[self.uniform(0, 4)]
        return Ticks(
            processing=choices.quickest,
            due=dates,
            weights=weights,
            release=None if release is None else release[self.job],
            machines=Machines(np.zeros(machines, np.int64), choices=choices),
            links=self.in_a_row(),
        )


def _in_centres(sizes: Sequence[int] | Ints, centre: Ints, times: Ints) -> Choices:
    """Each operation can run on any machine of its work centre."""
    counts, firsts = np.array(sizes)[centre], (np.cumsum(sizes) - sizes)[centre]
    return Choices(np.append(0, counts.cumsum()), stretches(firsts, counts), times.repeat(counts))


def _shuffled(sampler: Sampler, rows: int, count: int) -> Ints:
    """Each row holds the numbers below a count, in an order of its own."""
    return sampler.uniform(0, 2**40, rows * count).reshape(rows, count).argsort(axis=1, kind="stable")


def _skewed(sampler: Sampler, mean: float | np.ndarray) -> Ints:
    return np.ceil(mean * np.exp(sampler.normal(-(0.7**2) / 2, 0.7))).astype(np.int64)


def _changeovers(sampler: Sampler, types: Ints, count: int, low: int, high: int, machines: int) -> Setups:
    """There is none before a machine's first operation."""
    table = sampler.uniform(low, high, count**2).reshape(1, count, count)
    np.fill_diagonal(table[0], 0)
    return Setups(types, np.zeros_like(types), np.zeros_like(types), table, np.full(machines, NO_TYPE))


def _days_for(work: float, hours: Ints) -> int:
    """The days that so much work needs at full load, with the weekends."""
    return math.ceil(work / (60 * hours.sum()) * 7 / 5)


def _shifts(hours: Ints, days: int) -> Calendars | None:
    """Machines work so many hours on five days in seven, for far longer than these days."""
    working_days = np.flatnonzero(np.arange(4 * days + 28) % 7 < 5) * _DAY
    opens = working_days + 60 * np.array([_OPENS_AT[each] for each in hours.tolist()])[:, None]
    closes = np.column_stack([np.zeros_like(hours), opens[:, :-1] + 60 * hours[:, None]])
    return calendars_of(
        np.arange(len(hours)).repeat(len(working_days)), closes.ravel(), opens.ravel(), len(hours)
    )


def _job_shop(sampler: Sampler, *_: float) -> Ticks:
    times = sampler.uniform(1, 99)
    jobs, horizon = _DrawnJobs(sampler, np.full_like(times, 10)), 5 * len(times) - 500
    machine = _shuffled(sampler, jobs.count, 10)[jobs.job, jobs.step]
    release = jobs.uniform(0, 0.7 * horizon)
    due = release + 13 * jobs.total(times) // 10 + jobs.uniform(0, 0.2 * horizon)
    return jobs.ticks(_in_centres([1] * 10, machine, times), 10, due, release)


def _flow_line(sampler: Sampler, *_: float) -> Ticks:
    times, sizes = sampler.uniform(1, 50), np.array([2, 3, 2, 3])
    jobs = _DrawnJobs(sampler, np.full_like(times, 4))
    times *= sizes[jobs.step]
    due = jobs.total(times) + jobs.uniform(0, 6 * len(times))
    setups = _changeovers(sampler, jobs.uniform(0, 5)[jobs.job], 6, 10, 50, 10)
    return jobs.ticks(_in_centres(sizes, jobs.step, times), 10, due)._replace(setups=setups)


def machine_shop(sampler: Sampler, sizes: Ints, hours: Ints) -> Ticks:
    """Each work centre has so many machines, which work so many hours a day."""
    jobs, capacity = _DrawnJobs(sampler, sampler.uniform(2, 6)), sizes * hours
    visited = _shuffled(sampler, jobs.count, len(sizes))[jobs.job, jobs.step]
    centre = visited[np.lexsort((visited, jobs.job))]
    times, hours = _skewed(sampler, 100 * capacity[centre] / capacity.mean()), hours.repeat(sizes)
    days = _days_for(times.sum(), hours)
    due = (jobs.uniform(0, 1.1 * days - 1) + 1) * _DAY
    release = np.where(jobs.uniform(1, 10) <= 3, due * jobs.uniform(0, 500) // 1000, 0)
    links = jobs.in_a_row()
    links.waits[jobs.last[(jobs.uniform(1, 5) == 1) & (jobs.last > jobs.first)] - 1] = 12 * 60
    return jobs.ticks(_in_centres(sizes, centre, times), len(hours), due, release)._replace(
        setups=_changeovers(sampler, jobs.uniform(0, 7)[jobs.job], 8, 10, 40, len(hours)),
        links=links,
        calendars=_shifts(hours, days),
    )


def _machine_shop(sampler: Sampler, *_: float) -> Ticks:
    return machine_shop(sampler, np.array([1, 3, 2, 2, 1, 2, 1]), np.array([8, 16, 16, 8, 16, 8, 8]))


def _moulding(sampler: Sampler, *_: float) -> Ticks:
    times, hours = _skewed(sampler, 300), np.array([24, 24, 24, 16, 16, 16, 8, 8])
    jobs, days = _DrawnJobs(sampler, np.ones_like(times)), _days_for(times.sum(), hours)
    moulds = min(max(len(times) // 8, 1), math.isqrt(MOST_ENTRIES))
    mould = (moulds * (sampler.uniform(0, 2**20 - 1) / 2**20) ** 1.5).astype(np.int64)
    fits = _shuffled(sampler, moulds, 8) < sampler.uniform(2, 4, moulds)[:, None]
    operation, machine = np.nonzero(fits[mould])
    choices = Choices.of_pairs(len(times), operation, machine.copy(), times[operation])
    return jobs.ticks(choices, 8, (jobs.uniform(0, days - 1) + 1) * _DAY)._replace(
        setups=_changeovers(sampler, mould, moulds, 45, 120, 8),
        links=None,
        calendars=_shifts(hours, days),
        tools=Tools(mould, np.ones(moulds, np.int64)),
    )


def _assembly(sampler: Sampler, *_: float) -> Ticks:
    times = sampler.uniform(1, 99)
    jobs, horizon = _DrawnJobs(sampler, np.full_like(times, 10)), 5.6 * len(times)
    centre = _shuffled(sampler, 4 * jobs.count, 8)[4 * jobs.job + jobs.step // 3, jobs.step % 3]
    centre[jobs.last], times[jobs.last] = 8, jobs.uniform(40, 160)
    earlier = np.delete(np.arange(len(times)), jobs.last)
    later = np.where(jobs.step[earlier] % 3 == 2, jobs.last[jobs.job[earlier]], earlier + 1)
    release = jobs.uniform(0, 0.5 * horizon)
    due = release + 300 + jobs.uniform(0, 0.4 * horizon)
    ticks = jobs.ticks(_in_centres([1] * 8 + [2], centre, times), 10, due, release)
    return ticks._replace(links=Links(earlier, later, np.zeros_like(times)))


def _mixed(sampler: Sampler, *_: float, slack: tuple[float, float] = (0.7, 1.25)) -> Ticks:
    """Any mix of features and loads, with a bottleneck, routes that return, and links of any shape.

    The due dates spread over some share of the bottleneck's work, which lies within ``slack``.
    """
    steps = sampler.one_of((2, 4, 6, 12))
    jobs = _DrawnJobs(sampler, sampler.uniform(steps // 2, steps + steps // 2))
    sizes = sampler.uniform(1, sampler.one_of((1, 2, 4)), sampler.one_of((3, 5, 8, 14)))
    hours = np.array([4, 8, 8, 16, 16, 24])[sampler.uniform(0, 5, sizes.sum())]
    has_shifts = sampler.one_of((False, True))
    capacity = np.add.reduceat(
        hours * 5 / 7 / 24 if has_shifts else np.ones(len(hours)), sizes.cumsum() - sizes
    )
    loads = sampler.uniform(sampler.one_of((50, 70, 90)), 100, len(sizes)) * capacity
    centre = sampler.uniform(0, len(sizes) - 1)
    times = _skewed(sampler, sampler.one_of((30, 100, 200)) * loads[centre] / loads.mean())
    choices = _in_centres(sizes, centre, times)
    slowness = sampler.uniform(100, sampler.one_of((100, 100, 160)), len(choices.time))
    choices = choices._replace(time=choices.time * slowness // 100)
    horizon = (np.bincount(centre, times, len(sizes)) / capacity).max()
    release = jobs.uniform(0, sampler.one_of((0, 0.5, 0.9)) * horizon)
    flow_time = jobs.total(times / (capacity / sizes)[centre])
    due = release + flow_time + jobs.uniform(0, sampler.between(*slack) * horizon - release.max(initial=0))
    ticks = jobs.ticks(choices, len(hours), due, release)._replace(links=_mixed_links(sampler, jobs, times))
    if has_shifts:
        ticks = ticks._replace(calendars=_shifts(hours, int(horizon / _DAY)))
    if types := sampler.one_of((0, 0, 5, 20)):
        setup = int(sampler.between(0.1, 0.8) * times.sum() / max(len(times), 1))
        kinds = jobs.uniform(0, types - 1)[jobs.job]
        ticks = ticks._replace(setups=_changeovers(sampler, kinds, types, setup // 2, setup + 1, len(hours)))
    if sampler.one_of((False, False, True)):
        tool = np.where(sampler.uniform(1, 3) == 1, sampler.uniform(0, len(hours) // 2 + 1), NO_TOOL)
        ticks = ticks._replace(tools=Tools(tool, sampler.uniform(1, 2, len(hours) // 2 + 2)))
    return ticks


def _mixed_links(sampler: Sampler, jobs: _DrawnJobs, times: Ints) -> Links:
    """In a row, or with each operation leading to one or two of those that come later in its job."""
    earlier, later, _ = jobs.in_a_row()
    if sampler.one_of((False, False, True)):
        earlier = earlier.repeat(2)
        later = np.minimum(earlier + sampler.uniform(1, 4, len(earlier)), jobs.last[jobs.job[earlier]])
    waits = np.where(sampler.uniform(1, 10) <= sampler.one_of((0, 0, 3)), 2 * times, 0)
    return Links(earlier, later, waits)


_LINKED = WEIGHTS | {"machines", "links", "choices"}
_IN_SHIFTS = ONE_STAGE | {"calendars", "choices"}

FAMILIES = {
    "job-shop": Family(14, _job_shop, 99, 0.0, 0.0, _LINKED | {"release"}),
    "flow-line": Family(15, _flow_line, 150, 0.0, 0.0, _LINKED | {"setups"}),
    "machine-shop": Family(16, _machine_shop, 100, 0.0, 0.0, _IN_SHIFTS | {"links"}),
    "moulding": Family(17, _moulding, 300, 0.0, 0.0, _IN_SHIFTS - {"release"} | {"tools"}),
    "assembly": Family(18, _assembly, 160, 0.0, 0.0, _LINKED | {"release"}),
    "mixed-factory": Family(19, _mixed, 200, 0.0, 0.0, _IN_SHIFTS | {"links", "tools"}),
    "tight-factory": Family(
        20, partial(_mixed, slack=(0, 0.7)), 200, 0.0, 0.0, _IN_SHIFTS | {"links", "tools"}
    ),
}
