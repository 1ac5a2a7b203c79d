"""Time and memory limits.

A long kernel keeps its place in its tables and returns after a slice of work, or when a table is full.
Python then looks at the clock, handles Ctrl-C, grows the table if the limit allows, and calls it again.
"""

import ctypes
import math
import os
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import numpy as np

from horda._kernels import clock, interpreter

DONE, PAUSED = -1, -2
"""What a resumable kernel returns. Any other result is the index of the table that is full."""

SLICE = 1 << 22
"""Inner-loop steps between two looks at the clock: some 5 to 50 ms of compiled code."""

# Records are numbered in 32 bits, some with one bit to spare. Tables of plain numbers have no such cap.
_MOST_RECORDS = 2**30

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

# Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise each solve gets its
# tables as fresh pages, which can take a quarter of a short one's time.
np.empty(1 << 24, np.uint8)


def slice_steps() -> int:
    """The steps that the next call of a kernel may take. Plain Python needs 256 times as long for each."""
    return SLICE >> 8 if interpreter.has_turn() else SLICE


class LimitReached(Exception):
    """Unwinds a solver. It never reaches the user, who gets the best schedule known."""

    def __init__(self, status: Literal["time_limit", "memory_limit"]) -> None:
        super().__init__(status.replace("_", " ") + " reached")
        self.status = status


class Limits:
    """A deadline that starts now, and an allowance in bytes for the solver's growing tables."""

    def __init__(self, seconds: float | None = None, memory: float | None = None) -> None:
        self.seconds = math.inf if seconds is None else seconds
        self.deadline = clock.now() + self.seconds
        self.memory = memory
        self.held = 0
        self._first_spare: float | None = None

    @property
    def seconds_left(self) -> float:
        return self.deadline - clock.now()

    def share(self, fraction: float = 1) -> "Limits":
        """Limits for a stage that may take ``fraction`` of the time left, and whose tables end with it."""
        stage = Limits(self.seconds_left * fraction if fraction else 0, self.memory)
        stage.held, stage._first_spare = self.held, self._first_spare
        return stage

    def check_time(self, needed: float = 0.0) -> None:
        """Stop now unless more than so many seconds are left."""
        if clock.now() + needed >= self.deadline:
            raise LimitReached("time_limit")

    def table(self, length: int, dtype: Any = np.int64) -> np.ndarray:
        """A zeroed table that counts against the allowance. Its pages cost no time until they are used."""
        with self._taking(length, np.dtype(dtype), had=0):
            return np.zeros(length, dtype)

    def require(self, size: int) -> None:
        """Stop now unless there is room for so many more bytes."""
        if self.held + size > self._allowance(self.held + size):
            raise LimitReached("memory_limit")

    def growing(self, guess: int, dtype: Any = np.int64) -> np.ndarray:
        """A table for `run` to grow, which starts small even if the guess at its length is large."""
        return self.table(min(guess, 1 << 16), dtype)

    def resize(self, table: np.ndarray, length: int) -> None:
        """Resize in place, so that tuples which hold the table stay valid and nothing is held twice."""
        with self._taking(length, table.dtype, had=len(table)):
            table.resize(length, refcheck=False)

    def grow(self, table: np.ndarray) -> None:
        """Double a small table. A large one grows by little, since all that is added is touched."""
        self.resize(table, len(table) + max(16, min(len(table), (1 << 23) // table.itemsize)))

    def release(self, *tables: np.ndarray) -> None:
        for table in tables:
            self.resize(table, 0)

    def run(self, resume: Callable[[int], int], *tables: np.ndarray) -> None:
        """Give a resumable kernel slices of steps until it is done. Grow any of ``tables`` that is full."""
        while (outcome := resume(slice_steps())) != DONE:
            self.check_time()
            if outcome != PAUSED:
                self.grow(tables[outcome])

    @contextmanager
    def _taking(self, length: int, dtype: np.dtype, had: int) -> Iterator[None]:
        """Account for a table that gets this length within."""
        extra = (length - had) * dtype.itemsize
        if dtype.names and length > _MOST_RECORDS:
            raise LimitReached("memory_limit")
        if extra > 0:
            self.require(extra)
        try:
            yield
        except MemoryError:
            raise LimitReached("memory_limit") from None
        self.held += extra

    def _allowance(self, wanted: int) -> float:
        allowed = math.inf if self.memory is None else self.memory
        if wanted < 1 << 26:  # Asking the system takes longer than a small solve.
            return allowed
        spare = 0.75 * (self.held + _free_memory())
        # Pages that are held but not yet used count as free too, so later answers can be too high.
        self._first_spare = self._first_spare or spare
        return min(allowed, spare, self._first_spare)


def _free_memory() -> float:
    """What this process can still take before the system or its container would kill it."""
    free = math.inf
    if (meminfo := _read("/proc/meminfo")) and "MemAvailable:" in meminfo:
        free = 1024 * int(meminfo.split("MemAvailable:")[1].split()[0])
    elif hasattr(os, "sysconf"):
        free = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 4
    elif windows := getattr(ctypes, "windll", None):
        # MEMORYSTATUSEX: its own size and the load, then seven figures, of which the second is free memory.
        status = ctypes.create_string_buffer(struct.pack("<I", 64), 64)
        if windows.kernel32.GlobalMemoryStatusEx(status):
            free = struct.unpack("<2I7Q", status.raw)[3]
    for path in _CGROUP_LIMITS:
        if (limit := _read(path).strip()).isdigit():
            stats = dict(line.split() for line in _read(Path(path).with_name("memory.stat")).splitlines())
            free = min(free, int(limit) - int(stats.get("anon", stats.get("total_rss", 0))))
    return free


def _read(path: str | Path) -> str:
    try:
        return Path(path).read_text()
    except OSError:
        return ""
