"""The shapes of random instances. Stored results name them, so none may change, and a new one goes last."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints

Stream = Literal["benchmark", "train", "validation"]

STREAMS: dict[Stream, int] = {"benchmark": 0, "train": 1, "validation": 2}
"""The first number of a key of `Sampler`, which keeps the instances for each use apart."""

_LONGEST_LOGNORMAL = 100_000  # Over seven deviations out.


class Sampler:
    """Draws n numbers at a time. NumPy keeps raw bits the same across versions, but not its distributions."""

    def __init__(self, key: list[int], n: int) -> None:
        self._bits, self._n = (
            np.random.PCG64(np.random.SeedSequence(np.array(key, "<u8").view("<u4").tolist())),
            n,
        )

    def uniform(self, low: int, high: int) -> Ints:
        return low + (self._bits.random_raw(self._n) % np.uint64(high - low + 1)).astype(np.int64)

    def normal(self, mean: float, deviation: float) -> Floats:
        """By the method of Box and Muller."""
        radius, angle = (self.uniform(1, 2**53) / 2**53 for _ in range(2))
        return mean + deviation * np.sqrt(-2 * np.log(radius)) * np.cos(2 * np.pi * angle)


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


class _Family(NamedTuple):
    """How times are drawn, and which of pmax, RDD and TF are fixed. 0 marks an unused one."""

    processing: Callable[[Sampler, int], Ints]
    due: Callable[[Sampler, Ints, float, float], Ints]
    pmax: int | None = None
    rdd: float | None = None
    tf: float | None = None


_FAMILIES = {
    "uniform": _Family(_up_to_pmax, _spread),
    "lognormal": _Family(_lognormal, _spread, _LONGEST_LOGNORMAL),
    "bimodal": _Family(_bimodal, _spread, 600),
    "weekly": _Family(lambda sampler, pmax: sampler.uniform(5, pmax), _weekly, 480, 0.6, 0.5),
    "long-first": _Family(_up_to_pmax, _long_first, 5000, 0.0, 0.0),
    "overload": _Family(_up_to_pmax, _overload, 5000, 0.0, 0.0),
    "in-step": _Family(_up_to_pmax, _in_step, 5000, 0.0, 0.0),
}

FAMILIES = tuple(_FAMILIES)
"""The names that `horda.generate` takes as ``family``."""


def class_of(family: str, pmax: int, rdd: float, tf: float) -> tuple[int, float, float]:
    """The pmax, RDD and TF that a family draws with when it is asked for these."""
    own = _FAMILIES[family]
    return (
        pmax if own.pmax is None else own.pmax,
        rdd if own.rdd is None else own.rdd,
        tf if own.tf is None else own.tf,
    )


def draw(family: str, sampler: Sampler, pmax: int, rdd: float, tf: float) -> tuple[Ints, Ints]:
    """Processing times and due dates."""
    processing = _FAMILIES[family].processing(sampler, pmax)
    return processing, _FAMILIES[family].due(sampler, processing, rdd, tf)
