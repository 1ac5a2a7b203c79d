"""One solve in a process of its own, so that its peak memory is known."""

import resource
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

import horda
from horda._api.precompile import precompile_for


class Run(NamedTuple):
    total: float
    gap: float | None
    status: str
    seconds: float
    megabytes: float


def peak_megabytes() -> float:
    # On Linux, the figure of getrusage starts from the parent's.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 10**6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 10**6


def _solve(make: Callable[[], horda.Instance], method: str, limit: float | None) -> Run:
    instance = make()
    precompile_for(instance._features, [method])
    schedule = horda.solve(instance, method=method, time_limit=limit)
    return Run(schedule.objective, schedule.gap_percent, schedule.status, schedule.seconds, peak_megabytes())


def run(
    unit: float,
    name: str,
    make: Callable[[], horda.Instance],
    method: str,
    units: float | None = None,
) -> Run:
    """Solve within so many units, and print how that went."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        found = process.submit(_solve, make, method, units and units * unit).result()
    print(
        f"{name:<28} {method:<7} {found.status:<12} gap {np.nan if found.gap is None else found.gap:.4f}%  "
        f"{found.seconds:7.2f} s {found.seconds / unit:6.2f} units {found.megabytes:6.0f} MB",
        flush=True,
    )
    return found
