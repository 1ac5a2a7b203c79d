"""Compiles a kernel and its steps when it is first needed, or loads them from the cache."""

import inspect
import itertools
import sys
import threading
import types
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from horda._kernels import clock, interpreter, status
from horda._kernels.cache import cache_folder, module_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels get all their arrays from the caller, so they do without reference counts and their cost.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_REMARK = "Compiling Horda's kernels for this machine, once"

_functions = itertools.count(1)
_marks: dict[Callable[..., Any], dict[str, Any]] = {}
_twins: dict[Callable[..., Any], Any] = {}
_one_thread = threading.RLock()


def mark(function: Function, **options: Any) -> Function:
    """Record Numba's options for a function."""
    _marks[function] = _OPTIONS | options
    return function


def stand_in(function: Callable[..., Any], twin: Any) -> None:
    """Have compiled code call ``twin`` in place of ``function``."""
    _twins[function] = twin


def compiled(function: Callable[..., Any]) -> Any:
    """Numba's dispatcher for a marked function."""
    with clock.stopped(), _one_thread:
        interpreter.retire()
        if function not in _twins:
            _twins[function] = _dispatcher(inspect.unwrap(function), _marks[function])
        return _twins[function]


def _dispatcher(function: Any, options: dict[str, Any]) -> Any:
    """Compile a copy that calls the compiled steps, since the original has to go on calling plain Python."""
    import numba

    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        used = names.get(name)
        if isinstance(used, types.FunctionType) and (used in _marks or used in _twins):
            names[name] = compiled(used)
    copy = types.FunctionType(function.__code__, names, argdefs=function.__defaults__)
    if not options.get("cache"):
        return numba.njit(**options)(copy)
    others_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(module_folder(function.__module__))
    try:
        dispatcher = numba.njit(**options)(copy)
    finally:
        numba.config.CACHE_DIR = others_folder
    dispatcher.compile = _compiling(function)(dispatcher.compile)
    return dispatcher


@contextmanager
def _compiling(function: Any) -> Iterator[None]:
    """Keep loading off the clock, let one process compile for all, and say so if the cache lacks a kernel."""
    from numba.core import event

    class Reporter(event.Listener):
        def on_start(self, _: Any) -> None:
            _report(function.__module__.rpartition(".")[2])

        def on_end(self, _: Any) -> None:
            pass

    with clock.stopped(), _one_thread, _one_process(), event.install_listener("numba:compile", Reporter()):
        try:
            yield
        finally:
            status.show(__name__, None)


@cache
def _one_process() -> Any:
    from filelock import FileLock

    return FileLock(cache_folder() / "kernels.lock")


def _report(part: str) -> None:
    """On a terminal, name what is being compiled. Elsewhere, make one remark."""
    count = next(_functions)
    if status.on_terminal():
        status.show(__name__, f"{_REMARK}: {part} (function {count})")
    elif count == 1:
        print(f"{_REMARK}. It takes under a minute.", file=sys.stderr, flush=True)
