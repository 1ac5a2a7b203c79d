"""A trained regressor, and its file: a NumPy archive of weights with JSON metadata."""

import dataclasses
import functools
import hashlib
import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from horda._arrays import Floats32
from horda._compile import compile_once
from horda._instance import Instance
from horda._learned.design import Design
from horda._learned.features import feature_count
from horda._learned.regressor import estimate
from horda._solvers.incumbent import Incumbent

_FORMAT, _VERSION = "horda-model", 1

Source = str | os.PathLike[str] | BinaryIO


class Model:
    """A network that estimates the least total tardiness of a set of jobs.

    Get one from `Model.load` or `Model.shipped`. ``horda-jobs train`` makes new ones.

    Attributes
    ----------
    design
        Its ``cell``, ``units``, ``features``, ``target`` and ``decomposition``.
    weights
        Its float32 arrays by name, in Keras's layout.
    provenance
        How it was made: the recipe, and a fingerprint of the data.
    """

    def __init__(
        self, design: Design, weights: Mapping[str, Any], provenance: Mapping[str, Any] | None = None
    ) -> None:
        self.design = design
        self.weights: dict[str, Floats32] = {}
        self.provenance = dict(provenance or {})
        for name, shape in _weight_shapes(design).items():
            if name not in weights or np.shape(weights[name]) != shape:
                raise ValueError(f"The model needs weights named {name!r} of shape {shape}.")
            self.weights[name] = np.array(weights[name], np.float32)
            if not np.isfinite(self.weights[name]).all():
                raise ValueError(f"The model's weights {name!r} are not all finite.")

    @classmethod
    def load(cls, source: Source) -> "Model":
        """Read a model from a path or a binary file. Nothing is unpickled."""
        if isinstance(source, str | os.PathLike):
            name, data = os.fspath(source), Path(source).read_bytes()
        else:
            name, data = "This file", source.read()
        try:
            with np.lib.npyio.NpzFile(io.BytesIO(data)) as archive:
                arrays = dict(archive)
            metadata = json.loads(str(arrays.pop("metadata")))
            if metadata["format"] != _FORMAT:
                raise ValueError(f"its format is {metadata['format']!r}")
            if metadata["version"] <= _VERSION:
                return cls(Design(**metadata["design"]), arrays, metadata["provenance"])
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise ValueError(f"{name} is not a Horda model, or it is damaged: {error}") from None
        raise ValueError(f"{name} has model format {metadata['version']}, which needs a newer Horda.")

    @staticmethod
    @functools.cache
    def shipped() -> "Model":
        """The model that comes with Horda."""
        return Model.load(Path(__file__).with_name("shipped.npz"))

    def save(self, target: Source) -> None:
        """Write the model to a path or a binary file."""
        design = dataclasses.asdict(self.design)
        metadata = {"format": _FORMAT, "version": _VERSION, "design": design, "provenance": self.provenance}
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, metadata=json.dumps(metadata), **self.weights)
        if isinstance(target, str | os.PathLike):
            Path(target).write_bytes(buffer.getvalue())
        else:
            target.write(buffer.getvalue())

    @property
    def fingerprint(self) -> str:
        """A short hash of the design and the weights."""
        digest = hashlib.sha256(json.dumps(dataclasses.astuple(self.design)).encode())
        for array in self.weights.values():
            digest.update(array.tobytes())
        return digest.hexdigest()[:12]

    def estimate(self, processing: Iterable[Any], due: Iterable[Any]) -> float:
        """The network's estimate of the least total tardiness of these jobs."""
        instance = Instance(processing, due)
        jobs = Incumbent(instance._ticks.processing, instance._ticks.due)
        compile_once()
        return float(instance._in_user_units(estimate(self.design, self.weights, jobs.p, jobs.d)))

    def __repr__(self) -> str:
        return f"<Model {self.fingerprint}: {self.design.cell.upper()} of {self.design.units} units>"


def untrained(design: Design) -> Model:
    """A model of zeros. With the target "correction", its estimate is the baseline's cost."""
    return Model(design, {name: np.zeros(shape) for name, shape in _weight_shapes(design).items()})


def _weight_shapes(design: Design) -> dict[str, tuple[int, ...]]:
    gates = design.units * (4 if design.cell == "lstm" else 3)
    return {
        "kernel": (feature_count(design), gates),
        "recurrent_kernel": (design.units, gates),
        "bias": (gates,) if design.cell == "lstm" else (2, gates),
        "head_kernel": (design.units, 1),
        "head_bias": (1,),
    }
