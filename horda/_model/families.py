"""What random instances are made with: the record of a family, and random numbers that never change."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._model.jobs import PLAIN, Features, Ticks

Drawn = TypeVar("Drawn")
Stream = Literal["benchmark", "train", "validation"]

STREAMS: dict[Stream, int] = {"benchmark": 0, "train": 1, "validation": 2}
"""The first number of a key of `Sampler`, which keeps the instances for each use apart."""


class Sampler:
    """Draws n numbers at a time. NumPy keeps raw bits the same across versions, but not its distributions."""

    def __init__(self, key: list[int], n: int) -> None:
        self._bits, self._n = (
            np.random.PCG64(np.random.SeedSequence(np.array(key, "<u8").view("<u4").tolist())),
            n,
        )

    def uniform(self, low: int, high: int, count: int | None = None) -> Ints:
        raw = self._bits.random_raw(self._n if count is None else count)
        return low + (raw % np.uint64(high - low + 1)).astype(np.int64)

    def one_of(self, choices: Sequence[Drawn]) -> Drawn:
        return choices[int(self.uniform(0, len(choices) - 1, 1)[0])]

    def between(self, low: float, high: float) -> float:
        """One number."""
        return low + (high - low) * int(self.uniform(0, 2**20, 1)[0]) / 2**20

    def normal(self, mean: float, deviation: float) -> Floats:
        """By the method of Box and Muller."""
        radius, angle = (self.uniform(1, 2**53) / 2**53 for _ in range(2))
        return mean + deviation * np.sqrt(-2 * np.log(radius)) * np.cos(2 * np.pi * angle)


class Family(NamedTuple):
    """A shape of random instances. Stored results name it, so it never changes."""

    number: int
    """Part of the seed, and different for each family."""
    draw: Callable[[Sampler, int, float, float], Ticks]
    """Takes pmax, RDD and TF."""
    pmax: int | None = None
    """With `rdd` and `tf`: a value that the family fixes for itself. 0 marks an unused one."""
    rdd: float | None = None
    tf: float | None = None
    features: Features = PLAIN
    """What its instances have."""

    def class_of(self, pmax: int, rdd: float, tf: float) -> tuple[int, float, float]:
        """The pmax, RDD and TF that it draws with when it is asked for these."""
        return (
            pmax if self.pmax is None else self.pmax,
            rdd if self.rdd is None else self.rdd,
            tf if self.tf is None else self.tf,
        )
