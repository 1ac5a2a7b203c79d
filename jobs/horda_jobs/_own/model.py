"""A model whose network is the user's. Its file holds weights and a name, and never any code."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from horda import Design, Model, UsageError
from horda._for_batch import Incumbent, Leading, Limits, Outputs, Score, guide_of, scores_by, warn
from horda_jobs._own.network import OwnNetwork


class OwnModel(Model):
    """The `weights` are in Keras's order. With none, the network runs as its function builds it."""

    def __init__(
        self,
        network: OwnNetwork,
        design: Design,
        weights: Sequence[Any] = (),
        provenance: Mapping[str, Any] = {},
    ) -> None:
        named = {f"weight_{number}": array for number, array in enumerate(weights)}
        self.network, self._own_shapes = network, {name: np.shape(array) for name, array in named.items()}
        super().__init__(design, named, provenance)

    @cached_property
    def fingerprint(self) -> str:
        """A short hash of the design, the weights and the code."""
        parts = json.dumps([super().fingerprint, self.network.record()], sort_keys=True)
        return hashlib.sha256(parts.encode()).hexdigest()[:12]

    def with_code(self, named: Sequence[OwnNetwork], place: object) -> "OwnModel":
        """The same, able to run, if its network is among those that the user has `named`."""
        name, trained_with = self.network.name, self.network.fingerprint
        fitting = {each.fingerprint: each for each in named if each.name == name}
        if trained_with not in fitting and len(fitting) != 1:
            raise UsageError(
                f"{place} is for the network {name}. Its code runs only when `horda-jobs benchmark` is given "
                "it, by --network or in a --recipe file."
            )
        if trained_with not in fitting:
            warn(f"The code of {name} has changed since {place} was trained.")
        found = fitting.get(trained_with) or next(iter(fitting.values()))
        network = found._replace(options=self.network.options)
        return OwnModel(network, self.design, list(self.weights.values()), self.provenance)

    def outputs(self) -> Outputs:
        """Build the network, unless this process has. It is this model's until another is asked for."""
        os.environ["KERAS_BACKEND"] = "tensorflow"  # The user's own settings may name another.
        from horda_jobs._own.built import holding

        return holding(self.network, self.design, self.weights, self.fingerprint)

    @property
    def _architecture(self) -> str:
        return f"the network {self.network.name}"

    @classmethod
    def _from_file(cls, design: Design, arrays: Mapping[str, Any], metadata: dict[str, Any]) -> Model | None:
        """So `load` reads both kinds of model."""
        if "network" not in metadata:
            return Model._from_file(design, arrays, metadata)
        network = OwnNetwork(*(metadata["network"][key] for key in ("name", "options", "fingerprint")))
        weights = [arrays[f"weight_{number}"] for number in range(len(arrays))]
        return cls(network, design, weights, metadata["provenance"])

    def _metadata(self) -> dict[str, Any]:
        return super()._metadata() | {"network": self.network.record()}

    def _shapes(self) -> dict[str, tuple[int, ...]]:
        return self._own_shapes

    def _score(self) -> Score:
        return scores_by(self.outputs())

    def _lead(self, best: Incumbent, how: Leading, limits: Limits) -> None:
        guide_of(self.design).consult(best, self.design, self.outputs(), how, limits)
