"""From a batch to a gradient, in Keras."""
