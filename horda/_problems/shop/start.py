"""First plans and a first bound, from dispatching rules and prices."""

import itertools

import numpy as np

from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.timetable import timetable
from horda._problems.shop.pricing import ShopPricing
from horda._problems.shop.relaxation import cost_alone
from horda._problems.shop.rules import NEVER_WAIT, by_targets, list_schedule, offer_atcs
from horda._problems.shop.shop import shop_of
from horda._problems.stages import Stages
from horda._problems.weighted.rules import wspt_order

_SHARE_FOR_PRICES = 0.3  # Of the time that is left. The search gains more from the rest.
_STEPS_FOR_ATCS = 5 * 10**6  # Each setting takes n squared of them, so long lists try few or none.
_CAUTIONS = (0.25, 0.75)  # Two ways to round the relaxation. Neither wins on every shop.
_WASTE_PENALTIES = (3.0, 30.0)  # For `by_targets`: a mild one and a strict one.


def offer_list_schedule(best: Incumbent, rule: str) -> None:
    """By ``edd``, ``spt`` or ``wspt``."""
    if rule == "wspt":
        order = wspt_order(best.p, best.w)
    else:
        order = np.argsort(best.d if rule == "edd" else best.p, kind="stable")
    best.offer_plan(list_schedule(shop_of(best.jobs), order))


def fallback(best: Incumbent) -> None:
    if not best.has_fallback:
        best.raise_bound(cost_alone(best.jobs))
        offer_list_schedule(best, "edd")
        offer_list_schedule(best, "wspt")
        best.has_fallback = True


def raise_bound(best: Incumbent, limits: Limits) -> None:
    fallback(best)
    _sharpen(best, _new_pricing(best), limits)


def offer_first_plans(best: Incumbent, limits: Limits) -> None:
    """Find a plan and a bound for the search to start from."""
    interpreter.end_turn()  # Compiled code rounds in its own way, and the plan must not depend on which ran.
    jobs, shop = best.jobs, shop_of(best.jobs)
    if tries := _STEPS_FOR_ATCS // len(best.p) ** 2:
        offer_atcs(best, limits, tries)
    best.offer_plan(by_targets(shop, best.d.astype(np.float64), _WASTE_PENALTIES[-1], limits))
    pricing = _new_pricing(best)

    def follow_prices(best: Incumbent, limits: Limits) -> None:
        # On like machines nothing is gained by waiting for a job.
        penalties = [NEVER_WAIT] if jobs.times is None else _WASTE_PENALTIES
        for caution, penalty in itertools.product(_CAUTIONS, penalties):
            best.offer_plan(by_targets(shop, pricing.targets(caution) - best.p / 2, penalty, limits))

    with Stages(best, limits) as stages:
        stages.run(lambda best, limits: _sharpen(best, pricing, limits), _SHARE_FOR_PRICES)
        if not jobs.setups:  # The prices know next to nothing of those.
            stages.run(follow_prices)


def _new_pricing(best: Incumbent) -> ShopPricing:
    """Its horizon lies a little beyond the end of the best plan."""
    assert best.plan is not None
    last_finish = timetable(best.jobs, best.plan).finish.max()
    return ShopPricing(best.jobs, int(1.02 * last_finish + best.p.max() / 2))


def _sharpen(best: Incumbent, pricing: ShopPricing, limits: Limits) -> None:
    while not (best.proven or pricing.is_sharp):
        pricing.sharpen(limits)
        best.raise_bound(pricing.bound(limits))
