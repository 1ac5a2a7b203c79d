"""All that a training run needs to go on, in one file that is replaced whole."""

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np

from horda import Model, UsageError
from horda._for_batch import Floats32
from horda_jobs._own.model import OwnModel
from horda_jobs._store import Location

CHECKPOINT_FILE = "_checkpoint.npz"
_VERSION = 1


class Check(NamedTuple):
    """One row of the training history."""

    seed: int
    step: int
    seconds: float
    training_loss: float
    validation_loss: float | None
    validation_gap_percent: float


def best_of(history: Sequence[Check], *, keeps_start: bool = True) -> Check:
    """The check with the least gap. Of equals it is the last, which has trained longer.

    But the starting weights, which are checked at step 0, stay unless training beats them.
    """
    return min(
        reversed(history), key=lambda check: (check.validation_gap_percent, keeps_start and check.step > 0)
    )


@dataclass
class Position:
    """How far the network of one seed has come."""

    seed: int
    step: int = 0
    seconds: float = 0.0
    checks: int = 0
    loss_sum: float = 0.0
    loss_steps: int = 0
    """With `loss_sum`, the training loss since the last check."""
    cursors: list[list[int]] = field(default_factory=list)
    """Each worker's place in its stream of batches."""


@dataclass
class Checkpoint:
    """`identity` is what must not change between runs; `optima` are the validation instances'."""

    identity: dict[str, Any]
    optima: list[int]
    position: Position
    history: list[Check] = field(default_factory=list)
    state: list[Floats32] = field(default_factory=list)
    """The weights and the optimizer's variables; empty before a seed's first step."""
    best: Model | None = None
    """The network at `best_check`."""
    keeps_start: bool = True
    """False in a run of release 2, whose `best` is a later network even if that only equals the first."""
    by_seed: dict[int, Model] = field(default_factory=dict)
    """With several seeds, the network at each one's `best_check_of`. Releases 1 and 2 kept none."""

    @property
    def best_check(self) -> Check:
        """The check whose network becomes the model."""
        return best_of(self.history, keeps_start=self.keeps_start)

    def best_check_of(self, seed: int) -> Check:
        """The same for one seed. The starting weights are checked once, for all seeds."""
        own = [check for check in self.history if check.seed == seed or not check.step]
        return best_of(own, keeps_start=self.keeps_start)

    def note(self, check: Check, model: Model, seeds: range) -> None:
        """Add a check to the history, and keep its network where that is the best."""
        self.history.append(check)
        if self.best_check is check:
            self.best = model
        if len(seeds) > 1 and self.best_check_of(check.seed) is check:
            self.by_seed |= dict.fromkeys([check.seed] if check.step else seeds, model)

    def write(self, file: Location) -> None:
        """Store this as arrays and JSON."""
        record = {
            "version": _VERSION,
            "identity": self.identity,
            "optima": self.optima,
            "position": vars(self.position),
            "history": self.history,
            "keeps_start": self.keeps_start,
            "seeds": list(self.by_seed),
        }
        content = io.BytesIO()
        models = {"best": self.best} | {f"seed_{seed}": model for seed, model in self.by_seed.items()}
        files: dict[str, Any] = {
            name: np.frombuffer(model_bytes(model) if model else b"", np.uint8)
            for name, model in models.items()
        }
        np.savez(content, *self.state, record=json.dumps(record), **files)
        file.write_bytes(content.getvalue())


def read_checkpoint(file: Location) -> Checkpoint:
    """The checkpoint in `file`."""
    content = file.read_bytes()
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            record = json.loads(str(arrays["record"]))
            if record["version"] != _VERSION:
                raise UsageError(f"it has format version {record['version']}, not {_VERSION}")
            return Checkpoint(
                identity=record["identity"],
                optima=record["optima"],
                position=Position(**record["position"]),
                history=[Check(*check) for check in record["history"]],
                state=[arrays[name] for name in arrays if name.startswith("arr_")],
                best=_model_in(arrays["best"]) if arrays["best"].size else None,
                keeps_start=record.get("keeps_start", False),
                by_seed={seed: _model_in(arrays[f"seed_{seed}"]) for seed in record.get("seeds", ())},
            )
    except (BadZipFile, EOFError, KeyError, TypeError, ValueError) as error:
        raise UsageError(f"Cannot resume from {file}: {error}. Add --overwrite to train anew.") from error


def _model_in(content: np.ndarray) -> Model:
    return OwnModel.load(io.BytesIO(content.tobytes()))


def model_bytes(model: Model) -> bytes:
    """The content of the model's file."""
    content = io.BytesIO()
    model.save(content)
    return content.getvalue()
