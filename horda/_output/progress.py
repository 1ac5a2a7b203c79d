"""Shows on a terminal how a long solve stands."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from horda._kernels import status
from horda._model.gap import gap_percent, says_something
from horda._output.numbers import show_number

Standing = Callable[[], tuple[float, float | None] | None]
"""Gives the best cost and the bound, once there is an order."""

_QUIET_SECONDS, _SECONDS_BETWEEN_LOOKS = 1.0, 0.2


@contextmanager
def showing_progress(standing: Standing) -> Iterator[None]:
    """Within, a thread keeps the line up to date. It gets its turns because kernels release the GIL."""
    if not status.on_terminal():
        yield
        return
    began, done = time.monotonic(), threading.Event()

    def watch() -> None:
        pause = _QUIET_SECONDS
        while not done.wait(pause):
            status.show(__name__, f"{time.monotonic() - began:.0f} s: {_describe(standing)}")
            pause = _SECONDS_BETWEEN_LOOKS

    status.show(__name__, "")  # So that any word of compiling goes over it.
    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
        status.show(__name__, None)


def _describe(standing: Standing) -> str:
    if (found := standing()) is None:
        return "no order yet"
    cost, bound = found
    text = f"best {show_number(cost)}"
    if bound is not None and says_something(cost, bound):
        text += f", bound {show_number(bound)}, gap {gap_percent(cost, bound):.4f}%"
    return f"{text}; Ctrl-C takes it"
