"""Checks a plan that comes from the user."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints
from horda._model.jobs import BARRED, Ticks
from horda._model.machines import Machine, has_rows, is_job, unrolled
from horda._model.values import is_list


def as_sequences(plan: Any, jobs: Ticks, machines: Sequence[Machine]) -> list[Ints]:
    """A sequence for each machine, from a list of them, or from an order if there is one machine."""
    plan = unrolled(plan)
    given = list(plan) if has_rows(plan) else [plan]
    if len(given) != len(machines):
        has = f"has {len(given)}" if has_rows(plan) else "is a single order"
        raise UsageError(
            f"A plan needs a sequence of jobs for each of {len(machines)} machines, and this {has}."
        )
    sequences = [_as_indices(each, len(jobs.due)) for each in given]
    counts = np.bincount(np.concatenate(sequences), minlength=len(jobs.due))
    if np.any(counts != 1):
        job = int(counts.argmax() if counts.max() > 1 else counts.argmin())
        raise _not_each_once(
            len(counts), f"Job {job} is {'there more than once' if counts[job] else 'missing'}"
        )
    for number, (machine, sequence) in enumerate(zip(machines, sequences, strict=True)):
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
    return sequences


def _as_indices(sequence: Any, jobs: int) -> Ints:
    if not is_list(sequence):
        raise _not_each_once(jobs, f"{sequence!r} is no list")
    if not isinstance(sequence, list | tuple) or all(type(each) is int for each in sequence):
        indices = np.asarray(sequence)
        if indices.ndim == 1 and indices.dtype.kind in "iu" and np.all((indices >= 0) & (indices < jobs)):
            return indices.astype(np.int64)
    for each in sequence:
        if not is_job(each, jobs):
            raise _not_each_once(jobs, f"There is no job {repr(each) if isinstance(each, str) else each}")
    return np.array(list(map(int, sequence)), np.int64)


def _not_each_once(jobs: int, fault: str) -> UsageError:
    return UsageError(f"An order must hold each job index from 0 to {jobs - 1} exactly once. {fault}.")
