"""The methods for shops, and the record of that problem."""

import contextlib
import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from horda._kernels import interpreter
from horda._kernels.arrays import Ints
from horda._kernels.limits import LimitReached, Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import ALL_FEATURES
from horda._model.timetable import timetable
from horda._problems.problem import Method, Options, Problem
from horda._problems.shop.families import FAMILIES
from horda._problems.shop.pricing import Pricing
from horda._problems.shop.relaxation import cost_alone, demand_of
from horda._problems.shop.rules import by_targets, in_turn, offer_atcs
from horda._problems.shop.search import BRIEF, THOROUGH, polish, search
from horda._problems.shop.shop import shop_of
from horda._problems.shop.subsets import proof_steps, prove
from horda._problems.weighted.rules import wspt_order

# In `proof_steps`: what is quicker to prove than to search, what `auto` proves, and what `exact` tries.
_PROOF_AT_ONCE, _QUICK_PROOF, _LONG_PROOF = 3e6, 2e8, 5e10
_SHARE_FOR_RULES, _SHARE_FOR_PRICES = 0.5, 0.4  # Of the time that is left.
_STEPS_FOR_RULES = 5 * 10**6  # For `atcs`, beyond its first try.
_CAUTIONS = (0.25, 0.75)
_THRIFTS = {False: (1e6,), True: (3.0, 30.0)}  # On like machines, none waits while there is work.


def _edd(best: Incumbent) -> Ints:
    return np.arange(len(best.p))


def _spt(best: Incumbent) -> Ints:
    return np.argsort(best.p, kind="stable")


def _wspt(best: Incumbent) -> Ints:
    return wspt_order(best.p, best.columns[2])


def _offer_in_turn(best: Incumbent, rule: Callable[[Incumbent], Ints]) -> None:
    best.offer_plan(in_turn(shop_of(best.jobs), rule(best)))


def _fallback(best: Incumbent) -> None:
    if not best.has_fallback:
        best.raise_bound(cost_alone(demand_of(best.jobs)))
        _offer_in_turn(best, _edd)
        _offer_in_turn(best, _wspt)
        best.has_fallback = True


def _price(best: Incumbent, limits: Limits) -> Pricing:
    """Raise the bound, as far as the time allows."""
    _fallback(best)
    assert best.sequences is not None
    last_finish = timetable(best.jobs, best.sequences).finish.max()
    pricing = Pricing(best.jobs, int(1.02 * last_finish + best.p.max() / 2))
    with contextlib.suppress(LimitReached):
        while not (best.proven or pricing.is_sharp):
            pricing.sharpen(limits)
            best.raise_bound(pricing.bound(limits))
    return pricing


def _bound(best: Incumbent, limits: Limits) -> None:
    _price(best, limits)


def _start(best: Incumbent, limits: Limits) -> bool:
    """Find a plan and a bound for the search to start from. Say whether the time sufficed for both."""
    interpreter.end_turn()  # Compiled code rounds in its own way, and the plan must not depend on which ran.
    has_rules = True
    try:
        offer_atcs(best, limits.share(_SHARE_FOR_RULES), 1 + _STEPS_FOR_RULES // len(best.p) ** 2)
    except LimitReached:
        has_rules = False
    pricing = _price(best, limits.share(_SHARE_FOR_PRICES))
    if not (best.proven or best.jobs.setups):
        shop = shop_of(best.jobs)
        for caution, thrift in itertools.product(_CAUTIONS, _THRIFTS[best.jobs.times is not None]):
            best.offer_plan(by_targets(shop, pricing.targets(caution) - best.p / 2, thrift, limits))
    return has_rules and pricing.is_sharp


def _plan(best: Incumbent, limits: Limits, options: Options, most_proof_steps: float) -> None:
    _fallback(best)
    steps, is_whole = proof_steps(best.jobs), True
    if not best.proven and steps > _PROOF_AT_ONCE:
        is_whole = _start(best, limits)
        if not best.proven:
            search(best, limits, options.seed, options.threads, BRIEF if steps <= _QUICK_PROOF else THOROUGH)
    if not best.proven and steps <= most_proof_steps:
        prove(best, limits.share())
    if not (best.proven or is_whole):
        raise LimitReached("time_limit")


def _in_every_way(best: Incumbent, limits: Limits) -> None:
    """The stages that a tiny shop passes over."""
    _price(best, limits)
    offer_atcs(best, limits, 1)
    by_targets(shop_of(best.jobs), best.d.astype(np.float64), 1.0, limits)
    polish(best, limits)


def _exact(best: Incumbent, limits: Limits, options: Options) -> None:
    _plan(best, limits, options, _LONG_PROOF)
    if not best.proven:
        raise LimitReached("memory_limit")


def _alone(rule: Callable[[Incumbent], Ints]) -> Method:
    return Method(lambda best, *_: _offer_in_turn(best, rule))


SHOP = Problem(
    name="shop",
    features=ALL_FEATURES,
    methods={
        "auto": Method(
            partial(_plan, most_proof_steps=_QUICK_PROOF), default_time_limit=30, long_way=_in_every_way
        ),
        "exact": Method(_exact, proves=True, long_way=_in_every_way),
        "edd": _alone(_edd),
        "spt": _alone(_spt),
        "wspt": _alone(_wspt),
        "atcs": Method(lambda best, limits, _: offer_atcs(best, limits)),
    },
    fallback=_fallback,
    polish=polish,
    bound=_bound,
    sample={"n": 6, "family": "unrelated"},
    exact_memory=lambda n: 50 * 10**6 + (500 << n if n <= 22 else 100 * n**2),
    quick_proof=14,
    compared=("auto", "edd", "wspt", "atcs", "atcs+polish"),
    families=FAMILIES,
)
