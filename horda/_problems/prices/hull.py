"""The lower convex hull of falling prices, built from the back, which finds a late job's cheapest time."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import step


class Hull(NamedTuple):
    """Its corners, latest first: which point each is, and how fast the price falls after it."""

    point: Ints
    fall: Floats


def new_hull(points: int) -> Hull:
    return Hull(np.zeros(points, np.int64), np.zeros(points))


@step
def add_earlier(hull: Hull, size: int, times: Floats, prices: Floats, point: int) -> int:
    """Add a point that is earlier than all others, and return the new size."""
    fall = -1.0
    while size:
        top = hull.point[size - 1]
        fall = (prices[point] - prices[top]) / (times[top] - times[point])
        if size == 1 or fall > hull.fall[size - 1]:
            break
        size -= 1
    hull.point[size], hull.fall[size] = point, fall
    return size + 1


@step
def cheapest(hull: Hull, size: int, rate: float) -> int:
    """The corner where price + rate * time is least."""
    low = 0
    while size > 1:
        half = size >> 1
        low += half if hull.fall[low + half] <= rate else 0
        size -= half
    return low
