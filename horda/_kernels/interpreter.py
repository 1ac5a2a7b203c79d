"""Runs kernels as plain Python, which answers a small list sooner than Numba can be imported.

Both forms of a kernel work on the same arrays, and a long kernel keeps its place in them. So when plain
Python has used up its time, the compiled form goes on from there.
"""

import ctypes
import functools
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import numpy as np

from horda._kernels.cache import seems_cached

_MOST_JOBS = 200
# For a whole process, since one that solves many small lists is better off compiled. Compiling a method
# takes 5 to 20 s, and loading it from the cache under a second.
_SECONDS_BEFORE_COMPILING, _SECONDS_BEFORE_LOADING = 3.0, 0.4
_SHARE_OF_A_TIME_LIMIT = 0.25


class _Turn(threading.local):
    """The moments at which plain Python gives way to compiling, and to kernels in the cache."""

    ends = (math.inf, math.inf) if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0") else None
    within_kernel = False
    may_compile = True


_turn = _Turn()
_seconds_used = 0.0


@contextmanager
def if_small(jobs: int, time_limit: float | None = None) -> Iterator[None]:
    """Within, kernels start as plain Python if there are few jobs and nothing is compiled yet."""
    global _seconds_used
    if _turn.ends or jobs > _MOST_JOBS or _seconds_used >= _SECONDS_BEFORE_COMPILING:
        yield
        return
    began = time.perf_counter()
    origin = began - _seconds_used
    latest = math.inf if time_limit is None else began + _SHARE_OF_A_TIME_LIMIT * time_limit
    try:
        with _turn_until(min(origin + _SECONDS_BEFORE_COMPILING, latest), origin + _SECONDS_BEFORE_LOADING):
            yield
    finally:
        _seconds_used += time.perf_counter() - began


def if_brief() -> AbstractContextManager[None]:
    """The same for work that takes linear time, which is soon done at any size."""
    return if_small(0)


def always() -> AbstractContextManager[None]:
    """A context in which this thread's kernels all run as plain Python, where every index is checked."""
    return _turn_until(math.inf, math.inf)


@contextmanager
def without_compiling() -> Iterator[None]:
    """Within, a kernel that is not loaded yet runs as plain Python. For short work that must not wait."""
    earlier, _turn.may_compile = _turn.may_compile, False
    try:
        yield
    finally:
        _turn.may_compile = earlier


def may_compile() -> bool:
    return _turn.may_compile


def end_turn() -> None:
    """Compile the rest of this solve, unless it is to run as plain Python throughout."""
    if _turn.ends and _turn.ends[0] < math.inf:
        _turn.ends = (0, 0)


def retire() -> None:
    """From now on, this process's solves start compiled."""
    global _seconds_used
    _seconds_used = math.inf


def has_turn(module: str | None = None) -> bool:
    """Whether a kernel that is called now runs as plain Python: one of ``module``, or else any."""
    if _turn.ends is None or _turn.within_kernel:
        return _turn.within_kernel
    now, (compiling, loading) = time.perf_counter(), _turn.ends
    return now < compiling and not (module and now >= loading and seems_cached(module))


def call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Run a kernel on views of its arrays."""
    if _turn.within_kernel:
        return function(*arguments)
    _turn.within_kernel = True
    try:
        return function(*map(view, arguments))
    finally:
        _turn.within_kernel = False


@contextmanager
def _turn_until(compiling: float, loading: float) -> Iterator[None]:
    earlier, _turn.ends = _turn.ends, (compiling, loading)
    try:
        yield
    finally:
        _turn.ends = earlier


def view(value: Any) -> Any:
    """The same memory, giving Python's numbers. NumPy's are slower, wrap at 32 bits and add flags by `or`."""
    if isinstance(value, tuple):
        return type(value)(*map(view, value))
    if isinstance(value, np.generic):
        return value.item()
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.names:
        return (_record_type(value.dtype) * len(value)).from_buffer(value.data)
    return value.data if value.ndim == 1 else _Matrix([row.data for row in value], value.shape[1])


@functools.cache
def _record_type(dtype: np.dtype) -> Any:
    if dtype.subdtype:
        return _record_type(dtype.base) * dtype.shape[0]
    if not dtype.names:
        return np.ctypeslib.as_ctypes_type(dtype)
    fields = [(name, _record_type(dtype[name])) for name in dtype.names]
    return type("Record", (ctypes.Structure,), {"_layout_": "ms", "_pack_": 1, "_fields_": fields})


class _Matrix:
    """A two-dimensional array, as far as kernels use one."""

    def __init__(self, rows: list[Any], columns: int) -> None:
        self._rows, self.shape, self.size = rows, (len(rows), columns), len(rows) * columns

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, at: Any) -> Any:
        if type(at) is tuple:
            return self._rows[at[0]][at[1]]
        return _Matrix(self._rows[at], self.shape[1]) if type(at) is slice else self._rows[at]

    def __setitem__(self, at: tuple[int, int], value: Any) -> None:
        self._rows[at[0]][at[1]] = value
