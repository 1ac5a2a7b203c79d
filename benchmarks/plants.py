"""Factories that come as tables: the time to read and write them, and the moves after a breakdown."""

import csv
import json
import random
import statistics
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from reading import seconds_to_print
from unit import run_parts

START = datetime(2027, 3, 1, 6)
STEPS_A_JOB, CENTRES, PRODUCTS = 5, 8, 60
HOURS = ("Mon-Fri 06:00-14:00", "Mon-Fri 06:00-22:00", "Mon-Fri 22:00-06:00; Sat 08:00-12:00")


def write_plant(folder: Path, steps: int, seed: int = 0) -> list[str]:
    """Write orders.csv with its tables, and all steps as the rows of steps.csv. Return the flags of both."""
    draw, each_centre = random.Random(seed), min(max(round(steps**0.5 / 12), 1), 12)
    routings = [
        (f"P{product}", 10 * step, f"WC{centre}", draw.choice([0, 10, 20]), draw.randint(1, 6), tool)
        for product in range(PRODUCTS)
        for step, centre in enumerate(draw.sample(range(CENTRES), STEPS_A_JOB), 1)
        for tool in [f"T{product % 20}" if step == 2 else ""]
    ]
    days = 2 + steps / CENTRES / each_centre / 5
    orders = [
        (f"WO{order}", f"Customer {order % 90}", f"P{draw.randrange(PRODUCTS)}", draw.randint(5, 50), due)
        for order in range(steps // STEPS_A_JOB)
        for due in [START + timedelta(hours=round(24 * days * draw.uniform(0.15, 1)))]
    ]
    machines = [
        (f"WC{centre}-{number}", f"WC{centre}", HOURS[(centre + number) % 3 if number else 1])
        for centre in range(CENTRES)
        for number in range(each_centre)
    ]
    of_orders = ("Order", "Customer", "Product", "Qty", "Due")
    of_steps = ("Step", "Work centre", "Setup (min)", "Time per piece (min)", "Tool")
    by_product = {
        f"P{product}": routings[STEPS_A_JOB * product :][:STEPS_A_JOB] for product in range(PRODUCTS)
    }
    tables: dict[str, list[Any]] = {
        "orders": [of_orders, *orders],
        "routings": [("Product", *of_steps), *routings],
        "steps": [
            of_orders + of_steps,
            *(order + step[1:] for order in orders for step in by_product[order[2]]),
        ],
        "machines": [("Machine", "Work centre", "Hours"), *machines],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return ["--start", START.isoformat(), "--machines", str(folder / "machines.csv"), "--tool-column", "Tool"]


def tables(unit: float) -> None:
    """The whole process with `--method edd`. Ten times the steps should take 12 times as long at most."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        layouts = {"orders.csv": ["--routings", str(folder / "routings.csv")], "steps.csv": []}
        for file, more in layouts.items():
            for suffix in ("csv", "json", "xlsx"):
                seconds = []
                for steps in (5_000, 50_000):
                    flags = [*write_plant(folder, steps), *more, "--out", str(folder / f"plan.{suffix}")]
                    seconds.append(
                        statistics.median(seconds_to_print(folder / file, flags)[0] for _ in range(3))
                    )
                small, large = (each / unit for each in seconds)
                print(
                    f"{file} to {suffix}: {small:.2f} units for 5,000 steps and {large:.2f} for 50,000, "
                    f"{large / small:.1f} times",
                    flush=True,
                )


def breakdown(unit: float) -> None:
    """One machine is down for a day. The plan is repaired, and compared with one that is made afresh."""
    for steps in (30, 100, 500, 2_000):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            flags = [str(folder / "steps.csv"), *write_plant(folder, steps, seed=1)]
            flags += ["--time-limit", str(5 * unit)]
            _solve(*flags, "--out", str(folder / "plan.csv"))
            flags += ["--down", "WC0-0=2027-03-01T08:00..2027-03-02T08:00"]
            repaired = _solve(*flags, "--previous", str(folder / "plan.csv"))
            since, afresh = repaired["since_previous"], _solve(*flags)
        print(
            f"{steps} steps: {since['moved']} moved; cost {since['cost_before']} unchanged, "
            f"{repaired['objective']} repaired and {afresh['objective']} afresh",
            flush=True,
        )


def _solve(*arguments: str) -> Any:
    command = [str(Path(sys.executable).with_name("horda")), "solve", *arguments, "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


if __name__ == "__main__":
    run_parts({"tables": tables, "breakdown": breakdown}, __doc__)
