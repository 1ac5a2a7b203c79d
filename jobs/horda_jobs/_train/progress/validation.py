"""The validation instances: their optima, and HORDA's gap on them."""

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from itertools import cycle, product
from typing import NamedTuple

import horda
from horda import UsageError
from horda._for_batch import (
    FAMILIES,
    ChoosingGuide,
    cost_of_pass,
    gap_percent,
    precompile_for,
    problem_named,
    ticks_of,
)
from horda_jobs._generate.likeness import Pattern, draw_like
from horda_jobs._runtime.dispatch import Call, dispatch
from horda_jobs._runtime.progress import Progress
from horda_jobs._runtime.sizing import memory_to_declare
from horda_jobs._train.settings import ValidationSettings


class Case(NamedTuple):
    """A validation instance of up to so many jobs, which any worker can make."""

    jobs: int
    make: Callable[[], horda.Instance]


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
            partial(
                horda.generate, n, *shape, index=index, stream="validation", family=family, wmax=settings.wmax
            ),
        )
        for n, (family, shape), index in product(sizes, shapes, indices)
    ]


def solve_optima(cases: Sequence[Case], problem: str) -> list[int]:
    """Solve every validation instance as a Ray task: exactly, or as the guide's reference does."""
    features = problem_named(problem).features
    calls = [
        Call(key, partial(_optimum, case, problem), memory_to_declare(case.jobs, features))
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


def _optimum(case: Case, name: str) -> int:
    problem, instance = problem_named(name), case.make()
    precompile_for(problem.features, ["exact"])
    if isinstance(problem.guide, ChoosingGuide):
        problem.guide.teacher().reference(best := problem.incumbent(ticks_of(instance)))
        return best.cost
    schedule = horda.solve(instance, method="exact")
    if not schedule.optimal:
        raise UsageError(f"{len(instance):,} jobs reached the {schedule.status}. Lower train.validation.n.")
    return int(schedule.objective)


def share_of_gap(model: horda.Model, cases: Sequence[Case], optima: list[int], part: slice) -> float:
    """What one `part` of the instances adds to HORDA's mean gap in percent."""
    gaps = []
    for case, optimum in zip(cases[part], optima[part], strict=True):
        cost = cost_of_pass(model, case.make())
        # A reference that is not proven can be beaten, and by any factor.
        gaps.append(gap_percent(cost, optimum) if cost >= optimum else -gap_percent(optimum, cost))
    return sum(gaps) / len(optima)
