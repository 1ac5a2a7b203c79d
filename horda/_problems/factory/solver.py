"""The way to a plan and its guarantee, which `auto` and `exact` share."""

from functools import partial

from horda._kernels.limits import LimitReached, Limits
from horda._kernels.threads import ONE_THREAD, started
from horda._model.incumbent import Incumbent
from horda._problems.annealing.annealer import STEPS_A_SECOND
from horda._problems.annealing.rounds import BRIEF, THOROUGH
from horda._problems.factory.annealing import FactoryAnnealer
from horda._problems.factory.exact import prove
from horda._problems.factory.factory import Factory, factory_of
from horda._problems.factory.population import raise_to_predecessors
from horda._problems.factory.rules import offer_atcs
from horda._problems.factory.search import anneal_by_steps, search
from horda._problems.factory.start import Start, fallback
from horda._problems.problem import Options
from horda._problems.stages import Stages

_TINY, _SMALL = 14, 40  # Operations, up to which a proof is likely, and up to which it is tried.
_PROOF_AT_ONCE = 5e6  # In steps: one that is over before a search for a better plan could shorten it.
_QUICK_PROOF = 5e8  # What `auto` tries.
_LONG_PROOF = 1.5e10  # What `exact` tries.
_SHARE_IF_TINY, _SHARE_IF_SMALL = 0.9, 0.3  # Of the time, for the quick proof.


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
    proof = partial(_prove, factory=factory)
    with Stages(best, limits) as stages, started(options.threads) as threads:
        searching = partial(search, factory=factory, seed=options.seed, threads=threads)
        if n <= _TINY:
            stages.run(lambda best, limits: offer_atcs(best, factory, limits, 1))
            stages.run(partial(proof, steps=_PROOF_AT_ONCE))
        if not best.proven:
            Start(factory, limits, options.seed, threads).run(stages)
        if n <= _SMALL:
            share = _SHARE_IF_TINY if n <= _TINY else _SHARE_IF_SMALL
            stages.run(partial(searching, enough=BRIEF))
            stages.run(partial(proof, steps=min(_QUICK_PROOF, share * STEPS_A_SECOND * limits.seconds)))
        stages.run(partial(searching, enough=THOROUGH))
        if n <= _SMALL and longest_proof:
            stages.run(partial(proof, steps=longest_proof))


def search_by_steps(best: Incumbent, seed: int, steps: float) -> None:
    """The start and the search of `auto`, with no model and no clock."""
    factory = factory_of(best.jobs)
    fallback(best, factory)
    with Stages(best, Limits()) as stages:
        Start(factory, Limits(steps / STEPS_A_SECOND), seed, ONE_THREAD).run(stages)
        stages.run(lambda best, _: anneal_by_steps(best, factory, seed, steps))


def _prove(best: Incumbent, limits: Limits, factory: Factory, steps: float) -> None:
    if prove(best, factory, limits, steps):
        best.raise_bound(best.cost)


def warm_up(best: Incumbent, limits: Limits) -> None:
    """Run the stages that a tiny factory passes over, so that their kernels compile."""
    factory = factory_of(best.jobs)
    fallback(best, factory)
    Start(factory, Limits(1), 0, ONE_THREAD).raise_bound(best, limits)
    FactoryAnnealer(best, limits, 0, ONE_THREAD, factory)
    raise_to_predecessors(factory, best.d.astype(float))
    prove(best, factory, limits, most_steps=1)
