"""`solve`: checks the arguments, runs a method within its limits and reports what was proven."""

import numbers
import os
from collections.abc import Iterable
from typing import Any

from horda._catalogue import problem_of
from horda._errors import UsageError
from horda._incumbent import Incumbent
from horda._instance import Instance
from horda._kernels import clock, interpreter
from horda._kernels.limits import LimitReached, Limits
from horda._problem import Method, Options, Problem
from horda._schedule import Schedule, Status
from horda._tardiness.decomposition import decomposition_code
from horda._tardiness.learned.model import Model, shipped_model
from horda.methods import parse_method


def solve(
    processing: Instance | Iterable[Any],
    due: Iterable[Any] | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    model: Model | str | os.PathLike[str] | None = None,
    polish: bool = False,
    *,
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
        ``auto``, ``exact``, ``exact-memo``, ``horda``, ``horda-mdd``, ``horda-nbr``, ``edd``, ``spt``,
        ``mdd``, ``psk`` or ``nbr``. The command line's ``+polish`` and ``@SECONDS`` work here too.
    time_limit
        Seconds, after which the best schedule known is returned. By default 30 for ``auto`` and none
        for the others.
    model
        A `Model` or its file, for ``horda`` and ``auto``. By default the shipped one.
    polish
        Improve the method's schedule by local search.
    threads
        How many threads ``exact`` and ``auto`` may use.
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

    Examples
    --------
    >>> schedule = solve([4, 2, 3], [4, 6, 5])
    >>> schedule.order, schedule.total_tardiness, schedule.optimal
    ([0, 1, 2], 4, True)
    """
    instance = _as_instance(processing, due)
    spec = parse_method(method if isinstance(method, str) else repr(method))
    problem = problem_of(instance)
    chosen, polish = problem.methods[spec.name], bool(polish or spec.polish)
    _check_amount("time_limit", time_limit, "seconds")
    _check_amount("memory_limit", memory_limit, "bytes")
    given = [seconds for seconds in (time_limit, spec.time_limit) if seconds is not None]
    options = _options(chosen, model, decomposition, threads)
    seconds = min(given, default=chosen.default_time_limit)

    began, limits = clock.now(), Limits(seconds, memory_limit)
    order: list[int] = []
    status: Status = "optimal"
    if len(instance):
        best = problem.incumbent(instance)
        with interpreter.if_small(len(instance), seconds):
            status = _run(best, problem, chosen, polish, limits, options)
        order = best.input_order().tolist()
    least = instance.total_tardiness(order) if status == "optimal" else None
    return Schedule(instance, order, status, spec.name + "+polish" * polish, clock.now() - began, least)


def _run(
    best: Incumbent, problem: Problem, method: Method, polish: bool, limits: Limits, options: Options
) -> Status:
    status: Status = "optimal" if method.proves else "feasible"
    try:
        method.run(best, limits, options)
    except LimitReached as reached:
        status = reached.status
        if method.needs_fallback:
            problem.fallback(best)
    if polish and status in ("feasible", "memory_limit"):
        try:
            problem.polish(best, limits)
        except LimitReached as reached:
            status = reached.status if status == "feasible" else status
    return "optimal" if best.cost == 0 else status


def _as_instance(processing: Instance | Iterable[Any], due: Iterable[Any] | None) -> Instance:
    if isinstance(processing, Instance):
        if due is not None:
            raise UsageError(
                "An Instance has its own due dates. Give the other arguments by name, as in method=."
            )
        return processing
    if due is None:
        raise UsageError("The due dates are missing: call solve(processing, due) or solve(instance).")
    return Instance(processing, due)


def _check_amount(name: str, value: Any, unit: str) -> None:
    if value is not None and not (isinstance(value, numbers.Real) and float(value) >= 0):
        raise UsageError(f"{name} must be a number of {unit} that is not negative, not {value!r}.")


def _options(method: Method, model: Any, decomposition: str | None, threads: int) -> Options:
    if not isinstance(threads, numbers.Integral) or threads < 1:
        raise UsageError(f"threads must be a whole number of at least 1, not {threads!r}.")
    if isinstance(model, str | os.PathLike):
        model = Model.load(model)
    elif not isinstance(model, Model | None):
        raise UsageError(f"model must be a horda.Model or the path of one, not {model!r}.")
    model = (model or shipped_model()) if method.uses_model else None
    if decomposition is None:
        decomposition = model.design.decomposition if model else "shorter"
    decomposition_code(decomposition)
    return Options(model, decomposition, min(int(threads), 256))
