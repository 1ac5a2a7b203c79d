"""What `auto` guarantees on long lists of each family, how close the bound is, and how far `exact` reaches.

Each solve has a process of its own, so that its peak memory is known. Name parts to run only those.
"""

import argparse
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple

from unit import add_yardstick_option, measure_unit

import horda

SHAPES: dict[str, dict[str, Any]] = {
    **{f"uniform, RDD {rdd}": {"pmax": 5000, "rdd": rdd} for rdd in (0.2, 0.4, 0.6)},
    **{family: {"family": family} for family in horda.FAMILIES if family != "uniform"},
    "uniform, pmax 100": {"pmax": 100},
}
PRICED = list(SHAPES)[:-2]


class Run(NamedTuple):
    total: float
    gap: float | None
    status: str
    seconds: float
    megabytes: float


def _solve(shape: str, n: int, method: str, limit: float | None) -> Run:
    horda.precompile(method)
    horda.solve(horda.generate(2000), method=method)
    schedule = horda.solve(horda.generate(n, **SHAPES[shape]), method=method, time_limit=limit)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (10**6 if sys.platform == "darwin" else 1000)
    return Run(schedule.objective, schedule.gap_percent, schedule.status, schedule.seconds, peak)


def run(unit: float, shape: str, n: int, method: str, units: float | None = None) -> Run:
    """Solve one instance, and print how that went."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        found = process.submit(_solve, shape, n, method, units and units * unit).result()
    print(
        f"{shape:<18} {n:>9,} {method:<7} {found.status:<12} gap {found.gap:.4f}%  "
        f"{found.seconds:7.2f} s {found.seconds / unit:6.2f} units {found.megabytes:6.0f} MB",
        flush=True,
    )
    return found


def bound(_: float) -> None:
    for shape in SHAPES:
        instance = horda.generate(2000, **SHAPES[shape])
        below = 1 - horda.lower_bound(instance) / horda.solve(instance, method="exact").objective
        print(f"{shape:<18} 2,000 jobs: the bound is {100 * below:.4f}% below the optimum", flush=True)


def families(unit: float) -> None:
    for n in (20_000, 100_000):
        for shape in PRICED:
            run(unit, shape, n, "auto", 4)


def in_step(unit: float) -> None:
    for n in (20_000, 100_000):
        exact, auto = run(unit, "in-step", n, "exact", 25), run(unit, "in-step", n, "auto", 4)
        if exact.status == "optimal":
            print(f"auto is {100 * (1 - exact.total / auto.total):.4f}% above the proven optimum")


def million(unit: float) -> None:
    run(unit, "uniform, RDD 0.2", 10**6, "prices")
    run(unit, "uniform, RDD 0.2", 10**6, "auto", 24)


def proofs(unit: float) -> None:
    sizes = {"uniform, RDD 0.2": 3000, "long-first": 1000, "weekly": 20_000, "uniform, pmax 100": 20_000}
    for shape, n in sizes.items():
        exact = run(unit, shape, n, "exact", 100)
        auto = run(unit, shape, n, "auto", 2 * max(exact.seconds, 1) / unit)
        print(f"Given twice that time, auto takes {auto.seconds / exact.seconds:.2f} times as long as exact.")


def largest(unit: float) -> None:
    for n in range(30_000, 10**5, 10_000):
        if run(unit, "uniform, pmax 100", n, "exact", 100).status != "optimal":
            return


PARTS: dict[str, Callable[[float], None]] = {
    part.__name__.replace("_", "-"): part for part in (bound, families, in_step, million, proofs, largest)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=list(PARTS), default=list(PARTS))
    add_yardstick_option(parser)
    arguments = parser.parse_args()
    unit = measure_unit(arguments.against)
    for name in arguments.parts:
        PARTS[name](unit)


if __name__ == "__main__":
    main()
