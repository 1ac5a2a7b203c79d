"""What lets a command take charge of Ctrl-C before anything slow has been imported."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType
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


def on_first_use(
    package: str, *importers: Callable[[], ModuleType]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return the `__getattr__` and the `__dir__` of a package whose names are listed by other modules.

    Each of the ``importers`` returns such a module. They are called in turn until the name is found.
    """
    names = vars(sys.modules[package])

    def load(importer: Callable[[], ModuleType]) -> None:
        with collector_paused():
            module = importer()
        names.update({name: getattr(module, name) for name in ["__all__", *module.__all__]})

    def get(name: str) -> Any:
        # Python asks for a private module here before it imports it.
        if not name.startswith("_") or name in ("__all__", "__version__"):
            for importer in importers:
                load(importer)
                if name in names:
                    return names[name]
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    def list_names() -> list[str]:
        for importer in importers:
            load(importer)
        return sorted(names)

    return get, list_names
