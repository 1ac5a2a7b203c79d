"""The weighted solvers on public instances, and beside the times of Tanaka's SiPS.

Name parts to run only those. One whose inputs are missing is left out. For the comparison with SiPS, put its
times beside the sets, in sips-times.csv with the columns "name" and "units".
"""

import csv
import statistics
import sys
from collections.abc import Callable
from copy import copy
from functools import partial
from pathlib import Path

import numpy as np
from isolated import peak_megabytes, run
from public import add_data_option, cases, with_optima
from unit import parser_for, run_each

import horda

MONTH = 30 * 86400


def prove_all(unit: float, data: Path, name: str) -> dict[str, float]:
    """The units that each proof took. Stops unless its order attains the listed optimum."""
    units = {}
    for case in cases(data, name):
        schedule = horda.solve(jobs := case.jobs, method="exact")
        order = schedule.order
        late = np.maximum(np.cumsum(jobs.processing[order]) - jobs.due[order], 0)
        cost = np.dot(late, np.asarray(jobs.weights)[order])
        if not schedule.optimal or cost != schedule.objective or case.optimum not in (cost, None):
            sys.exit(f"{case.name} has the optimum {case.optimum}, but the result is {schedule}.")
        units[case.name] = schedule.seconds / unit
    print(
        f"{name:<15} {len(units)} proven: mean {statistics.mean(units.values()):.4f} units, "
        f"worst {max(units.values()):.3f}; the process has taken {peak_megabytes():.0f} MB",
        flush=True,
    )
    return units


def proofs(unit: float, data: Path) -> None:
    ours: dict[str, float] = {}
    for n in (40, 50, 100, 150, 200, 250, 300):
        if n == 40 or (data / f"wt{n}.jsonl").is_file():
            ours |= prove_all(unit, data, f"wt{n}")
    if not (data / "sips-times.csv").is_file():
        return
    with (data / "sips-times.csv").open() as file:
        theirs = {row["name"]: float(row["units"]) for row in csv.DictReader(file) if row["name"] in ours}
    ratios = {name: units / ours[name] for name, units in theirs.items()}
    print(
        f"Against SiPS on {len(ratios)} instances: {statistics.geometric_mean(ratios.values()):.1f} times "
        f"as fast in geometric mean, at least {min(ratios.values()):.1f}, and where it takes over 0.1 units "
        f"{min(ratio for name, ratio in ratios.items() if theirs[name] > 0.1):.1f}."
    )


def long_jobs(unit: float, data: Path) -> None:
    prove_all(unit, data, "geiger100prime")


def fine_units(unit: float, _: Path) -> None:
    """Lists of 25 jobs in seconds over a month. Weights that follow the lengths make many orders tie."""
    kinds: dict[str, Callable[[np.random.Generator, np.ndarray], np.ndarray]] = {
        "weights of 1 to 10": lambda random, _: random.integers(1, 11, 25),
        "weights in cents": lambda random, _: random.integers(1, 10**5, 25) / 100,
        "weights by the hour": lambda _, p: p // 3600 + 1,
        "weights equal to lengths": lambda _, p: p,
    }
    for kind, weights in kinds.items():
        worst = 0.0
        for seed in range(250):
            random = np.random.default_rng(seed)
            shares = random.lognormal(0, [0.02, 0.3, 0.6, 1, 2][seed // 25 % 5], 25)
            p = (shares / shares.sum() * MONTH).astype(int) + 1
            rdd, tf = [0.05, 0.2, 0.4, 0.7, 1][seed % 5], [0.2, 0.4, 0.6, 0.8, 0.9][seed // 5 % 5]
            d = (MONTH * (1 - tf + rdd * random.uniform(-0.5, 0.5, 25))).astype(int)
            schedule = horda.solve(p, d, "exact", weights=weights(random, p))
            worst = max(worst, schedule.seconds / unit if schedule.optimal else np.inf)
        print(f"250 lists of 25 jobs with {kind}: worst {worst:.3f} units", flush=True)


def thousand(unit: float, data: Path) -> None:
    gaps = []
    for jobs, optimum in with_optima(cases(data, "geiger1000")):
        total = horda.solve(jobs, time_limit=4 * unit).objective
        gaps.append(100 * (total - optimum) / max(total, 1))
    mean, worst = statistics.mean(gaps), max(gaps)
    print(f"geiger1000 by auto in 4 units: {mean:.4f}% above the optima, at worst {worst:.4f}%", flush=True)


def thousand_exactly(unit: float, data: Path) -> None:
    runs = []
    for case in cases(data, "geiger1000"):
        runs.append(found := run(unit, case.name, partial(copy, case.jobs), "exact"))
        if found.status != "optimal" or case.optimum not in (found.total, None):
            sys.exit(f"{case.name} has the optimum {case.optimum}, but the result is {found}.")
    units, megabytes = [found.seconds / unit for found in runs], max(found.megabytes for found in runs)
    print(
        f"geiger1000 {len(runs)} proven: mean {statistics.mean(units):.1f} units, median "
        f"{statistics.median(units):.1f}, worst {max(units):.1f}; {megabytes:.0f} MB at most",
        flush=True,
    )


def order_book(seed: int) -> horda.Instance:
    """80 to 500 jobs in seconds, with lognormal times, four due dates and weights of 1, 3 or 10."""
    random = np.random.default_rng(seed)
    n = int(80 * (500 / 80) ** random.random())
    p = random.lognormal(np.log(random.choice([600, 1800, 3600])), random.uniform(0.5, 1), n).astype(int) + 1
    dates = (p.sum() * random.uniform(0.6, 1) * np.arange(1, 5) / 4).astype(int)
    return horda.Instance(p, random.choice(dates, n), weights=random.choice([1, 3, 10], n))


def auto_as_exact(unit: float, _: Path) -> None:
    """Whatever `exact` proves in 2 units, `auto` should prove in 6."""
    lists = [order_book(seed) for seed in range(100)]
    quick = [jobs for jobs in lists if horda.solve(jobs, method="exact", time_limit=2 * unit).optimal]
    proven = sum(horda.solve(jobs, time_limit=6 * unit).optimal for jobs in quick)
    print(f"Of {len(lists)} lists, exact proves {len(quick)} in 2 units; auto {proven} of those in 6.")
    if proven < len(quick):
        sys.exit(1)


def baseline(unit: float, data: Path) -> None:
    for name in "wt40", "wt50", "wt100":
        found = [
            (horda.solve(jobs, method="dynasearch"), least) for jobs, least in with_optima(cases(data, name))
        ]
        optima = sum(schedule.objective == least for schedule, least in found)
        units = statistics.mean(schedule.seconds for schedule, _ in found) / unit
        print(f"{name} by dynasearch: {optima} optima of {len(found)}, in {units:.4f} units each", flush=True)


def long_list(unit: float, _: Path) -> None:
    for n in (20_000, 100_000):
        run(unit, f"{n:,} weighted jobs", partial(horda.generate, n, wmax=10), "auto", 4)


PARTS: dict[str, Callable[[float, Path], None]] = {
    part.__name__.replace("_", "-"): part
    for part in (
        proofs,
        long_jobs,
        fine_units,
        auto_as_exact,
        baseline,
        thousand,
        thousand_exactly,
        long_list,
    )
}


def main() -> None:
    parser = parser_for(PARTS, __doc__)
    add_data_option(parser)
    arguments = parser.parse_args()
    horda.precompile("auto", weighted=True)
    run_each(PARTS, arguments.parts, arguments.data)


if __name__ == "__main__":
    main()
