"""The record of the problem.

Each function imports the solver when it is first called, so that a plain list does not wait for that.
"""

from functools import partial

import numpy as np

from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import ONE_STAGE
from horda._model.plan import Plan
from horda._problems.factory.families import FAMILIES
from horda._problems.factory.guide.record import NextOperationGuide
from horda._problems.problem import Method, Options, Problem, run_guide


def _auto(best: Incumbent, limits: Limits, options: Options) -> None:
    from horda._problems.factory.solver import auto

    auto(best, limits, options)


def _exact(best: Incumbent, limits: Limits, options: Options) -> None:
    from horda._problems.factory.solver import exact

    exact(best, limits, options)


def _by_rule(rule: str, best: Incumbent, *_: object) -> None:
    from horda._problems.factory.factory import factory_of
    from horda._problems.factory.rules import offer_by_rule

    offer_by_rule(best, factory_of(best.jobs), rule)


def _atcs(best: Incumbent, limits: Limits, _: Options) -> None:
    from horda._problems.factory.factory import factory_of
    from horda._problems.factory.rules import offer_atcs

    offer_atcs(best, factory_of(best.jobs), limits)


def _warm_up_guide(best: Incumbent, limits: Limits) -> None:
    from horda._problems.factory.guide.forward import warm_up

    warm_up(best, limits)


def _warm_up(best: Incumbent, limits: Limits) -> None:
    from horda._problems.factory.solver import warm_up

    warm_up(best, limits)


def _fallback(best: Incumbent) -> None:
    from horda._problems.factory.start import fallback

    fallback(best)


def _polish(best: Incumbent, limits: Limits) -> None:
    from horda._problems.factory.search import polish

    polish(best, limits)


def _break_ties(best: Incumbent, limits: Limits, seed: int, thoroughly: bool) -> None:
    from horda._problems.factory.ties import break_ties

    break_ties(best, limits, seed, thoroughly)


def _mend(best: Incumbent, limits: Limits, seed: int, start: Plan, is_known: np.ndarray) -> None:
    from horda._problems.factory.mending import mend

    mend(best, limits, seed, start, is_known)


def _bound(best: Incumbent, limits: Limits) -> None:
    from horda._problems.factory.start import raise_bound

    raise_bound(best, limits)


FACTORY = Problem(
    name="factory",
    features=ONE_STAGE | {"links", "calendars", "tools", "pins", "choices"},
    methods={
        "auto": Method(_auto, uses_seed=True, default_time_limit=30, warm_up=_warm_up),
        "exact": Method(_exact, proves=True, warm_up=_warm_up),
        "horda": Method(run_guide, uses_model=True, uses_seed=True, warm_up=_warm_up_guide),
        "edd": Method(partial(_by_rule, "edd")),
        "spt": Method(partial(_by_rule, "spt")),
        "wspt": Method(partial(_by_rule, "wspt")),
        "atcs": Method(_atcs),
    },
    fallback=_fallback,
    polish=_polish,
    bound=_bound,
    break_ties=_break_ties,
    mend=_mend,
    sample={"n": 12, "family": "machine-shop"},
    exact_memory=lambda n: 200 * 10**6 + 5000 * n,
    quick_proof=10,
    compared=("auto", "horda", "edd", "wspt", "atcs", "atcs+polish"),
    families=FAMILIES,
    guide=NextOperationGuide(),
)
