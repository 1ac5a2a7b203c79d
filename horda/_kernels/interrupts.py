"""Holds Ctrl-C back while Numba works.

An import that is cut short leaves Numba broken for good, and LLVM's callbacks print an exception and drop it.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Held(threading.local):
    pressed = False


_held = _Held()


@contextmanager
def held() -> Iterator[None]:
    """Within, Ctrl-C waits for `let_through` or for the end. A second one does not wait."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        let_through()


def let_through() -> None:
    if _held.pressed:
        _held.pressed = False
        raise KeyboardInterrupt


def _note(*_: Any) -> None:
    let_through()
    _held.pressed = True
