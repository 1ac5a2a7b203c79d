"""The way to a plan and its guarantee, which `auto` and `exact` share."""

from functools import partial

from horda._kernels.limits import LimitReached, Limits
from horda._kernels.threads import ONE_THREAD, started
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._problems.annealing.annealer import STEPS_A_SECOND
from horda._problems.annealing.rounds import BRIEF, THOROUGH
from horda._problems.factory.annealing import FactoryAnnealer
from horda._problems.factory.exact import prove
from horda._problems.factory.factory import Factory, factory_of
from horda._problems.factory.guide import forward
from horda._problems.factory.population import raise_to_predecessors
from horda._problems.factory.rules import offer_atcs
from horda._problems.factory.search import anneal_by_steps, search
from horda._problems.factory.start import Start, fallback
from horda._problems.problem import Options, start_from_guide
from horda._problems.stages import Stages

_TINY, _SMALL = 14, 40  # Operations, up to which a proof is likely, and up to which it is tried.
_PROOF_AT_ONCE = 5e6  # In steps: one that is over before a search for a better plan could shorten it.
_QUICK_PROOF = 5e8  # What `auto` tries.
_LONG_PROOF = 1.5e10  # What `exact` tries.
_SHARE_IF_TINY, _SHARE_IF_SMALL = 0.9, 0.3  # Of the time, for the quick proof.
_FEWEST_TO_GUIDE = 1000
_SHARE_FOR_THE_GUIDE, _MOST_FOR_THE_GUIDE = 0.6, 0.8  # Of the time: what it is expected to take, and may.
_SECONDS_A_PASS, _SECONDS_AN_OPERATION, _SECONDS_A_CHOICE = 0.1, 3e-5, 1.5e-5  # On a quick core.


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
            if _has_time_for_the_guide(best.jobs, limits):
                stages.run(partial(start_from_guide, options=options, problem="factory"), _MOST_FOR_THE_GUIDE)
            Start(factory, limits, options.seed, threads).run(stages)
        if n <= _SMALL:
            share = _SHARE_IF_TINY if n <= _TINY else _SHARE_IF_SMALL
            stages.run(partial(searching, enough=BRIEF))
            stages.run(partial(proof, steps=min(_QUICK_PROOF, share * STEPS_A_SECOND * limits.seconds)))
        stages.run(partial(searching, enough=THOROUGH))
        if n <= _SMALL and longest_proof:
            stages.run(partial(proof, steps=longest_proof))


def may_be_guided(jobs: Ticks) -> bool:
    """On a smaller factory, or without setups, the usual start and the search do as well."""
    return bool(jobs.setups) and len(jobs.due) >= _FEWEST_TO_GUIDE


def _has_time_for_the_guide(jobs: Ticks, limits: Limits) -> bool:
    """A pass that takes more of the time costs the search more than it gains."""
    if not may_be_guided(jobs):
        return False
    seconds = len(jobs.due) * _SECONDS_AN_OPERATION + len(jobs.choices.time) * _SECONDS_A_CHOICE
    return _SECONDS_A_PASS + seconds <= _SHARE_FOR_THE_GUIDE * limits.seconds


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
    forward.warm_up(best, limits)
    raise_to_predecessors(factory, best.d.astype(float))
    prove(best, factory, limits, most_steps=1)
