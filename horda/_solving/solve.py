"""`solve`: checks the arguments, runs a method within its limits and reports what was proven."""

import numbers
import os
import warnings
from collections.abc import Iterable
from typing import Any, cast, get_args

import numpy as np

from horda._base.errors import UsageError, require_choice
from horda._kernels import clock, interpreter
from horda._kernels.limits import LimitReached, Limits
from horda._learning.design import Decomposition
from horda._learning.model import Model, shipped_model
from horda._model.instance import Instance
from horda._model.schedule import Schedule, Status
from horda._model.timetable import timetable
from horda._problems.catalogue import problem_for, require_guide_fits
from horda._problems.problem import Method, Options, Problem
from horda._solving.own import OwnMethod, OwnRegressor, guided_by, own_method
from horda._solving.spec import parse_method


def solve(
    processing: Instance | Iterable[Any],
    due: Iterable[Any] | None = None,
    method: str | OwnMethod = "auto",
    time_limit: float | None = None,
    model: Model | str | os.PathLike[str] | None = None,
    polish: bool = False,
    *,
    weights: Iterable[Any] | None = None,
    regressor: OwnRegressor | None = None,
    threads: int = 1,
    memory_limit: float | None = None,
    decomposition: str | None = None,
) -> Schedule:
    """Order jobs on one machine so that their total tardiness is least, or nearly so.

    Parameters
    ----------
    processing, due
        Lists, arrays or Series of numbers in one unit. Or an `Instance` alone.
    method
        One of `horda.methods.NAMES`, such as ``auto``, ``exact``, ``prices`` or ``horda``.
        The command line's ``+polish`` and ``@SECONDS`` work here too. Or your own function from an
        `Instance` to an order, which no time limit can interrupt.
    time_limit
        Seconds, after which the best schedule known is returned. By default 30 for ``auto`` and none
        for the others.
    model
        A `Model` or its file, for ``horda``. By default the shipped one. ``auto`` tries your own if its
        proof does not fit.
    polish
        Improve the method's schedule by local search.
    weights
        What each job costs for each unit of time that it is late. Their weighted total is then minimised.
    regressor
        Guides ``horda`` in place of a model: a function that estimates the least total tardiness of a
        subproblem's processing times and due dates. Those start at time 0 and are in due-date order.
    threads
        Has no effect: a solve uses one thread. Kernels release the GIL, so your own threads can solve
        several instances at once.
    memory_limit
        Bytes for the tables of an exact method, after which the best schedule known is returned. They
        never take more than three quarters of the free memory.
    decomposition
        ``edd``, ``spt`` or ``shorter``, for the ``horda`` methods and ``exact-memo``. By default the
        model's own, and ``shorter`` without a model.

    Raises
    ------
    UsageError
        If an argument is unusable. The message names it, and the job.

    Warns
    -----
    UserWarning
        If times or weights have more digits than fit, so that the solver sees them rounded.

    Examples
    --------
    >>> schedule = solve([4, 2, 3], [4, 6, 5])
    >>> schedule.order, schedule.total_tardiness, schedule.optimal
    ([0, 1, 2], 4, True)
    """
    instance = _warned_of_rounding(_as_instance(processing, due, weights))
    search = Search(
        instance,
        method,
        time_limit,
        model,
        polish,
        regressor=regressor,
        threads=threads,
        memory_limit=memory_limit,
        decomposition=decomposition,
    )
    return search.run()


def lower_bound(
    processing: Instance | Iterable[Any],
    due: Iterable[Any] | None = None,
    weights: Iterable[Any] | None = None,
) -> int | float:
    """A total tardiness, weighted if there are weights, that no order can beat. It takes near-linear time.

    It is nearest to the optimum on long lists. On short ones, `solve` proves the optimum itself as quickly.

    Examples
    --------
    >>> lower_bound([4, 2, 3], [4, 6, 5])
    4
    """
    instance = _warned_of_rounding(_as_instance(processing, due, weights))
    problem = problem_for(instance._features)
    best = problem.incumbent(instance)
    with interpreter.if_small(len(instance)):
        problem.bound(best, Limits())
    return instance._scale.cost(best.bound or 0)


