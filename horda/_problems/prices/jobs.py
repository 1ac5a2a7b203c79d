"""Jobs as the price kernels take them."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints


class Work(NamedTuple):
    """Jobs that take time, in due-date order, as floats."""

    p: Floats
    d: Floats
    w: Floats
    rate: Floats
    """w / p: what each unit of its work costs for each unit of delay."""
    twin: Ints
    """The next job with the same length and weight, or else the job itself."""


def work_of(p: np.ndarray, d: np.ndarray, w: np.ndarray) -> Work:
    alike, twin = np.lexsort((w, p)), np.arange(len(p))
    same = (np.diff(p[alike]) == 0) & (np.diff(w[alike]) == 0)
    twin[alike[:-1][same]] = alike[1:][same]
    return Work(p.astype(np.float64), d.astype(np.float64), w.astype(np.float64), w / p, twin)
