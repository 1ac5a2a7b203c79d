"""The clock of time limits and of reported times. It stands still while kernels are compiled or loaded."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Stoppage(threading.local):
    seconds = 0.0


_stoppage = _Stoppage()


def now() -> float:
    """Seconds, of which only differences within one thread have a meaning."""
    return time.perf_counter() - _stoppage.seconds


@contextmanager
def stopped() -> Iterator[None]:
    """Leave the time spent within off this thread's clock."""
    before = now()
    try:
        yield
    finally:
        _stoppage.seconds = time.perf_counter() - before
