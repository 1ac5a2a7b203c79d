"""Random weighted lists of many shapes, for a guide that must cope with any."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.families import Family, Sampler
from horda._model.jobs import WEIGHTS, Ticks

_LONGEST = 5000


def mixed_times(sampler: Sampler) -> Ints:
    """Uniform, narrow, lognormal, or a few standard lengths."""
    shape = sampler.one_of(range(6))
    if shape < 3:
        return sampler.uniform(*((1, 100), (1, sampler.one_of((10, 100, 300))), (50, 150))[shape])
    if shape < 5:
        return np.exp(sampler.normal(3.5, sampler.between(0.5, 1.4))).clip(1, _LONGEST).astype(np.int64)
    return 5 * sampler.uniform(1, 24, 5)[sampler.uniform(0, 4)]


def mixed_weights(sampler: Sampler, p: Ints) -> Ints:
    """Uniform, a few classes, lognormal, or in step with the lengths. The first two jobs always differ."""
    shape = sampler.one_of(range(6))
    if shape < 2:
        w = sampler.uniform(1, (10, sampler.one_of((2, 4, 100)))[shape])
    elif shape < 4:
        step = sampler.one_of((2, 3, 5, 10))
        w = step ** np.minimum(sampler.uniform(0, 2), sampler.uniform(0, sampler.one_of((1, 2, 8))))
    else:
        size = 4.0 if shape == 4 else 10 * p / max(p.sum(), 1) * len(p)
        w = np.ceil(size * np.exp(sampler.normal(0, sampler.between(0.1, 1)))).clip(1, 1000).astype(np.int64)
    w[1:2] += w[1:2] == w[:1]
    return w


def mixed_due_dates(sampler: Sampler, p: Ints, horizon: float) -> Ints:
    """Of any tightness and range: uniform, on a few dates, bell-shaped, or later for longer jobs."""
    shape, n = sampler.one_of(range(6)), len(p)
    middle, span = 1 - sampler.between(0.1, 0.9), sampler.between(0.1, 1.1)
    shares = sampler.uniform(-500, 500) / 1000
    if shape == 3:
        dates = sampler.uniform(-500, 500, sampler.one_of(range(1, 9))) / 1000
        shares = dates[sampler.uniform(0, len(dates) - 1)]
    elif shape == 4:
        shares = sampler.normal(0, 0.3)
    elif shape == 5:
        shares = 0.6 * shares + 0.6 * (np.argsort(np.argsort(p, kind="stable")) / max(n, 1) - 0.5)
    due = (horizon * (middle + span * shares)).astype(np.int64)
    return due.clip(min=0) if sampler.one_of((True, False)) else due


def _mixed(sampler: Sampler, *_: float) -> Ticks:
    p = mixed_times(sampler)
    return Ticks(p, mixed_due_dates(sampler, p, p.sum()), mixed_weights(sampler, p))


FAMILIES = {"mixed-weights": Family(12, _mixed, _LONGEST, 0.0, 0.0, WEIGHTS)}
