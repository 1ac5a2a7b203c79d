"""What both relaxations share: whole-number multipliers, and labels that hold the two cheapest ways."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import step
from horda._kernels.limits import SLICE, Limits

NO_WAY = 2**61
NEVER = 2**60
"""Later than any job ends."""
# No part of an order is worth less than this, so a label may stop here and still be a lower bound.
_FLOOR = -(2**60)

# The cheapest way, the job by which it goes, and the cheapest by any other. `job` is the label's own.
LABEL = np.dtype([("best", "i8"), ("second", "i8"), ("via", "i4"), ("job", "i4")])


class Charges(NamedTuple):
    """By job, with one more that costs nothing: what ending at a slot costs, less the job's multiplier.

    Costs are scaled up, so that multipliers can be fine and yet all sums are exact.
    """

    w: Ints
    d: Ints
    multiplier: Ints
    slot_length: int


def start_backward(labels: np.ndarray, limits: Limits) -> None:
    """Leave a way to the end only from the last label, which is the end."""
    for begin in range(0, len(labels), SLICE >> 2):
        limits.check_time()
        part = labels[begin : begin + (SLICE >> 2)]
        part["best"], part["second"], part["via"] = NO_WAY, NO_WAY, -1
    labels["best"][-1] = 0


@step
def charge(charges: Charges, job: int, slot: int) -> int:
    return charges.w[job] * max(slot * charges.slot_length - charges.d[job], 0) - charges.multiplier[job]


@step
def avoiding(label: Any, job: int) -> int:
    """The cheapest way that does not go by a job."""
    return label.second if label.via == job else label.best


@step
def settle(value: int) -> int:
    """Keep sums from running over in either direction."""
    return NO_WAY if value > NO_WAY >> 1 else max(value, _FLOOR)


@step
def clear(label: Any) -> None:
    label.best, label.second, label.via = NO_WAY, NO_WAY, -1


@step
def add_way(label: Any, value: int, via: int) -> None:
    label.second = min(label.second, max(label.best, value))
    if value < label.best:
        label.best, label.via = value, via
