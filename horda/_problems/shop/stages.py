"""The way to a plan and its guarantee, which `auto` and `exact` share."""

import contextlib
import itertools

import numpy as np

from horda._kernels import interpreter
from horda._kernels.limits import LimitReached, Limits
from horda._learning.model import shipped_model
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._model.timetable import timetable
from horda._problems.problem import Options, led_by
from horda._problems.shop.guide.record import GUIDE
from horda._problems.shop.pricing import Pricing
from horda._problems.shop.relaxation import cost_alone
from horda._problems.shop.rules import by_targets, in_turn, offer_atcs
from horda._problems.shop.search import BRIEF, THOROUGH, polish, search, search_by_steps
from horda._problems.shop.shop import shop_of
from horda._problems.shop.subsets import proof_steps, prove
from horda._problems.weighted.rules import wspt_order

# In `proof_steps`: what needs no search first, what `auto` proves, and what `exact` tries.
_PROOF_AT_ONCE, _QUICK_PROOF, _LONG_PROOF = 1e8, 4e9, 5e10
_PROOF_STEPS_A_SECOND = 2e8  # At worst, as a rule.
_SHARE_FOR_THE_GUIDE, _SHARE_FOR_PRICES = 0.7, 0.3  # Of the time that is left.
_FEWEST_JOBS_TO_GUIDE: float = 500
_MOST_MACHINES_TO_GUIDE = 16  # The start gains a tenth on 12 machines, and loses up to as much on 25 to 60.
_SECONDS_A_DECISION, _MORE_FOR_A_TYPE = 1.2e-4, 4e-8  # On a usual core.
_STEPS_FOR_ATCS = 5 * 10**6
_CAUTIONS = (0.25, 0.75)
_THRIFTS, _NEVER_WAIT = (3.0, 30.0), 1e6


def offer_in_turn(best: Incumbent, rule: str) -> None:
    """List scheduling by ``edd``, ``spt`` or ``wspt``."""
    keys = best.d if rule == "edd" else best.p
    order = wspt_order(best.p, best.columns[2]) if rule == "wspt" else np.argsort(keys, kind="stable")
    best.offer_plan(in_turn(shop_of(best.jobs), order))


def fallback(best: Incumbent) -> None:
    if not best.has_fallback:
        best.raise_bound(cost_alone(best.jobs))
        offer_in_turn(best, "edd")
        offer_in_turn(best, "wspt")
        best.has_fallback = True


def price(best: Incumbent, limits: Limits) -> Pricing:
    """Raise the bound, as far as the time allows."""
    fallback(best)
    assert best.sequences is not None
    last_finish = timetable(best.jobs, best.sequences).finish.max()
    pricing = Pricing(best.jobs, int(1.02 * last_finish + best.p.max() / 2))
    with contextlib.suppress(LimitReached):
        while not (best.proven or pricing.is_sharp):
            pricing.sharpen(limits)
            best.raise_bound(pricing.bound(limits))
    return pricing


def _start(best: Incumbent, limits: Limits) -> bool:
    """Find a plan and a bound for the search to start from. Say whether the time sufficed for the bound."""
    interpreter.end_turn()  # Compiled code rounds in its own way, and the plan must not depend on which ran.
    jobs, shop = best.jobs, shop_of(best.jobs)
    if tries := _STEPS_FOR_ATCS // len(best.p) ** 2:
        offer_atcs(best, limits, tries)
    best.offer_plan(by_targets(shop, best.d.astype(np.float64), _THRIFTS[-1], limits))
    pricing = price(best, limits.share(_SHARE_FOR_PRICES))
    if not (best.proven or jobs.setups):
        thrifts = [_NEVER_WAIT] if jobs.times is None else _THRIFTS
        for caution, thrift in itertools.product(_CAUTIONS, thrifts):
            best.offer_plan(by_targets(shop, pricing.targets(caution) - best.p / 2, thrift, limits))
    return pricing.is_sharp


def may_be_guided(jobs: Ticks) -> bool:
    """On a shorter list, or without setups, the search soon forgets where it began."""
    return bool(jobs.setups) and len(jobs.processing) >= _FEWEST_JOBS_TO_GUIDE


def _follow_guide(best: Incumbent, limits: Limits, options: Options) -> None:
    """A pass that the limit cuts short leaves no plan, so one that is unlikely to end is not begun."""
    setups, n, machines = best.jobs.setups, len(best.p), len(best.jobs.free_from)
    if not (setups and may_be_guided(best.jobs)) or machines > _MOST_MACHINES_TO_GUIDE:
        return
    seconds = n * (_SECONDS_A_DECISION + _MORE_FOR_A_TYPE * setups.types.max())
    if seconds <= _SHARE_FOR_THE_GUIDE * limits.seconds:
        with contextlib.suppress(LimitReached):
            model = options.model or shipped_model("shop")
            led_by(GUIDE)(best, limits.share(_SHARE_FOR_THE_GUIDE), options._replace(model=model))


def _plan(best: Incumbent, limits: Limits, options: Options, longest_proof: float) -> None:
    """A proof that will surely fit follows a brief search, or none. Any other follows a thorough one."""
    fallback(best)
    steps, is_whole = proof_steps(best.jobs), True
    is_quick = steps <= min(_QUICK_PROOF, _PROOF_STEPS_A_SECOND * limits.seconds)
    if is_quick and steps <= _PROOF_AT_ONCE:
        offer_atcs(best, limits, 1)  # A cheaper plan makes the proof shorter.
    elif not best.proven:
        _follow_guide(best, limits, options)
        is_whole = _start(best, limits)
        if not best.proven:
            search(best, limits, options.seed, options.threads, BRIEF if is_quick else THOROUGH)
    if not best.proven and (is_quick or steps <= longest_proof):
        prove(best, limits.share())
    if not (best.proven or is_whole):
        raise LimitReached("time_limit")


def plan_by_steps(best: Incumbent, seed: int, steps: float) -> None:
    """For labels: no clock ends this, and no model has a part in it. With setups the bound would not pay."""
    fallback(best)
    offer_atcs(best, limits := Limits(), 1)
    if proof_steps(best.jobs) <= min(steps, _PROOF_AT_ONCE):
        prove(best, limits)
    elif not best.jobs.setups:
        _start(best, limits)
    if not best.proven:
        search_by_steps(best, seed, steps)


def in_every_way(best: Incumbent, limits: Limits) -> None:
    """The stages that a tiny shop passes over."""
    price(best, limits)
    offer_atcs(best, limits, 1)
    by_targets(shop_of(best.jobs), best.d.astype(np.float64), 1.0, limits)
    led_by(GUIDE)(best, limits, Options(shipped_model("shop"), "shorter"))
    polish(best, limits)


def exact(best: Incumbent, limits: Limits, options: Options) -> None:
    _plan(best, limits, options, _LONG_PROOF)
    if not best.proven:
        raise LimitReached("memory_limit")


def auto(best: Incumbent, limits: Limits, options: Options) -> None:
    _plan(best, limits, options, 0)
