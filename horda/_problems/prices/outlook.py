"""What rough prices foretell of each job. The guides see this, so that they need not read every job."""

import math
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import Limits
from horda._problems.prices.jobs import Work
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.tariff import Tariff, paid_until, piece_at


class Outlook(NamedTuple):
    """All but the tariff is by job. A reduced cost is what a job pays in some place, less its `payment`."""

    tariff: Tariff
    payment: Floats
    """Its cost and the price of its time, in its cheapest place."""
    kept: Floats
    """The share of it that the relaxation has on time."""
    if_due: Floats
    """The reduced cost of ending at its due date, or as soon after as it can."""
    if_late: Floats
    """The least one of starting after that, which is at `late_start`."""
    late_start: Floats

    def taken(self, jobs: Ints) -> "Outlook":
        return self._replace(**{name: getattr(self, name)[jobs] for name in BY_JOB})


BY_JOB = ("payment", "kept", "if_due", "if_late", "late_start")


def outlook(p: np.ndarray, d: np.ndarray, w: np.ndarray, bins: int, limits: Limits) -> Outlook:
    """For jobs in due-date order, which all take time."""
    pricing = Pricing(p, d, w)
    pricing.sharpen(bins, limits)
    pricing.lower_bound(limits)
    quote, work = pricing.quote, pricing.work
    seen = Outlook(quote.tariff, quote.payments, pricing.spread().on_time / work.p, *np.zeros((3, len(p))))
    _weigh_places(work, seen)
    return seen


@kernel
def _weigh_places(work: Work, seen: Outlook) -> None:
    tariff, last = seen.tariff, len(seen.tariff.edges) - 1
    for job in range(len(work.p)):
        p, d, w = work.p[job], work.d[job], work.w[job]
        end = min(max(d, p), tariff.edges[last])
        seen.if_due[job] = w * max(end - d, 0.0) + paid_between(tariff, end - p, end) - seen.payment[job]
        least, middle = math.inf, end
        for edge in range(piece_at(tariff, d) + 1, last + 1):
            level = p * tariff.opening[edge] + w * max(tariff.edges[edge] + p / 2 - d, 0.0)
            if level < least:
                least, middle = level, tariff.edges[edge]
        seen.if_late[job], seen.late_start[job] = least - seen.payment[job], middle - p / 2


@step
def paid_between(tariff: Tariff, start: float, end: float) -> float:
    return paid_until(tariff, piece_at(tariff, end), end) - paid_until(tariff, piece_at(tariff, start), start)
