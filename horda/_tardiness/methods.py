"""The methods for total tardiness, and the record of that problem."""

import contextlib
from collections.abc import Callable

import numpy as np

from horda._cost import total_tardiness
from horda._incumbent import Incumbent
from horda._kernels.arrays import Ints
from horda._kernels.limits import LimitReached, Limits
from horda._problem import Method, Options, Problem, Run
from horda._tardiness.baseline import baseline_order
from horda._tardiness.exact.solver import solve_exactly
from horda._tardiness.greedy import estimating, run_horda
from horda._tardiness.heuristics import mdd_order, nbr_order, psk_order
from horda._tardiness.learned.regressor import network_regressor
from horda._tardiness.memo import fill_memo, optimal_order
from horda._tardiness.polish import polish

Heuristic = Callable[[Ints, Ints, Limits], Ints]

_QUICK_TO_PROVE = 2000  # Jobs. Up to here a proof is mostly done before the heuristics would be.


def _baseline(best: Incumbent) -> None:
    best.offer(baseline_order(best.p, best.d))


def _auto(best: Incumbent, limits: Limits, options: Options) -> None:
    if len(best.p) <= _QUICK_TO_PROVE:
        with contextlib.suppress(LimitReached):
            solve_exactly(best, limits.share(0.5), options.threads)
            return
    _baseline(best)
    # The heuristics may not use up the time, since some very large instances are quick to prove.
    with contextlib.suppress(LimitReached):
        _horda(best, limits.share(0.5), options)
    with contextlib.suppress(LimitReached):
        polish(best, limits.share(0.5))
    if best.cost > 0:
        try:
            solve_exactly(best, limits, options.threads)
        except LimitReached as reached:
            if reached.status == "memory_limit":
                with contextlib.suppress(LimitReached):
                    polish(best, limits)
            raise


def _exact(best: Incumbent, limits: Limits, options: Options) -> None:
    solve_exactly(best, limits, options.threads)


def _exact_memo(best: Incumbent, limits: Limits, options: Options) -> None:
    best.offer(optimal_order(fill_memo(best.p, best.d, options.decomposition, limits.share())))


def _horda(best: Incumbent, limits: Limits, options: Options) -> None:
    regressor = network_regressor(options.model.design, options.model.weights, len(best.p))
    run_horda(best, regressor, options.decomposition, limits)


def _guided_by(heuristic: Heuristic) -> Run:
    regressor = estimating(lambda p, d, limits: total_tardiness(heuristic(p, d, limits), p, d))
    return lambda best, limits, options: run_horda(best, regressor, options.decomposition, limits)


def _alone(heuristic: Heuristic) -> Run:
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
        needs_fallback=False,
    ),
    "exact": Method(_exact, proves=True),
    "exact-memo": Method(_exact_memo, proves=True, uses_decomposition=True),
    "horda": Method(_horda, uses_model=True, uses_decomposition=True),
    "horda-mdd": Method(_guided_by(_mdd), uses_decomposition=True),
    "horda-nbr": Method(_guided_by(nbr_order), uses_decomposition=True),
    "edd": Method(_alone(lambda p, *_: np.arange(len(p)))),
    "spt": Method(_alone(lambda p, *_: np.argsort(p, kind="stable"))),
    "mdd": Method(_alone(_mdd)),
    "psk": Method(_alone(psk_order)),
    "nbr": Method(_alone(nbr_order)),
}

TARDINESS = Problem(("processing", "due"), total_tardiness, _METHODS, fallback=_baseline, polish=polish)
