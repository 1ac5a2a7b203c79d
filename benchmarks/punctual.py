"""Shops as planners have them: ties, nearly punctual shops, long machines and threads.

The parts that compare with an earlier release need its checkout. Name parts to run only those.
"""

import argparse
import itertools
import pickle
import statistics
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from punctual_shops import SLACKS, arriving, long_machines, nearly_punctual, planted
from unit import MissingInputError, parser_for, run_each

import horda
from shops import by_yardstick, large_shop

SOLVER = """
import pickle, sys, horda
horda.precompile("auto", shops=True)
for arguments in pickle.load(sys.stdin.buffer):
    print(horda.solve(**arguments, time_limit=float(sys.argv[1])).objective)
"""
ARGUMENTS = ("processing", "due", "weights", "release", "setup_types", "setups", "first_setups")


def arguments_of(shop: horda.Instance) -> dict[str, Any]:
    return {"machines": len(shop.machines)} | {name: getattr(shop, name) for name in ARGUMENTS}


def by_checkout(checkout: Path | None, shops: Sequence[horda.Instance], seconds: float) -> list[float]:
    """The costs that `auto` reaches there."""
    if checkout is None:
        raise MissingInputError("it needs --checkout")
    given = list(map(arguments_of, shops))
    command = [sys.executable, "-c", SOLVER, str(seconds)]
    return list(map(float, subprocess.check_output(command, cwd=checkout, input=pickle.dumps(given)).split()))


def ratio(ours: Sequence[float], theirs: Sequence[float]) -> float:
    """The geometric mean of cost + 100."""
    return statistics.geometric_mean(
        (one + 100) / (other + 100) for one, other in zip(ours, theirs, strict=True)
    )


def rank(schedule: horda.Schedule) -> tuple[float, float, float]:
    return schedule.objective, schedule.setup.sum(), schedule.finish.sum()


def best_rank(shop: horda.Instance) -> tuple[float, ...]:
    """By trying every order of the jobs, cut in every way among the machines."""
    n, machines = len(shop), len(shop.machines)
    orders = np.array(list(itertools.permutations(range(n))))
    release, weights = np.asarray(shop.release), np.asarray(shop.weights)
    table, types = np.asarray(shop.setups), np.asarray(shop.setup_types)
    ranks = []
    for owners in itertools.combinations_with_replacement(range(machines), n):
        cost = setups = finishes = now = np.zeros(len(orders))
        for at, machine in enumerate(owners):
            job, is_first = orders[:, at], at == 0 or owners[at - 1] != machine
            setup = 0 if is_first else table[types[orders[:, at - 1]], types[job]]
            now = np.maximum(0 if is_first else now + setup, release[job]) + shop.processing[job, machine]
            cost = cost + weights[job] * np.maximum(now - shop.due[job], 0)
            setups, finishes = setups + setup, finishes + now
        best = np.lexsort((finishes, setups, cost))[0]
        ranks.append((cost[best], setups[best], finishes[best]))
    return min(ranks)


def small(_: float, __: argparse.Namespace) -> None:
    """Up to 8 jobs on up to 3 machines, from far behind to very loose."""
    agreed = 0
    for seed in range(100):
        random, n, machines = np.random.default_rng(seed), 4 + seed % 5, 1 + seed % 3
        shop = horda.Instance(
            random.integers(1, 20, (n, machines)),
            random.integers(random.choice([30, 80, 300]), size=n),
            weights=random.integers(1, 4, n),
            release=random.integers(25, size=n),
            setup_types=random.integers(3, size=n),
            setups=random.integers(1, 12, (3, 3)) * (1 - np.eye(3, dtype=int)),
        )
        ranks = {rank(horda.solve(shop, method=method)) for method in ("auto", "exact", "edd+polish")}
        agreed += ranks == {best_rank(shop)}
    print(f"auto, exact and edd+polish give the best of all plans in {agreed} of 100 small shops", flush=True)


