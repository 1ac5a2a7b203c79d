"""One method on one part of a shop, within its limits."""

import os
from contextlib import suppress
from typing import Any, NamedTuple, get_args

import numpy as np

from horda._base.errors import UsageError, require_choice
from horda._kernels.limits import LimitReached, Limits
from horda._learning.design import Decomposition
from horda._learning.model import Model, shipped_model
from horda._model.jobs import Ticks
from horda._model.plan import Plan
from horda._model.solution import Status
from horda._problems.catalogue import problem_for, problem_named, tie_breaker_for
from horda._problems.problem import Method, Options
from horda._solving.spec import MethodSpec

_SEARCHES = ("auto", "exact")
# The lesser of these is kept back to break ties, which also gets any time that the method leaves.
_SHARE_FOR_TIES = 0.05
_TIE_SECONDS_A_JOB = 1e-3
_SHARE_TO_MEND = 0.7  # Of the time, if all jobs were in the earlier plan.


class Request(NamedTuple):
    """What the caller asks of every part."""

    spec: MethodSpec | None
    """None for the user's own method, which has planned the whole shop."""
    replacement: Method | None
    """What runs in the place of the method that `spec` names."""
    polish: bool
    model: Model | None
    decomposition: str | None
    seed: int
    threads: int
    passes: int | None
    breaks_ties: bool
    """False for a list that is no shop, and where an earlier plan is to change as little as it can."""


class Task:
    def __init__(self, jobs: Ticks, request: Request) -> None:
        spec, model = request.spec, request.model
        self.problem = problem_for(jobs.features, spec.name if spec else None)
        if model and spec and spec.name == "horda":  # A shop's model also takes its simpler parts.
            self.problem = problem_named(model.design.problem)
        own = self.problem.methods[spec.name] if spec else Method(lambda *_: None)
        self.method = request.replacement or own
        self.best = self.problem.incumbent(jobs)
        self._polish, self._options = request.polish, self._options_for(request)
        self._searches = spec is not None and spec.name in _SEARCHES
        wants_ties = request.breaks_ties and (self._searches or request.polish)
        self._tie_breaker = tie_breaker_for(jobs.features) if wants_ties else None
        self._start: tuple[Plan, int] | None = None
        self._is_known: np.ndarray | None = None

    def start_from(self, plan: Plan, is_known: np.ndarray | None = None) -> None:
        """Take the user's plan, before any other. Jobs that are ``is_known`` should move little."""
        self.best.offer_input_plan(plan)
        self._start, self._is_known = (plan, self.best.cost), is_known

    def plan(self) -> Plan:
        """The best one. Among equals, that is the user's."""
        return self._start[0] if self._start and self._keeps_start else self.best.input_plan()

    @property
    def _keeps_start(self) -> bool:
        return self._start is not None and self._start[1] == self.best.cost

    def run(self, limits: Limits) -> Status:
        """Ties are broken in the time that is left. Running out of it there does not change the status."""
        if self._start and self._is_known is not None and self.problem.mend and self._searches:
            return self._run_and_mend(self._start[0], self._is_known, limits)
        if self._tie_breaker is None:
            return self._lower_cost(limits)
        kept_back = min(_SHARE_FOR_TIES, _TIE_SECONDS_A_JOB * len(self.best.p) / max(limits.seconds, 1e-9))
        status = self._lower_cost(limits.share(1 - kept_back))
        if not self._keeps_start and limits.seconds_left > 0:
            with suppress(LimitReached):
                self._tie_breaker(self.best, limits, self._options.seed, self._searches)
        return "optimal" if self.best.proven else status

    def _run_and_mend(self, start: Plan, is_known: np.ndarray, limits: Limits) -> Status:
        best, status = self.best, self._lower_cost(limits.share(1 - _SHARE_TO_MEND * is_known.mean()))
        if self.problem.mend and not self._keeps_start and limits.seconds_left > 0:
            with suppress(LimitReached):
                self.problem.mend(
                    best, limits, self._options.seed, best.own_plan(start), best.own_values(is_known)
                )
        return "optimal" if best.proven else status

    def _lower_cost(self, limits: Limits) -> Status:
        """Nothing is taken on trust: only a bound that meets the timetable's cost makes a plan optimal."""
        best = self.best
        status: Status = "optimal" if self.method.proves else "feasible"
        try:
            self.method.run(best, limits, self._options)
        except LimitReached as reached:
            status = reached.status
            self.problem.fallback(best)
        if self._polish and status in ("feasible", "memory_limit"):
            try:
                self.problem.polish(best, limits)
            except LimitReached as reached:
                status = reached.status if status == "feasible" else status
        if status == "optimal" and not best.proven:
            raise RuntimeError(f"A proof ended with a cost of {best.cost} and a bound of {best.bound}.")
        return "optimal" if best.proven else status

    def require_plan(self) -> None:
        if self.best.plan is None:
            self.problem.fallback(self.best)

    def _options_for(self, request: Request) -> Options:
        model = request.model if self.method.uses_model else None
        if model and model.design.problem != self.problem.name:
            model = None
        # Loading the shipped one for `auto` would delay a small list's proof.
        if model is None and self.method.uses_model and request.spec and request.spec.name == "horda":
            model = shipped_model(self.problem.name)
        decomposition = request.decomposition or (model.design.decomposition if model else "shorter")
        return Options(model, decomposition, request.seed, request.threads, request.passes)


def as_model(model: Any) -> Model | None:
    if isinstance(model, str | os.PathLike):
        return Model.load(model)
    if not isinstance(model, Model | None):
        raise UsageError(f"model must be a horda.Model or the path of one, not {model!r}.")
    return model


def as_decomposition(name: str | None) -> str | None:
    if name is not None:
        require_choice("decomposition", name, get_args(Decomposition))
    return name
