"""Breaks ties: looks for a plan that costs no more, and has less setup time and then earlier finishes."""

from functools import partial

import numpy as np

from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD
from horda._model.incumbent import Incumbent
from horda._model.ties import RankedIncumbent
from horda._problems.annealing.ties import TieSearch
from horda._problems.shop.annealing import ShopAnnealer
from horda._problems.shop.batches import offer_batches
from horda._problems.shop.rules import NEVER_WAIT, by_targets
from horda._problems.shop.shop import shop_of
from horda._problems.shop.subsets import prove_ties, tie_steps
from horda._problems.stages import Stages

_QUICK_PROOF = 2e6  # In `tie_steps`.
_ALWAYS_PROVEN = 8  # Jobs, on any number of machines.
_WASTE_PENALTIES = (NEVER_WAIT, 100.0, 10.0, 1.0)
_SHARE_FOR_RULES = 0.25  # Of the time that is left.


def break_ties(best: Incumbent, limits: Limits, seed: int, thoroughly: bool) -> None:
    """Unless it is done ``thoroughly``, a shop that is not tiny gets only local search."""
    ranked = RankedIncumbent(best)
    with Stages(ranked, limits) as stages:
        if thoroughly and best.proven:  # Otherwise no rule comes near the plan's cost.
            stages.run(_offer_dispatched, _SHARE_FOR_RULES)
            break_theirs = partial(break_ties, seed=seed, thoroughly=True)
            stages.run(partial(offer_batches, then=break_theirs), _SHARE_FOR_RULES)
        if len(best.p) <= _ALWAYS_PROVEN or tie_steps(best.jobs) <= _QUICK_PROOF:
            prove_ties(ranked, limits.share())
            return
        TieSearch(ranked, partial(ShopAnnealer, ranked, seed=seed, threads=ONE_THREAD), thoroughly).run(
            stages
        )


def _offer_dispatched(best: Incumbent, limits: Limits) -> None:
    """Where due dates are loose, a rule that never waits and seldom changes over is hard to beat."""
    shop = shop_of(best.jobs)
    for penalty in _WASTE_PENALTIES if best.jobs.setups else _WASTE_PENALTIES[:1]:
        best.offer_plan(by_targets(shop, best.d.astype(np.float64), penalty, limits))
    for targets in shop.jobs["release"], best.p:
        best.offer_plan(by_targets(shop, targets.astype(np.float64), NEVER_WAIT, limits))
