"""Turns jobs with routings into the operations and links that an instance is made of."""

from collections.abc import Iterable, Mapping
from typing import Any

from horda._base.errors import UsageError
from horda._model.values import is_list, refuse_other_labels


def arguments_for(routings: Any, by_job: Mapping[str, Any], by_step: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `Instance`. ``by_job`` has ``due``, ``weights``, ``release`` and ``jobs``, or None for any.

    Each of ``by_step`` has an entry for each job: a list with a value for each step, or one value for all.
    """
    refuse_other_labels({"routing": routings} | {name.rstrip("s"): each for name, each in by_job.items()})
    steps = [_steps_of(routing, job) for job, routing in enumerate(_as_list(routings, "routings"))]
    counts = list(map(len, steps))
    columns = {
        name: _one_for_each_job(given, name, len(steps))
        for name, given in {**by_job, **by_step}.items()
        if given is not None
    }
    columns.setdefault("jobs", list(range(len(steps))))
    if "due" not in columns:
        raise UsageError("The due dates are missing: give one for each job, or None for a job without one.")
    arguments: dict[str, Any] = {"processing": [step for routing in steps for step in routing], "after": []}
    for count in counts:
        first = len(arguments["after"])
        arguments["after"] += [[], *([first + step] for step in range(count - 1))]
    for name, values in columns.items():
        arguments[name] = []
        for job, (value, count) in enumerate(zip(values, counts, strict=True)):
            if name == "due":
                arguments[name] += [None] * (count - 1) + [value]
            elif name in by_step and is_list(value):
                arguments[name] += _one_for_each_step(value, name, job, count)
            else:
                arguments[name] += [value] * count
    return arguments


def _as_list(given: Any, name: str) -> list[Any]:
    if not is_list(given):
        raise UsageError(f"{name} must be a list with an entry for each job, not {type(given).__name__}.")
    return list(given)


def _steps_of(routing: Any, job: int) -> list[Mapping[Any, Any]]:
    steps = list(routing) if is_list(routing) else []
    if not steps or not all(isinstance(step, Mapping) for step in steps):
        raise UsageError(
            f"The routing of job {job} (counting from 0) must be a list of one or more steps, "
            "each a mapping from machine to time."
        )
    return steps


def _one_for_each_job(given: Any, name: str, jobs: int) -> list[Any]:
    if len(values := _as_list(given, name)) != jobs:
        raise UsageError(f"There are {jobs} routings, and {name} has {len(values)} entries.")
    return values


def _one_for_each_step(given: Iterable[Any], name: str, job: int, steps: int) -> list[Any]:
    if len(values := list(given)) != steps:
        raise UsageError(
            f"Job {job} (counting from 0) has {steps} steps, and {len(values)} entries in {name}."
        )
    return values
