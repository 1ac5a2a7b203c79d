"""Breaks ties: looks for a plan that costs no more, and has less setup time and then earlier finishes."""

from functools import partial

from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD
from horda._model.incumbent import Incumbent
from horda._model.ties import RankedIncumbent
from horda._problems.annealing.ties import TieSearch
from horda._problems.factory.annealing import FactoryAnnealer
from horda._problems.factory.exact import prove
from horda._problems.factory.factory import factory_of
from horda._problems.stages import Stages

_MOST_TO_PROVE = 12  # Operations.
_STEPS_TO_PROVE = 1e7
_ALWAYS_PROVEN = 7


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
        TieSearch(ranked, new_annealer, thoroughly).run(stages)
