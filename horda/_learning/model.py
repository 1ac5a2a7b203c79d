"""A trained network, and its file: a NumPy archive of weights with JSON metadata."""

import copy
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

from horda._base.atomic import write_whole
from horda._base.errors import UsageError, require_choice
from horda._base.frozen import FrozenArray, FrozenDict
from horda._base.recording import recorded_fields
from horda._kernels import interpreter
from horda._kernels.arrays import Floats32
from horda._kernels.limits import Limits
from horda._learning.decisions import Score
from horda._learning.design import Design, dense_layers, feature_count
from horda._learning.estimating import EstimatingGuide
from horda._learning.guide import GUIDES, Leading
from horda._model.incumbent import Incumbent
from horda._model.instance import Instance
from horda._model.jobs import in_words

_FORMAT, _VERSION = "horda-model", 1
_FIRST_DESIGN_KEYS = ("cell", "units", "features", "target", "decomposition")

ModelFile = str | os.PathLike[str] | BinaryIO


class Model:
    """A network that guides ``horda``: it estimates the least total tardiness of some jobs, or chooses one.

    Get one from `Model.load` or `Model.shipped`. ``horda-jobs train`` makes new ones. Its design and
    weights cannot be changed: make a new model from changed copies.

    Parameters
    ----------
    design
        The kind of network.
    weights
        Its arrays by name, in Keras's layout.
    provenance
        Notes on how it was made, such as the recipe and a fingerprint of the data. No solve reads them.
    """

    def __init__(
        self, design: Design, weights: Mapping[str, Any], provenance: Mapping[str, Any] | None = None
    ) -> None:
        self._design = design
        self._weights: dict[str, FrozenArray] = {}
        self.provenance = copy.deepcopy(dict(provenance or {}))
        for name, shape in self._shapes().items():
            if name not in weights or np.shape(weights[name]) != shape:
                raise UsageError(f"The model needs weights named {name!r} of shape {shape}.")
            array = np.asarray(weights[name], np.float32)
            if not np.isfinite(array).all():
                raise UsageError(f"The model's weights {name!r} are not all finite.")
            self._weights[name] = FrozenArray(array)

    @property
    def design(self) -> Design:
        """Its ``cell``, ``units``, ``features``, ``target``, ``decomposition`` and ``problem``."""
        return self._design

    @property
    def weights(self) -> Mapping[str, Floats32]:
        """Its read-only float32 arrays by name."""
        return FrozenDict({name: array.view() for name, array in self._weights.items()})

    @classmethod
    def load(cls, source: ModelFile) -> "Model":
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
                raise UsageError(f"its format is {metadata['format']!r}")
            novelty = _novelty(metadata)
            if not novelty and (model := cls._from_file(Design(**metadata["design"]), arrays, metadata)):
                return model
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise UsageError(f"{name} is not a Horda model, or it is damaged: {error}") from None
        if novelty:
            raise UsageError(f"{name} has {novelty}, which needs a newer Horda.")
        raise UsageError(
            f"{name} is for a Keras network of your own, which only `horda-jobs benchmark` runs."
        )

    @staticmethod
    def shipped(problem: str = Design.problem) -> "Model":
        """The model that comes with Horda for ``tardiness``, ``weighted``, ``shop`` or ``factory``."""
        require_choice("problem", problem, GUIDES)
        model = copy.copy(shipped_model(problem))
        model.provenance = copy.deepcopy(model.provenance)
        return model

    def save(self, target: ModelFile) -> None:
        """Write the model to a path or a binary file."""
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, metadata=json.dumps(self._metadata()), **self.weights)
        if isinstance(target, str | os.PathLike):
            write_whole(target, buffer.getvalue())
        else:
            target.write(buffer.getvalue())

    @property
    def fingerprint(self) -> str:
        """A short hash of the design and the weights."""
        design = _recorded(self.design)
        first = [design.pop(key) for key in _FIRST_DESIGN_KEYS]
        digest = hashlib.sha256(json.dumps([*first, *sorted(design.items())]).encode())
        for array in self.weights.values():
            digest.update(array.tobytes())
        return digest.hexdigest()[:12]

    def estimate(self, processing: Iterable[Any], due: Iterable[Any]) -> float:
        """The network's estimate of the least total tardiness of these jobs."""
        if not isinstance(guide := self.design._guide, EstimatingGuide):
            raise UsageError(f"The {self.design.problem} model chooses jobs, and estimates no cost.")
        instance = Instance(processing, due)
        if features := instance._features:
            raise UsageError(f"An estimate cannot use {in_words(features)}: give one time for each job.")
        with interpreter.if_small(len(instance)):
            ticks = guide.estimate(self.design, self.weights, Incumbent(instance._ticks).jobs)
        return float(instance._scale.times(ticks))

    def scores(self, features: Any) -> np.ndarray:
        """For a model that chooses: its score for each row of a `Pass`'s features. The highest is chosen."""
        if not self.design.chooses:
            raise UsageError(f"The {self.design.problem} model estimates costs, and scores no candidates.")
        rows, (width, _, most) = np.array(features, np.float32, order="C"), self.design._input
        if rows.ndim != 2 or rows.shape[1] != width or not 1 <= len(rows) <= (most or 0):
            raise UsageError(
                f"The model reads 1 to {most} rows of {width} features, not the shape {rows.shape}."
            )
        return self._score()(rows).copy()

    def __repr__(self) -> str:
        return f"<Model {self.fingerprint}: {self._architecture}>"

    # The batch system replaces the following for a Keras network of the user's.

    @property
    def _architecture(self) -> str:
        return f"{self.design.cell.upper()} of {self.design.units} units"

    @classmethod
    def _from_file(
        cls, design: Design, arrays: Mapping[str, Any], metadata: dict[str, Any]
    ) -> "Model | None":
        return None if "network" in metadata else cls(design, arrays, metadata["provenance"])

    def _metadata(self) -> dict[str, Any]:
        design = _recorded(self.design)
        return {"format": _FORMAT, "version": _VERSION, "design": design, "provenance": self.provenance}

    def _shapes(self) -> dict[str, tuple[int, ...]]:
        return weight_shapes(self.design)

    def _score(self) -> Score:
        """A new one for each call, since it is not for several threads at once."""
        from horda._learning.scorer import Scorer

        return Scorer(self.design, self.weights)

    def _lead(self, best: Incumbent, how: Leading, limits: Limits) -> None:
        self.design._guide.run(best, self.design, self.weights, how, limits)


