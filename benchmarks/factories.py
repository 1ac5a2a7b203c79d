"""The solver for factories: beside a yardstick and PyJobShop, on public job shops, and at full size.

The yardstick is yardsticks/routings.cpp.
Name parts to run only those. One whose inputs are missing is left out.
"""

import argparse
import json
import statistics
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from factory_yardstick import by_yardstick
from isolated import run
from public import add_data_option
from unit import MissingInputError, parser_for, run_each

import horda
from horda._model.families import Sampler
from horda._problems.factory.families import machine_shop

FAMILIES = horda.FACTORY_FAMILIES[:5]
SIZES = (100, 500, 2000)
OFFSET = 100  # Is added to both costs of a ratio, so that a cost near 0 does not decide a mean.


class Solved(NamedTuple):
    stated: dict[str, Any]
    """The shop's line of its file."""
    schedule: horda.Schedule

    @property
    def to_best(self) -> float:
        return float(self.schedule.objective / self.stated["best"])


def _precompile() -> None:
    horda.precompile("auto", factories=True)


def solved(
    factories: Sequence[horda.Instance], seconds: float, arguments: argparse.Namespace
) -> list[horda.Schedule]:
    with ProcessPoolExecutor(arguments.at_once, initializer=_precompile) as pool:
        return list(pool.map(partial(horda.solve, time_limit=seconds), factories))


def public_shops(name: str, arguments: argparse.Namespace) -> tuple[list[Any], list[horda.Instance]]:
    """The lines of a set's file, and their factories."""
    if not (file := arguments.data / f"{name}.jsonl").is_file():
        raise MissingInputError(f"there is no {file}; docs/research/public-sets.md gives its form")
    lines = list(map(json.loads, file.read_text().splitlines()))
    factories = [
        horda.Instance.from_routings(
            [[{machine: time} for machine, time in job] for job in line["jobs"]],
            line["due"],
            line["weight"],
            line["release"],
        )
        for line in lines
    ]
    return lines, factories


def public(name: str, seconds: float, arguments: argparse.Namespace) -> list[Solved]:
    lines, factories = public_shops(name, arguments)
    found = list(map(Solved, lines, solved(factories, seconds, arguments)))
    for line, schedule in found:
        print(
            f"{line['name']:<20} {schedule.objective:8} beside {line['best']:8}, bound {schedule.lower_bound}"
        )
        is_optimum = line["proven"] and not line.get("permutation")
        if schedule.lower_bound > line["best"] or (is_optimum and schedule.objective < line["best"]):
            raise SystemExit(f"The best known cost is {line['best']}, but the result is {schedule}.")
    return found


