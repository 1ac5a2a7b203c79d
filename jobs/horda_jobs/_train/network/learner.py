"""A network with its loss and its optimizer: the two halves of a training step."""

import math

import keras
import numpy as np
import tensorflow as tf

from horda import Model
from horda._for_batch import Floats32
from horda.learning import Design, feature_count
from horda_jobs._own.network import OwnNetwork
from horda_jobs._train.data.batches import Batch, Faults, JobSteps, Truth
from horda_jobs._train.network.losses import LOSSES
from horda_jobs._train.network.model import KerasNetwork
from horda_jobs._train.network.own import TrainableNetwork
from horda_jobs._train.settings import TrainSettings

_GRADIENT_NORM = 1.0
# The losses are small shares of a total, so Adam's usual 1e-7 would damp the smaller gradients.
_EPSILON = 1e-10


class Learner:
    """Gradients come out, and go back in, as one flat vector that workers can average."""

    def __init__(
        self, settings: TrainSettings, *, packed: bool = True, own: OwnNetwork | None = None
    ) -> None:
        self._design, self._packed, self._own = settings.design, packed, own
        self.network = self._new_network(settings.seed)
        self._weights = self.network.trainable_variables
        self._optimizer = keras.optimizers.Adam(epsilon=_EPSILON)
        self._optimizer.build(self._weights)
        self._variables = _variables_of(self.network) + self._optimizer.variables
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
        return [variable.numpy() for variable in self._variables]

    def restore(self, state: list[Floats32]) -> None:
        """Go back to what `state` returned."""
        for variable, value in zip(self._variables, state, strict=True):
            variable.assign(value)

    def fresh_state(self, seed: int, model: Model | None = None) -> list[Floats32]:
        """The first state, from `model` or by `seed`. Restoring it saves compiling again."""
        network = self._new_network(seed)
        if model:
            network.assign(model.weights)
        memory = [np.zeros(variable.shape, variable.dtype) for variable in self._optimizer.variables]
        return [*(variable.numpy() for variable in _variables_of(network)), *memory]

    def _new_network(self, seed: int) -> KerasNetwork | TrainableNetwork:
        if self._own:
            return TrainableNetwork(self._own, self._design, seed)
        return KerasNetwork(self._design, seed, self._packed)

    def _trace_loss(self, batch: Batch, training: bool = False) -> tf.Tensor:
        return self._objective(self.network.call(batch.sequences, training), batch.truth)

    def _trace_gradient(self, batch: Batch) -> tuple[tf.Tensor, tf.Tensor]:
        with tf.GradientTape() as tape:
            loss = self._trace_loss(batch, training=True)
            for penalty in self.network.losses:  # Those of any regularisers.
                loss += tf.cast(penalty, tf.float32)
        found = zip(tape.gradient(loss, self._weights), self._weights, strict=True)
        parts = [tf.zeros(weight.shape) if part is None else part for part, weight in found]
        return loss, tf.concat(
            [tf.reshape(tf.cast(tf.convert_to_tensor(part), tf.float32), [-1]) for part in parts], axis=0
        )

    def _trace_apply(self, gradient: tf.Tensor, rate: tf.Tensor) -> None:
        clipped = tf.clip_by_norm(gradient, _GRADIENT_NORM)
        parts = tf.split(clipped, [math.prod(weight.shape) for weight in self._weights])
        self._optimizer.learning_rate = rate
        shaped = [
            tf.cast(tf.reshape(part, weight.shape), weight.dtype)
            for part, weight in zip(parts, self._weights, strict=True)
        ]
        self._optimizer.apply(shaped, self._weights)


def _variables_of(network: KerasNetwork | TrainableNetwork) -> list[keras.Variable]:
    """Those of a checkpoint. The user's network may also change some without a gradient, as dropout does."""
    others = network.non_trainable_variables if isinstance(network, TrainableNetwork) else []
    return [*network.trainable_variables, *others]


def _signature(design: Design) -> Batch:
    """Any batch, so that one trace serves them all."""
    real, index = tf.TensorSpec([None], tf.float32), tf.TensorSpec([None], tf.int32)
    sequences = JobSteps(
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
