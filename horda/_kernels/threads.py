"""Threads for kernels, which release the GIL."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple


class Threads(NamedTuple):
    size: int
    map: Callable[..., Iterable[Any]]
    """Its results come in the order of the arguments."""
    stopping: threading.Event
    """Is set when the results are no longer wanted, as after Ctrl-C. Long work should look at it."""


ONE_THREAD = Threads(1, map, threading.Event())


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def started(size: int) -> Iterator[Threads]:
    """The work for a thread may itself use `map`, and wait. So the pool has threads to spare."""
    if size == 1:
        yield ONE_THREAD
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(2 * size) as pool:
        threads = Threads(size, pool.map, threading.Event())
        try:
            yield threads
        finally:
            threads.stopping.set()
