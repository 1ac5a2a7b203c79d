"""The Keras network, and its export to a `horda.Model`."""

from collections.abc import Mapping

import keras
import tensorflow as tf

from horda import Design, Model
from horda._for_batch import Floats32, dense_layers, weight_shapes
from horda.learning import feature_count
from horda_jobs._train.data.batches import JobSteps
from horda_jobs._train.network.recurrence import run_packed

_LAYERS = {"lstm": keras.layers.LSTM, "gru": keras.layers.GRU}
_BLOCK = 256


class KerasNetwork(keras.Model):
    """The twin of the compiled forward pass. It gives a number for each row, or a score for each candidate.

    `packed` picks the fast way to run a recurrent layer on a CPU. Otherwise Keras does, with cuDNN on a GPU.
    """

    def __init__(self, design: Design, seed: int, packed: bool) -> None:
        super().__init__()
        self.design, self.packed = design, packed
        seeds = keras.random.SeedGenerator(seed)
        glorot = keras.initializers.GlorotUniform(seeds)
        if design.cell in _LAYERS:
            self.recurrent = _LAYERS[design.cell](
                design.units,
                return_sequences=True,
                kernel_initializer=glorot,
                recurrent_initializer=keras.initializers.Orthogonal(seed=seeds),
            )
            self.recurrent.build((None, None, feature_count(design)))
        inputs = dense_layers(design) if design.chooses else {}
        self.dense = [keras.layers.Dense(design.units, kernel_initializer=glorot) for _ in inputs]
        for layer, width in zip(self.dense, inputs.values(), strict=True):
            layer.build((None, width))
        # A random sum over a thousand jobs would start far worse than no correction at all.
        self.head = keras.layers.Dense(1, kernel_initializer="zeros" if design.sums_steps else glorot)
        self.head.build((None, design.units))
        self.built = True

    def call(self, sequences: JobSteps, training: bool = False) -> tf.Tensor:
        """Unless it chooses: the head's output after each row's last job, or its sum over the row's jobs."""
        if self.design.chooses:
            return self._scores(sequences)
        per_job = self.head(self._states(sequences))[:, 0]
        if self.design.sums_steps:
            return tf.math.segment_sum(per_job, sequences.rows)
        return _last_of_each(per_job, sequences)

    def assign(self, weights: Mapping[str, Floats32]) -> None:
        """Take a model's weights."""
        self.set_weights(list(weights.values()))

    def export(self) -> Model:
        """The present weights, for the compiled forward pass."""
        return Model(self.design, dict(zip(weight_shapes(self.design), self.get_weights(), strict=True)))

    def _scores(self, sequences: JobSteps) -> tf.Tensor:
        first, second, context, mixed, last = self.dense
        count, decisions = tf.size(sequences.rows), tf.size(sequences.lengths)
        # Products of shapes that were seen before are quicker, so one more decision fills up a block.
        filling = [0, _BLOCK - count % _BLOCK]
        rows = tf.pad(sequences.rows, [filling], constant_values=decisions)
        own = tf.nn.relu(second(tf.nn.relu(first(tf.pad(sequences.features, [filling, [0, 0]])))))
        if self.design.cell in _LAYERS:
            states = self._states(sequences)
            own = tf.concat([own, tf.pad(states, [filling, [0, 0]])], axis=1)
            whole = tf.pad(_last_of_each(states, sequences), [[0, 1], [0, 0]])
        else:
            lengths = tf.cast(tf.pad(sequences.lengths, [[0, 1]], constant_values=1), own.dtype)[:, None]
            whole = tf.concat(
                [tf.math.segment_sum(own, rows) / lengths, tf.math.segment_max(own, rows)], axis=1
            )
        both = tf.nn.relu(mixed(own) + tf.gather(context(whole), rows))
        return self.head(tf.nn.relu(last(both)))[:count, 0]

    def _states(self, sequences: JobSteps) -> tf.Tensor:
        """The recurrent layer's, by job."""
        if not self.packed:
            rows, mask = pad_right(sequences)
            return tf.boolean_mask(self.recurrent(rows, mask=mask), mask)
        shape = tf.concat([tf.shape(sequences.carry), sequences.features.shape[1:]], axis=0)
        grid = tf.scatter_nd(sequences.places, sequences.features, shape)
        return tf.gather_nd(run_packed(self.recurrent, grid, sequences.carry), sequences.places)


def _last_of_each(by_job: tf.Tensor, sequences: JobSteps) -> tf.Tensor:
    return tf.gather(by_job, tf.cumsum(sequences.lengths) - 1)


def pad_right(sequences: JobSteps) -> tuple[tf.Tensor, tf.Tensor]:
    """Rows x time x features and its mask, as cuDNN needs them."""
    rows = tf.RaggedTensor.from_row_lengths(sequences.features, sequences.lengths, validate=False)
    return rows.to_tensor(), tf.sequence_mask(sequences.lengths)
