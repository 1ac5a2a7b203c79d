"""The whole-process time of `horda solve` on a 100-job CSV with a warm cache, beside importing Numba."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import horda


def median_seconds(command: list[str]) -> float:
    """Of nine runs, after one that warms the caches."""
    seconds = []
    for _ in range(10):
        began = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds[1:])


def main() -> None:
    instance = horda.generate(100)
    with tempfile.TemporaryDirectory() as folder:
        jobs = Path(folder, "jobs.csv")
        jobs.write_text(
            "processing,due\n" + "".join(map("{},{}\n".format, instance.processing, instance.due))
        )
        solve = median_seconds([str(Path(sys.executable).with_name("horda")), "solve", str(jobs)])
    floor = median_seconds([sys.executable, "-c", "import numba"])
    print(f"horda solve: {solve:.2f} s, {solve / floor:.1f} times the {floor:.2f} s of importing Numba")


if __name__ == "__main__":
    main()