class Search:
    """One call of `solve`, which another thread may watch, and whose best order outlives Ctrl-C."""

    def __init__(
        self,
        instance: Instance,
        method: str | OwnMethod,
        time_limit: float | None,
        model: Any,
        polish: bool = False,
        *,
        regressor: OwnRegressor | None = None,
        threads: int = 1,
        memory_limit: float | None = None,
        decomposition: str | None = None,
    ) -> None:
        _check_amount("time_limit", time_limit, "seconds")
        _check_amount("memory_limit", memory_limit, "bytes")
        _check_threads(threads)
        guide = _as_model(model)
        problem, chosen, name, more_polish, own_limit = _choose(instance, method, guide, regressor)
        self._instance, self._problem, self._method = instance, problem, chosen
        self._polish = bool(polish or more_polish)
        self._name = name + "+polish" * self._polish
        self._options = _options(problem, chosen, guide, decomposition)
        given = [seconds for seconds in (time_limit, own_limit) if seconds is not None]
        self._seconds = min(given, default=chosen.default_time_limit)
        self._began, self._limits = clock.now(), Limits(self._seconds, memory_limit)
        self._best = self._problem.incumbent(instance)

    def run(self) -> Schedule:
        if not len(self._instance):
            return self._schedule("optimal")
        with interpreter.if_small(len(self._instance), self._seconds):
            return self._schedule(self._improve())

    def interrupted(self) -> Schedule:
        """The best that `run` had found when it was stopped."""
        if self._best.order is None:
            self._problem.fallback(self._best)
        return self._schedule("interrupted")

    def standing(self) -> tuple[int | float, int | float | None] | None:
        """The best cost and bound so far, once there is an order."""
        if self._best.order is None:
            return None
        return self._instance._scale.cost(self._best.cost), self._bound()

    def _improve(self) -> Status:
        best = self._best
        status: Status = "optimal" if self._method.proves else "feasible"
        try:
            self._method.run(best, self._limits, self._options)
        except LimitReached as reached:
            status = reached.status
            self._problem.fallback(best)
        if self._polish and status in ("feasible", "memory_limit"):
            try:
                self._problem.polish(best, self._limits)
            except LimitReached as reached:
                status = reached.status if status == "feasible" else status
        return status

    def _schedule(self, status: Status) -> Schedule:
        """Nothing is taken on trust: only a bound that meets the timetable's cost makes an order optimal."""
        best = self._best
        if best.order is None:
            best.offer(np.arange(len(best.p)))
        order = best.input_order()
        table = timetable(self._instance._ticks, [order])
        if table.cost != best.cost or (status == "optimal" and not best.proven):
            raise RuntimeError(
                f"{self._name} gave an order that costs {table.cost}, "
                f"for a cost of {best.cost} and a bound of {best.bound}."
            )
        if best.proven:
            status, best.bound = "optimal", best.cost
        seconds = clock.now() - self._began
        schedule = Schedule(self._instance, order.tolist(), status, self._name, seconds, self._bound())
        vars(schedule)["_timetable"] = table  # Which it would otherwise work out again.
        return schedule

    def _bound(self) -> int | float | None:
        return None if self._best.bound is None else self._instance._scale.cost(self._best.bound)


def _as_instance(
    processing: Instance | Iterable[Any], due: Iterable[Any] | None, weights: Iterable[Any] | None
) -> Instance:
    if isinstance(processing, Instance):
        if due is not None:
            raise UsageError(
                "An Instance has its own due dates. Give the other arguments by name, as in method=."
            )
        if weights is not None:
            raise UsageError(
                "An Instance has its own weights: make it with Instance(processing, due, weights=)."
            )
        return processing
    if due is None:
        raise UsageError("The due dates are missing: call solve(processing, due) or solve(instance).")
    return Instance(processing, due, weights=weights)


def _warned_of_rounding(instance: Instance) -> Instance:
    if instance.rounded:
        warnings.warn(
            "Some times or weights have too many digits, so the result is that of rounded ones. "
            f"Time counts in steps of {instance.resolution:g}.",
            stacklevel=3,
        )
    return instance


def _check_amount(name: str, value: Any, unit: str) -> None:
    if value is not None and not (isinstance(value, numbers.Real) and float(value) >= 0):
        raise UsageError(f"{name} must be a number of {unit} that is not negative, not {value!r}.")


def _check_threads(threads: Any) -> None:
    if not isinstance(threads, numbers.Integral) or threads < 1:
        raise UsageError(f"threads must be a whole number of at least 1, not {threads!r}.")


def _choose(
    instance: Instance, method: str | OwnMethod, model: Model | None, regressor: OwnRegressor | None
) -> tuple[Problem, Method, str, bool, float | None]:
    """The problem and the method, then the parts of its ``NAME+polish@SECONDS``."""
    features = instance._features
    spec = None if callable(method) else parse_method(method if isinstance(method, str) else repr(method))
    if regressor is not None and (spec is None or spec.name != "horda" or model is not None):
        raise UsageError('A regressor goes with method="horda", in place of a model.')
    if spec is None:
        name = getattr(method, "__name__", type(method).__name__)
        return problem_for(features), own_method(cast(OwnMethod, method), instance), name, False, None
    problem = problem_for(features, spec.name)
    if model is not None and spec.uses_model:
        require_guide_fits(model.design.problem, features)
    chosen = problem.methods[spec.name] if regressor is None else guided_by(regressor, instance)
    return problem, chosen, spec.name, spec.polish, spec.time_limit


def _as_model(model: Any) -> Model | None:
    if isinstance(model, str | os.PathLike):
        return Model.load(model)
    if not isinstance(model, Model | None):
        raise UsageError(f"model must be a horda.Model or the path of one, not {model!r}.")
    return model


def _options(problem: Problem, method: Method, model: Model | None, decomposition: str | None) -> Options:
    if not method.uses_model:
        model = None
    elif model is None and not method.proves:  # Loading it would delay a small list's proof.
        model = shipped_model(problem.name)
    if decomposition is None:
        return Options(model, model.design.decomposition if model else "shorter")
    require_choice("decomposition", decomposition, get_args(Decomposition))
    return Options(model, decomposition)
