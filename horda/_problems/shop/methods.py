"""The record of the problem.

Each function imports the solver when it is first called, so that a plain list does not wait for that.
"""

from functools import partial

from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import Features, Ticks
from horda._problems.problem import Method, Options, Problem, run_guide
from horda._problems.shop.families import FAMILIES
from horda._problems.shop.guide.record import NextJobGuide


def _auto(best: Incumbent, limits: Limits, options: Options) -> None:
    from horda._problems.shop.solver import auto

    auto(best, limits, options)


def _exact(best: Incumbent, limits: Limits, options: Options) -> None:
    from horda._problems.shop.solver import exact

    exact(best, limits, options)


def _list_schedule(rule: str, best: Incumbent, *_: object) -> None:
    from horda._problems.shop.start import offer_list_schedule

    offer_list_schedule(best, rule)


def _atcs(best: Incumbent, limits: Limits, _: Options) -> None:
    from horda._problems.shop.rules import offer_atcs

    offer_atcs(best, limits)


def _may_be_guided(jobs: Ticks) -> bool:
    from horda._problems.shop.solver import may_be_guided

    return may_be_guided(jobs)


def _warm_up(best: Incumbent, limits: Limits) -> None:
    from horda._problems.shop.solver import warm_up

    warm_up(best, limits)


def _fallback(best: Incumbent) -> None:
    from horda._problems.shop.start import fallback

    fallback(best)


def _polish(best: Incumbent, limits: Limits) -> None:
    from horda._problems.shop.search import polish

    polish(best, limits)


def _break_ties(best: Incumbent, limits: Limits, seed: int, thoroughly: bool) -> None:
    from horda._problems.shop.ties import break_ties

    break_ties(best, limits, seed, thoroughly)


def _bound(best: Incumbent, limits: Limits) -> None:
    from horda._problems.shop.start import raise_bound

    raise_bound(best, limits)


SHOP = Problem(
    name="shop",
    features=Features({"weights", "release", "machines", "setups"}),
    methods={
        "auto": Method(
            _auto,
            uses_model=True,
            uses_seed=True,
            may_consult_model=_may_be_guided,
            default_time_limit=30,
            warm_up=_warm_up,
        ),
        "exact": Method(_exact, proves=True, warm_up=_warm_up),
        "horda": Method(run_guide, uses_model=True, uses_seed=True),
        "edd": Method(partial(_list_schedule, "edd")),
        "spt": Method(partial(_list_schedule, "spt")),
        "wspt": Method(partial(_list_schedule, "wspt")),
        "atcs": Method(_atcs),
    },
    fallback=_fallback,
    polish=_polish,
    bound=_bound,
    break_ties=_break_ties,
    sample={"n": 6, "family": "unrelated"},
    exact_memory=lambda n: 50 * 10**6 + (750 << n if n <= 22 else 100 * min(n, 5000) ** 2),
    quick_proof=14,
    compared=("auto", "horda", "edd", "wspt", "atcs", "atcs+polish"),
    families=FAMILIES,
    guide=NextJobGuide(),
)