@functools.cache
def shipped_model(problem: str) -> Model:
    """The one that solves share. Users get copies, whose notes are their own."""
    if (file := GUIDES[problem].shipped) is None:
        raise UsageError(f"No model comes with Horda for the problem {problem!r}. Train one, and name it.")
    return Model.load(file)


def _novelty(metadata: dict[str, Any]) -> str | None:
    """What in a model file only a later release can know."""
    design = metadata["design"]
    if unknown := sorted(set(design) - {field.name for field in dataclasses.fields(Design)}):
        return f"the design key {unknown[0]!r}"
    if "problem" in design and design["problem"] not in GUIDES:
        return f"the problem {design['problem']!r}"
    return f"model format {metadata['version']}" if metadata["version"] > _VERSION else None


def _recorded(design: Design) -> dict[str, Any]:
    return recorded_fields(design, _FIRST_DESIGN_KEYS)


def untrained(design: Design) -> Model:
    """A model of zeros. It leaves a schedule's cost as it is, or chooses the first candidate."""
    return Model(design, {name: np.zeros(shape) for name, shape in weight_shapes(design).items()})


def weight_shapes(design: Design) -> dict[str, tuple[int, ...]]:
    """In the order of Keras's variables."""
    width, units = feature_count(design), design.units
    shapes: dict[str, tuple[int, ...]] = {}
    if design.cell != "pool":
        gates = units * (4 if design.cell == "lstm" else 3)
        shapes |= {"kernel": (width, gates), "recurrent_kernel": (units, gates)}
        shapes["bias"] = (gates,) if design.cell == "lstm" else (2, gates)
    if design.chooses:
        for name, inputs in dense_layers(design).items():
            shapes |= {f"{name}_kernel": (inputs, units), f"{name}_bias": (units,)}
    return shapes | {"head_kernel": (units, 1), "head_bias": (1,)}
