"""What `auto` guarantees on long lists of each family, how close the bound is, and how far `exact` reaches.

Each solve has a process of its own, so that its peak memory is known. Name parts to run only those.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import isolated
from unit import run_parts

import horda

SHAPES: dict[str, dict[str, Any]] = {
    **{f"uniform, RDD {rdd}": {"pmax": 5000, "rdd": rdd} for rdd in (0.2, 0.4, 0.6)},
    **{family: {"family": family} for family in horda.FAMILIES if family != "uniform"},
    "uniform, pmax 100": {"pmax": 100},
}
PRICED = list(SHAPES)[:-2]


def run(unit: float, shape: str, n: int, method: str, units: float | None = None) -> isolated.Run:
    return isolated.run(unit, f"{shape}, {n:,}", partial(horda.generate, n, **SHAPES[shape]), method, units)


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
    for n in (5000, 10_000, 20_000, 40_000):
        if (exact := run(unit, "in-step", n, "exact", 25)).status != "optimal":
            return
        for method in "auto", "prices":
            total = run(unit, "in-step", n, method, 4).total
            print(f"{method} is {100 * (1 - exact.total / total):.4f}% above the proven optimum")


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


if __name__ == "__main__":
    run_parts(PARTS, __doc__)
