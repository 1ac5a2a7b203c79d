"""Checks a plan that comes from the user."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints
from horda._model.jobs import BARRED, NO_TOOL, Ticks, Tools
from horda._model.links import in_linked_order
from horda._model.machines import Machine, is_index
from horda._model.plan import NO_OPERATION, Plan
from horda._model.processing import has_rows, unrolled
from horda._model.values import is_list


def as_plan(order: Any, machine: Any, jobs: Ticks, machines: Sequence[Machine]) -> Plan:
    """From an order and each job's machine. Without those, ``order`` has a sequence for each machine."""
    order = unrolled(order)
    if machine is None and has_rows(order):
        plan = _from_sequences(list(order), jobs)
    else:
        indices = _as_indices(order, len(jobs.due))
        if machine is None:
            machine = _only_machines(jobs)
        else:
            machine = _as_machine_indices(machine, len(jobs.due), len(machines))
        _require_each_once(indices, len(jobs.due))
        plan = Plan(indices, machine)
    _require_allowed(plan, jobs, machines)
    _require_links_kept(plan, jobs)
    return plan


def _only_machines(jobs: Ticks) -> Ints:
    """A single order will do if there is nothing to choose."""
    if len(jobs.free_from) == 1:
        return np.zeros_like(jobs.due)
    if jobs.has_choices and len(jobs.choices.machine) == len(jobs.due):
        return jobs.choices.machine
    raise UsageError(
        f"A plan needs a sequence of jobs for each of {len(jobs.free_from)} machines, "
        "and this is a single order."
    )


def _from_sequences(given: list[Any], jobs: Ticks) -> Plan:
    if len(given) != (machines := len(jobs.free_from)):
        raise UsageError(
            f"A plan needs a sequence of jobs for each of {machines} machines, and this has {len(given)}."
        )
    sequences = [_as_indices(each, len(jobs.due)) for each in given]
    _require_each_once(np.concatenate(sequences), len(jobs.due))
    plan = Plan.of_sequences(sequences)
    if jobs.tools:
        _require_tools_stay(plan, jobs.tools)
    if not jobs.links or machines == 1:
        return plan
    predecessors = jobs.links.predecessors()
    for operation, before in enumerate(plan.before_on_machine().tolist()):
        if before != NO_OPERATION:
            predecessors[operation].append(before)
    return plan._replace(order=in_linked_order(predecessors, "The sequences and the links form a circle"))


def _require_tools_stay(plan: Plan, tools: Tools) -> None:
    """Sequences do not say which of two machines gets a tool first."""
    holders = np.flatnonzero(tools.tool != NO_TOOL)
    last_holder = np.zeros_like(tools.copies)
    last_holder[tools.tool[holders]] = holders
    rivals = last_holder[tools.tool[holders]]
    if (are_apart := plan.machine[holders] != plan.machine[rivals]).any():
        at = are_apart.argmax()
        raise UsageError(
            f"Operations {holders[at]} and {rivals[at]} share a tool on different machines, and sequences do "
            "not say which gets it first. Give horda.Schedule(instance, order, machine=...) instead."
        )


def _require_links_kept(plan: Plan, jobs: Ticks) -> None:
    if (links := jobs.links) is None:
        return
    place = np.argsort(plan.order)
    if (is_broken := place[links.earlier] > place[links.later]).any():
        at = is_broken.argmax()
        raise UsageError(
            f"Operation {links.later[at]} must follow operation {links.earlier[at]}, "
            "and the plan has it first."
        )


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
    is_barred = jobs.time_on(plan.machine) == BARRED
    for machine, sequence in zip(machines, plan.sequences(len(machines)), strict=True):
        if (barred := sequence[is_barred[sequence]]).size:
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
