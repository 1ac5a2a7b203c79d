"""Time and peak memory of solvers across sizes and classes, each in a process of its own.

An outside solver reads instances from standard input, each a job count and then one "processing due"
line per job. For each it prints, and flushes, a line that starts with the optimum and the seconds taken.
"""

import argparse
import importlib.util
import itertools
import shlex
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import horda

GridPoint = tuple[int, int, float, float]

STANDARD_CELLS: list[GridPoint] = [
    (300, 5000, 0.2, 0.6),
    (800, 100, 0.2, 0.6),
    (800, 5000, 0.2, 0.6),
    (1200, 100, 0.2, 0.6),
    (2000, 100, 0.8, 0.6),
]
ROW = "{:>6} {:>7} {:>4} {:>4}  {:<13} {:>9} {:>8} {:>7} {:>9} {:>9}"


class Run(NamedTuple):
    totals: list[int]
    proven: list[bool]
    seconds: float
    peak_megabytes: str


def ask(solver: subprocess.Popen[str], instance: horda.Instance) -> list[str]:
    assert solver.stdin and solver.stdout
    jobs = "".join(map("{} {}\n".format, instance.processing, instance.due))
    print(len(instance), jobs, sep="\n", end="", file=solver.stdin, flush=True)
    answer = solver.stdout.readline().split()
    if len(answer) < 2:
        sys.exit(f"{solver.args!r} gave no answer.")
    return answer


def measure(commands: list[list[str]], instances: list[horda.Instance]) -> Iterator[Run]:
    """Give each instance to all solvers in turn, so that a drift in the machine's speed meets them alike."""
    with ExitStack() as stack:
        solvers = []
        for command in commands:
            pipe = subprocess.PIPE
            solvers.append(stack.enter_context(subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)))
            ask(solvers[-1], horda.generate(5))  # It has started before any other is timed.
        turns = [[ask(solver, instance) for solver in solvers] for instance in instances]
        for solver, answers in zip(solvers, zip(*turns, strict=True), strict=True):
            status, peak = Path(f"/proc/{solver.pid}/status"), "-"
            if status.exists():
                peak = f"{int(status.read_text().split('VmHWM:')[1].split()[0]) / 1024:.0f}"
            seconds = statistics.mean(float(answer[1]) for answer in answers)
            yield Run([int(a[0]) for a in answers], ["unproven" not in a for a in answers], seconds, peak)


def mean_gap(run: Run, runs: list[Run]) -> str:
    """The gap to the proven optima. Stops if two solvers contradict each other."""
    gaps = []
    for i, total in enumerate(run.totals):
        optima = {other.totals[i] for other in runs if other.proven[i]}
        if not optima:
            return "-"
        if len(optima) > 1 or total < min(optima):
            sys.exit(f"The solvers disagree on instance {i}: {[other.totals[i] for other in runs]}.")
        gaps.append(100 * (total - min(optima)) / max(total, 1))
    return f"{statistics.mean(gaps):.4f}"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, nargs="+", help="job counts; without it, five standard cells")
    parser.add_argument("--pmax", type=int, nargs="+", default=[5000], help="longest processing times")
    parser.add_argument("--rdd", type=float, nargs="+", default=[0.2], help="ranges of due dates")
    parser.add_argument("--tf", type=float, nargs="+", default=[0.6], help="tardiness factors")
    parser.add_argument("--family", choices=horda.FAMILIES, default="uniform", help="the instances' shape")
    parser.add_argument("--instances", type=int, default=3, help="instances in each cell")
    parser.add_argument("--methods", nargs="+", default=["exact"], help="Horda's methods, or cp-sat@SECONDS")
    parser.add_argument("--threads", default="1", help="threads for CP-SAT")
    parser.add_argument("--against", metavar="COMMAND", help="an outside solver to compare with")
    arguments = parser.parse_args()
    if any(name.startswith("cp-sat") for name in arguments.methods) and not importlib.util.find_spec(
        "ortools"
    ):
        parser.error("cp-sat needs OR-Tools: pip install ortools")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    speaker = [sys.executable, str(Path(__file__).with_name("line_solver.py"))]
    commands = {method: [*speaker, method, arguments.threads] for method in arguments.methods}
    if arguments.against:
        commands["outside"] = shlex.split(arguments.against)
    grid = arguments.n, arguments.pmax, arguments.rdd, arguments.tf
    speedups: dict[str, list[float]] = {name: [] for name in commands}
    print(ROW.format("n", "pmax", "RDD", "TF", "solver", "seconds", "peak MB", "proven", "gap %", "speed-up"))
    for cell in itertools.product(*grid) if arguments.n else STANDARD_CELLS:
        instances = [
            horda.generate(*cell, index=index, family=arguments.family)
            for index in range(arguments.instances)
        ]
        runs = dict(zip(commands, measure(list(commands.values()), instances), strict=True))
        for name, run in runs.items():
            speedups[name].append(list(runs.values())[-1].seconds / run.seconds)
            proven, gap = f"{sum(run.proven)}/{len(instances)}", mean_gap(run, list(runs.values()))
            figures = f"{run.seconds:.4f}", run.peak_megabytes, proven, gap, f"{speedups[name][-1]:.1f}"
            print(ROW.format(*cell, name, *figures), flush=True)
    *others, last = commands
    for name in others:
        mean, least = statistics.geometric_mean(speedups[name]), min(speedups[name])
        print(f"{name} against {last}: {mean:.1f} times as fast in geometric mean, and at least {least:.1f}.")


if __name__ == "__main__":
    main()
