"""The record that describes a problem to `solve`, and the one that describes a method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.limits import Limits
from horda._learning.guide import Guide, Leading
from horda._model.families import Family
from horda._model.incumbent import Incumbent
from horda._model.jobs import Features, Ticks
from horda._model.plan import Plan
from horda._problems.stages import Stage


class Options(NamedTuple):
    """The arguments of `solve` that some methods take."""

    model: Any
    """A `Model` for the methods that use one. All but ``horda`` get only the user's own, or None."""
    decomposition: str
    seed: int = 0
    threads: int = 1
    passes: int | None = None


MethodRun = Callable[[Incumbent, Limits, Options], None]
TieBreaker = Callable[[Incumbent, Limits, int, bool], None]
"""Looks for a plan of a better `Rank`, from a seed: thoroughly, or else by local search."""


@dataclass(frozen=True)
class Method:
    """A way to find an order. `run` offers what it finds to the incumbent, and a limit may unwind it."""

    run: MethodRun
    proves: bool = False
    """Whether it raises the bound to its order's cost when no limit is reached."""
    uses_model: bool = False
    may_consult_model: Callable[[Ticks], bool] = lambda _: True
    """False for jobs on which its model surely makes no difference."""
    uses_decomposition: bool = False
    uses_seed: bool = False
    package: str | None = None
    """An optional one that it needs."""
    default_time_limit: float | None = None
    warm_up: Stage | None = None
    """Runs the kernels that it needs only on long lists or with some options, so that they compile."""


@dataclass(frozen=True)
class Problem:
    """The jobs that some methods can plan, and all that `solve` and the batch system know about them."""

    name: str
    """Stored models hold it, so it never changes."""
    features: Features
    """Each one that all its methods heed. A feature that is added to the model is not among them."""
    methods: Mapping[str, Method]
    """With ``auto`` and ``exact``, and ``horda`` if there is a guide."""
    fallback: Callable[[Incumbent], None]
    """Offers a decent order at once, for when a limit has cut a method short."""
    polish: Stage
    """Improves any order, for ``+polish``."""
    bound: Stage
    """Raises the bound as far as is possible in about linear time."""
    sample: Mapping[str, Any]
    """The arguments of `generate` for a small instance on which each method reaches all its kernels."""
    exact_memory: Callable[[int], int]
    """The bytes to plan for a proof of so many jobs."""
    quick_proof: int
    """The jobs that `exact` proves in some seconds. Stored benchmarks are cut into shards by it."""
    compared: tuple[str, ...] = ()
    """The methods for a benchmark whose own were chosen for a simpler problem."""
    families: Mapping[str, Family] = field(default_factory=dict)
    guide: Guide | None = None
    break_ties: TieBreaker | None = None
    """For the problems of shops. It also serves those of a shop's parts that are simpler problems."""
    mend: Callable[[Incumbent, Limits, int, Plan, np.ndarray], None] | None = None
    """Looks for as cheap a plan with fewer moves. It gets a seed, the earlier plan and its jobs."""

    def incumbent(self, jobs: Ticks) -> Incumbent:
        """The jobs as the methods take them, with no plan yet."""
        return Incumbent(jobs.widened(self.features))


def run_guide(best: Incumbent, limits: Limits, options: Options) -> None:
    """The method ``horda``: the pass of the guide that the model was trained for."""
    options.model._lead(best, Leading(options.decomposition, options.passes, options.seed), limits)
