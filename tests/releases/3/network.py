"""A user's own network, as release 3 takes it."""

import keras

from horda.learning import feature_count


def build(design):
    features = keras.Input((None, feature_count(design)))
    mask = keras.Input((None,), dtype="bool")
    hidden = keras.layers.Dense(design.units, activation="relu")(features)
    return keras.Model([features, mask], keras.layers.Dense(1)(hidden))