def tiny_factory(seed: int) -> horda.Instance:
    """10 operations that can each run on any of 3 machines. Times that differ little make a proof long."""
    random = np.random.default_rng(seed)
    closed = [[(start, start + 30) for start in random.integers(0, 500, 3).tolist()] for _ in range(3)]
    shares = ([1.0, 0.0, 0.0], [0.4, 0.3, 0.3], [0.0, 1.0, 0.0])[seed // 3 % 3]  # Of none, and two tools.
    return horda.Instance(
        random.integers([1, 80, 100][seed % 3], 101, (10, 3)),
        random.integers(0, 200, 10),
        weights=random.integers(1, 5, 10),
        machines=[horda.Machine(f"M{number}", closed=periods) for number, periods in enumerate(closed)],
        setups=random.integers(0, random.choice([1, 20, 100]), (3, 10, 10)),
        after=[np.flatnonzero(random.random(each) < 0.1 * (seed % 2)) for each in range(10)],
        tools=[(None, "die", "jig")[each] for each in random.choice(3, 10, p=shares)],
        tool_copies={"die": int(random.integers(1, 3))},
    )


def proofs(unit: float, _: argparse.Namespace) -> None:
    schedules = [horda.solve(tiny_factory(seed), method="exact") for seed in range(200)]
    worst = max(each.seconds / unit if each.optimal else np.inf for each in schedules)
    print(f"200 factories of 10 operations proven: worst {worst:.2f} units", flush=True)


def yardstick(unit: float, _: argparse.Namespace) -> None:
    """`auto` in 1 unit over the yardstick in 10."""
    for n in SIZES:
        factories, ratios = [horda.generate(n, family=family) for family in FAMILIES], []
        theirs = by_yardstick(factories, 10 * unit)
        for family, factory, cost in zip(FAMILIES, factories, theirs, strict=True):
            schedule = horda.solve(factory, time_limit=unit)
            ratios.append((schedule.objective + OFFSET) / (cost + OFFSET))
            print(f"{family:<13} {n:5} operations  {ratios[-1]:.3f} of the yardstick")
        print(f"At {n} operations: {statistics.geometric_mean(ratios):.3f} in geometric mean", flush=True)


def lawrence(unit: float, arguments: argparse.Namespace) -> None:
    found = public("lawrence", 4 * unit, arguments)
    of_ten = [
        each.schedule.objective == each.stated["best"] for each in found if len(each.stated["jobs"]) == 10
    ]
    costly = [each.to_best for each in found if each.stated["best"] > 500]
    bounds = [
        (each.schedule.lower_bound or 0) / each.stated["best"]
        for each in found
        if len(each.stated["jobs"]) >= 20
    ]
    print(
        f"lawrence in 4 units: {sum(of_ten)} of {len(of_ten)} optima of ten jobs; "
        f"{statistics.geometric_mean(costly):.4f} of the best known in geometric mean; "
        f"from 20 jobs on, the bound averages {statistics.mean(bounds):.3f} of it",
        flush=True,
    )


def large(unit: float, arguments: argparse.Namespace) -> None:
    found = public("large", 12 * unit, arguments)
    costly = [each for each in found if each.stated["best"]]
    to_optalcp = [each.schedule.objective / each.stated["optalcp_600s"] for each in costly]
    print(
        f"large in 12 units: {statistics.geometric_mean(to_optalcp):.3f} of OptalCP and "
        f"{statistics.geometric_mean(each.to_best for each in costly):.3f} of the best known; "
        f"0 on {sum(each.schedule.objective == 0 for each in found)} of {len(found) - len(costly)}",
        flush=True,
    )


def flow_shops(unit: float, arguments: argparse.Namespace) -> None:
    found = public("flow-shops", 4 * unit, arguments)
    for key in "best", "cpoptimizer_900s", "ortools_900s":
        ratios = [(schedule.objective + OFFSET) / (line[key] + OFFSET) for line, schedule in found]
        print(
            f"flow-shops in 4 units: {statistics.geometric_mean(ratios):.3f} of {key}",
            flush=True,
        )


def pyjobshop(unit: float, _: argparse.Namespace) -> None:
    """`auto` in 1 unit over PyJobShop in 10."""
    if not find_spec("pyjobshop"):
        raise MissingInputError("it needs pip install '.[cp-sat]'")
    for n in SIZES[1:]:
        for family in "job-shop", "flow-line", "assembly":
            factory = horda.generate(n, family=family)
            try:
                theirs = horda.solve(factory, method="cp-sat", time_limit=10 * unit).objective
                outcome = f"{horda.solve(factory, time_limit=unit).objective / theirs:.3f} of PyJobShop"
            except horda.UsageError as error:
                outcome = str(error)
            print(f"{family:<13} {n:5} operations  {outcome}", flush=True)


def whole_factory() -> horda.Instance:
    """A `machine-shop` of 50,000 operations, with 100 machines in 40 work centres."""
    sizes, hours = np.array([2, 3] * 20), np.array([8, 16, 16, 8, 16] * 8)
    return horda.Instance._from_ticks(machine_shop(Sampler([0], 50_000), sizes, hours))


def size(unit: float, _: argparse.Namespace) -> None:
    rule = run(unit, "50,000 operations", whole_factory, "atcs").total
    alone = run(unit, "50,000 operations", whole_factory, "auto", 10).total
    shared = horda.solve(whole_factory(), time_limit=6 * unit, threads=2).objective
    print(f"auto costs {alone / rule:.3f} of atcs", flush=True)
    print(f"Two threads in 0.6 of the time cost {shared / alone:.3f} of one", flush=True)


PARTS: dict[str, Callable[[float, argparse.Namespace], None]] = {
    part.__name__.replace("_", "-"): part
    for part in (proofs, yardstick, lawrence, large, flow_shops, pyjobshop, size)
}


def main() -> None:
    parser = parser_for(PARTS, __doc__)
    add_data_option(parser)
    parser.add_argument("--at-once", type=int, default=1, help="the public shops to solve side by side")
    arguments = parser.parse_args()
    _precompile()
    run_each(PARTS, arguments.parts, arguments)


if __name__ == "__main__":
    main()
