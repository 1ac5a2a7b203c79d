"""The methods for total weighted tardiness, and the record of that problem."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import WEIGHTS
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.search import follow_prices, raise_bound
from horda._problems.problem import Method, MethodRun, Problem, run_guide
from horda._problems.stages import Stage, Stages
from horda._problems.tardiness.proof import prove
from horda._problems.weighted.families import FAMILIES
from horda._problems.weighted.guide.record import LastJobGuide
from horda._problems.weighted.live import on_live_jobs
from horda._problems.weighted.rules import atc_order, wmdd_order, wspt_order
from horda._problems.weighted.search import SHORT_LINE, iterate, keep_searching, polish

_SHARE_FOR_THE_PROOF = 0.75  # Of the time. If it does not fit, the rest goes to more dynasearch.
# A patience is a number of rounds in a row that gain nothing.
_PATIENCE_BEFORE_THE_PROOF = 10
_PATIENCE_WITHOUT_A_PROOF = 200
_MOST_PATIENCE = 100  # For the method `dynasearch`, as are the next three.
_JOB_ROUNDS = 40_000  # Jobs times rounds, which keeps the time about the same at any length.
_JOB_ROUNDS_IN_VAIN = 4000
_ROUNDS_ON_A_LONG_LINE = 4


def _offer_simple_orders(best: Incumbent) -> None:
    """Also a bound: no order has less weighted lateness than Smith's, and tardiness is at least lateness."""
    p, d, w = best.p, best.d, best.w
    order = wspt_order(p, w)
    best.offer(order)
    best.offer(np.arange(len(p)))
    is_exact = int(p.max()) * int(w.max()) < 2**50  # Beyond that, floats may not tell two ratios apart.
    best.raise_bound(max(int((np.cumsum(p[order]) - d[order]) @ w[order]), 0) if is_exact else 0)


def _price(best: Incumbent, limits: Limits) -> Pricing:
    pricing = Pricing(best.p, best.d, best.w)
    _offer_simple_orders(best)
    if not best.proven:
        follow_prices(best, pricing, limits)
    return pricing


def _count_alike(best: Incumbent) -> bool:
    """Whether the plain solver can take the jobs, as when the weights only say which ones count."""
    return bool(np.all(best.w == 1))


def _exact(best: Incumbent, limits: Limits, share_for_the_proof: float | None = None) -> None:
    if _count_alike(best):
        prove(best, limits, share_for_the_proof)
        return
    pricing = _price(best, limits)
    with Stages(best, limits) as stages:
        stages.run(iterate)
        if len(best.p) > SHORT_LINE:
            # The proof's tables grow with the gap, and on a long line more rounds cost little beside them.
            stages.run(partial(keep_searching, patience=_PATIENCE_BEFORE_THE_PROOF))
        stages.run(lambda best, limits: _prove(best, pricing, limits), share_for_the_proof)


def _prove(best: Incumbent, pricing: Pricing, limits: Limits) -> None:
    from horda._problems.weighted.exact.solver import solve_exactly

    solve_exactly(best, pricing, limits)


def _warm_up(best: Incumbent, limits: Limits) -> None:
    from horda._problems.weighted.exact.solver import warm_up

    warm_up(best, limits)


def _auto(best: Incumbent, limits: Limits) -> None:
    """`exact`, which keeps back some time for more dynasearch in case the proof does not fit."""
    with Stages(best, limits) as stages:
        stages.run(partial(_exact, share_for_the_proof=_SHARE_FOR_THE_PROOF))
        if stages.reached:
            # If only the proof's share of the time is up, the search takes the rest, so the status is true.
            patience = math.inf if stages.reached.status == "time_limit" else _PATIENCE_WITHOUT_A_PROOF
            stages.run(partial(keep_searching, patience=patience))


def _dynasearch(best: Incumbent, limits: Limits) -> None:
    """A round takes longer the more jobs there are, so a long line gets fewer."""
    p, d, w = best.p, best.d, best.w
    n = len(best.p)
    best.offer(wmdd_order(p, d, w, limits))
    if n <= SHORT_LINE:
        keep_searching(best, limits, min(_JOB_ROUNDS_IN_VAIN // n, _MOST_PATIENCE), _JOB_ROUNDS // n)
    else:
        for seed in range(_ROUNDS_ON_A_LONG_LINE):
            iterate(best, limits, seed)


def _bound(best: Incumbent, limits: Limits) -> None:
    _offer_simple_orders(best)
    if not best.proven:
        raise_bound(best, Pricing(best.p, best.d, best.w), limits)


def _running(stage: Stage) -> MethodRun:
    live = on_live_jobs(stage)
    return lambda best, limits, _: live(best, limits)


def _alone(rule: Callable[[Ints, Ints, Ints, Limits], Ints]) -> Method:
    return Method(lambda best, limits, _: best.offer(rule(best.p, best.d, best.w, limits)))


_METHODS = {
    "auto": Method(_running(_auto), proves=True, default_time_limit=30, warm_up=_warm_up),
    "exact": Method(_running(_exact), proves=True, warm_up=_warm_up),
    "prices": Method(_running(_price)),
    "horda": Method(run_guide, uses_model=True, uses_seed=True),
    "dynasearch": Method(_running(_dynasearch)),
    "wspt": _alone(lambda p, _, w, __: wspt_order(p, w)),
    "wmdd": _alone(wmdd_order),
    "atc": _alone(atc_order),
    "edd": _alone(lambda p, *_: np.arange(len(p))),
    "spt": _alone(lambda p, *_: np.argsort(p, kind="stable")),
}


def _fallback(best: Incumbent) -> None:
    best.offer(wspt_order(best.p, best.w))
    best.offer(np.arange(len(best.p)))


WEIGHTED = Problem(
    name="weighted",
    features=WEIGHTS,
    methods=_METHODS,
    fallback=_fallback,
    polish=polish,
    bound=on_live_jobs(_bound),
    sample={"n": 40, "pmax": 30, "rdd": 0.8, "seed": 74, "wmax": 10},
    exact_memory=lambda n: 50 * 10**6 + 1500 * n**2,
    quick_proof=200,
    compared=("exact", "prices", "dynasearch", "wspt", "wmdd", "atc", "atc+polish"),
    families=FAMILIES,
    guide=LastJobGuide(),
)
