"""The time of each command, output and function that people use, at a usual size and at ten times it."""

import io
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from unit import run_parts

import horda

SIZES, MACHINES, TYPES, START = (2_000, 20_000), 8, 12, datetime(2027, 3, 1, 8)
OPTIONS = {
    "start": str(START),
    "hours": "Mon-Fri 08:00-16:00",
    "type_column": "Paper",
    "changeovers": "10 min",
}
FLAGS = [word for name, value in OPTIONS.items() for word in (f"--{name.replace('_', '-')}", value)]
COMMANDS = [
    "solve orders.csv --method edd",
    "solve orders.xlsx --method edd",
    "solve orders.csv --method edd --json",
    *(f"solve orders.csv --method edd --out plan.{kind}" for kind in ("csv", "json", "parquet", "xlsx")),
    *(f"solve orders.csv --method edd --gantt plan.{kind}" for kind in ("png", "svg", "pdf", "html")),
    "solve orders.csv --method atcs",
    "solve orders.csv --time-limit 1",
    "solve orders.csv --time-limit 1 --previous earlier.csv",
    "solve orders.csv --time-limit 1 --previous plan.xlsx",
    "init orders.csv",
]
COUNTS = (200, 2_000)
BATCH_COMMANDS = [
    "generate --recipe quick --instances N",
    "train --steps N",
    "benchmark --n 100 --instances N --methods horda,nbr",
    "solve lists",
    "report",
    "compare horda nbr",
    "query 'FROM results' --format csv",
    "status",
]


def export(jobs: int) -> pd.DataFrame:
    """Orders with dates, arrivals, a choice of two machines, a type and a customer."""
    random, rows = np.random.default_rng(0), []
    for job in range(jobs):
        due = START + timedelta(minutes=int(random.integers(600, 20 * jobs)))
        machines = "/".join(f"Press {each + 1}" for each in random.choice(MACHINES, 2, replace=False))
        cells = random.integers(10, 60), due, due - timedelta(days=2), machines, f"T{random.integers(TYPES)}"
        rows.append([f"J{job}", *cells, f"Customer {job % 500}"])
    titles = ["Order", "Duration (min)", "Due", "Release", "Machine", "Paper", "Customer"]
    return pd.DataFrame(rows, columns=titles)


def run(line: str, flags: list[str], program: str = "horda") -> tuple[float, float]:
    """The seconds and the megabytes of the whole process."""
    began = time.perf_counter()
    command = [str(Path(sys.executable).with_name(program)), *shlex.split(line), *flags]
    with Path("errors.txt").open("w") as log:
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{program} {line} failed: {Path('errors.txt').read_text()}")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def show(
    rows: dict[str, list[float]], unit: float, what: str = "jobs", sizes: tuple[int, int] = SIZES
) -> None:
    print(f"{what:<56}{sizes[0]:>9,}{sizes[1]:>9,}  units")
    for name, (small, large) in rows.items():
        print(f"{name:<56}{small:7.2f} s{large:7.2f} s{large / unit:7.2f}", flush=True)


def commands(unit: float) -> None:
    """A fifth of the jobs are not in `earlier.csv`."""
    rows: dict[str, list[float]] = {line: [] for line in COMMANDS}
    for size in SIZES:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            orders = export(size)
            orders.to_csv("orders.csv", index=False)
            orders.to_excel("orders.xlsx", index=False)
            orders[: size * 4 // 5].to_csv("fewer.csv", index=False)
            run("solve fewer.csv --time-limit 1 --out earlier.csv", FLAGS)
            for line in COMMANDS:
                rows[line].append(min(run(f"{line} --force", FLAGS)[0] for _ in range(2)))
    show(rows, unit)


def batch(unit: float) -> None:
    """Of `horda-jobs`, with as many lists of 100 jobs, parent instances and training steps."""
    rows: dict[str, list[float]] = {line: [] for line in BATCH_COMMANDS}
    for count in COUNTS:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            Path("lists").mkdir()
            for index in range(count):
                jobs = horda.generate(100, index=index)
                pd.DataFrame({"p": jobs.processing, "d": jobs.due}).to_csv(f"lists/{index}.csv", index=False)
            for line in BATCH_COMMANDS:
                rows[line].append(run(line.replace("N", str(count)), [], "horda-jobs")[0])
    show(rows, unit, "N", COUNTS)


def calls(size: int) -> dict[str, Callable[[], object]]:
    orders = export(size)
    jobs = horda.read(orders, **OPTIONS)
    plan, text = horda.solve(jobs, method="edd"), jobs.to_json()
    arrays: dict[str, Any] = {"release": jobs.release, "setup_types": jobs.setup_types, "setups": jobs.setups}
    return {
        "read, a DataFrame": lambda: horda.read(orders, **OPTIONS),
        "read, a list of dicts": lambda: horda.read(orders.to_dict("records"), **OPTIONS),
        "read, an instance's JSON": lambda: horda.read(io.StringIO(text)),
        "Instance": lambda: horda.Instance(jobs.processing, jobs.due, **arrays),
        "Instance.to_json": jobs.to_json,
        "Instance.objective": lambda: jobs.objective(plan.sequences),
        "generate": lambda: horda.generate(size, family="colours"),
        "lower_bound": lambda: horda.lower_bound(jobs),
        **{
            f"solve, {name}": (lambda name=name: horda.solve(jobs, method=name))
            for name in ("edd", "atcs", "horda")
        },
        "Schedule.to_frame": plan.to_frame,
        "Schedule.plot": plan.plot,
    }


def functions(unit: float) -> None:
    rows: dict[str, list[float]] = {}
    for size in SIZES:
        for name, call in calls(size).items():
            times = []
            for _ in range(2):
                began = time.perf_counter()
                call()
                times.append(time.perf_counter() - began)
            rows.setdefault(name, []).append(min(times))
    show(rows, unit)


def changeovers(unit: float) -> None:
    """A table of 1,000 types that 20 machines share."""
    random, types = np.random.default_rng(0), [f"T{number}" for number in range(1000)]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        times = random.integers(5, 60, (len(types), len(types))) * (1 - np.eye(len(types), dtype=int))
        pd.DataFrame(times, types, types).to_csv("table.csv", index_label="From/To")
        jobs = {
            "Duration": random.integers(10, 60, 3000),
            "Due": random.integers(60, 9000, 3000),
            "Type": types * 3,
        }
        pd.DataFrame(jobs).to_csv("orders.csv", index=False)
        began = time.perf_counter()
        horda.read("orders.csv", machines=20, type_column="Type", changeovers="table.csv")
        reading = time.perf_counter() - began
        seconds, megabytes = run(
            "solve orders.csv --method edd --machines 20 --type-column Type --changeovers table.csv", []
        )
    print(f"1,000 types on 20 machines: reading takes {reading:.2f} s, {reading / unit:.2f} units")
    print(f"The whole command takes {seconds:.2f} s, {seconds / unit:.2f} units and {megabytes:.0f} MB")


if __name__ == "__main__":
    run_parts(
        {"changeovers": changeovers, "commands": commands, "functions": functions, "batch": batch}, __doc__
    )
