"""What a plan is measured against: taking the jobs in turn, and running a job before all others."""

from contextlib import nullcontext

import numpy as np

from horda._kernels import interpreter
from horda._kernels.arrays import Ints
from horda._model.instance import Instance
from horda._model.jobs import BARRED, ONE_STAGE, Machines, Ticks
from horda._model.plan import Plan
from horda._model.solution import Solution
from horda._model.timetable import timetable
from horda._solving.parts import divide

_MOST_STEPS = 200_000  # Jobs times machines. Plain Python takes these sooner than Numba loads.


def in_file_order(jobs: Instance) -> Solution:
    """Return the plan that takes the jobs as they are listed."""
    return _in_turn(jobs, np.arange(len(jobs)))


def in_due_date_order(jobs: Instance) -> Solution:
    """Return the plan that takes the job that is due first, and of two such the shorter."""
    ticks = jobs._ticks
    if ticks.links is None:
        return _in_turn(jobs, np.lexsort((ticks.processing, ticks.due)))
    from horda._problems.factory.factory import factory_of
    from horda._problems.factory.rules import urgency_of

    with interpreter.if_brief():
        return _in_turn(jobs, np.lexsort((ticks.processing, urgency_of(factory_of(ticks)).due)))


def _in_turn(jobs: Instance, order: Ints) -> Solution:
    """List scheduling: after the pinned jobs, each goes to the machine that finishes it first.

    In a factory, each machine takes the first in the order of those that have reached it.
    """
    division, turn = divide(jobs), np.argsort(order)
    with interpreter.without_compiling() if len(jobs) * len(jobs.machines) <= _MOST_STEPS else nullcontext():
        plans = [_listed(part.jobs, np.argsort(turn[part.indices])) for part in division.parts]
        plan = division.joined(plans)
        return Solution(jobs, plan, timetable(jobs._ticks, plan), "feasible", "list scheduling", 0.0)


def _listed(jobs: Ticks, order: Ints) -> Plan:
    if not jobs.features <= ONE_STAGE:
        from horda._problems.factory.factory import factory_of
        from horda._problems.factory.rules import without_delay

        return without_delay(factory_of(jobs), order)
    if len(jobs.free_from) == 1:
        return Plan.on_one_machine(order)
    from horda._problems.shop.rules import list_schedule
    from horda._problems.shop.shop import shop_of

    return list_schedule(shop_of(jobs), order)


def late_even_if_first(solution: Solution) -> np.ndarray:
    """Return by job whether it is late, and would be as the next job of any machine after those pinned."""
    instance, table = solution.instance, solution._timetable
    pinned = [np.array(machine.pinned, np.int64) for machine in instance.machines]
    jobs, is_late = instance._ticks.after(pinned, table.finish), table.tardiness > 0
    is_free = np.ones(len(instance), np.bool_)
    is_free[np.concatenate(pinned)] = False
    for machine in range(len(pinned)):
        alone = jobs.on_machine(machine)
        tried = np.flatnonzero(is_late & is_free & (alone.processing != BARRED))
        if len(tried):
            is_late[tried] = _tardiness_side_by_side(alone.taken(tried)) > 0
    return is_late


def _tardiness_side_by_side(jobs: Ticks) -> Ints:
    """Run each job on a copy of the only machine."""
    everyone = np.arange(len(jobs.due))
    setups = jobs.setups and jobs.setups._replace(set_up_for=jobs.setups.set_up_for.repeat(len(everyone)))
    copies = jobs._replace(machines=Machines(jobs.free_from.repeat(len(everyone))), setups=setups)
    return timetable(copies, Plan(order=everyone, machine=everyone)).tardiness
