"""The record of the problem. Its solver is imported on first use, so that plain lists do not wait for it."""

from collections.abc import Callable
from typing import Any

from horda._base.later import later
from horda._model.jobs import ALL_FEATURES
from horda._problems.problem import Method, Problem, led_by
from horda._problems.shop.families import FAMILIES
from horda._problems.shop.guide.record import GUIDE


def _later(module: str, name: str) -> Callable[..., Any]:
    return later(f"{__package__}.{module}", name)


def _in_turn(rule: str) -> Method:
    return Method(lambda best, *_: _later("stages", "offer_in_turn")(best, rule))


_LONG_WAY = _later("stages", "in_every_way")

SHOP = Problem(
    name="shop",
    features=ALL_FEATURES,
    methods={
        "auto": Method(
            _later("stages", "auto"),
            uses_model=True,
            may_consult_model=_later("stages", "may_be_guided"),
            default_time_limit=30,
            long_way=_LONG_WAY,
        ),
        "exact": Method(_later("stages", "exact"), proves=True, long_way=_LONG_WAY),
        "horda": Method(led_by(GUIDE), uses_model=True),
        **{rule: _in_turn(rule) for rule in ("edd", "spt", "wspt")},
        "atcs": Method(lambda best, limits, _: _later("rules", "offer_atcs")(best, limits)),
    },
    fallback=_later("stages", "fallback"),
    polish=_later("search", "polish"),
    bound=_later("stages", "price"),
    sample={"n": 6, "family": "unrelated"},
    exact_memory=lambda n: 50 * 10**6 + (500 << n if n <= 22 else 100 * min(n, 5000) ** 2),
    quick_proof=14,
    compared=("auto", "horda", "edd", "wspt", "atcs", "atcs+polish"),
    families=FAMILIES,
    guide=GUIDE,
)
