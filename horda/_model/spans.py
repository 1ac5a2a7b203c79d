"""Stretches of time, such as those in which a machine is closed or busy."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from horda._kernels.arrays import Times


@dataclass(frozen=True, eq=False)
class Spans:
    """They are in order, and do not overlap."""

    starts: Times
    ends: Times

    @staticmethod
    def of(starts: Times, ends: Times) -> "Spans":
        """From stretches in any order, which may overlap, touch or be empty."""
        order = np.flatnonzero(ends > starts)
        order = order[np.argsort(starts[order])]
        starts, reach = starts[order], np.maximum.accumulate(ends[order])
        is_first = np.append(True, starts[1:] > reach[:-1])[: len(order)]
        return Spans(starts[is_first], reach[np.roll(is_first, -1)])

    @property
    def length(self) -> Any:
        return self._before[-1]

    def covered(self, times: Times) -> Times:
        """How much of the time up to each moment they cover."""
        begun = self.starts.searchsorted(times, "right")
        beyond = np.append(0, self.ends)[begun] - times
        return self._before[begun] - np.where(begun > 0, beyond.clip(min=0), 0)

    def outside(self, times: Times) -> Times:
        """How much of the time up to each moment they leave."""
        return times - self.covered(times)

    def reached(self, amounts: Times) -> Times:
        """The first moment up to which they leave each amount of time."""
        return amounts + self._before[(self.starts - self._before[:-1]).searchsorted(amounts)]

    def pairs(self) -> list[tuple[Any, Any]]:
        return list(zip(self.starts.tolist(), self.ends.tolist(), strict=True))

    def __or__(self, other: "Spans") -> "Spans":
        return Spans.of(np.append(self.starts, other.starts), np.append(self.ends, other.ends))

    def __and__(self, other: "Spans") -> "Spans":
        return self - (self - other)

    def __sub__(self, other: "Spans") -> "Spans":
        edges = np.unique(np.concatenate([self.starts, self.ends, other.starts, other.ends]))
        is_left = self._contain(edges[:-1]) & ~other._contain(edges[:-1])
        return Spans.of(edges[:-1][is_left], edges[1:][is_left])

    def _contain(self, times: Times) -> np.ndarray:
        return self.starts.searchsorted(times, "right") > self.ends.searchsorted(times, "right")

    @cached_property
    def _before(self) -> Times:
        return np.append(0, (self.ends - self.starts).cumsum())
