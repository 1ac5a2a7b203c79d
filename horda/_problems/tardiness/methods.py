"""The methods for total tardiness, and the record of that problem."""

from collections.abc import Callable
from functools import partial

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._learning.design import Design
from horda._learning.guide import Leading
from horda._learning.model import shipped_model, untrained
from horda._model.incumbent import Incumbent
from horda._model.jobs import PLAIN
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.search import raise_bound
from horda._problems.problem import Method, MethodRun, Options, Problem, run_guide
from horda._problems.stages import Stages
from horda._problems.tardiness.drafting.draft import first_draft
from horda._problems.tardiness.drafting.far import split_large
from horda._problems.tardiness.families import FAMILIES
from horda._problems.tardiness.greedy import estimating, new_walk, run_horda
from horda._problems.tardiness.guide.record import TardinessGuide
from horda._problems.tardiness.heuristics import mdd_order, nbr_order, psk_order, tardiness_of
from horda._problems.tardiness.memo import ROOT, fill_memo, optimal_order
from horda._problems.tardiness.polish import polish
from horda._problems.tardiness.proof import offer_baseline, offer_simple_orders, price, prove, prove_by_prices

Heuristic = Callable[[Ints, Ints, Limits], Ints]

_SHARE_FOR_THE_PROOF = 0.75  # Of the time. If it does not fit, the rest goes to improving the order.
_SHARE_FOR_THE_MODEL = 0.5  # Of that rest.

_GUIDE = TardinessGuide()


def _auto(best: Incumbent, limits: Limits, options: Options) -> None:
    """`exact`, which keeps back some time to improve the order in case the proof does not fit."""
    with Stages(best, limits) as stages:
        if stages.run(partial(prove, share_for_the_graph=_SHARE_FOR_THE_PROOF)) or best.plan is None:
            return
        # The shipped model starts from the same prices, but the user's own may know better.
        if options.model and options.model.fingerprint != shipped_model(TARDINESS.name).fingerprint:
            stages.run(partial(run_guide, options=options), _SHARE_FOR_THE_MODEL)
        stages.run(polish)


def _bound(best: Incumbent, limits: Limits) -> None:
    offer_simple_orders(best)
    if not best.proven:
        raise_bound(best, Pricing(best.p, best.d, best.w), limits)


def _exact_memo(best: Incumbent, limits: Limits, options: Options) -> None:
    memo = fill_memo(best.p, best.d, options.decomposition, limits.share())
    best.offer(optimal_order(memo))
    best.raise_bound(int(memo.entries["optimum"][ROOT]))


def _warm_up_horda(best: Incumbent, limits: Limits) -> None:
    """With both kinds of network, compiled or the user's, and as on a list that is too long to read."""
    for design in Design("lstm", 1, "rich", "correction"), Design("lstm", 1, "near-ties", "draft-gain"):
        run_guide(best, limits, Options(untrained(design), "edd"))
        _GUIDE.consult(best, design, lambda _, lengths: 0 * lengths, Leading("edd"), limits)
    split_large(new_walk(best.p, best.d, "edd"), first_draft(best.p, best.d, limits), 1, limits)


def _guided_by(heuristic: Heuristic) -> MethodRun:
    regressor = estimating(lambda p, d, limits: tardiness_of(p, d, heuristic(p, d, limits)))
    return lambda best, limits, options: run_horda(best, regressor, options.decomposition, limits)


def _alone(heuristic: Heuristic) -> MethodRun:
    return lambda best, limits, _: best.offer(heuristic(best.p, best.d, limits))


def _mdd(p: Ints, d: Ints, _: Limits) -> Ints:
    return mdd_order(p, d)


_METHODS = {
    "auto": Method(
        _auto,
        proves=True,
        uses_model=True,
        uses_decomposition=True,
        default_time_limit=30,
        warm_up=prove_by_prices,
    ),
    "exact": Method(lambda best, limits, _: prove(best, limits), proves=True, warm_up=prove_by_prices),
    "prices": Method(lambda best, limits, _: price(best, limits)),
    "exact-memo": Method(_exact_memo, proves=True, uses_decomposition=True),
    "horda": Method(run_guide, uses_model=True, uses_decomposition=True, warm_up=_warm_up_horda),
    "horda-mdd": Method(_guided_by(_mdd), uses_decomposition=True),
    "horda-nbr": Method(_guided_by(nbr_order), uses_decomposition=True),
    "edd": Method(_alone(lambda p, *_: np.arange(len(p)))),
    "spt": Method(_alone(lambda p, *_: np.argsort(p, kind="stable"))),
    "mdd": Method(_alone(_mdd)),
    "psk": Method(_alone(psk_order)),
    "nbr": Method(_alone(nbr_order)),
}

TARDINESS = Problem(
    name="tardiness",
    features=PLAIN,
    methods=_METHODS,
    fallback=offer_baseline,
    polish=polish,
    bound=_bound,
    sample={"n": 40, "pmax": 5000, "rdd": 0.6},
    exact_memory=lambda n: 50 * 10**6 + min(n**3 // 32, 200 * 10**6 + n**3 // 3000),
    quick_proof=1600,
    families=FAMILIES,
    guide=_GUIDE,
)
