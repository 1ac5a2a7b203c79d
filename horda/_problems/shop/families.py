"""Random shops. P is the total processing time, and all have weights from 1 to 10."""

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints
from horda._model.families import Family, Sampler
from horda._model.jobs import BARRED, NO_TYPE, ONE_STAGE, WEIGHTS, Machines, Setups, Ticks
from horda._model.setups import MOST_ENTRIES
from horda._problems.weighted.families import mixed_due_dates, mixed_times, mixed_weights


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


def _mixed(sampler: Sampler, *_: float) -> Ticks:
    """Any mix of machines, setups and arrivals, from nearly punctual to far behind."""
    usual = mixed_times(sampler)
    if not (n := len(usual)):
        return Ticks(usual, usual)
    weights, count = (
        mixed_weights(sampler, usual),
        min(sampler.one_of((1, 1, 2, 2, 3, 4, 5, 8, 12)), n // 6 + 1),
    )
    times = _mixed_machines(sampler, usual, count)
    p = usual if times is None else np.where(times == BARRED, times.max(), times).min(axis=1)
    setup = (
        max(int(usual.mean() * np.exp(sampler.between(-2, 0.8))), 1) if sampler.between(0, 1) < 0.85 else 0
    )
    setups = _mixed_setups(sampler, n, setup, count) if setup else None
    detours = 0 if times is None else (times - p[:, None])[times != BARRED].mean() / 3
    horizon = (p.sum() + n * detours + setup * min(2 * n**0.5, n)) / count
    if sampler.between(0, 1) < 0.6 and (setups or count > 1):
        release, due = None, mixed_due_dates(sampler, p, 1.1 * horizon)
    else:
        release = _shares(sampler, sampler.one_of((0, 0, -0.2)), sampler.between(0.2, 1.1), horizon).clip(
            min=0
        )
        allowance = sampler.one_of(
            (0.05 * horizon, 0.2 * horizon, 0.5 * horizon, 3 * p.mean(), 10 * p.mean())
        )
        due = release + p + _shares(sampler, 0, 1, allowance)
    return Ticks(p, due, weights, release, _machines(count, times) if count > 1 else None, setups)


def _mixed_machines(sampler: Sampler, p: Ints, count: int) -> Ints | None:
    """Alike, of different speeds, unrelated, or alike but for what they may run."""
    n, shape = len(p), sampler.one_of(range(5))
    if count == 1 or shape < 2:
        return None
    most = 1000 if shape == 4 else sampler.one_of((1300, 2000, 3500))
    slowness = sampler.uniform(1000, most, count if shape == 2 else n * count).reshape(-1, count)
    tenths = sampler.uniform(1, 10, n * count).reshape(n, count)
    is_barred = tenths <= sampler.one_of((2, 2, 5, 7) if shape == 4 else (0, 0, 3, 5))
    is_barred[np.arange(n), sampler.uniform(0, count - 1)] = False
    return np.where(is_barred, BARRED, (p[:, None] * slowness + 500) // 1000)


def _mixed_setups(sampler: Sampler, n: int, size: int, machines: int) -> Setups:
    """A random table, one time for any change, or a time for each type. Some types are far more common."""
    count, shape = min(sampler.one_of((2, 4, 6, 10, 20, 50, min(n, 1000))), n), sampler.one_of(range(4))
    shares = (sampler.uniform(0, 999) / 1000) ** sampler.one_of((1, 1, 2))
    types = np.arange(n) if count == n else (count * shares).astype(np.int64)
    if shape < 2 or count == n:
        spread = sampler.between(0.3, 1)
        setups = _changeovers(
            sampler, types, count, int(size * (1 - spread)), int(size * (1 + spread)) + 1, machines
        )
    else:
        own = np.full(n, size) if shape == 2 else sampler.uniform(size // 3, 2 * size, count)[types]
        setups = Setups(types, own, own, None, np.full(machines, NO_TYPE))
    return setups._replace(first=setups.first * sampler.one_of((0, 1, 1)))


FAMILIES = {
    "arrivals": Family(7, _arrivals, 100, 0.0, 0.0, WEIGHTS | {"release"}),
    "identical": Family(8, _identical, 100, 0.0, 0.0, WEIGHTS | {"machines"}),
    "colours": Family(9, _colours, 100, 0.0, 0.0, WEIGHTS | {"machines", "setups"}),
    "job-setups": Family(10, _job_setups, 150, 0.0, 0.0, WEIGHTS | {"setups"}),
    "unrelated": Family(11, lambda sampler, *_: unrelated(sampler, 5, 12), 100, 0.0, 0.0, ONE_STAGE),
    "mixed-shop": Family(13, _mixed, 5000, 0.0, 0.0, ONE_STAGE),
}
