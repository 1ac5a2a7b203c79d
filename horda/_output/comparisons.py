"""What a plan is measured against: taking the jobs in turn, and running a job before all others."""

import copy
from contextlib import nullcontext

import numpy as np

from horda._kernels import interpreter
from horda._kernels.arrays import Ints
from horda._model.instance import Instance
from horda._model.joblist import JobList
from horda._model.jobs import BARRED
from horda._model.schedule import Schedule
from horda._solving.solve import solve

_MOST_STEPS = 200_000  # Jobs times machines. Plain Python takes these sooner than Numba loads.


def in_file_order(jobs: Instance) -> Schedule:
    """Return the plan that takes the jobs as they are listed."""
    return _in_turn(jobs, np.arange(len(jobs)))


def in_due_date_order(jobs: Instance) -> Schedule:
    """Return the plan that takes the job that is due first, and of two such the shorter."""
    return _in_turn(jobs, np.lexsort((jobs._ticks.processing, jobs._ticks.due)))


def _in_turn(jobs: Instance, order: Ints) -> Schedule:
    """After the pinned jobs, each goes to the machine that finishes it first."""
    if jobs._ticks.machines is None:
        return Schedule(jobs, order.tolist(), "feasible", "", 0.0)
    # That is what the method edd does, once each job's turn stands in for its due date.
    ranked = copy.copy(jobs)
    ranked._ticks = jobs._ticks._replace(due=np.argsort(order))
    # Only the order is wanted, so solve need not warn again of any rounding.
    ranked._scale = jobs._scale._replace(rounded=False)
    if isinstance(ranked, JobList):
        ranked.previous = None
    with interpreter.without_compiling() if len(jobs) * len(jobs.machines) <= _MOST_STEPS else nullcontext():
        found = solve(ranked, method="edd")
    return Schedule(jobs, found.order, "feasible", "", 0.0, _assignment=found._assignment)


def late_even_if_first(schedule: Schedule) -> np.ndarray:
    """Return by job whether it would be late as the first job of any machine, after those pinned there."""
    jobs, finish = schedule.instance._ticks, schedule._timetable.finish
    everyone, late = np.arange(len(jobs.due)), np.ones(len(jobs.due), bool)
    pinned = [list(machine.pinned) for machine in schedule.instance.machines]
    for machine, pins in enumerate(pinned):
        start = np.full_like(jobs.due, finish[pins[-1]] if pins else jobs.free_from[machine])
        if jobs.setups is not None:
            state = jobs.setups.types[pins[-1]] if pins else jobs.setups.set_up_for[machine]
            start += jobs.setups.between(machine, np.full_like(everyone, state), everyone)
        if jobs.release is not None:
            start = np.maximum(start, jobs.release)
        times = jobs.processing if jobs.times is None else jobs.times[:, machine]
        late &= (times == BARRED) | (start + times > jobs.due)
    for pins in pinned:
        late[pins] = finish[pins] > jobs.due[pins]
    return late
