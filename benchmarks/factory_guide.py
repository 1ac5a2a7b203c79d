"""The guide for factories: how good and quick a pass is, what it adds to `auto`, and its labels.

Each figure is a geometric mean of cost ratios, with 100 added to both costs, and its paired 95% interval.
Name parts to run only those. The part `labels` trains three networks in the folder of --out.
"""

import argparse
import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean, median, stdev
from typing import Any

import numpy as np
from factory_yardstick import by_yardstick
from numpy.typing import ArrayLike
from public import add_data_option
from unit import parser_for, run_each
from unseen_factories import UNSEEN

import horda
from factories import FAMILIES, OFFSET, public_shops
from horda._learning.model import untrained
from horda_jobs._benchmark.statistics import margin

SIZES = (500, 2000)
POLISHED = "atcs+polish in equal time"
# Each adds up how far a candidate is behind the best by some of the shortlist's rules. All have the prices.
HAND_WRITTEN = {
    "prices": ["behind_by_prices"],
    "targets and prices": ["behind_by_targets", "behind_by_prices"],
    "targets, prices and urgency": ["behind_by_targets", "behind_by_prices", "behind_by_urgency"],
    "all four": ["behind_by_targets", "behind_by_prices", "behind_by_atcs", "behind_by_urgency"],
}
# Each generator gets about 70 s on one core, over all its rounds.
LABELS: dict[str, tuple[int, dict[str, Any]]] = {
    "next-operation": (1, {"instances": 160, "effort": 0.4}),
    "operation-samples": (2, {"instances": 40, "effort": 1}),
    "operation-rollouts": (2, {"instances": 80, "effort": 1}),
}


def factories_of(families: Sequence[str], n: int, count: int) -> list[horda.Instance]:
    return [
        UNSEEN[family](n, index) if family in UNSEEN else horda.generate(n, family=family, index=index)
        for family in families
        for index in range(count)
    ]


def share(ours: ArrayLike, theirs: ArrayLike) -> str:
    logs = np.log(np.add(ours, OFFSET) / np.add(theirs, OFFSET)).tolist()
    mean, half = fmean(logs), margin(stdev(logs), len(logs))
    return f"{math.exp(mean):.3f} ({math.exp(mean - half):.3f} to {math.exp(mean + half):.3f})"


def one_pass(factory: horda.Instance, model: horda.Model | None = None) -> horda.Schedule:
    return horda.solve(factory, method="horda", model=model, passes=1)


def by_hand(factory: horda.Instance, names: list[str]) -> float:
    """It never waits."""
    steps = horda.learning.Pass(factory)
    weights = np.isin(steps.feature_names, names) + 1000 * np.isin(steps.feature_names, "is_wait")
    while not steps.done:
        steps.take((steps.features @ weights).argmin())
    return steps.schedule().objective


def rivals(factories: list[horda.Instance]) -> dict[str, list[float]]:
    """The costs of the network's pass, and of all that it is compared with."""
    guided, zero = list(map(one_pass, factories)), untrained(horda.Model.shipped("factory").design)
    costs: dict[str, list[float]] = {
        "network": [each.objective for each in guided],
        "rule": [*by_yardstick(factories, 0)],
    }
    costs[POLISHED] = [
        horda.solve(each.instance, method="atcs+polish", time_limit=each.seconds).objective for each in guided
    ]
    costs["zero weights"] = [one_pass(each, zero).objective for each in factories]
    return costs | {
        name: [by_hand(each, names) for each in factories] for name, names in HAND_WRITTEN.items()
    }


def print_rivals(title: str, costs: dict[str, list[float]]) -> None:
    best = min(HAND_WRITTEN, key=lambda name: np.log(np.add(costs[name], OFFSET)).sum())
    print(f"{title}: the network's cost as a share of that of")
    for name in "rule", POLISHED, "zero weights", best:
        print(f"  {name:<28} {share(costs['network'], costs[name])}", flush=True)


def passes(_: float, arguments: argparse.Namespace) -> None:
    for families in FAMILIES, list(UNSEEN):
        for n in SIZES:
            costs = rivals(factories_of(families, n, arguments.count))
            print_rivals(f"{', '.join(families)} at {n}", costs)
            by_family = (
                np.reshape(costs[name], (len(families), -1)) for name in ("network", "rule", POLISHED)
            )
            for family, ours, rule, polished in zip(families, *by_family, strict=True):
                print(
                    f"  {family:<13} {share(ours, rule)} of the rule, {share(ours, polished)} of atcs+polish"
                )


def public(_: float, arguments: argparse.Namespace) -> None:
    for name in "lawrence", "large":
        lines, factories = public_shops(name, arguments)
        print_rivals(name, costs := rivals(factories))
        print(f"  {'best known':<28} {share(costs['network'], [line['best'] for line in lines])}")


def speed(unit: float, _: argparse.Namespace) -> None:
    for family in FAMILIES:
        small, large = (
            median(one_pass(each).seconds for each in factories_of([family], n, 3)) for n in (2000, 20_000)
        )
        print(f"{family:<13} {small / unit:.3f} units at 2,000, and {large / small:.1f} times that at 20,000")


def from_the_guide(factory: horda.Instance, seconds: float) -> float:
    """`auto` gets the time that the pass leaves."""
    first = one_pass(factory)
    return horda.solve(factory, start_from=first, time_limit=max(seconds - first.seconds, 0)).objective


def start(unit: float, arguments: argparse.Namespace) -> None:
    for n in 2000, 10_000:
        factories = factories_of([*FAMILIES, *UNSEEN], n, arguments.count // 2)
        guided = np.array([from_the_guide(each, unit) for each in factories])
        alone = np.array([horda.solve(each, time_limit=unit).objective for each in factories])
        has_setups = ["setups" in each._features for each in factories]
        print(f"auto in 1 unit at {n}, with the guide over without: {share(guided, alone)}")
        print(f"  on those with setups: {share(guided[has_setups], alone[has_setups])}", flush=True)


def labels(_: float, arguments: argparse.Namespace) -> None:
    """The recipe `factory-quick` with each generator. The two that learn from the network get two rounds."""
    import horda_jobs

    factories = [each for n in SIZES for each in factories_of(FAMILIES, n, arguments.count)]
    rules = by_yardstick(factories, 0)
    for generator, (rounds, budget) in LABELS.items():
        root, began = arguments.out / generator, time.perf_counter()
        horda_jobs.generate(root, recipe="factory-quick", generator=generator, **budget)
        horda_jobs.train(root, rounds=rounds, steps=2000 // rounds, validation={"instances": 1})
        seconds, model = time.perf_counter() - began, horda.Model.load(root / "model" / "model.npz")
        costs = [one_pass(each, model).objective for each in factories]
        print(f"{generator:<19} {share(costs, rules)} of the rule, made in {seconds:.0f} s", flush=True)


PARTS: dict[str, Callable[[float, argparse.Namespace], None]] = {
    part.__name__: part for part in (passes, public, speed, start, labels)
}


def main() -> None:
    parser = parser_for(PARTS, __doc__)
    add_data_option(parser)
    parser.add_argument("--count", type=int, default=6, help="the factories of each family and size")
    parser.add_argument("--out", type=Path, default=Path("datasets/factory-labels"))
    arguments = parser.parse_args()
    horda.precompile("auto", "horda", "atcs+polish", factories=True)
    run_each(PARTS, arguments.parts, arguments)


if __name__ == "__main__":
    main()
