"""`solve` and `lower_bound`."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from horda._api.schedule import Schedule
from horda._base.errors import UsageError
from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._learning.model import Model
from horda._model.instance import Instance
from horda._model.machines import Machine
from horda._model.solution import Solution
from horda._problems.catalogue import problem_for
from horda._solving.own import OwnMethod, OwnRegressor
from horda._solving.parts import divide
from horda._solving.search import Search


def solve(
    processing: Instance | Iterable[Any],
    due: Iterable[Any] | None = None,
    method: str | OwnMethod = "auto",
    time_limit: float | None = None,
    model: Model | str | os.PathLike[str] | None = None,
    polish: bool = False,
    *,
    weights: Iterable[Any] | None = None,
    release: Iterable[Any] | None = None,
    machines: int | Iterable[Machine | str] | None = None,
    setup_types: Iterable[Any] | None = None,
    setups: Any = None,
    first_setups: Any = None,
    own_setups: Iterable[Any] | None = None,
    after: Iterable[Any] | None = None,
    waits: Iterable[Any] | None = None,
    tools: Iterable[Any] | None = None,
    tool_copies: Mapping[Any, int] | None = None,
    jobs: Iterable[Any] | None = None,
    start_from: Schedule | Iterable[Any] | None = None,
    seed: int = 0,
    on_improve: Callable[[Schedule], bool | None] | None = None,
    regressor: OwnRegressor | None = None,
    threads: int = 1,
    memory_limit: float | None = None,
    decomposition: str | None = None,
    passes: int | None = None,
) -> Schedule:
    """Plan jobs so that their total tardiness is least, or nearly so.

    Among a shop's plans of one cost, ``auto``, ``exact`` and ``polish`` prefer less setup time, and then a
    smaller sum of finishes.

    Parameters
    ----------
    processing, due
        Lists, arrays or Series of numbers in one unit. Or an `Instance` alone.
    method
        One of `horda.methods.NAMES`, such as ``auto``, ``exact``, ``prices`` or ``horda``.
        The command line's ``+polish`` and ``@SECONDS`` work here too. Or your own function from an
        `Instance` to an order, a sequence for each machine or a `Schedule`. No time limit can interrupt it.
        If it requires a second argument, it gets a `Budget`.
    time_limit
        Seconds, after which the best schedule known is returned. By default 30 for ``auto`` and none
        for the others.
    model
        A `Model` or its file, for ``horda``. By default the shipped one for the problem. ``auto`` tries
        your own if a plain list's proof does not fit, and starts from it on a long shop with setups.
    polish
        Improve the method's schedule by local search.
    weights
        What each job costs for each unit of time that it is late. Their weighted total is then minimised.
    release, machines, setup_types, setups, first_setups, own_setups
        What makes the jobs a shop. `Instance` describes them.
    after, waits, tools, tool_copies, jobs
        What makes them the operations of a factory. `Instance` describes them too.
    start_from
        A `Schedule` of these jobs, a sequence for each machine, or an order for one machine. It is returned
        unless a cheaper plan is found, and only then are ties broken. By default, the plan that the jobs
        were read with as ``previous``. Then jobs move only to lower the cost or to fill idle time.
    seed
        Of the search on shops, and of sampled passes. The same call gives the same plan unless a time limit
        cuts it short.
    on_improve
        Is called with a `Schedule` of each better plan. If it returns True, the solve stops.
    regressor
        Guides ``horda`` in place of a model: a function that estimates the least total tardiness of a
        subproblem's processing times and due dates. Those start at time 0 and are in due-date order.
    threads
        For the search on shops. The other solvers use one. Kernels release the GIL, so your own threads can
        solve several instances at once.
    memory_limit
        Bytes for the tables of an exact method, after which the best schedule known is returned. They
        never take more than three quarters of the free memory.
    decomposition
        ``edd``, ``spt`` or ``shorter``, for the ``horda`` methods and ``exact-memo``. By default the
        model's own, and ``shorter`` without a model.
    passes
        For ``horda`` with weights, in a shop or in a factory. The first pass is greedy, the others sample
        their choices, and the cheapest plan wins. By default only short shops and factories get several.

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
    instance = _as_instance(
        processing,
        due,
        weights=weights,
        release=release,
        machines=machines,
        setup_types=setup_types,
        setups=setups,
        first_setups=first_setups,
        own_setups=own_setups,
        after=after,
        waits=waits,
        tools=tools,
        tool_copies=tool_copies,
        jobs=jobs,
    )
    search = Search(
        instance,
        method,
        time_limit,
        model,
        polish,
        start_from=start_from,
        seed=seed,
        on_improve=_given_schedules(on_improve),
        regressor=regressor,
        threads=threads,
        memory_limit=memory_limit,
        decomposition=decomposition,
        passes=passes,
    )
    return Schedule._of(search.run())


def lower_bound(
    processing: Instance | Iterable[Any],
    due: Iterable[Any] | None = None,
    weights: Iterable[Any] | None = None,
    *,
    release: Iterable[Any] | None = None,
    machines: int | Iterable[Machine | str] | None = None,
    setup_types: Iterable[Any] | None = None,
    setups: Any = None,
    first_setups: Any = None,
    own_setups: Iterable[Any] | None = None,
    after: Iterable[Any] | None = None,
    waits: Iterable[Any] | None = None,
    tools: Iterable[Any] | None = None,
    tool_copies: Mapping[Any, int] | None = None,
    jobs: Iterable[Any] | None = None,
) -> int | float:
    """A total tardiness, weighted if there are weights, that no plan can beat. It takes near-linear time.

    It is nearest to the optimum on long lists. On short ones, `solve` proves the optimum itself as quickly.

    Examples
    --------
    >>> lower_bound([4, 2, 3], [4, 6, 5])
    4
    """
    instance = _as_instance(
        processing,
        due,
        weights=weights,
        release=release,
        machines=machines,
        setup_types=setup_types,
        setups=setups,
        first_setups=first_setups,
        own_setups=own_setups,
        after=after,
        waits=waits,
        tools=tools,
        tool_copies=tool_copies,
        jobs=jobs,
    )
    division, bounds = divide(instance), []
    with interpreter.if_small(len(instance)):
        for part in division.parts:
            problem = problem_for(part.jobs.features)
            problem.bound(best := problem.incumbent(part.jobs), Limits())
            bounds.append(best.bound or 0)
    return instance._scale.cost(division.total(bounds))


def _given_schedules(on_improve: Any) -> Callable[[Solution], bool | None] | None:
    if on_improve is None:
        return None
    if not callable(on_improve):
        raise UsageError(f"on_improve must be a function of a Schedule, not {on_improve!r}.")
    return lambda solution: on_improve(Schedule._of(solution))


def _as_instance(processing: Instance | Iterable[Any], due: Iterable[Any] | None, **further: Any) -> Instance:
    if isinstance(processing, Instance):
        if due is not None:
            raise UsageError(
                "An Instance has its own due dates. Give the other arguments by name, as in method=."
            )
        if given := next((name for name, value in further.items() if value is not None), None):
            raise UsageError(
                f"An Instance has its own {given}: make it with Instance(processing, due, {given}=)."
            )
        instance = processing
    elif due is None:
        raise UsageError("The due dates are missing: call solve(processing, due) or solve(instance).")
    else:
        instance = Instance(processing, due, **further)
    if instance.rounded:
        warnings.warn(
            "Some times or weights have too many digits, so the result is that of rounded ones. "
            f"Time counts in steps of {instance.resolution:g}.",
            stacklevel=3,
        )
    return instance
