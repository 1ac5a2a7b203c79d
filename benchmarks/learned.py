"""The guides for weights and for shops: how good their passes are, how quick, and what each part adds.

Name parts to run only those. One whose inputs are missing is left out. The part `ablation` trains ten
small networks in the folder of --out, and goes on where it stopped.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean, stdev
from typing import Any
from unittest.mock import patch

import numpy as np
from public import Case, add_data_option, cases, with_optima
from unit import parser_for, run_each

import horda
from horda._kernels.limits import Limits
from horda._learning.decisions import Score
from horda._learning.guide import GUIDES, Labelling
from horda._learning.model import untrained
from horda._learning.scorer import Scorer
from horda._model.gap import gap_percent
from horda._problems.catalogue import problem_named
from horda._problems.shop import solver
from horda._problems.shop.guide.forward import Forward
from horda._problems.weighted.guide.record import LastJobGuide
from horda_jobs._benchmark.statistics import margin

WITH_SETUPS = ("colours", "job-setups", "unrelated")
SHOPS_A_CELL = {60: 10, 300: 4, 1000: 2}
CLASSES = list(product((0.2, 0.4, 0.6, 0.8, 1.0), repeat=2))

# Each scores by one or two of the features, which docs/research/guides.md lists.
# So the rules have the prices too.
BACKWARD_RULES: dict[str, Score] = {
    "least cost": lambda rows: -rows[:, 5],
    "least cost / p": lambda rows: np.sinh(rows[:, 2]) - np.sinh(rows[:, 5]),
    "least reduced cost": lambda rows: -rows[:, 13],
    "that of two steps": lambda rows: -rows[:, 24],
}


def paint_shop(n: int, index: int) -> horda.Instance:
    """Unlike any shop of the training: lighter colours are dear, and orders come in waves."""
    random = np.random.default_rng([n, index])
    p, colours = np.ceil(random.gamma(2, 25, n)).astype(int), np.arange(10)
    times, shift = np.ceil(p[:, None] * [1, 1.25, 1.6]).astype(int), p.sum() // 25
    release = shift * random.integers(0, 8, n)
    changes = np.where(colours[:, None] > colours, 30 + 8 * (colours[:, None] - colours), 10) * (
        1 - np.eye(10)
    )
    return horda.Instance(
        times,
        release + shift * random.choice([1, 2, 4], n),
        weights=random.choice([1, 2, 8], n, p=[0.6, 0.3, 0.1]),
        release=release,
        setup_types=random.zipf(1.5, n) % 10,
        setups=changes,
    )


def shop_of(family: str, n: int, index: int) -> horda.Instance:
    return paint_shop(n, index) if family == "paint" else horda.generate(n, index=index, family=family)


def shown(values: Sequence[float], digits: int = 3) -> str:
    return f"{fmean(values):.{digits}f} +- {margin(stdev(values), len(values)):.{digits}f}"


def score_of(model: horda.Model) -> Score:
    return Scorer(model.design, model.weights)


def backward_gaps(lists: Iterable[tuple[horda.Instance, float]], score: Score) -> list[float]:
    gaps, choose = [], LastJobGuide().choose
    for instance, optimum in lists:
        choose(best := problem_named("weighted").incumbent(instance._ticks), score, Limits())
        gaps.append(gap_percent(best.cost, optimum))
    return gaps


def solved(instances: Iterable[horda.Instance]) -> list[tuple[horda.Instance, float]]:
    return with_optima(Case("", each, None) for each in instances)


def beside_rivals(jobs: horda.Instance, problem: str, rule: str) -> list[float]:
    """The costs of `horda`, of its zero weights, and of the rule and of `auto` in the time that it took."""
    guided, zero = horda.solve(jobs, method="horda"), untrained(horda.Model.shipped(problem).design)
    rivals = [horda.solve(jobs, method=method, time_limit=guided.seconds) for method in (rule, "auto")]
    return [each.objective for each in (guided, horda.solve(jobs, method="horda", model=zero), *rivals)]


def weights(_: float, arguments: argparse.Namespace) -> None:
    names = ("wt40", "wt50", "wt100", "wt150", "wt200", "wt250", "geiger1000")
    at_hand = [name for name in names if (arguments.data / f"{name}.jsonl").is_file()]
    sets = {name: with_optima(cases(arguments.data, name)) for name in at_hand}
    sets["bimodal"] = solved(
        horda.generate(n, 1, rdd, tf, index=index, family="bimodal", wmax=10)
        for n, (rdd, tf), index in product((50, 100), CLASSES, range(3))
    )
    sets["overload"] = solved(
        horda.generate(n, index=index, family="overload", wmax=10)
        for n, index in product((30, 50), range(50))
    )
    print(
        "Mean gaps in percent: the network and its worst, zero weights, wmdd+polish and auto in equal time."
    )
    print(f"Then the rules: {', '.join(BACKWARD_RULES)}.")
    tables = {name: weighted_gaps(lists) for name, lists in sets.items()}
    if public := [gaps for name, gaps in tables.items() if name.startswith("wt")]:
        tables["all wt sets"] = np.vstack(public)
    for name, gaps in tables.items():
        others = (f"{gap:.3f}" for gap in gaps.mean(axis=0)[1:])
        print(f"{name:<14} {shown(gaps[:, 0].tolist())}  {gaps[:, 0].max():5.2f}  ", *others, flush=True)


def weighted_gaps(lists: list[tuple[horda.Instance, float]]) -> np.ndarray:
    """A row for each list."""
    gaps = [
        [gap_percent(cost, optimum) for cost in beside_rivals(jobs, "weighted", "wmdd+polish")]
        for jobs, optimum in lists
    ]
    return np.column_stack([gaps, *(backward_gaps(lists, rule) for rule in BACKWARD_RULES.values())])


def one_pass(shop: horda.Instance, model: horda.Model) -> float:
    best = problem_named("shop").incumbent(shop._ticks)
    return best.offer_plan(Forward(best.jobs, Limits()).finish(score_of(model)))


def shops(unit: float, _: argparse.Namespace) -> None:
    print(
        "Shares of the cost of atcs: horda, zero weights, atcs+polish and auto in equal time, auto in 1 unit."
    )
    logs = {}
    for family, (n, count) in product((*WITH_SETUPS, "paint"), SHOPS_A_CELL.items()):
        costs = []
        for shop in (shop_of(family, n, index) for index in range(count)):
            found = [
                *beside_rivals(shop, "shop", "atcs+polish"),
                horda.solve(shop, time_limit=unit).objective,
            ]
            costs.append(np.log(np.divide(found, horda.solve(shop, method="atcs").objective)))
        logs[family, n] = np.mean(costs, axis=0)
        print_shares(f"{family} {n}", [logs[family, n]])
    for n in SHOPS_A_CELL:
        print_shares(f"the three at {n}", [logs[family, n] for family in WITH_SETUPS])
    print_shares("the three", [each for (family, _), each in logs.items() if family != "paint"])
    print_shares("paint, left out", [logs["paint", n] for n in SHOPS_A_CELL])


def print_shares(name: str, logs: list[np.ndarray]) -> None:
    print(f"{name:<18}", *(f"{share:.2f}" for share in np.exp(np.mean(logs, axis=0))), flush=True)


def public_shops(_: float, arguments: argparse.Namespace) -> None:
    costs = np.array(
        [beside_rivals(case.jobs, "shop", "atcs+polish") for case in cases(arguments.data, "setups-weighted")]
    )
    for name, theirs in zip(("zero weights", "atcs+polish", "auto"), costs.T[1:], strict=True):
        wins, losses = (costs[:, 0] < theirs).sum(), (costs[:, 0] > theirs).sum()
        print(
            f"Of {len(costs)} shops of setups-weighted, horda wins {wins} and loses {losses} against {name}."
        )


def speed(unit: float, _: argparse.Namespace) -> None:
    shapes: dict[str, Any] = {f"weights, TF {tf}": {"wmax": 10, "tf": tf} for tf in (0.6, 1.0)}
    shapes |= {family: {"family": family} for family in ("arrivals", "identical", *WITH_SETUPS)}
    for (name, options), n in product(shapes.items(), (1000, 20_000)):
        if (name, n) != ("job-setups", 20_000):  # Its table would not fit.
            instance = horda.generate(n, **options)
            seconds = min(horda.solve(instance, method="horda").seconds for _ in range(2))
            print(f"{name:<16} {n:>6,} jobs: {seconds / unit:.3f} units", flush=True)


def start(unit: float, _: argparse.Namespace) -> None:
    def share(shop: horda.Instance) -> float:
        guided = horda.solve(shop, time_limit=unit / 2).objective
        with patch.object(solver, "_FEWEST_JOBS_TO_GUIDE", math.inf):
            return guided / horda.solve(shop, time_limit=unit / 2).objective

    print("The cost of auto in half a unit, as a share of the same search from atcs and the other rules.")
    for n in (1000, 5000):
        shares = {
            family: geometric_mean(share(shop_of(family, n, index)) for index in range(3))
            for family in (*WITH_SETUPS, "paint")
        }
        cells = ", ".join(f"{family} {each:.3f}" for family, each in shares.items())
        print(f"{n:,} jobs: {geometric_mean(shares.values()):.3f}; {cells}", flush=True)


def labels(*_: object) -> None:
    parents = {
        "weighted": [horda.generate(100, 100, rdd, tf, wmax=10) for rdd, tf in CLASSES],
        "shop": [shop_of(family, 100, index) for family, index in product(WITH_SETUPS, range(3))],
    }
    for problem, instances in parents.items():
        label_rates(problem, instances)  # This compiles.
        many, one = label_rates(problem, instances)
        print(f"{problem}, 100 jobs: {many:,.0f} labels a second, or {one:,.0f} with one label a solve")


def label_rates(problem: str, parents: list[horda.Instance]) -> tuple[float, float]:
    (generator,), how = GUIDES[problem].generators.values(), Labelling("edd", 1, 0, Limits())
    solves = [generator.label(problem_named(problem).incumbent(each._ticks), how) for each in parents]
    began = time.process_time()
    firsts = sum(next(rows, None) is not None for rows in solves)
    seconds = time.process_time() - began
    others = sum(1 for rows in solves for _ in rows)
    return (firsts + others) / (time.process_time() - began), firsts / seconds


def ablation(_: float, arguments: argparse.Namespace) -> None:
    lists = solved(
        horda.generate(n, 100, rdd, tf, index=index, wmax=10)
        for n, (rdd, tf), index in product((50, 100), CLASSES, range(12))
    )
    floors = [shop_of(*cell) for cell in product(WITH_SETUPS, (60, 300), range(30))]
    rules = np.array([horda.solve(shop, method="atcs").objective for shop in floors])
    measures: dict[str, Callable[[horda.Model], Any]] = {
        "weighted": lambda model: np.array(backward_gaps(lists, score_of(model))),
        "shop": lambda model: 100 * np.log([one_pass(shop, model) for shop in floors] / rules),
    }
    print("Weights: the gap in percent. Shops: 100 log(one pass / atcs). Then the difference from the base.")
    for problem, measure in measures.items():
        models = train_variations(problem, arguments.out / problem)
        base = measure(models["base"])
        for name, model in models.items():
            began, values = time.process_time(), measure(model)
            figures = f"{values.mean():8.3f}  {shown((values - base).tolist())}"
            print(f"{problem:<9} {name:<21} {figures}  in {time.process_time() - began:.1f} s", flush=True)


def train_variations(problem: str, folder: Path) -> dict[str, horda.Model]:
    """All take the same steps in all. Rounds also share out the base's parents."""
    import horda_jobs

    parents, steps, recipe = {"weighted": 900, "shop": 240}[problem], 3000, f"{problem}-quick"
    variations: dict[str, tuple[int, dict[str, Any]]] = {
        "base": (parents, {"steps": steps}),
        "LSTM": (parents, {"steps": steps, "cell": "lstm"}),
        "three rounds": (parents // 3, {"steps": steps // 3, "rounds": 3}),
        "ten times the labels": (10 * parents, {"steps": steps}),
        "LSTM on those labels": (10 * parents, {"steps": steps, "cell": "lstm"}),
    }
    models = {"weights at zero": untrained(horda.Model.shipped(problem).design)}
    for name, (count, keys) in variations.items():
        data, root = folder / f"{count}-parents", folder / name.replace(" ", "-")
        horda_jobs.generate(data, recipe=recipe, instances=count)
        horda_jobs.train(root, data=data, validation={"checks": 1}, **keys)
        models[name] = horda.Model.load(root / "model" / "model.npz")
    return models | {"shipped": horda.Model.shipped(problem)}


PARTS = {
    "weights": weights,
    "shops": shops,
    "public-shops": public_shops,
    "speed": speed,
    "start": start,
    "labels": labels,
    "ablation": ablation,
}


def main() -> None:
    parser = parser_for(PARTS, __doc__)
    add_data_option(parser)
    parser.add_argument("--out", type=Path, default=Path("datasets/learned"), help="for the ablation")
    arguments = parser.parse_args()
    horda.precompile("horda", "auto", "wmdd+polish", weighted=True)
    horda.precompile("horda", "auto", "atcs+polish", shops=True)
    run_each(PARTS, arguments.parts, arguments)


if __name__ == "__main__":
    main()
