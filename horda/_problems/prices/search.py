"""A bound and a good order from prices, for any problem whose cost is weighted tardiness."""

import contextlib

from horda._kernels.arrays import Ints
from horda._kernels.limits import LimitReached, Limits
from horda._model.incumbent import Incumbent
from horda._problems.prices.pricing import Pricing
from horda._problems.search.descent import descend

CAUTIONS = (0.5, 0.75, 1.0)
"""The ways of rounding that are worth trying."""

_FIRST_USEFUL_BINS = 64
_WORTH_EARLY_ORDERS = 20_000  # Jobs. Sharpening then takes long enough to be watched, or interrupted.
_SHARE_FOR_PRICES = 0.8
_REACHES = (16, 128)


def bins_for(jobs: int) -> int:
    """The bound gains little past two bins a job. Its gap falls as 1 / n, so very many jobs need fewer."""
    return max(min(2 * jobs, max(10**9 // jobs, 2000)), _FIRST_USEFUL_BINS)


def raise_bound(best: Incumbent, pricing: Pricing, bins: int, limits: Limits) -> None:
    """Sharpen the prices up to ``bins``. Finer ones are not always better, so take the bound on the way."""
    more = True
    while more and not best.proven:
        more = (
            pricing.sharpen(min(max(2 * pricing.bins, _FIRST_USEFUL_BINS), bins), limits)
            and pricing.bins < bins
        )
        best.raise_bound(pricing.lower_bound(limits))
        if more and best.order is not None and len(best.p) >= _WORTH_EARLY_ORDERS:
            best.offer(*pricing.orders(0.75))


def follow_prices(best: Incumbent, w: Ints, pricing: Pricing, bins: int, limits: Limits) -> None:
    """Raise the bound, round the relaxation to an order and mend that nearby. Prices get most of the time."""
    cut_short = True
    with contextlib.suppress(LimitReached):
        raise_bound(best, pricing, bins, limits.share(_SHARE_FOR_PRICES))
        cut_short = False
    limits.check_time()
    if best.proven:
        return
    order = min(pricing.orders(*CAUTIONS), key=best.cost_of)
    try:
        for reach in _REACHES:
            descend(order, best.p, best.d, w, reach, limits)
    finally:
        best.offer(order)
    if cut_short:
        raise LimitReached("time_limit")
