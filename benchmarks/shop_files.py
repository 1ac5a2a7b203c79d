"""How the time to read a shop and write its plan grows from 2,000 jobs to 20,000. It should be linear."""

import argparse
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

import horda
from horda._output.chart import gantt_file
from horda._output.files import WRITERS
from horda._output.plan import Plan
from horda._output.text import plan_text

SIZES, MACHINES, TYPES, START = (2_000, 20_000), 8, 12, datetime(2027, 3, 1, 8)
OUTPUTS: dict[str, Callable[[list[Plan]], object]] = {
    "table": lambda plans: plan_text(plans[0]),
    **WRITERS,
    ".png": lambda plans: gantt_file(plans, ".png"),
    ".html": lambda plans: gantt_file(plans, ".html"),
}


def export(jobs: int) -> str:
    """Orders with dates, arrivals, a choice of two machines, a type and a customer."""
    random, lines = np.random.default_rng(0), ["Order,Duration (min),Due,Release,Machine,Paper,Customer"]
    for job in range(jobs):
        due = START + timedelta(minutes=int(random.integers(600, 20 * jobs)))
        machines = "/".join(f"Press {each + 1}" for each in random.choice(MACHINES, 2, replace=False))
        cells = random.integers(10, 60), due, due - timedelta(days=2), machines, f"T{random.integers(TYPES)}"
        lines.append(",".join(map(str, [f"J{job}", *cells, f"Customer {job % 500}"])))
    return "\n".join(lines)


def cpu_seconds(file: Path) -> dict[str, float]:
    """Of reading, and of each output from a plan that nothing has laid out yet."""
    began = time.process_time()
    jobs = horda.read(
        file, start=START, hours="Mon-Fri 08:00-16:00", type_column="Paper", changeovers="10 min"
    )
    seconds = {"reading": time.process_time() - began}
    schedule = horda.solve(jobs, method="edd")
    for name, write in OUTPUTS.items():
        began = time.process_time()
        write([Plan(jobs, schedule)])
        seconds[name] = time.process_time() - began
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="the quickest counts")
    count, least = parser.parse_args().runs, []
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            (file := Path(folder, "orders.csv")).write_text(export(size))
            runs = [cpu_seconds(file) for _ in range(count)]
            least.append({name: min(run[name] for run in runs) for name in runs[0]})
    small, large = least
    print(f"{'':<9}{SIZES[0]:>9,}{SIZES[1]:>9,}  ratio  with reading")
    for name in small:
        both = (large[name] + large["reading"]) / (small[name] + small["reading"])
        print(
            f"{name:<9}{small[name]:7.2f} s{large[name]:7.2f} s{large[name] / small[name]:7.1f}{both:14.1f}"
        )


if __name__ == "__main__":
    main()
