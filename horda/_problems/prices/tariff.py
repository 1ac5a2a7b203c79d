"""A price for every moment."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats
from horda._kernels.decorators import step


class Tariff(NamedTuple):
    """A price that never rises. It is linear from each edge to the next, where it may drop."""

    edges: Floats
    opening: Floats
    """By edge, as are `slope` and `before`: the price just after it. The last is 0."""
    slope: Floats
    before: Floats
    """The price of all the time before it."""

    def paid_before(self, times: np.ndarray) -> Floats:
        """The price of all the time before each of some moments."""
        piece = self.edges.searchsorted(times, "right") - 1
        since = times - self.edges[piece]
        return self.before[piece] + since * (self.opening[piece] + self.slope[piece] * since / 2)


def new_tariff(edges: Floats, means: Floats) -> Tariff:
    """Tilt each bin's mean price as its neighbours suggest, keeping a drop sharp.

    In doubt the price stays high. Every job nearby gains from a dip, whereas a bump costs only its area.
    """
    widths = np.diff(edges)
    falls = -np.diff(means) / ((widths[:-1] + widths[1:]) / 2)
    falls = np.pad(falls, (2, 1), "edge" if len(falls) else "constant")
    earlier, left, right = falls[:-2], falls[1:-1], falls[2:]
    drop = np.minimum(left, right) * widths / 2
    rise = np.maximum(np.minimum(earlier, left), right) * widths / 2
    ends = np.minimum.accumulate(np.column_stack([means + rise, means - drop]).ravel())
    ends -= ends[-1]
    opening, closing = ends[::2], ends[1::2]
    before = np.cumsum(np.append(0, widths * (opening + closing) / 2))
    return Tariff(edges, np.append(opening, 0), np.append((closing - opening) / widths, 0), before)


@step
def piece_at(tariff: Tariff, t: float) -> int:
    """The last edge that is not after t, but not the horizon."""
    low, size = 0, len(tariff.edges) - 1
    while size > 1:
        half = size >> 1
        low += half if tariff.edges[low + half] <= t else 0
        size -= half
    return low


@step
def price_at(tariff: Tariff, piece: int, t: float) -> float:
    return tariff.opening[piece] + tariff.slope[piece] * (t - tariff.edges[piece])


@step
def paid_until(tariff: Tariff, piece: int, t: float) -> float:
    """The price of all the time before t."""
    since = t - tariff.edges[piece]
    return tariff.before[piece] + since * (tariff.opening[piece] + tariff.slope[piece] * since / 2)
