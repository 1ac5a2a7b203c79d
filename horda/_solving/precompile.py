"""Compiling ahead of time, by solving a tiny instance."""

import functools

from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._problems.catalogue import problem_of
from horda._problems.generator import generate
from horda._solving.solve import solve
from horda.methods import NAMES, parse_method


def precompile(*methods: str, weighted: bool = False) -> None:
    """Compile or load the kernels of some methods, or of all, and use compiled code from now on.

    A solve compiles what it needs by itself, but a process's first small lists run as plain Python,
    which is quicker than compiling and far slower than compiled code. Call this before timing anything.
    Jobs with unequal weights have kernels of their own, which ``weighted`` selects instead.

    Examples
    --------
    >>> precompile("exact", "mdd+polish")
    """
    interpreter.retire()
    for spec in map(parse_method, methods or [f"{name}+polish" for name in NAMES]):
        if spec.takes_weights or not weighted:
            _solve_once(spec.name, spec.polish, weighted)


@functools.cache
def _solve_once(name: str, polish: bool, weighted: bool) -> None:
    # These jobs leave HORDA a choice, and no bound settles them, so that every kernel of a method is reached.
    instance = generate(40, 30, 0.8, seed=74, wmax=10) if weighted else generate(40, 5000, 0.6)
    solve(instance, method=name, polish=polish)
    problem = problem_of(instance, name)
    if long_way := problem.methods[name].long_way:
        long_way(problem.incumbent(instance), Limits())
