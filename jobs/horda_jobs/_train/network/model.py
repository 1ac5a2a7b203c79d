"""The Keras network, and its export to a `horda.Model`."""

import keras
import tensorflow as tf

from horda import Model
from horda.learning import Design, feature_count
from horda_jobs._train.data.batches import Sequences
from horda_jobs._train.network.recurrence import run_packed

_LAYERS = {"lstm": keras.layers.LSTM, "gru": keras.layers.GRU}
_WEIGHT_NAMES = ("kernel", "recurrent_kernel", "bias", "head_kernel", "head_bias")


class KerasNetwork(keras.Model):
    """One recurrent layer and a dense head, giving one number for each row.

    `packed` picks the fast way on a CPU. Otherwise Keras runs the layer, with cuDNN on a GPU.
    """

    def __init__(self, design: Design, seed: int, packed: bool) -> None:
        super().__init__()
        self.design, self.packed = design, packed
        self.summed = design.sums_steps
        seeds = keras.random.SeedGenerator(seed)
        self.recurrent = _LAYERS[design.cell](
            design.units,
            return_sequences=True,
            kernel_initializer=keras.initializers.GlorotUniform(seeds),
            recurrent_initializer=keras.initializers.Orthogonal(seed=seeds),
        )
        # A random sum over a thousand jobs would start far worse than no correction at all.
        start = "zeros" if self.summed else keras.initializers.GlorotUniform(seeds)
        self.head = keras.layers.Dense(1, kernel_initializer=start)
        self.recurrent.build((None, None, feature_count(design)))
        self.head.build((None, design.units))
        self.built = True

    def call(self, sequences: Sequences) -> tf.Tensor:
        """The head's output after each row's last job, or its sum over the row's jobs."""
        per_job = self._run_packed(sequences) if self.packed else self._run_padded(sequences)
        if self.summed:
            return tf.math.segment_sum(per_job, sequences.rows)
        return tf.gather(per_job, tf.cumsum(sequences.lengths) - 1)

    def export(self) -> Model:
        """The present weights, for the compiled forward pass."""
        arrays = self.recurrent.get_weights() + self.head.get_weights()
        return Model(self.design, dict(zip(_WEIGHT_NAMES, arrays, strict=True)))

    def _run_packed(self, sequences: Sequences) -> tf.Tensor:
        shape = tf.concat([tf.shape(sequences.carry), sequences.features.shape[1:]], axis=0)
        grid = tf.scatter_nd(sequences.places, sequences.features, shape)
        states = run_packed(self.recurrent, grid, sequences.carry)
        return tf.gather_nd(self.head(states)[:, :, 0], sequences.places)

    def _run_padded(self, sequences: Sequences) -> tf.Tensor:
        rows, mask = pad_right(sequences)
        return tf.boolean_mask(self.head(self.recurrent(rows, mask=mask))[:, :, 0], mask)


def pad_right(sequences: Sequences) -> tuple[tf.Tensor, tf.Tensor]:
    """Rows x time x features and its mask, as cuDNN needs them."""
    rows = tf.RaggedTensor.from_row_lengths(sequences.features, sequences.lengths, validate=False)
    return rows.to_tensor(), tf.sequence_mask(sequences.lengths)
