"""Horda's networks as a user would write them in Keras, with the weights of a model."""

import keras
from keras import layers, ops

import horda
from horda.learning import feature_count


def recurrent(design, file=None):
    features, mask = keras.Input((None, feature_count(design))), keras.Input((None,), dtype="bool")
    states = layers.LSTM(design.units, return_sequences=True)(features, mask=mask)
    return with_weights(keras.Model([features, mask], layers.Dense(1)(states)), file)


class Pooling(keras.Model):
    def __init__(self, units, dropout=0.0):
        super().__init__()
        self.dense = [layers.Dense(units) for _ in range(5)]
        self.head, self.dropout = layers.Dense(1), layers.Dropout(dropout)

    def call(self, inputs, training=False):
        (features, mask), (first, second, context, mixed, last) = inputs, self.dense
        present = ops.cast(mask, "float32")[:, :, None]
        own = present * ops.relu(second(self.dropout(ops.relu(first(features)), training=training)))
        whole = ops.concatenate([ops.sum(own, 1) / ops.sum(present, 1), ops.max(own, 1)], 1)
        return self.head(ops.relu(last(ops.relu(mixed(own) + context(whole)[:, None]))))


def pooling(design, file=None, dropout=0.0):
    network = Pooling(design.units, dropout)
    network([ops.zeros((1, 1, feature_count(design))), ops.ones((1, 1), "bool")])
    return with_weights(network, file) if file else network


def with_weights(network, file):
    network.set_weights(list((horda.Model.load(file) if file else horda.Model.shipped()).weights.values()))
    return network


def unusual(design):
    """With a weight that has no axes, and some that are not float32."""
    features, mask = keras.Input((None, feature_count(design))), keras.Input((None,), dtype="bool")
    jobs = layers.Dense(4, dtype="float64", kernel_regularizer="l2")(features)
    jobs = layers.Attention(use_scale=True)([jobs, jobs], mask=[mask, mask])
    return keras.Model([features, mask], layers.Dense(1)(jobs))


def backwards(design):
    """It reads the padding first, and its last layer hides that until it is trained."""
    features, mask = keras.Input((None, feature_count(design))), keras.Input((None,), dtype="bool")
    states = layers.Bidirectional(layers.GRU(4, return_sequences=True))(features)
    return keras.Model([features, mask], layers.Dense(1, kernel_initializer="zeros")(states))
