"""The validation instances: their optima, and HORDA's gap on them."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import product

import horda
from horda import UsageError
from horda.methods import exact_memory
from horda_jobs._benchmark.gap import gap_percent
from horda_jobs._runtime.dispatch import Call, dispatch
from horda_jobs._runtime.progress import Progress
from horda_jobs._train.settings import ValidationSettings


def _makers(settings: ValidationSettings) -> list[partial[horda.Instance]]:
    """A function for each instance, largest first. They do not depend on the training seed."""
    cells = product(sorted(settings.n, reverse=True), settings.pmax, settings.rdd, settings.tf)
    return [
        partial(horda.generate, *cell, index=index, stream="validation")
        for cell, index in product(cells, range(settings.instances))
    ]


def solve_optima(settings: ValidationSettings, embedded: bool = True) -> list[int]:
    """Solve every validation instance exactly, as Ray tasks."""
    calls = [
        Call(key, partial(_optimum, make), exact_memory(make.args[0]))
        for key, make in enumerate(_makers(settings))
    ]
    optima: dict[int, int] = {}
    with (
        Progress("validation optima", len(calls), "instances") as progress,
        closing(dispatch(calls, lambda: progress.update(len(optima)), embedded=embedded)) as outcomes,
    ):
        for key, outcome in outcomes:
            if isinstance(outcome, Exception):
                kind = UsageError if isinstance(outcome, UsageError) else RuntimeError
                raise kind(f"A validation instance could not be solved: {outcome}") from outcome
            optima[key] = outcome
            progress.update(len(optima))
    return [optima[call.key] for call in calls]


def _optimum(make: Callable[[], horda.Instance]) -> int:
    horda.precompile("exact")
    instance = make()
    schedule = horda.solve(instance, method="exact")
    if not schedule.optimal:
        raise UsageError(f"{len(instance):,} jobs reached the {schedule.status}. Lower train.validation.n.")
    return int(schedule.total_tardiness)


def share_of_gap(model: horda.Model, settings: ValidationSettings, optima: list[int], part: slice) -> float:
    """What one `part` of the instances adds to HORDA's mean gap in percent."""
    gaps = [
        gap_percent(int(horda.solve(make(), method="horda", model=model).total_tardiness), optimum)
        for make, optimum in zip(_makers(settings)[part], optima[part], strict=True)
    ]
    return sum(gaps) / len(optima)
