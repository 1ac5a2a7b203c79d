"""The one table of methods, which `solve`, the command line and the benchmark share."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from horda._arrays import Ints
from horda._learned.model import Model
from horda._learned.regressor import network_regressor
from horda._solvers.baseline import baseline_order
from horda._solvers.exact.solver import exact_memory, solve_exactly
from horda._solvers.greedy import estimating, run_horda
from horda._solvers.heuristics import mdd_order, nbr_order, psk_order
from horda._solvers.incumbent import Incumbent, total_tardiness
from horda._solvers.limits import LimitReached, Limits
from horda._solvers.memo import fill_memo, optimal_order
from horda._solvers.polish import polish

__all__ = ["METHODS", "Method", "MethodSpec", "Options", "exact_memory", "find_method", "parse_method"]

Heuristic = Callable[[Ints, Ints, Limits], Ints]


class Options(NamedTuple):
    model: Model | None
    decomposition: str
    threads: int


Run = Callable[[Incumbent, Limits, Options], None]


@dataclass(frozen=True)
class Method:
    summary: str
    run: Run
    proves: bool = False
    """Whether the order is optimal when no limit is reached."""
    uses_model: bool = False
    uses_decomposition: bool = False
    default_time_limit: float | None = None


class MethodSpec(NamedTuple):
    name: str
    polish: bool
    time_limit: float | None


def _auto(best: Incumbent, limits: Limits, options: Options) -> None:
    best.offer(baseline_order(best.p, best.d))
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
    assert options.model is not None
    regressor = network_regressor(options.model.design, options.model.weights, len(best.p))
    run_horda(best, regressor, options.decomposition, limits)


def _guided_by(heuristic: Heuristic) -> Run:
    regressor = estimating(lambda p, d, limits: total_tardiness(p, d, heuristic(p, d, limits)))
    return lambda best, limits, options: run_horda(best, regressor, options.decomposition, limits)


def _alone(heuristic: Heuristic) -> Run:
    return lambda best, limits, _: best.offer(heuristic(best.p, best.d, limits))


def _mdd(p: Ints, d: Ints, _: Limits) -> Ints:
    return mdd_order(p, d)


METHODS = {
    "auto": Method(
        "horda+polish, then the proof if it fits in the time limit",
        _auto,
        proves=True,
        uses_model=True,
        uses_decomposition=True,
        default_time_limit=30,
    ),
    "exact": Method("a proven optimum, by start-time curves", _exact, proves=True),
    "exact-memo": Method(
        "a proven optimum, by the paper's memoised search", _exact_memo, proves=True, uses_decomposition=True
    ),
    "horda": Method(
        "one greedy pass guided by the network", _horda, uses_model=True, uses_decomposition=True
    ),
    "horda-mdd": Method("the same pass guided by MDD", _guided_by(_mdd), uses_decomposition=True),
    "horda-nbr": Method("the same pass guided by NBR", _guided_by(nbr_order), uses_decomposition=True),
    "edd": Method("earliest due date first", _alone(lambda p, *_: np.arange(len(p)))),
    "spt": Method("shortest processing time first", _alone(lambda p, *_: np.argsort(p, kind="stable"))),
    "mdd": Method("the modified due date rule", _alone(_mdd)),
    "psk": Method("the heuristic of Panwalkar, Smith and Koulamas", _alone(psk_order)),
    "nbr": Method("net benefit of relocation", _alone(nbr_order)),
}


def find_method(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise ValueError(f"Unknown method {name!r}. Choose from {', '.join(METHODS)}.")
    return METHODS[name]


def parse_method(text: str) -> MethodSpec:
    """Read ``NAME``, with ``+polish`` for local search and ``@SECONDS`` for a time limit in either order."""
    name, at, seconds = text.strip().replace("+polish", "", 1).partition("@")
    find_method(name)
    try:
        time_limit = float(seconds) if at else None
        if time_limit is not None and not time_limit >= 0:
            raise ValueError
    except ValueError:
        raise ValueError(f"In the method {text!r}, '@' must be followed by a number of seconds.") from None
    return MethodSpec(name, "+polish" in text, time_limit)
