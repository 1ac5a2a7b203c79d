"""What lets a command take charge of Ctrl-C before anything slow has been imported."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from horda._base.collector import collector_paused

EXIT_INTERRUPTED = 130


@contextmanager
def ctrl_c_ends_at_once() -> Iterator[None]:
    """There is nothing to save during the imports, and a library may turn the exception into another."""
    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: os._exit(EXIT_INTERRUPTED))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def on_first_use(package: str, module: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return the `__getattr__` and the `__dir__` of a package whose names are those that `module` lists."""
    names = vars(sys.modules[package])

    def load() -> list[str]:
        with collector_paused():
            public = import_module(module)
        names.update({name: getattr(public, name) for name in ["__all__", *public.__all__]})
        return sorted(names)

    def get(name: str) -> Any:
        # Python asks for a private module here before it imports it.
        is_private = name.startswith("_") and name not in ("__all__", "__version__")
        if is_private or name not in load():
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return names[name]

    return get, load
