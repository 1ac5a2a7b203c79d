"""What a run begins with besides its settings: the labels, their job lists, any first model and any code."""

from dataclasses import replace
from typing import Any, NamedTuple

from horda import Model, UsageError
from horda_jobs._generate.likeness import Pattern, read_patterns
from horda_jobs._own.model import OwnModel
from horda_jobs._own.network import OwnNetwork, find_network
from horda_jobs._store import Dataset, Root
from horda_jobs._store.models import find_model, read_model
from horda_jobs._train.progress.checkpoint import Checkpoint
from horda_jobs._train.settings import TrainSettings

LATER_LABELS = "later_labels"

# A run may go on with whatever hardware there is now, and wherever its first model and its code lie.
_INCIDENTAL = {"workers", "cpus_per_worker", "device", "start_from", "network", "network_options"}


class Origin(NamedTuple):
    labels: Dataset
    patterns: list[Pattern]
    model: Model | None
    network: OwnNetwork | None = None
    later_labels: tuple[Dataset, ...] = ()
    """Those of the rounds after the first, so far."""
    last_round: Checkpoint | None = None

    @property
    def first_weights(self) -> Model | None:
        return self.last_round.best if self.last_round else self.model

    @property
    def leader(self) -> Model:
        """The last round's network, able to run."""
        best = self.first_weights
        assert best is not None
        if self.network and isinstance(best, OwnModel):
            return best.with_code([self.network], "The last round's model")
        return best

    def identity(self, settings: TrainSettings) -> dict[str, Any]:
        """What must stay the same for a run to go on from a checkpoint."""
        identity = {
            "train": settings.record(leave_out=_INCIDENTAL),
            "labels": {"fingerprint": self.labels.fingerprint, "rows": self.labels.rows},
        }
        later = [{"fingerprint": each.fingerprint, "rows": each.rows} for each in self.later_labels]
        optional: dict[str, Any] = {"start_from": self.model and self.model.fingerprint, LATER_LABELS: later}
        optional["network"] = self.network and self.network.record()
        return identity | {key: value for key, value in optional.items() if value}

    def provenance(self) -> dict[str, Any]:
        """What the model file says of its data. It names no place."""
        generate = dict(self.labels.manifest.settings)
        like = {*generate.pop("like", ()), *(self.model.provenance.get("like", ()) if self.model else ())}
        return {"generate": generate} | ({"like": sorted(like)} if like else {})


def find_origin(settings: TrainSettings, labels: Dataset, root: Root) -> Origin:
    model = None if settings.start_from is None else _first_model(settings.start_from, settings, root)
    return Origin(labels, read_patterns(labels), model, own_network(settings))


def own_network(settings: TrainSettings) -> OwnNetwork | None:
    """The user's, with its code, if the settings name one."""
    if settings.network is None and settings.network_options:
        raise UsageError("train.network_options are for a network of your own, and train.network names none.")
    return find_network(settings.network, settings.network_options) if settings.network else None


def _first_model(name: str, settings: TrainSettings, root: Root) -> Model:
    file = find_model(name)
    if file and file.path == root.model_file.path:
        raise UsageError(f"Training would replace {file}, which it starts from. Give another --out.")
    model, wanted = read_model(file, settings.problem), settings.design
    if isinstance(model, OwnModel) and not settings.network:
        raise UsageError(
            f"To start from {name}, the recipe's [train] table needs its network, {model.network.name}."
        )
    design = vars(replace(model.design, decomposition=wanted.decomposition))
    if keys := [f"{key} = {value!r}" for key, value in design.items() if value != getattr(wanted, key)]:
        raise UsageError(f"To start from {name}, the recipe's [train] table needs {', '.join(keys)}.")
    return model
