"""The methods for total weighted tardiness, and the record of that problem."""

import contextlib
import math
from collections.abc import Callable

import numpy as np

from horda._base.later import later
from horda._kernels.arrays import Ints
from horda._kernels.limits import LimitReached, Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import WEIGHTS
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.search import bins_for, follow_prices, raise_bound
from horda._problems.problem import Method, Problem, Run, Stage, led_by
from horda._problems.tardiness.proof import prove
from horda._problems.weighted.families import FAMILIES
from horda._problems.weighted.guide.record import GUIDE
from horda._problems.weighted.live import on_live_jobs
from horda._problems.weighted.rules import atc_order, wmdd_order, wspt_order
from horda._problems.weighted.search import SHORT_LINE, iterate, keep_searching, polish

_SHARE_FOR_THE_PROOF = 0.75
_PATIENCE_BEFORE_THE_PROOF, _PATIENCE_WITHOUT_A_PROOF = 10, 200  # Rounds in a row that gain nothing.
# For `dynasearch`: jobs times rounds, in all and in a row without a gain.
_JOB_ROUNDS, _JOB_ROUNDS_IN_VAIN = 40_000, 4000
_MOST_PATIENCE, _ROUNDS_ON_A_LONG_LINE = 100, 4

_REHEARSE = later(f"{__package__}.exact.solver", "rehearse")


def _offer_simple_orders(best: Incumbent) -> None:
    """Also a bound: no order has less weighted lateness than Smith's, and tardiness is at least lateness."""
    p, d, w = best.columns
    order = wspt_order(p, w)
    best.offer(order)
    best.offer(np.arange(len(p)))
    is_exact = int(p.max()) * int(w.max()) < 2**50  # Beyond that, floats may not tell two ratios apart.
    best.raise_bound(max(int((np.cumsum(p[order]) - d[order]) @ w[order]), 0) if is_exact else 0)


def _price(best: Incumbent, limits: Limits) -> Pricing:
    pricing = Pricing(*best.columns)
    _offer_simple_orders(best)
    if not best.proven:
        follow_prices(best, best.columns[2], pricing, bins_for(len(best.p)), limits)
    return pricing


def _count_alike(best: Incumbent) -> bool:
    """Whether the plain solver can take the jobs, as when the weights only say which ones count."""
    return bool(np.all(best.columns[2] == 1))


def _exact(best: Incumbent, limits: Limits, share_for_the_proof: float = 1) -> None:
    if _count_alike(best):
        prove(best, limits, limits.share(share_for_the_proof))
        return
    pricing = _price(best, limits)
    if not best.proven:
        iterate(best, limits)
    if len(best.p) > SHORT_LINE:
        # The proof's tables grow with the gap, and on a long line more rounds cost little beside them.
        keep_searching(best, limits, _PATIENCE_BEFORE_THE_PROOF)
    if not best.proven:
        from horda._problems.weighted.exact.solver import solve_exactly

        solve_exactly(best, pricing, limits.share(share_for_the_proof))


def _auto(best: Incumbent, limits: Limits) -> None:
    """`exact`, which keeps back some time for more dynasearch in case the proof does not fit."""
    try:
        _exact(best, limits, _SHARE_FOR_THE_PROOF)
    except LimitReached as reached:
        # Only the proof's share of the time is up. The search takes the rest, so that the status is true.
        patience = math.inf if reached.status == "time_limit" else _PATIENCE_WITHOUT_A_PROOF
        with contextlib.suppress(LimitReached):
            keep_searching(best, limits, patience)
        raise


def _dynasearch(best: Incumbent, limits: Limits) -> None:
    """A round takes longer the more jobs there are, so a long line gets fewer."""
    (p, d, w), n = best.columns, len(best.p)
    best.offer(wmdd_order(p, d, w, limits))
    if n <= SHORT_LINE:
        keep_searching(best, limits, min(_JOB_ROUNDS_IN_VAIN // n, _MOST_PATIENCE), _JOB_ROUNDS // n)
    else:
        for seed in range(_ROUNDS_ON_A_LONG_LINE):
            iterate(best, limits, seed)


def _bound(best: Incumbent, limits: Limits) -> None:
    _offer_simple_orders(best)
    if not best.proven:
        raise_bound(best, Pricing(*best.columns), bins_for(len(best.p)), limits)


def _running(stage: Callable[[Incumbent, Limits], object]) -> Run:
    live: Stage = on_live_jobs(stage)
    return lambda best, limits, _: live(best, limits)


def _alone(rule: Callable[[Ints, Ints, Ints, Limits], Ints]) -> Method:
    return Method(lambda best, limits, _: best.offer(rule(best.p, best.d, best.columns[2], limits)))


_METHODS = {
    "auto": Method(_running(_auto), proves=True, default_time_limit=30, long_way=_REHEARSE),
    "exact": Method(_running(_exact), proves=True, long_way=_REHEARSE),
    "prices": Method(_running(_price)),
    "horda": Method(led_by(GUIDE), uses_model=True),
    "dynasearch": Method(_running(_dynasearch)),
    "wspt": _alone(lambda p, _, w, __: wspt_order(p, w)),
    "wmdd": _alone(wmdd_order),
    "atc": _alone(atc_order),
    "edd": _alone(lambda p, *_: np.arange(len(p))),
    "spt": _alone(lambda p, *_: np.argsort(p, kind="stable")),
}


def _fallback(best: Incumbent) -> None:
    best.offer(wspt_order(best.p, best.columns[2]))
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
    guide=GUIDE,
)
