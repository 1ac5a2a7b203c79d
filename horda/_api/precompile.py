"""Compiling ahead of time, by solving a tiny instance."""

import functools
from collections.abc import Iterable

from horda._api.solve import solve
from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._learning.design import Design
from horda._learning.model import Model, untrained
from horda._model.instance import Instance
from horda._model.jobs import ONE_STAGE, PLAIN, WEIGHTS, Features
from horda._problems.catalogue import FACTORY, PROBLEMS, problem_for
from horda._problems.generator import generate
from horda._problems.problem import Problem
from horda._solving.parts import divide
from horda._solving.spec import NAMES, parse_method


def precompile(*methods: str, weighted: bool = False, shops: bool = False, factories: bool = False) -> None:
    """Compile or load the kernels of some methods, or of all, and use compiled code from now on.

    A solve compiles what it needs by itself, but a process's first small lists run as plain Python,
    which is quicker than compiling and far slower than compiled code. Call this before timing anything.
    Jobs with unequal weights have kernels of their own, which ``weighted`` selects instead. So have shops
    and factories, which ``shops`` and ``factories`` select.

    Examples
    --------
    >>> precompile("exact", "mdd+polish")
    """
    if factories:
        precompile_for(FACTORY.features, methods)
    else:
        precompile_for(ONE_STAGE if shops else WEIGHTS if weighted else PLAIN, methods)


def precompile_for(features: Features, methods: Iterable[str] = ()) -> None:
    """The same for jobs with any features. Methods that cannot use those are passed over."""
    interpreter.retire()
    able = {name for problem in PROBLEMS if features <= problem.features for name in problem.methods}
    for spec in map(parse_method, methods or [f"{name}+polish" for name in NAMES]):
        if spec.name in able:
            _solve_once(features, spec.name, spec.polish)


def precompile_on(instance: Instance, method: str) -> None:
    """The same for one solve, whose parts may be simpler problems than the whole is."""
    for features in {part.jobs.features for part in divide(instance).parts}:
        precompile_for(features, [method])


def precompile_own(features: Features, *, regressor: bool, polish: bool) -> None:
    """Compile what goes with a function of the user's."""
    interpreter.retire()
    instance = generate(**problem_for(features).sample)
    if regressor:
        solve(instance, method="horda", polish=polish, regressor=lambda *_: 0)
    else:
        solve(instance, method=lambda jobs: solve(jobs, method="edd"), polish=polish)


@functools.cache
def _solve_once(features: Features, name: str, polish: bool) -> None:
    instance, problem = generate(**problem_for(features).sample), problem_for(features, name)
    method = problem.methods[name]
    solve(instance, method=name, polish=polish, model=_any_model(problem) if method.uses_model else None)
    if method.warm_up:
        method.warm_up(problem.incumbent(instance._ticks), Limits())


def _any_model(problem: Problem) -> Model | None:
    """None is the shipped one. Kernels are the same for all weights, so zeros do where there is none."""
    if problem.guide is None or problem.guide.shipped:
        return None
    target, output = next(iter(problem.guide.outputs.items()))
    return untrained(Design("lstm", 1, output.inputs[0], target, problem=problem.name))
