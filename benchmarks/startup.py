"""The whole-process time of `horda solve` on a CSV file, with an empty kernel cache and with a warm one."""

import argparse
import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from unit import measure_unit

import horda


def seconds_to_prove(jobs: Path, cache: Path) -> float:
    command = [str(Path(sys.executable).with_name("horda")), "solve", str(jobs)]
    began = time.perf_counter()
    ended = subprocess.run(command, env=os.environ | {"HORDA_CACHE_DIR": str(cache)}, capture_output=True)
    if b", proven optimal" not in ended.stdout:
        sys.exit(f"There is no proof: {ended.stderr.decode()}")
    return time.perf_counter() - began


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    unit = measure_unit()
    # As pip does, unless an install is editable.
    compileall.compile_dir(Path(horda.__file__).parent, quiet=1)
    for n in (10, 100, 1000):
        instance = horda.generate(n, pmax=5000)
        with tempfile.TemporaryDirectory() as folder:
            jobs = Path(folder, "jobs.csv")
            jobs.write_text("p,d\n" + "".join(map("{},{}\n".format, instance.processing, instance.due)))
            cold, *later = (seconds_to_prove(jobs, Path(folder, "cache")) for _ in range(6))
        for cache, seconds in ("empty", cold), ("warm", statistics.median(later)):
            print(f"{n:>5} jobs, {cache:<5} cache: {seconds:5.2f} s, {seconds / unit:.2f} units", flush=True)


if __name__ == "__main__":
    main()
