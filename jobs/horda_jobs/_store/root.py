"""The layout of an output root."""

from horda_jobs._store.location import Location

DEFAULT_ROOT = "datasets"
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

    def __str__(self) -> str:
        return str(self.location)
