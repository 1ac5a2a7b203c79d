"""Compiling ahead of time, by solving a tiny instance."""

import functools

from horda._instance import Instance
from horda._kernels import interpreter
from horda._solve import solve
from horda.methods import NAMES, parse_method

# These jobs leave HORDA a choice and cannot all be on time, so that every kernel of a method is reached.
_JOBS = [9, 7, 3, 8, 2, 6, 4, 5], [10, 16, 17, 18, 19, 20, 21, 22]


def precompile(*methods: str) -> None:
    """Compile or load the kernels of some methods, or of all, and use compiled code from now on.

    A solve compiles what it needs by itself, but a process's first small lists run as plain Python,
    which is quicker than compiling and far slower than compiled code. Call this before timing anything.

    Examples
    --------
    >>> precompile("exact", "mdd+polish")
    """
    interpreter.retire()
    for spec in map(parse_method, methods or [f"{name}+polish" for name in NAMES]):
        _solve_once(spec.name, spec.polish)


@functools.cache
def _solve_once(name: str, polish: bool) -> None:
    solve(Instance(*_JOBS), method=name, polish=polish)
    # What a method falls back on at a limit has kernels too.
    solve(Instance(*_JOBS), method=name, memory_limit=0)
