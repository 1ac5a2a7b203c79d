"""A bound and a good order from prices, for any problem whose cost is weighted tardiness."""

from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._problems.prices.pricing import Pricing
from horda._problems.search.descent import descend
from horda._problems.stages import Stages

CAUTIONS = (0.5, 0.75, 1.0)
"""The ways of rounding that are worth trying."""

_FIRST_USEFUL_BINS = 64
_WORTH_EARLY_ORDERS = 20_000  # Jobs. Sharpening then takes long enough to be watched, or interrupted.
_SHARE_FOR_PRICES = 0.8  # Of the time. The rest suffices to round them.
_REACHES = (16, 128)  # Places that a job may move. Near moves come first, since they are cheap.


def bins_for(jobs: int) -> int:
    """The bound gains little past two bins a job. Its gap falls as 1 / n, so very many jobs need fewer."""
    return max(min(2 * jobs, max(10**9 // jobs, 2000)), _FIRST_USEFUL_BINS)


def raise_bound(best: Incumbent, pricing: Pricing, limits: Limits) -> None:
    """Sharpen the prices. Finer ones are not always better, so take the bound on the way."""
    bins, more = bins_for(len(best.p)), True
    while more and not best.proven:
        next_bins = min(max(2 * pricing.bins, _FIRST_USEFUL_BINS), bins)
        more = pricing.sharpen(next_bins, limits) and pricing.bins < bins
        best.raise_bound(pricing.lower_bound(limits))
        if more and best.order is not None and len(best.p) >= _WORTH_EARLY_ORDERS:
            best.offer(*pricing.orders(0.75))


def follow_prices(best: Incumbent, pricing: Pricing, limits: Limits) -> None:
    """Raise the bound, and then round the relaxation to an order. Prices get most of the time."""
    with Stages(best, limits) as stages:
        stages.run(lambda best, limits: raise_bound(best, pricing, limits), _SHARE_FOR_PRICES)
        stages.run(lambda best, limits: _offer_rounded(best, pricing, limits))


def _offer_rounded(best: Incumbent, pricing: Pricing, limits: Limits) -> None:
    """Take the best of the roundings, and mend it by local search."""
    limits.check_time()
    order, weights = min(pricing.orders(*CAUTIONS), key=best.cost_of), best.w
    try:
        for reach in _REACHES:
            descend(order, best.p, best.d, weights, reach, limits)
    finally:
        best.offer(order)
