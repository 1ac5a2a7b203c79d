"""The whole-process time of `horda solve --method edd`, which is reading and writing, on lists and shops."""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from unit import measure_unit

import horda

JOBS = 100_000
SHOP_SIZES = (2_000, 20_000)
START = datetime(2027, 3, 1, 8)


def cases() -> Iterator[tuple[str, str, list[str]]]:
    """A description, the file's content and the flags."""
    instance = horda.generate(JOBS)
    jobs = list(zip(range(JOBS), instance.processing.tolist(), instance.due.tolist(), strict=True))
    named = "job,p,d\n" + "".join(f"J{job},{p},{d}\n" for job, p, d in jobs)
    yield "CSV", named, []
    yield "CSV, --json", named, ["--json"]
    yield (
        "CSV with decimals",
        "job,p,d\n" + "".join(f"J{job},{p / 100},{d / 100}\n" for job, p, d in jobs),
        [],
    )
    yield "plain numbers", "".join(f"{p} {d}\n" for _, p, d in jobs), []
    yield "JSON records", json.dumps([{"job": job, "p": p, "d": d} for job, p, d in jobs]), []
    machines = "job,p,d,machine\n" + "".join(f"J{job},{p},{d // 10},M{job % 10}\n" for job, p, d in jobs)
    yield "CSV, --by", machines, ["--by", "machine"]
    dated = "job,p (min),due\n" + "".join(
        f"J{job},{p},{START + timedelta(minutes=d)}\n" for job, p, d in jobs
    )
    yield "CSV with dates", dated, ["--start", str(START)]
    yield "CSV with dates, --hours", dated, ["--start", str(START), "--hours", "Mon-Fri 08:00-16:00"]


def shop(count: int) -> str:
    """An export with dates, a choice of machine, colours, and columns that are only carried along."""
    rows = ["Order,Run time (min),Due,Release,Machines,Colour,Customer,Status,Batch\n"]
    for job in range(count):
        release = START + timedelta(minutes=job * 7919 % (30 * count))
        due, machines = release + timedelta(days=3), ("A/B", "B/C", "C/D/A")[job % 3]
        rows.append(
            f"J{job},{10 + job % 61},{due},{release},{machines},c{job % 8},K{job % 90},Open,{job // 3}\n"
        )
    return "".join(rows)


def compare_shops(folder: Path) -> None:
    """Ten times the jobs should take about ten times as long at most."""
    flags = ["--start", str(START), "--hours", "Mon-Fri 06:00-22:00", "--type-column", "Colour"]
    flags += ["--changeovers", "20 min"]
    for suffix in ("csv", "xlsx"):
        cpu = []
        for count in SHOP_SIZES:
            (file := folder / "shop.csv").write_text(shop(count))
            cpu.append(seconds_to_print(file, [*flags, "--out", str(folder / f"plan.{suffix}")])[1])
        sizes = " and ".join(f"{count:,}" for count in SHOP_SIZES)
        print(
            f"shops of {sizes} to {suffix}: CPU {cpu[0]:.2f} and {cpu[1]:.2f} s, {cpu[1] / cpu[0]:.1f} times"
        )


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds_to_print(file: Path, flags: list[str]) -> tuple[float, float]:
    """On the clock, and of the CPU."""
    command = [str(Path(sys.executable).with_name("horda")), "solve", str(file), "--method", "edd", *flags]
    began, used = time.perf_counter(), children_cpu_seconds()
    subprocess.run(command, capture_output=True, check=True)
    return time.perf_counter() - began, children_cpu_seconds() - used


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    unit = measure_unit()
    with tempfile.TemporaryDirectory() as folder:
        for description, content, flags in cases():
            (file := Path(folder, "jobs.txt")).write_text(content)
            runs = [seconds_to_print(file, flags) for _ in range(3)]
            seconds, cpu = map(statistics.median, zip(*runs, strict=True))
            print(
                f"{description:<24} {seconds:5.2f} s, {seconds / unit:.2f} units; CPU {cpu:.2f} s", flush=True
            )
        compare_shops(Path(folder))


if __name__ == "__main__":
    main()
