"""The times at which a job can end in an order that costs no more than a ceiling.

An order costs the bound plus what each job pays beyond its least. So no job pays more beyond its least than
the ceiling lies above the bound.
"""

from typing import Any

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.prices.bound import Quote
from horda._problems.prices.jobs import Work
from horda._problems.prices.tariff import Tariff, paid_until, piece_at

# A job ends from `first` to `last`, but not strictly between the two ends of the gap.
WINDOW = np.dtype([(name, "i8") for name in ("first", "gap_from", "gap_to", "last")])

_MOST_STEPS = 2048  # For each job, across the horizon.


def any_time(jobs: int) -> np.ndarray:
    """Windows that rule nothing out."""
    windows = np.zeros(jobs, WINDOW)
    windows["last"] = 2**60
    return windows


@step
def within(window: Any, first: int, last: int) -> tuple[int, int]:
    """The hull of the times from ``first`` to ``last`` that a window allows. They cross if there are none."""
    first, last = max(first, window.first), min(last, window.last)
    if window.gap_from < first < window.gap_to:
        first = window.gap_to
    if window.gap_from < last < window.gap_to:
        last = window.gap_from
    return first, last


def find_windows(work: Work, quote: Quote, ceiling: int, share: float, limits: Limits) -> np.ndarray:
    windows, cursor = np.empty(len(work.p), WINDOW), np.zeros(1, np.int64)
    slack = share * quote.slack(ceiling)
    limits.run(lambda steps: _scan(work, quote.tariff, quote.payments, slack, windows, cursor, steps))
    return windows


@kernel
def _scan(
    work: Work, tariff: Tariff, payments: Floats, slack: float, windows: np.ndarray, cursor: Ints, steps: int
) -> int:
    """Walk back from the horizon. Prices never rise, so ending earlier saves at most tardiness."""
    horizon = tariff.edges[len(tariff.edges) - 1]
    margin = 1 + int(horizon * 2.0**-48)  # For times that floats do not hold exactly.
    while cursor[0] < len(work.p):
        if steps < 0:
            return PAUSED
        job = cursor[0]
        p, d, w, window = work.p[job], work.d[job], work.w[job], windows[job]
        most, stride = payments[job] + slack, max(slack / (8 * w + 1e-9), horizon / _MOST_STEPS)
        finish, last, lowest, gap_from, gap_to = horizon, -1.0, horizon, 0.0, 0.0
        while finish >= p:
            steps -= 16
            excess = _payment(tariff, p, d, w, finish) - most
            if excess > w * max(finish - d, 0.0):
                break
            if excess > w * stride:
                finish -= excess / w
                continue
            if last < 0:
                last = finish
            elif lowest - finish > gap_to - gap_from:
                gap_from, gap_to = finish, lowest
            lowest = finish = finish - (4 * stride if excess < -4 * w * stride else stride)
            if excess <= 0 and finish < d:
                lowest = _first_affordable(tariff, p, d, w, most, max(finish, p), stride)
                break
        window.first, window.last = int(lowest) - margin, int(last) + margin
        window.gap_from, window.gap_to = int(gap_from) + margin, int(gap_to) - margin
        cursor[0] += 1
    return DONE


@step
def _first_affordable(
    tariff: Tariff, p: float, d: float, w: float, most: float, high: float, stride: float
) -> float:
    """Before the due date the payment only falls with time, so bisect."""
    low = p
    while high - low > stride:
        middle = (low + high) / 2
        if _payment(tariff, p, d, w, middle) > most:
            low = middle
        else:
            high = middle
    return low


@step
def _payment(tariff: Tariff, p: float, d: float, w: float, finish: float) -> float:
    until_start = paid_until(tariff, piece_at(tariff, finish - p), finish - p)
    return w * max(finish - d, 0.0) + paid_until(tariff, piece_at(tariff, finish), finish) - until_start
