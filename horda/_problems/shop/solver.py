"""The way to a plan and its guarantee, which `auto` and `exact` share."""

from functools import partial

import numpy as np

from horda._kernels.limits import LimitReached, Limits
from horda._kernels.threads import ONE_THREAD
from horda._learning.model import shipped_model
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._problems.annealing.rounds import BRIEF, THOROUGH
from horda._problems.problem import Options, run_guide
from horda._problems.shop.annealing import ShopAnnealer
from horda._problems.shop.batches import offer_batches
from horda._problems.shop.rules import by_targets, offer_atcs
from horda._problems.shop.search import polish, search
from horda._problems.shop.shop import shop_of
from horda._problems.shop.start import fallback, offer_first_plans, raise_bound
from horda._problems.shop.subsets import PROOF_AT_ONCE, proof_steps, prove
from horda._problems.stages import Stages

_QUICK_PROOF = 4e9  # In `proof_steps`: what `auto` proves.
_LONG_PROOF = 5e10  # What `exact` tries.
_PROOF_STEPS_A_SECOND = 2e8  # At worst, as a rule.
_SHARE_FOR_THE_GUIDE = 0.7  # Of the time that is left.
_SHARE_FOR_BATCHES = 0.1
_FEWEST_JOBS_TO_GUIDE: float = 500
_MOST_MACHINES_TO_GUIDE = 16  # The start gains a tenth on 12 machines, and loses up to as much on 25 to 60.
_SECONDS_A_DECISION = 5e-5  # On a quick core.
_MORE_SECONDS_FOR_A_TYPE = 2e-8


def auto(best: Incumbent, limits: Limits, options: Options) -> None:
    _plan(best, limits, options, longest_proof=0)


def exact(best: Incumbent, limits: Limits, options: Options) -> None:
    _plan(best, limits, options, _LONG_PROOF)
    if not best.proven:
        raise LimitReached("memory_limit")


def _plan(best: Incumbent, limits: Limits, options: Options, longest_proof: float) -> None:
    """A proof that will surely fit follows a brief search, or none. Any other follows a thorough one."""
    fallback(best)
    steps = proof_steps(best.jobs)
    is_quick = steps <= min(_QUICK_PROOF, _PROOF_STEPS_A_SECOND * limits.seconds)
    with Stages(best, limits) as stages:
        if is_quick and steps <= PROOF_AT_ONCE:
            offer_atcs(best, limits, 1)  # A cheaper plan makes the proof shorter.
        else:
            if _has_time_for_the_guide(best.jobs, limits):
                stages.run(partial(_follow_guide, options=options), _SHARE_FOR_THE_GUIDE)
            stages.run(offer_first_plans)
            stages.run(offer_batches, _SHARE_FOR_BATCHES)
            stages.run(partial(search, options=options, enough=BRIEF if is_quick else THOROUGH))
        if is_quick or steps <= longest_proof:
            stages.run(prove, share=1)


def may_be_guided(jobs: Ticks) -> bool:
    """On a shorter list, or without setups, the search soon forgets where it began."""
    return bool(jobs.setups) and len(jobs.processing) >= _FEWEST_JOBS_TO_GUIDE


def _has_time_for_the_guide(jobs: Ticks, limits: Limits) -> bool:
    """A pass that cannot end in time is not begun."""
    if not (jobs.setups and may_be_guided(jobs)) or len(jobs.free_from) > _MOST_MACHINES_TO_GUIDE:
        return False
    seconds = len(jobs.due) * (_SECONDS_A_DECISION + _MORE_SECONDS_FOR_A_TYPE * jobs.setups.types.max())
    return bool(seconds <= _SHARE_FOR_THE_GUIDE * limits.seconds)


def _follow_guide(best: Incumbent, limits: Limits, options: Options) -> None:
    run_guide(best, limits, options._replace(model=options.model or shipped_model("shop")))


def warm_up(best: Incumbent, limits: Limits) -> None:
    """Run the stages that a tiny shop passes over, so that their kernels compile."""
    raise_bound(best, limits)
    offer_atcs(best, limits, 1)
    by_targets(shop_of(best.jobs), best.d.astype(np.float64), 1.0, limits)
    _follow_guide(best, limits, Options(None, "shorter"))
    polish(best, limits)
    ShopAnnealer(best, limits, 0, ONE_THREAD).warm_up_windows()
