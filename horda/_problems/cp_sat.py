"""The method ``cp-sat``: OR-Tools' solver, through PyJobShop, as a peer to compare with.

It gives only an order and machines, which the timetable then times. Its bound is not taken on trust.
"""

from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.limits import LimitReached, Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import NO_TOOL, Setups
from horda._model.plan import Plan
from horda._problems.factory.methods import FACTORY
from horda._problems.problem import Method, Options

_MOST_PAIRS = 2 * 10**6  # With setups, each pair of operations on a machine is a variable.
_MOST_TICKS = 2**42


def _solve(best: Incumbent, limits: Limits, options: Options) -> None:
    from pyjobshop import SolveStatus

    _require_statable(best)
    model = _model_of(best)
    result = model.solve(
        time_limit=max(limits.seconds_left, 0),
        display=False,
        num_workers=options.threads,
        random_seed=options.seed % 2**31,
    )
    if tasks := result.best.tasks[: len(best.p)]:
        from horda._problems.factory.factory import factory_of

        # Of operations that take no time and start together, a predecessor must come first.
        by_links = np.argsort(factory_of(best.jobs).in_order)
        order = np.lexsort((by_links, [task.end for task in tasks], [task.start for task in tasks]))
        best.offer_plan(Plan(order, np.array([min(task.resources) for task in tasks])))
    if best.plan is None:
        raise UsageError("cp-sat found no plan within its time limit.")
    if result.status != SolveStatus.OPTIMAL:
        raise LimitReached("time_limit")


def _require_statable(best: Incumbent) -> None:
    jobs = best.jobs
    if jobs.tools and (jobs.setups or jobs.tools.held_until is not None):
        raise UsageError("The method cp-sat cannot hold a tool during a setup, or for a running operation.")
    if jobs.setups and (np.bincount(jobs.choices.machine) ** 2).sum() > _MOST_PAIRS:
        raise UsageError(f"The method cp-sat cannot state setups between more than {_MOST_PAIRS:,} pairs.")
    if max(jobs.last_finish, -jobs.due.min()) * max(int(best.w.sum()), 1) >= _MOST_TICKS:
        raise UsageError("The method cp-sat cannot state times and weights with so many digits.")


def _model_of(best: Incumbent) -> Any:
    """The machines are its first resources, and the operations its first tasks."""
    from pyjobshop import Model

    model, jobs, choices = Model(), best.jobs, best.jobs.choices
    machines = [model.add_machine() for _ in jobs.free_from]
    tools = [model.add_renewable(copies) for copies in jobs.tools.copies.tolist()] if jobs.tools else []
    tasks, releases = [], np.zeros_like(best.p) if jobs.release is None else jobs.release
    for due, weight, release in np.column_stack(
        [best.d.clip(max=jobs.last_finish), best.w, releases]
    ).tolist():
        tasks.append(model.add_task(model.add_job(weight, due_date=due) if weight else None, release))
    for each, machine, time in np.column_stack([choices.operation, choices.machine, choices.time]).tolist():
        if jobs.tools and jobs.tools.tool[each] != NO_TOOL:
            model.add_mode(tasks[each], [machines[machine], tools[jobs.tools.tool[each]]], time, [0, 1])
        else:
            model.add_mode(tasks[each], machines[machine], time)
    if links := jobs.links:
        for earlier, later in zip(links.earlier, links.later, strict=True):
            model.add_end_before_start(tasks[earlier], tasks[later], int(links.waits[earlier]))
    for number, (machine, free_from) in enumerate(zip(machines, jobs.free_from.tolist(), strict=True)):
        if free_from or jobs.setups:
            busy = model.add_task(latest_start=0)
            model.add_mode(busy, machine, free_from)
        if jobs.setups:
            own = choices.operation[choices.machine == number]
            _add_setups(model, jobs.setups, number, own, [busy, *(tasks[each] for each in own)])
    model.set_objective(weight_total_tardiness=1)
    return model


def _add_setups(model: Any, setups: Setups, machine: int, own: np.ndarray, tasks: list[Any]) -> None:
    """The first task is the machine's state at the start, and the others are its ``own`` operations."""
    before = np.append(setups.set_up_for[machine], setups.types[own])
    times = np.pad(setups.between(machine, before[:, None], own), [(0, 0), (1, 0)])
    times[1:, 0] = 1  # So that not even an operation that takes no time goes before that state.
    for earlier, later in permutations(range(len(tasks)), 2):
        if time := int(times[earlier, later]):
            model.add_setup_time(model.resources[machine], tasks[earlier], tasks[later], time)


def _fallback(best: Incumbent) -> None:
    """A plan of Horda's must not pass for one of this solver's, so it stands in only after Ctrl-C."""
    if best.plan is None:
        FACTORY.fallback(best)


CP_SAT = replace(
    FACTORY,
    name="cp-sat",
    features=FACTORY.features - {"calendars", "pins"},
    methods={"cp-sat": Method(_solve, uses_seed=True, default_time_limit=30, package="pyjobshop")},
    fallback=_fallback,
    families={},
    guide=None,
)
"""What it can state. PyJobShop cannot let a setup pause, so closed periods are not among them."""
