"""The layout of an output root."""

from typing import Self

from horda import UsageError
from horda_jobs._store.location import Location
from horda_jobs._store.manifest import MANIFEST_FILE

DEFAULT_ROOT = "datasets"
ROOT_VARIABLE = "HORDA_ROOT"
MODEL_FILE = "model.npz"


class Root:
    """The folder that ``--out`` names, where the steps find one another's output."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self.labels = location / "labels"
        self.model = location / "model"
        self.model_file = self.model / MODEL_FILE
        self.history = self.model / "history.parquet"
        self.results = location / "results"
        self.schedules = location / "schedules"
        self.report = location / "report"
        self.sweep = location / "sweep"

    def round(self, number: int) -> "Root":
        """A root within this one, for the labels of a round after the first and a model before the last."""
        return Root(self.location / "rounds" / str(number))

    def trial(self, name: str) -> "Root":
        """A root within that of a sweep."""
        return Root(self.location / "trials" / name)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a path or URI from the command line, refusing what cannot be a root."""
        location = Location.parse(text)
        if location.is_file():
            raise UsageError(f"{location} is a file, but a folder is needed.")
        if (location / MANIFEST_FILE).is_file():
            raise UsageError(f"{location} holds the shards of one step. Give the folder above it.")
        return cls(location)

    def __str__(self) -> str:
        return str(self.location)
