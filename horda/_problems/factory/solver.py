"""The way to a plan and its guarantee, which `auto` and `exact` share."""

from functools import partial

from horda._kernels.limits import LimitReached, Limits
from horda._model.incumbent import Incumbent
from horda._problems.annealing.annealer import STEPS_A_SECOND
from horda._problems.annealing.rounds import BRIEF, THOROUGH
from horda._problems.factory.exact import prove
from horda._problems.factory.factory import Factory, factory_of
from horda._problems.factory.rules import offer_atcs
from horda._problems.factory.search import search
from horda._problems.factory.start import Start, fallback
from horda._problems.problem import Options
from horda._problems.stages import Stages

_MOST_TO_PROVE = 30  # Operations. Beyond these, a proof would hardly ever end.
_MOST_TO_PROVE_AT_ONCE = 14
_PROOF_AT_ONCE = 5e6  # In steps: one that is over before a search for a better plan could shorten it.
_QUICK_PROOF = 5e8  # What `auto` tries.
_LONG_PROOF = 1.5e10  # What `exact` tries.


def auto(best: Incumbent, limits: Limits, options: Options) -> None:
    _plan(best, limits, options, longest_proof=0)


def exact(best: Incumbent, limits: Limits, options: Options) -> None:
    _plan(best, limits, options, _LONG_PROOF)
    if not best.proven:
        raise LimitReached("memory_limit")


def _plan(best: Incumbent, limits: Limits, options: Options, longest_proof: float) -> None:
    """A small factory gets a try at the proof after each stage, with more steps each time."""
    factory, n = factory_of(best.jobs), len(best.p)
    fallback(best, factory)
    searching, proving = partial(search, factory=factory, options=options), partial(_prove, factory=factory)
    with Stages(best, limits) as stages:
        if n <= _MOST_TO_PROVE_AT_ONCE:
            stages.run(lambda best, limits: offer_atcs(best, factory, limits, 1))
            stages.run(partial(proving, steps=_PROOF_AT_ONCE))
        if not best.proven:
            Start(best, factory, limits, options.seed).run(stages)
        if n <= _MOST_TO_PROVE:
            stages.run(partial(searching, enough=BRIEF), 0.2)
            stages.run(
                partial(proving, steps=min(_QUICK_PROOF, 0.8 * STEPS_A_SECOND * limits.seconds)),
                0.9 if n <= _MOST_TO_PROVE_AT_ONCE else 0.5,
            )
        stages.run(partial(searching, enough=THOROUGH))
        if n <= _MOST_TO_PROVE and longest_proof:
            stages.run(partial(proving, steps=longest_proof))


def _prove(best: Incumbent, limits: Limits, factory: Factory, steps: float) -> None:
    if prove(best, factory, limits, steps):
        best.raise_bound(best.cost)


def warm_up(best: Incumbent, limits: Limits) -> None:
    """Run the stages that a tiny factory passes over, so that their kernels compile."""
