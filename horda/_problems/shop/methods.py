"""The methods for shops, and the record of that problem."""

import contextlib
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
from horda._problems.shop.search import polish, search
from horda._problems.shop.shop import shop_of
from horda._problems.shop.subsets import proof_steps, prove
from horda._problems.weighted.rules import wspt_order

# In `proof_steps`: what is quicker to prove than to search, what `auto` proves, and what `exact` tries.
_PROOF_AT_ONCE, _QUICK_PROOF, _LONG_PROOF = 3e6, 2e8, 5e10
_SHARE_FOR_THE_START = 0.4
_STEPS_FOR_ATCS = 3 * 10**7  # Beyond its first try.
_CAUTIONS = (0.25, 0.75)
_THRIFT = 1e6  # Without setups, a machine never waits while it has work.
_MOST_PLACES, _MOST_PLACES_WITH_SETUPS, _MOST_BINS_A_JOB = 250_000, 20_000, 40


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


def _price(best: Incumbent, limits: Limits) -> None:
    """Raise the bound. With setups it is weak and gets little time. Without, prices also give a good plan."""
    _fallback(best)
    assert best.sequences is not None
    jobs, shop = best.jobs, shop_of(best.jobs)
    pricing = Pricing(jobs, int(1.02 * timetable(jobs, best.sequences).finish.max() + best.p.max() / 2))
    most = _MOST_PLACES_WITH_SETUPS if jobs.setups else _MOST_PLACES
    while not best.proven and pricing.places < most and pricing.bins < _MOST_BINS_A_JOB * len(best.p):
        interpreter.end_turn()  # Compiled code rounds otherwise, and the plan must not depend on which ran.
        pricing.sharpen(limits)
        best.raise_bound(pricing.bound(limits))
        for caution in () if jobs.setups else _CAUTIONS:
            best.offer_plan(by_targets(shop, pricing.targets(caution) - best.p / 2, _THRIFT, limits))


def _plan(best: Incumbent, limits: Limits, options: Options, most_proof_steps: float) -> None:
    _fallback(best)
    steps = proof_steps(best.jobs)
    if not best.proven:
        with contextlib.suppress(LimitReached):
            offer_atcs(best, limits.share(_SHARE_FOR_THE_START), 1 + _STEPS_FOR_ATCS // len(best.p) ** 2)
    if not best.proven and steps > _PROOF_AT_ONCE:
        with contextlib.suppress(LimitReached):
            _price(best, limits.share(_SHARE_FOR_THE_START))
        if not best.proven:
            search(best, limits, options.seed, options.threads)
    if not best.proven and steps <= most_proof_steps:
        prove(best, limits.share())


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
        "auto": Method(partial(_plan, most_proof_steps=_QUICK_PROOF), default_time_limit=30),
        "exact": Method(_exact, proves=True),
        "edd": _alone(_edd),
        "spt": _alone(_spt),
        "wspt": _alone(_wspt),
        "atcs": Method(lambda best, limits, _: offer_atcs(best, limits)),
    },
    fallback=_fallback,
    polish=polish,
    bound=_price,
    sample={"n": 6, "family": "unrelated"},
    exact_memory=lambda n: 50 * 10**6 + (500 << n if n <= 22 else 100 * n**2),
    quick_proof=14,
    compared=("auto", "edd", "wspt", "atcs", "atcs+polish"),
    families=FAMILIES,
)
