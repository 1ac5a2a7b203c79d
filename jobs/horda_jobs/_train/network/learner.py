"""A network with its loss and its optimizer: the two halves of a training step."""

import keras
import numpy as np
import tensorflow as tf

from horda import Model
from horda._kernels.arrays import Floats32
from horda.learning import Design, feature_count
from horda_jobs._train.data.batches import Batch, Faults, Sequences, Truth
from horda_jobs._train.network.losses import LOSSES
from horda_jobs._train.network.model import KerasNetwork
from horda_jobs._train.settings import TrainSettings

_GRADIENT_NORM = 1.0
# The losses are small shares of a total, so Adam's usual 1e-7 would damp the smaller gradients.
_EPSILON = 1e-10


class Learner:
    """Gradients come out, and go back in, as one flat vector that workers can average."""

    def __init__(self, settings: TrainSettings, *, packed: bool = True) -> None:
        self.network = KerasNetwork(settings.design, settings.seed, packed)
        self._weights = self.network.trainable_variables
        self._optimizer = keras.optimizers.Adam(epsilon=_EPSILON, global_clipnorm=_GRADIENT_NORM)
        self._optimizer.build(self._weights)
        self._objective = LOSSES[settings.loss]
        signature = [_signature(settings.design)]
        self._loss = tf.function(self._trace_loss, signature, autograph=False)
        self._gradient = tf.function(self._trace_gradient, signature, autograph=False)
        self._apply = tf.function(self._trace_apply, jit_compile=True, autograph=False)

    def loss(self, batch: Batch) -> float:
        """The loss on one batch."""
        return float(self._loss(batch))

    def gradient(self, batch: Batch) -> tuple[float, Floats32]:
        """The loss on one batch, and its gradient."""
        loss, gradient = self._gradient(batch)
        return float(loss), gradient.numpy()

    def apply(self, gradient: Floats32, rate: float) -> None:
        """Take one step of Adam."""
        self._apply(tf.constant(gradient, tf.float32), tf.constant(rate, tf.float32))

    def state(self) -> list[Floats32]:
        """The weights and all that the optimizer remembers."""
        return [variable.numpy() for variable in self._weights + self._optimizer.variables]

    def restore(self, state: list[Floats32]) -> None:
        """Go back to what `state` returned."""
        for variable, value in zip(self._weights + self._optimizer.variables, state, strict=True):
            variable.assign(value)

    def fresh_state(self, seed: int, model: Model | None = None) -> list[Floats32]:
        """The first state, from `model` or by `seed`. Restoring it saves compiling again."""
        model = model or KerasNetwork(self.network.design, seed, self.network.packed).export()
        memory = [np.zeros(variable.shape, variable.dtype) for variable in self._optimizer.variables]
        return [*model.weights.values(), *memory]

    def _trace_loss(self, batch: Batch) -> tf.Tensor:
        return self._objective(self.network.call(batch.sequences), batch.truth)

    def _trace_gradient(self, batch: Batch) -> tuple[tf.Tensor, tf.Tensor]:
        with tf.GradientTape() as tape:
            loss = self._trace_loss(batch)
        parts = tape.gradient(loss, self._weights)
        return loss, tf.concat([tf.reshape(part, [-1]) for part in parts], axis=0)

    def _trace_apply(self, gradient: tf.Tensor, rate: tf.Tensor) -> None:
        parts = tf.split(gradient, [np.prod(weight.shape) for weight in self._weights])
        self._optimizer.learning_rate = rate
        shaped = [tf.reshape(part, weight.shape) for part, weight in zip(parts, self._weights, strict=True)]
        self._optimizer.apply(shaped, self._weights)


def _signature(design: Design) -> Batch:
    """Any batch, so that one trace serves them all."""
    real, index = tf.TensorSpec([None], tf.float32), tf.TensorSpec([None], tf.int32)
    sequences = Sequences(
        features=tf.TensorSpec([None, feature_count(design)], tf.float32),
        lengths=index,
        rows=index,
        places=tf.TensorSpec([None, 2], tf.int32),
        carry=tf.TensorSpec([None, None], tf.float32),
    )
    if design.chooses:
        return Batch(sequences, Faults(index, real))
    indices = {"row_split", "split_node", "node_best"}
    return Batch(sequences, Truth(*(index if name in indices else real for name in Truth._fields)))
