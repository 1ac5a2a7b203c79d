"""Marks for hot loops. Each is plain Python that Numba can also compile, and marking imports no Numba."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from horda._kernels import interpreter
from horda._kernels.compiler import mark, ready, stand_in

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def kernel(function: Kernel) -> Kernel:
    """Mark a function that Python calls. Compiled, it releases the GIL and is cached on disk."""
    return _kernel(function, allocates=False)


def allocating_kernel(function: Kernel) -> Kernel:
    """Mark a kernel that only Python calls, and that may make its own arrays with `scratch`."""
    return _kernel(function, allocates=True)


def _kernel(function: Kernel, *, allocates: bool) -> Kernel:
    machine_code: Callable[..., Any] | None = None

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        nonlocal machine_code
        if interpreter.has_turn(function.__module__) or not (machine_code or interpreter.may_compile()):
            return interpreter.call(function, arguments)
        machine_code = machine_code or ready(run, arguments)
        return machine_code(*arguments)

    return cast(Kernel, mark(run, cache=True, nogil=True, _nrt=allocates))


def step(function: Kernel) -> Kernel:
    """Mark a function that only kernels and other steps call."""
    return mark(function, no_cpython_wrapper=True)


def inline_step(function: Kernel) -> Kernel:
    """Mark a short step that is copied into its callers. A call would pass each array as seven words."""
    return mark(function, no_cpython_wrapper=True, forceinline=True)


def vector_step(function: Kernel) -> Kernel:
    """Mark a step whose floating-point sums may be reordered and fused, so that its loops vectorise."""
    return mark(function, no_cpython_wrapper=True, fastmath=True)


def variable(value: int) -> int:
    """An ordinary integer from a constant or a flag. Numba would compile a step anew for each constant."""
    return int(value)


def scratch(shape: Any, dtype: Any) -> Any:
    """An array of zeros, within an `allocating_kernel` or its steps."""
    return interpreter.view(np.zeros(shape, dtype))


stand_in(variable, np.int64)
stand_in(scratch, np.zeros)
