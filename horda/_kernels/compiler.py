"""Compiles a kernel and its steps when it is first needed, or loads them from the cache."""

import inspect
import itertools
import logging  # noqa: F401
import os
import sys
import threading
import types
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from horda._kernels import clock, interpreter, interrupts, status
from horda._kernels.store import Store

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_REMARK = "Compiling Horda's kernels for this machine, once"

_functions = itertools.count(1)
_marks: dict[Callable[..., Any], dict[str, Any]] = {}
_stand_ins: dict[Callable[..., Any], Any] = {}
_dispatchers: dict[tuple[Callable[..., Any], bool], Any] = {}
_one_thread = threading.RLock()

if hasattr(os, "register_at_fork"):
    # A child would inherit this lock and Numba's own from a thread that it does not have, and wait for ever.
    # Hooks run last first. Numba logs, so this must be registered after that of logging, which takes a lock.
    os.register_at_fork(
        before=_one_thread.acquire, after_in_parent=_one_thread.release, after_in_child=_one_thread.release
    )


def mark(function: Function, **options: Any) -> Function:
    """Record Numba's options for a function."""
    _marks[function] = _OPTIONS | options
    return function


def stand_in(function: Callable[..., Any], twin: Any) -> None:
    """Have compiled code call ``twin`` in place of ``function``."""
    _stand_ins[function] = twin


def _compiled(function: Callable[..., Any], counted: bool = False) -> Any:
    """Numba's dispatcher for a marked function.

    Whatever a kernel that allocates calls must keep reference counts too, and is then ``counted``.
    """
    options = _marks[function]
    if counted and not options["_nrt"]:
        options = options | {"_nrt": True, "cache": False}
    with clock.stopped(), _one_thread:
        interpreter.retire()
        if (key := (function, options["_nrt"])) not in _dispatchers:
            _dispatchers[key] = _dispatcher(inspect.unwrap(function), options)
        return _dispatchers[key]


def ready(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """A kernel's dispatcher, compiled for these arguments. Numba does all its importing under the lock."""
    with clock.stopped(), _one_thread, interrupts.held():
        dispatcher = _compiled(function)
        dispatcher.compile(tuple(map(dispatcher.typeof_pyval, arguments)))
        return dispatcher


def _dispatcher(function: Any, options: dict[str, Any]) -> Any:
    """Compile a copy that calls the compiled steps, since the original has to go on calling plain Python."""
    import numba

    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(used := names.get(name), types.FunctionType):
            names[name] = _compiled(used, options["_nrt"]) if used in _marks else _stand_ins.get(used, used)
    copy = types.FunctionType(function.__code__, names, argdefs=function.__defaults__)
    dispatcher = numba.njit(**options | {"cache": False})(copy)
    if options.get("cache"):
        dispatcher._cache = store = Store(function)
        compile_signature = dispatcher.compile

        def compile_once(signature: Any) -> Any:
            with _compiling(function), store.one_compiler(signature):
                return compile_signature(signature)

        dispatcher.compile = compile_once
    return dispatcher


@contextmanager
def _compiling(function: Any) -> Iterator[None]:
    """Keep loading off the clock, say so if the cache lacks a kernel, and heed Ctrl-C between passes."""
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, started: Any) -> None:
            interrupts.let_through()
            if started.kind == "numba:compile":
                _report(function.__module__.rpartition(".")[2])

        def on_end(self, _: Any) -> None:
            pass

    with (
        clock.stopped(),
        _one_thread,
        interrupts.held(),
        event.install_listener("numba:compile", Listener()),
        event.install_listener("numba:run_pass", Listener()),
    ):
        try:
            yield
        finally:
            status.show(__name__, None)


def _report(part: str) -> None:
    """On a terminal, name what is being compiled. Elsewhere, make one remark."""
    count = next(_functions)
    if status.on_terminal():
        status.show(__name__, f"{_REMARK}: {part} (function {count})")
    elif count == 1:
        print(f"{_REMARK}. It takes under a minute.", file=sys.stderr, flush=True)
