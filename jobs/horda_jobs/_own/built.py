"""The user's Keras network, built in a Ray worker and given the rows that Horda's own would read."""

import json
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import keras
import numpy as np
import tensorflow as tf

from horda import Design, UsageError
from horda._for_batch import Floats32, Ints
from horda.learning import feature_count
from horda_jobs._own.loading import complaint, forgetting, load_function
from horda_jobs._own.network import OwnNetwork
from horda_jobs._own.reference import parse_network

_TRIAL_ROWS, _TRIAL_JOBS = 2, 3
_PADDING_TRIAL = (1, 2, 3, 9)  # The lengths of its rows.
_NUDGE, _ROUNDING = 0.1, 1e-3


class BuiltNetwork:
    """`layers` is what the user's function returned, with first weights that follow from `seed`."""

    def __init__(self, network: OwnNetwork, design: Design, seed: int) -> None:
        assert network.code is not None
        self._name, self._design = network.name, design
        # The network may open its data files for as long as it lives.
        self._spare = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        keras.utils.set_random_seed(seed)
        try:
            with forgetting(network.code):
                folder = network.code.folder_here(Path(self._spare.name))
                build = load_function(parse_network(network.name), network.code, folder)
                self.layers = build(design, **network.options)
                self._is_by_job = self._try_out()
                self._infer = self._trace()
        except (Exception, SystemExit) as error:
            raise UsageError(f"Cannot build {network.name}: {complaint(error, network.code)}") from None

    def outputs(self, features: tf.Tensor, lengths: tf.Tensor, training: bool = False) -> tf.Tensor:
        """For rows that stand end to end: a number for each, or if the design chooses, for each job."""
        rows = tf.RaggedTensor.from_row_lengths(features, lengths, validate=False).to_tensor()
        mask = tf.sequence_mask(lengths)
        given = tf.cast(self.layers([rows, mask], training=training), tf.float32)
        if not self._is_by_job:
            return tf.reshape(given, [-1])
        given = tf.reshape(given, tf.shape(mask))
        if self._design.chooses:
            return tf.boolean_mask(given, mask)
        if self._design.sums_steps:
            return tf.reduce_sum(tf.where(mask, given, 0.0), axis=1)
        return tf.gather(given, lengths - 1, batch_dims=1)

    def __call__(self, features: Floats32, lengths: Ints) -> np.ndarray:
        """The same outside training, as a pass asks for it."""
        outputs = self._unchecked(features, lengths)
        if not np.isfinite(outputs).all():
            raise UsageError(f"{self._name} gave a number that is not finite.")
        return outputs

    def assign(self, weights: Mapping[str, Floats32]) -> None:
        """Take a model's weights, in their order."""
        given, own = (
            [tuple(each.shape) for each in some] for some in (weights.values(), self.layers.weights)
        )
        if given != own:
            raise UsageError(f"The model has weights of the shapes {given}, but {self._name} now has {own}.")
        self.layers.set_weights(list(weights.values()))

    def require_padding_unread(self) -> None:
        """Or a row's answer would depend on the rows beside it. A last layer of zeros must not hide that."""
        draw, kept = np.random.default_rng(0), self.layers.get_weights()
        for weight in self.layers.trainable_variables:
            weight.assign_add(draw.normal(0, _NUDGE, weight.shape).astype(weight.dtype))
        features = draw.random((sum(_PADDING_TRIAL), feature_count(self._design)), np.float32)
        rows = np.split(features, np.cumsum(_PADDING_TRIAL)[:-1])
        alone = np.concatenate([self._unchecked(row, np.array([len(row)])) for row in rows])
        padded = self._unchecked(features, np.array(_PADDING_TRIAL))
        self.layers.set_weights(kept)
        if np.abs(alone - padded).max() > _ROUNDING * np.abs(alone).max():
            raise UsageError(
                f"{self._name} reads the padding: a row gives another answer beside a longer one. "
                "Keras's recurrent layers may drop the mask, so run them forwards, "
                "with return_sequences=True."
            )

    def _unchecked(self, features: Floats32, lengths: Ints) -> np.ndarray:
        return self._infer(tf.constant(features), tf.constant(lengths.astype(np.int32))).numpy()

    def _trace(self) -> Callable[[tf.Tensor, tf.Tensor], tf.Tensor]:
        """One graph for all shapes. Its first call optimises it, which no solve should be timed for."""
        width = feature_count(self._design)
        signature = tf.TensorSpec([None, width], tf.float32), tf.TensorSpec([None], tf.int32)
        graph = tf.function(self.outputs, autograph=False).get_concrete_function(*signature)
        graph(tf.zeros((_TRIAL_JOBS, width)), tf.constant([1, _TRIAL_JOBS - 1]))
        return graph

    def _try_out(self) -> bool:
        """Call it once, which makes any weights that are still missing. Say whether it answers by job."""
        if not isinstance(self.layers, keras.Model):
            raise UsageError(f"it must return a keras.Model, not {type(self.layers).__name__}.")
        grid = _TRIAL_ROWS, _TRIAL_JOBS
        given = self.layers([tf.zeros((*grid, feature_count(self._design))), tf.ones(grid, tf.bool)])
        shape = tuple(given.shape) if tf.is_tensor(given) else type(given).__name__
        if shape in (grid, (*grid, 1)):
            return True
        if shape in (grid[:1], (grid[0], 1)) and not self._design.chooses:
            return False
        wanted = "each candidate" if self._design.chooses else "each job or for each row"
        raise UsageError(
            f"it must give one number for {wanted}. For {grid[0]} rows of {grid[1]} it gave {shape}."
        )


_built: dict[str, tuple[BuiltNetwork, str | None]] = {}
"""Each architecture once, since building takes seconds, with the fingerprint of the model that it holds."""


def holding(
    network: OwnNetwork, design: Design, weights: Mapping[str, Floats32], fingerprint: str
) -> BuiltNetwork:
    """The network with these weights until the next call, or with none, as its function builds it."""
    key = json.dumps([network.record(), vars(design), bool(weights)])
    if key not in _built:
        _keep_to_one_cpu()
        fresh = BuiltNetwork(network, design, seed=0)
        if not weights:
            fresh.require_padding_unread()
        _built[key] = fresh, None
    built, held = _built[key]
    if weights and held != fingerprint:
        built.assign(weights)
        _built[key] = built, fingerprint
    return built


def _keep_to_one_cpu() -> None:
    """That is what a task is given. A training worker has set TensorFlow up already, which then refuses."""
    with suppress(RuntimeError):
        tf.config.threading.set_intra_op_parallelism_threads(1)
        tf.config.threading.set_inter_op_parallelism_threads(1)
        tf.config.set_visible_devices([], "GPU")
