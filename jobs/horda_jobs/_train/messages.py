"""What the driver and the training workers tell each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from horda import Model
from horda_jobs._generate.likeness import Pattern
from horda_jobs._own.network import OwnNetwork
from horda_jobs._store import Location
from horda_jobs._train.data.labels import RowGroup
from horda_jobs._train.progress.checkpoint import Check
from horda_jobs._train.progress.folder import ModelFolder
from horda_jobs._train.settings import TrainSettings


class WorkerPool(NamedTuple):
    """The workers to ask Ray for, and whether they are those of an embedded Ray."""

    workers: int
    cpus: int
    gpu: bool
    embedded: bool

    def __str__(self) -> str:
        cpus = f"{self.cpus} CPUs" if self.cpus > 1 else f"{self.cpus} CPU"
        workers = f"{self.workers} workers" if self.workers > 1 else f"{self.workers} worker"
        return f"{workers} with {cpus} and a GPU" if self.gpu else f"{workers} with {cpus}"


@dataclass(frozen=True)
class Assignment:
    """A run, as each worker is given it. `marker` is a file of this run's in the model folder."""

    settings: TrainSettings
    pool: WorkerPool
    labels: Location
    groups: list[RowGroup]
    folder: ModelFolder
    marker: Location
    patterns: Sequence[Pattern] = ()
    first_model: Model | None = None
    network: OwnNetwork | None = None


class Started(NamedTuple):
    """A worker has started, or started again after a loss."""

    rank: int
    host: str
    step: int


class Advanced(NamedTuple):
    """The share of the whole budget that is spent, and how fast it goes."""

    share: float
    step: int
    jobs_per_second: float


class Failed(NamedTuple):
    """A worker met an error that starting again would not cure."""

    error: Exception


News = Started | Advanced | Check | Failed
