"""Random lists for one machine: uniform ones after Potts and Van Wassenhove, and other shapes."""

import math
from collections.abc import Callable

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.families import Family, Sampler
from horda._model.jobs import Ticks

_LONGEST_LOGNORMAL = 100_000  # Over seven deviations out.


def _up_to_pmax(sampler: Sampler, pmax: int) -> Ints:
    return sampler.uniform(1, pmax)


def _lognormal(sampler: Sampler, _: int) -> Ints:
    return np.clip(np.exp(sampler.normal(4, 1)), 1, _LONGEST_LOGNORMAL).astype(np.int64)


def _bimodal(sampler: Sampler, _: int) -> Ints:
    return np.where(sampler.uniform(1, 5) == 5, sampler.uniform(300, 600), sampler.uniform(5, 30))


def _spread(sampler: Sampler, p: Ints, rdd: float, tf: float) -> Ints:
    total = int(p.sum())
    return sampler.uniform(math.floor(total * (1 - tf - rdd / 2)), math.floor(total * (1 - tf + rdd / 2)))


def _weekly(sampler: Sampler, p: Ints, rdd: float, tf: float) -> Ints:
    week = max(int(p.sum()) // 20, 1)
    return -(-_spread(sampler, p, rdd, tf) // week) * week


def _long_first(sampler: Sampler, p: Ints, *_: float) -> Ints:
    return (p.sum() * (0.5 - 0.2 * (p / 5000 + sampler.normal(0, 0.1)))).astype(np.int64)


def _overload(sampler: Sampler, p: Ints, *_: float) -> Ints:
    return (np.cumsum(p) / 1.2 + sampler.normal(0, 10_000)).astype(np.int64)


def _in_step(sampler: Sampler, p: Ints, *_: float) -> Ints:
    return np.cumsum(p) - sampler.uniform(0, 20_000)


def _drawing(
    processing: Callable[[Sampler, int], Ints], due: Callable[[Sampler, Ints, float, float], Ints]
) -> Callable[[Sampler, int, float, float], Ticks]:
    def draw(sampler: Sampler, pmax: int, rdd: float, tf: float) -> Ticks:
        p = processing(sampler, pmax)
        return Ticks(p, np.maximum(due(sampler, p, rdd, tf), 0))

    return draw


FAMILIES = {
    "uniform": Family(0, _drawing(_up_to_pmax, _spread)),
    "lognormal": Family(1, _drawing(_lognormal, _spread), _LONGEST_LOGNORMAL),
    "bimodal": Family(2, _drawing(_bimodal, _spread), 600),
    "weekly": Family(3, _drawing(lambda sampler, pmax: sampler.uniform(5, pmax), _weekly), 480, 0.6, 0.5),
    "long-first": Family(4, _drawing(_up_to_pmax, _long_first), 5000, 0.0, 0.0),
    "overload": Family(5, _drawing(_up_to_pmax, _overload), 5000, 0.0, 0.0),
    "in-step": Family(6, _drawing(_up_to_pmax, _in_step), 5000, 0.0, 0.0),
}
