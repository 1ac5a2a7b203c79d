"""Writes the job lists of an invented shop, whose shape is that of no family, to tune a model to.

Orders arrive at random, a quarter faster than the machine works. Each is promised after one to ten times its
own length.
"""

import argparse
from pathlib import Path

import numpy as np

JOBS = 300
LISTS = {"past": range(20), "fresh": range(20, 520)}


def job_list(seed: int) -> str:
    random = np.random.default_rng(seed)
    processing = random.integers(1, 101, JOBS)
    due = random.uniform(0, 0.8 * processing.sum(), JOBS) + processing * random.uniform(1, 10, JOBS)
    return "processing,due\n" + "".join(map("{},{:.0f}\n".format, processing, due))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="gets the folders past and fresh")
    folder = parser.parse_args().folder
    for name, seeds in LISTS.items():
        (folder / name).mkdir(parents=True, exist_ok=True)
        for seed in seeds:
            (folder / name / f"{seed}.csv").write_text(job_list(seed))


if __name__ == "__main__":
    main()
