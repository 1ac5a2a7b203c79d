"""The validation instances: their optima, and HORDA's gap on them."""

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from itertools import cycle, product
from typing import NamedTuple

import horda
from horda import UsageError
from horda._model.gap import gap_percent
from horda._model.jobs import PLAIN, Features
from horda._problems.catalogue import FAMILIES
from horda._problems.generator import drawn_features
from horda._solving.precompile import precompile_for
from horda_jobs._generate.likeness import Pattern, draw_like
from horda_jobs._runtime.dispatch import Call, dispatch
from horda_jobs._runtime.progress import Progress
from horda_jobs._runtime.sizing import memory_to_declare
from horda_jobs._train.settings import ValidationSettings


class Case(NamedTuple):
    """A validation instance of up to so many jobs, which any worker can make."""

    jobs: int
    make: Callable[[], horda.Instance]
    features: Features = PLAIN


def validation_set(settings: ValidationSettings, patterns: Sequence[Pattern] = ()) -> list[Case]:
    """The grid's instances, or ones like the `patterns`: largest first, and the same for every seed."""
    sizes, indices = sorted(settings.n, reverse=True), range(settings.instances)
    if patterns:
        return [
            Case(min(n, len(pattern.due)), partial(draw_like, [pattern], n, 0, index, "validation"))
            for index, ((n, _), pattern) in enumerate(zip(product(sizes, indices), cycle(patterns)))
        ]
    shapes = []
    for family in settings.family:
        classes = [
            FAMILIES[family].class_of(*cell) for cell in product(settings.pmax, settings.rdd, settings.tf)
        ]
        # A family that fixes its own pmax, RDD or TF has one cell for all values of those.
        shapes += [(family, each) for each in (classes if family == "uniform" else dict.fromkeys(classes))]
    return [
        Case(
            n,
            partial(horda.generate, n, *shape, index=index, stream="validation", family=family),
            drawn_features(family),
        )
        for n, (family, shape), index in product(sizes, shapes, indices)
    ]


def solve_optima(cases: Sequence[Case]) -> list[int]:
    """Solve every validation instance exactly, as Ray tasks."""
    calls = [
        Call(key, partial(_optimum, case), memory_to_declare(case.jobs, case.features))
        for key, case in enumerate(cases)
    ]
    optima: dict[int, int] = {}
    with (
        Progress("validation optima", len(calls), "instances") as progress,
        closing(dispatch(calls, lambda: progress.update(len(optima)))) as outcomes,
    ):
        for key, outcome in outcomes:
            if isinstance(outcome, Exception):
                kind = UsageError if isinstance(outcome, UsageError) else RuntimeError
                raise kind(f"A validation instance could not be solved: {outcome}") from outcome
            optima[key] = outcome
            progress.update(len(optima))
    return [optima[call.key] for call in calls]


def _optimum(case: Case) -> int:
    precompile_for(case.features, ["exact"])
    instance = case.make()
    schedule = horda.solve(instance, method="exact")
    if not schedule.optimal:
        raise UsageError(f"{len(instance):,} jobs reached the {schedule.status}. Lower train.validation.n.")
    return int(schedule.objective)


def share_of_gap(model: horda.Model, cases: Sequence[Case], optima: list[int], part: slice) -> float:
    """What one `part` of the instances adds to HORDA's mean gap in percent."""
    gaps = [
        gap_percent(int(horda.solve(case.make(), method="horda", model=model).objective), optimum)
        for case, optimum in zip(cases[part], optima[part], strict=True)
    ]
    return sum(gaps) / len(optima)
