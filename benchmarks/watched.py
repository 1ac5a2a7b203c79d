"""Running `horda-jobs generate` as a user would, while watching its processes."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

import horda.learning
from horda_jobs._store import Location, open_dataset
from horda_jobs._store.schemas import LABELS

_COMMAND = [sys.executable, "-c", "from horda_jobs._cli import main; main()", "generate"]
_SECONDS_BETWEEN_SAMPLES = 0.5


class Sample(NamedTuple):
    """One look at a run: its age, the shards done, and resident memory in MB."""

    seconds: float
    shards: int
    driver: float
    largest_worker: float


class Run(NamedTuple):
    """A finished run. `seconds` covers the whole command, and `size` is in bytes."""

    seconds: float
    labels: int
    size: int
    samples: list[Sample]

    @property
    def rate(self) -> float:
        """Labels a second."""
        return self.labels / self.seconds


def watch_generate(*options: object) -> Run:
    """Run the command on an embedded Ray, into a temporary folder."""
    list(horda.learning.harvest(horda.generate(30), "subproblems"))  # Compiling is not to be timed.
    with tempfile.TemporaryDirectory() as root:
        samples, started = [], time.monotonic()
        with subprocess.Popen(
            [*_COMMAND, "--address", "local", "--out", root, *map(str, options)]
        ) as command:
            while command.returncode is None:
                with suppress(psutil.NoSuchProcess):
                    samples.append(
                        _sample(psutil.Process(command.pid), Path(root), time.monotonic() - started)
                    )
                with suppress(subprocess.TimeoutExpired):
                    command.wait(_SECONDS_BETWEEN_SAMPLES)
        seconds = time.monotonic() - started
        if command.returncode:
            raise SystemExit(command.returncode)
        labels = open_dataset(Location.parse(root), LABELS)
        return Run(seconds, labels.rows, labels.size, samples)


def _sample(driver: psutil.Process, root: Path, seconds: float) -> Sample:
    # Ray names a worker after the task that it is running.
    titles = {child: "".join(child.cmdline()) for child in driver.children(recursive=True)}
    workers = [child.memory_info().rss for child, title in titles.items() if title.startswith("ray::_run")]
    shards = sum(1 for _ in root.glob("labels/*.parquet"))
    return Sample(seconds, shards, driver.memory_info().rss / 1e6, max(workers, default=0) / 1e6)
