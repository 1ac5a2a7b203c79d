"""The user's Keras network, as the learner takes Horda's own."""

from collections.abc import Mapping

import tensorflow as tf

from horda import Design, Model, UsageError
from horda._for_batch import Floats32
from horda_jobs._own.built import BuiltNetwork
from horda_jobs._own.model import OwnModel
from horda_jobs._own.network import OwnNetwork
from horda_jobs._train.data.batches import JobSteps


class TrainableNetwork:
    """It gets the rows of a batch padded to the longest, wherever the batch has laid them."""

    packed = False

    def __init__(self, network: OwnNetwork, design: Design, seed: int) -> None:
        self._network, self._design = network, design
        self._built = BuiltNetwork(network, design, seed)
        self.trainable_variables = self._built.layers.trainable_variables
        self.non_trainable_variables = self._built.layers.non_trainable_variables
        if not self.trainable_variables:
            raise UsageError(f"{network.name} has no weights to train.")

    @property
    def losses(self) -> list[tf.Tensor]:
        return self._built.layers.losses

    def call(self, sequences: JobSteps, training: bool = False) -> tf.Tensor:
        return self._built.outputs(sequences.features, sequences.lengths, training)

    def assign(self, weights: Mapping[str, Floats32]) -> None:
        self._built.assign(weights)

    def export(self) -> Model:
        return OwnModel(self._network, self._design, self._built.layers.get_weights())
