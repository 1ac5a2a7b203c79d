"""The parts from which random factories are made."""

import math
from collections.abc import Sequence

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.calendars import calendars_of
from horda._model.choices import Choices, stretches
from horda._model.families import Sampler
from horda._model.jobs import NO_TYPE, UNDATED, Calendars, Links, Machines, Setups, Ticks

DAY = 24 * 60
_OPENS_AT = {4: 8, 8: 8, 16: 6, 24: 0}  # By the hours of a working day.


class DrawnJobs:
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

    def ticks(
        self,
        choices: Choices,
        machines: int,
        due: Ints,
        release: Ints | None = None,
        weights: Sequence[int] = (1, 2, 2, 2, 4),
    ) -> Ticks:
        """Dates are by job. Each job draws one of the weights."""
        dates, own_weights = np.full_like(self.job, UNDATED), np.zeros_like(self.job)
        dates[self.last], own_weights[self.last] = due, np.array(weights)[self.uniform(0, len(weights) - 1)]
        return Ticks(
            processing=choices.quickest,
            due=dates,
            weights=own_weights,
            release=None if release is None else release[self.job],
            machines=Machines(np.zeros(machines, np.int64), choices=choices),
            links=self.in_a_row(),
        )


def in_centres(sizes: Sequence[int] | Ints, centre: Ints, times: Ints) -> Choices:
    """Each operation can run on any machine of its work centre."""
    counts, firsts = np.array(sizes)[centre], (np.cumsum(sizes) - sizes)[centre]
    return Choices(np.append(0, counts.cumsum()), stretches(firsts, counts), times.repeat(counts))


def shuffled(sampler: Sampler, rows: int, count: int) -> Ints:
    """Each row holds the numbers below a count, in an order of its own."""
    return sampler.uniform(0, 2**40, rows * count).reshape(rows, count).argsort(axis=1, kind="stable")


def skewed(sampler: Sampler, mean: float | np.ndarray) -> Ints:
    return np.ceil(mean * np.exp(sampler.normal(-(0.7**2) / 2, 0.7))).astype(np.int64)


def drawn_changeovers(
    sampler: Sampler, types: Ints, count: int, low: int, high: int, machines: int
) -> Setups:
    """There is none before a machine's first operation."""
    table = sampler.uniform(low, high, count**2).reshape(1, count, count)
    np.fill_diagonal(table[0], 0)
    return Setups(types, np.zeros_like(types), np.zeros_like(types), table, np.full(machines, NO_TYPE))


def days_for(work: float, hours: Ints) -> int:
    """The days that so much work needs at full load, with the weekends."""
    return math.ceil(work / (60 * hours.sum()) * 7 / 5)


def weekday_shifts(hours: Ints, days: int) -> Calendars | None:
    """Machines work so many hours on five days in seven, for far longer than these days."""
    working_days = np.flatnonzero(np.arange(4 * days + 28) % 7 < 5) * DAY
    opens = working_days + 60 * np.array([_OPENS_AT[each] for each in hours.tolist()])[:, None]
    closes = np.column_stack([np.zeros_like(hours), opens[:, :-1] + 60 * hours[:, None]])
    return calendars_of(
        np.arange(len(hours)).repeat(len(working_days)), closes.ravel(), opens.ravel(), len(hours)
    )
