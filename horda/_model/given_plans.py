"""Checks a plan that comes from the user."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints
from horda._model.jobs import BARRED, Ticks
from horda._model.machines import Machine, has_rows, is_index, unrolled
from horda._model.plan import Plan
from horda._model.values import is_list


def as_plan(order: Any, machine: Any, jobs: Ticks, machines: Sequence[Machine]) -> Plan:
    """From an order and each job's machine. Without those, ``order`` has a sequence for each machine."""
    order = unrolled(order)
    if machine is None:
        plan = _from_sequences(order, len(jobs.due), len(machines))
    else:
        indices = _as_indices(order, len(jobs.due))
        _require_each_once(indices, len(jobs.due))
        plan = Plan(indices, _as_machine_indices(machine, len(jobs.due), len(machines)))
    _require_allowed(plan, jobs, machines)
    return plan


def _from_sequences(plan: Any, jobs: int, machines: int) -> Plan:
    """A single order will do for one machine."""
    given = list(plan) if has_rows(plan) else [plan]
    if len(given) != machines:
        has = f"has {len(given)}" if has_rows(plan) else "is a single order"
        raise UsageError(f"A plan needs a sequence of jobs for each of {machines} machines, and this {has}.")
    sequences = [_as_indices(each, jobs) for each in given]
    _require_each_once(np.concatenate(sequences), jobs)
    return Plan.of_sequences(sequences)


def _require_each_once(order: Ints, jobs: int) -> None:
    counts = np.bincount(order, minlength=jobs)
    if np.any(counts != 1):
        job = int(counts.argmax() if counts.max() > 1 else counts.argmin())
        raise _not_each_once(jobs, f"Job {job} is {'there more than once' if counts[job] else 'missing'}")


def _as_machine_indices(given: Any, jobs: int, machines: int) -> Ints:
    indices = list(given) if is_list(given) else None
    if indices is None or len(indices) != jobs:
        raise UsageError(f"machine must be a list with the index of a machine for each of the {jobs} jobs.")
    for job, index in enumerate(indices):
        if not is_index(index, machines):
            raise UsageError(
                f"The machine of job {job} (counting from 0), {index!r}, is not the index of one of "
                f"the {machines} machines."
            )
    return np.array(indices, np.int64)


def _require_allowed(plan: Plan, jobs: Ticks, machines: Sequence[Machine]) -> None:
    for number, (machine, sequence) in enumerate(zip(machines, plan.sequences(len(machines)), strict=True)):
        if jobs.times is not None and (barred := sequence[jobs.times[sequence, number] == BARRED]).size:
            raise UsageError(
                f"The plan gives job {barred[0]} to machine {machine.name}, which cannot run it."
            )
        for place, job in enumerate(machine.pinned):
            if place >= len(sequence) or sequence[place] != job:
                raise UsageError(
                    f"Job {job} is pinned to place {place + 1} of machine {machine.name}, "
                    "and the plan has it elsewhere."
                )


def _as_indices(sequence: Any, jobs: int) -> Ints:
    if not is_list(sequence):
        raise _not_each_once(jobs, f"{sequence!r} is no list")
    if not isinstance(sequence, list | tuple) or all(type(each) is int for each in sequence):
        indices = np.asarray(sequence)
        if indices.ndim == 1 and indices.dtype.kind in "iu" and np.all((indices >= 0) & (indices < jobs)):
            return indices.astype(np.int64)
    for each in sequence:
        if not is_index(each, jobs):
            raise _not_each_once(jobs, f"There is no job {repr(each) if isinstance(each, str) else each}")
    return np.array(list(map(int, sequence)), np.int64)


def _not_each_once(jobs: int, fault: str) -> UsageError:
    return UsageError(f"An order must hold each job index from 0 to {jobs - 1} exactly once. {fault}.")
