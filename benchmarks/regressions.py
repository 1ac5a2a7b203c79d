"""This checkout's speed beside another's: each method at 1,000 jobs, and the first answer of the command.

The two take turns, so that a drift in the machine's speed meets them alike, and the least time counts.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import horda
from horda._model.jobs import WEIGHTS
from horda._problems.catalogue import PROBLEMS

SOLVER = """
import sys, time, horda
for line in sys.stdin:
    method, wmax, family, index = line.split()
    jobs = horda.generate(1000, 100, family=family, wmax=int(wmax) or None, index=int(index))
    try:
        horda.precompile(method, weighted=jobs.weights is not None, shops=family in horda.SHOP_FAMILIES)
        began = time.thread_time()
        objective = horda.solve(jobs, method=method).objective
        print(time.thread_time() - began, objective, flush=True)
    except horda.UsageError:
        print("refused", flush=True)
"""
ONE_MACHINE = dict.fromkeys(name for each in PROBLEMS if each.features <= WEIGHTS for name in each.methods)
SHOP_METHODS = ("horda", "edd", "spt", "wspt", "atcs")  # The others search until their time is up.
COMMAND = "from horda._cli import main; main()"
SECONDS_A_CASE = 1.0


def ask(solver: subprocess.Popen[str], case: str) -> list[str]:
    assert solver.stdin and solver.stdout
    print(case, file=solver.stdin, flush=True)
    return solver.stdout.readline().split()


def seconds_to_solve(solver: subprocess.Popen[str], case: str) -> tuple[float, int]:
    seconds, objective = ask(solver, case)
    return float(seconds), int(objective)


def compare_methods(checkouts: list[Path], cases: list[str], instances: int) -> None:
    with ExitStack() as stack:
        command, pipe = [sys.executable, "-c", SOLVER], subprocess.PIPE
        solvers = [
            stack.enter_context(subprocess.Popen(command, cwd=each, stdin=pipe, stdout=pipe, text=True))
            for each in checkouts
        ]
        for case in cases:
            if ask(solvers[1], f"{case} 0") == ["refused"]:
                print(f"{case:<40} refused by the other checkout", flush=True)
                continue
            seconds, costs = [0.0, 0.0], [0, 0]
            for index in range(instances):
                turns: list[list[tuple[float, int]]] = []
                while len(turns) < 2 or sum(turn[0][0] for turn in turns) < SECONDS_A_CASE > len(turns) / 300:
                    turns.append([seconds_to_solve(solver, f"{case} {index}") for solver in solvers])
                for at, (least, cost) in enumerate(map(min, zip(*turns, strict=True))):
                    seconds[at], costs[at] = seconds[at] + least / instances, costs[at] + cost
            show(case, seconds, f"cost {costs[0] / max(costs[1], 1):.6f}")


def compare_first_answers(checkouts: list[Path]) -> None:
    for n in (10, 100, 1000):
        jobs = horda.generate(n, pmax=5000)
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "jobs.csv")
            file.write_text("p,d\n" + "".join(map("{},{}\n".format, jobs.processing, jobs.due)))
            for cache, turns in ("empty", 3 if n > 200 else 30), ("warm", 30):
                names = [f"empty-{turn}" if cache == "empty" else "warm" for turn in range(turns)]
                times = [[seconds_to_answer(each, file, name) for each in checkouts] for name in names]
                show(f"horda solve, {n} jobs, {cache} cache", [*map(min, zip(*times, strict=True))])


def seconds_to_answer(checkout: Path, file: Path, cache: str) -> float:
    command, began = [sys.executable, "-c", COMMAND, "solve", str(file)], time.perf_counter()
    variables = os.environ | {"HORDA_CACHE_DIR": str(file.with_name(cache))}
    subprocess.run(command, cwd=checkout, env=variables, check=True, capture_output=True)
    return time.perf_counter() - began


def show(case: str, seconds: list[float], remark: str = "") -> None:
    ours, theirs = seconds
    print(f"{case:<40} {ours:10.6f} s {theirs:10.6f} s  ratio {ours / theirs:.3f}  {remark}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="the other checkout, which this Python can run")
    parser.add_argument("--methods", nargs="+", default=[*ONE_MACHINE, "atcs", "edd+polish"])
    parser.add_argument("--instances", type=int, default=2)
    arguments = parser.parse_args()
    checkouts = [Path(__file__).resolve().parents[1], arguments.checkout]
    for checkout in checkouts:
        compileall.compile_dir(checkout / "horda", quiet=1)
    cases = []
    for spec, method in zip(
        map(horda.methods.parse_method, arguments.methods), arguments.methods, strict=True
    ):
        # The paper's exact search and weighted proofs are quick only on easier lists than the uniform ones.
        if spec.name in ONE_MACHINE:
            cases.append(f"{method} 0 {'in-step' if spec.name == 'exact-memo' else 'uniform'}")
        if spec.name in ONE_MACHINE and spec.takes_weights:
            cases.append(f"{method} 10 uniform")
        if method in SHOP_METHODS:
            cases += [f"{method} 0 {family}" for family in ("identical", "unrelated")]
    compare_methods(checkouts, cases, arguments.instances)
    compare_first_answers(checkouts)


if __name__ == "__main__":
    main()
