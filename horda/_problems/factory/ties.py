"""Breaks ties: looks for a plan that costs no more, and has less setup time and then earlier finishes."""

from functools import partial

from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD
from horda._model.incumbent import Incumbent
from horda._model.ties import RankedIncumbent
from horda._problems.annealing.ties import TieSearch
from horda._problems.factory.annealing import FactoryAnnealer
from horda._problems.factory.dispatching import Dispatcher, DispatchRule
from horda._problems.factory.exact import prove
from horda._problems.factory.factory import Factory, factory_of
from horda._problems.factory.rules import offer_by_rule, urgency_of
from horda._problems.stages import Stages

_MOST_TO_PROVE = 12  # Operations.
_STEPS_TO_PROVE = 1e7
_ALWAYS_PROVEN = 7
_MOST_EFFORT = 0.25  # Finishes go on falling for far longer than in a shop, and nobody should wait for that.
_SHARE_FOR_RULES = 0.25  # Of the time that is left.
_RATES = ((1e6, 1e6), (1e6, 1e3), (1e3, 1e3), (100, 100), (100, 10), (10, 10))  # Of setups, and idle time.


def break_ties(best: Incumbent, limits: Limits, seed: int, thoroughly: bool) -> None:
    """Unless it is done ``thoroughly``, a factory that is not tiny gets only local search."""
    ranked, factory, n = RankedIncumbent(best), factory_of(best.jobs), len(best.p)
    steps = 2**62 if n <= _ALWAYS_PROVEN else _STEPS_TO_PROVE
    if n <= _MOST_TO_PROVE and prove(ranked, factory, limits, steps, ranked.rank):
        return
    new_annealer = partial(
        FactoryAnnealer, ranked, seed=seed, threads=ONE_THREAD, factory=factory, is_strict=True
    )
    with Stages(ranked, limits) as stages:
        if thoroughly and best.proven:  # Otherwise no rule comes near the plan's cost.
            stages.run(partial(_offer_dispatched, factory=factory), _SHARE_FOR_RULES)
        TieSearch(ranked, new_annealer, thoroughly, _MOST_EFFORT).run(stages)


def _offer_dispatched(best: Incumbent, limits: Limits, factory: Factory) -> None:
    """Where due dates are loose, a rule that seldom waits and seldom changes over is hard to beat."""
    dispatcher, due = Dispatcher(factory), urgency_of(factory).due
    for setup, idle in _RATES if best.jobs.setups else _RATES[:1]:
        limits.check_time()
        best.offer_plan(dispatcher.plan(due, DispatchRule(setup=setup, idle=idle, detour=idle), limits))
    offer_by_rule(best, factory, "spt")
