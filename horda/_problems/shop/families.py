"""Random shops. P is the total processing time, and all have weights from 1 to 10."""

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints
from horda._model.families import Family, Sampler
from horda._model.jobs import ALL_FEATURES, BARRED, NO_TYPE, WEIGHTS, Machines, Setups, Ticks
from horda._model.setups import MOST_ENTRIES


def _shares(sampler: Sampler, low: float, high: float, whole: float) -> Ints:
    return sampler.uniform(int(low * whole), int(high * whole))


def _machines(count: int, times: Ints | None = None) -> Machines:
    return Machines(np.zeros(count, np.int64), times)


def _changeovers(sampler: Sampler, types: Ints, count: int, low: int, high: int, machines: int) -> Setups:
    table = sampler.uniform(low, high, count**2).reshape(1, count, count)
    np.fill_diagonal(table[0], 0)
    first = sampler.uniform(low, high, count)[types]
    return Setups(types, first, np.zeros_like(types), table, np.full(machines, NO_TYPE))


def _arrivals(sampler: Sampler, *_: float) -> Ticks:
    p, w = sampler.uniform(1, 100), sampler.uniform(1, 10)
    release = _shares(sampler, 0, 0.5, p.sum())
    return Ticks(p, release + p + _shares(sampler, 0, 0.25, p.sum()), w, release)


def _identical(sampler: Sampler, *_: float) -> Ticks:
    p, w = sampler.uniform(1, 100), sampler.uniform(1, 10)
    return Ticks(p, _shares(sampler, 0.2, 0.6, p.sum() / 4), w, machines=_machines(4))


def _colours(sampler: Sampler, *_: float) -> Ticks:
    p, w = sampler.uniform(1, 100), sampler.uniform(1, 10)
    due, types = _shares(sampler, 0.1, 0.9, p.sum() / 2), sampler.uniform(0, 7)
    return Ticks(p, due, w, None, _machines(2), _changeovers(sampler, types, 8, 20, 120, 2))


def _job_setups(sampler: Sampler, *_: float) -> Ticks:
    p, w = sampler.uniform(50, 150), sampler.uniform(1, 10)
    if (n := len(p)) ** 2 > MOST_ENTRIES:
        raise UsageError(f"The family job-setups has {int(MOST_ENTRIES**0.5):,} jobs at most, not {n:,}.")
    due = _shares(sampler, 0.3, 0.8, 115 * n)
    return Ticks(p, due, w, setups=_changeovers(sampler, np.arange(n), n, 0, 100, 1) if n else None)


def unrelated(sampler: Sampler, machines: int, types: int) -> Ticks:
    """A time is 0.7 to 1.5 times the job's usual one. Three in ten are barred, but never all of a job's."""
    p, w = sampler.uniform(1, 100), sampler.uniform(1, 10)
    n, horizon = len(p), p.sum() / machines
    speeds = sampler.uniform(700, 1500, n * machines).reshape(n, machines)
    is_barred = sampler.uniform(1, 10, n * machines).reshape(n, machines) <= 3
    is_barred[np.arange(n), sampler.uniform(0, machines - 1)] &= ~is_barred.all(axis=1)
    times = np.where(is_barred, BARRED, (p[:, None] * speeds + 500) // 1000)
    release = _shares(sampler, 0, 0.5, horizon)
    due = release + p + _shares(sampler, 0, 0.4, horizon)
    setups = _changeovers(sampler, sampler.uniform(0, types - 1), types, 10, 60, machines)
    return Ticks(p, due, w, release, _machines(machines, times), setups)


FAMILIES = {
    "arrivals": Family(7, _arrivals, 100, 0.0, 0.0, WEIGHTS | {"release"}),
    "identical": Family(8, _identical, 100, 0.0, 0.0, WEIGHTS | {"machines"}),
    "colours": Family(9, _colours, 100, 0.0, 0.0, WEIGHTS | {"machines", "setups"}),
    "job-setups": Family(10, _job_setups, 150, 0.0, 0.0, WEIGHTS | {"setups"}),
    "unrelated": Family(11, lambda sampler, *_: unrelated(sampler, 5, 12), 100, 0.0, 0.0, ALL_FEATURES),
}