def planted_plans(unit: float, _: argparse.Namespace) -> None:
    """In 2 units. A shop passes if nothing is late and its setups are within 1.1 of the planted plan's."""
    for slack in SLACKS:
        cases = [planted(n, seed, slack) for n in (18, 60, 200, 1000) for seed in range(4)]
        found = [horda.solve(case.shop, time_limit=2 * unit) for case in cases]
        setups = [(each.setup.sum(), case.plan.setup.sum()) for each, case in zip(found, cases, strict=True)]
        failed = [
            f"{len(each.order)} jobs cost {each.objective} with setups {ours} for {theirs}"
            for each, (ours, theirs) in zip(found, setups, strict=True)
            if each.objective or ours > 1.1 * theirs
        ]
        share, units = np.divide(*np.sum(setups, 0)), statistics.mean(each.seconds for each in found) / unit
        print(
            f"{slack}: {len(cases) - len(failed)} of {len(cases)} pass, "
            f"with {share:.2f} of the planted setup time, in {units:.2f} units",
            *failed,
            sep="; ",
            flush=True,
        )


def arrivals(unit: float, _: argparse.Namespace) -> None:
    """With loose due dates, in 2 units: the last finish over that of first come, first served."""
    for has_setups in False, True:
        ratios = []
        for n, seed in itertools.product((18, 60, 200, 1000), range(4)):
            shop = arriving(n, seed, load=0.7, allowance=5 * n, setups=has_setups)
            by_arrival: dict[str, Any] = {**arguments_of(shop), "due": shop.release}
            in_turn = horda.solve(**by_arrival, method="edd")
            ratios.append(horda.solve(shop, time_limit=2 * unit).finish.max() / in_turn.finish.max())
        kind = "with setups" if has_setups else "without setups"
        print(f"Last finish {kind}: mean {np.mean(ratios):.3f}, worst {max(ratios):.3f}", flush=True)


def nearly(unit: float, arguments: argparse.Namespace) -> None:
    """`auto` in 1 unit over the checkout in 1, and over the yardstick in 10."""
    sizes = (60, 300, 1000)
    shops = [nearly_punctual(n, seed) for n in sizes for seed in range(10)]
    others = {"the checkout": by_checkout(arguments.checkout, shops, unit)}
    others["the yardstick"] = list(map(float, by_yardstick(shops, 10 * unit)))
    ours = [horda.solve(shop, time_limit=unit).objective for shop in shops]
    for name, theirs in others.items():
        by_size = (
            f"{ratio(ours[at : at + 10], theirs[at : at + 10]):.3f}" for at in range(0, len(shops), 10)
        )
        print(f"Over {name}: {ratio(ours, theirs):.3f}; at {sizes} jobs {', '.join(by_size)}", flush=True)


def long(unit: float, arguments: argparse.Namespace) -> None:
    """`auto` in 1 unit over the checkout in 10."""
    shops = long_machines(5000, seed=0)
    earlier = by_checkout(arguments.checkout, list(shops.values()), 10 * unit)
    for (name, shop), theirs in zip(shops.items(), earlier, strict=True):
        print(f"5,000 jobs, {name}: {horda.solve(shop, time_limit=unit).objective / theirs:.3f}", flush=True)


def threads(unit: float, _: argparse.Namespace) -> None:
    """Two threads in 0.6 of the time over one thread."""
    families = list(itertools.product(("colours", "job-setups", "unrelated"), range(3)))
    for n, units in (300, 1), (1000, 1), (20_000, 10):
        shops = (
            [large_shop()]
            if n > 1000
            else [horda.generate(n, family=each, index=at) for each, at in families]
        )
        one = [horda.solve(shop, time_limit=units * unit).objective for shop in shops]
        two = [horda.solve(shop, time_limit=0.6 * units * unit, threads=2).objective for shop in shops]
        print(f"Two threads at {n} jobs: {ratio(two, one):.3f}", flush=True)


PARTS = {
    part.__name__.replace("_", "-"): part for part in (small, planted_plans, arrivals, nearly, long, threads)
}


def main() -> None:
    parser = parser_for(PARTS, __doc__)
    parser.add_argument("--checkout", type=Path, help="of an earlier release, which this Python can run")
    arguments = parser.parse_args()
    horda.precompile("auto", shops=True)
    run_each(PARTS, arguments.parts, arguments)


if __name__ == "__main__":
    main()
