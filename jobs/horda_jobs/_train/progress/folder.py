"""The model folder: what a run finds there, and what it leaves."""

import copy
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from horda import Model, UsageError
from horda_jobs._store import Location, Root
from horda_jobs._store.manifest import describe_differences
from horda_jobs._store.models import seed_file, seed_files
from horda_jobs._store.runs import note_run
from horda_jobs._store.schemas import HISTORY
from horda_jobs._train.progress.checkpoint import (
    CHECKPOINT_FILE,
    Check,
    Checkpoint,
    model_bytes,
    read_checkpoint,
)
from horda_jobs._train.progress.curves import remove_curves, write_curves

_WAYS_OUT = "Give another --out to keep it, or --overwrite to replace it."


class ModelFolder:
    """The checkpoint, the history, its curves and the model files under one root."""

    def __init__(self, root: Root) -> None:
        self.location = root.model
        self.model_file, self._history = root.model_file, root.history
        self._curves = root.model / "tensorboard"
        self.checkpoint_file = root.model / CHECKPOINT_FILE

    def earlier_run(self, identity: dict[str, Any]) -> Checkpoint | None:
        """The checkpoint to go on from, if any. Going on is recorded, and another run's work is refused."""
        if not self.checkpoint_file.is_file():
            if self.model_file.is_file():
                raise UsageError(f"{self.location} holds a model already. {_WAYS_OUT}")
            return None
        found = self.load()
        differences = describe_differences(found.identity, identity)
        if not differences:
            if not self.model_file.is_file():
                note_run(self.location, afresh=False)
            return found
        if found.history or found.state:
            raise UsageError(
                f"{self.location} holds training with other settings or data: {differences}. {_WAYS_OUT}"
            )
        return None

    def begin(self, checkpoint: Checkpoint) -> None:
        """Replace whatever an earlier run left. The checkpoint goes last, as it vouches for the rest."""
        for file in (self.model_file, self._history, *seed_files(self.model_file).values()):
            file.delete()
        remove_curves(self._curves)
        note_run(self.location, afresh=True)
        checkpoint.write(self.checkpoint_file)

    def load(self) -> Checkpoint:
        """The latest checkpoint."""
        return read_checkpoint(self.checkpoint_file)

    def save(self, checkpoint: Checkpoint) -> None:
        """Write the checkpoint, and the history so far."""
        checkpoint.write(self.checkpoint_file)
        if checkpoint.history:
            self._write_history(checkpoint)
            write_curves(self._curves, checkpoint.history)

    def publish(self, checkpoint: Checkpoint, provenance: dict[str, Any]) -> None:
        """Write a finished run's networks. The model goes last, as it says that the run is complete."""
        assert checkpoint.best is not None
        self._write_history(checkpoint)
        for seed, model in checkpoint.by_seed.items():
            _write_model(seed_file(self.model_file, seed), model, provenance, checkpoint.best_check_of(seed))
        _write_model(self.model_file, checkpoint.best, provenance, checkpoint.best_check)

    def _write_history(self, checkpoint: Checkpoint) -> None:
        table = pa.Table.from_pylist([check._asdict() for check in checkpoint.history], HISTORY.schema)
        with self._history.writing() as stream:
            pq.write_table(table, stream)


def _write_model(file: Location, model: Model, provenance: dict[str, Any], selected: Check) -> None:
    noted = copy.copy(model)
    noted.provenance = provenance | {"selected": selected._asdict()}
    file.write_bytes(model_bytes(noted))
