"""The losses, each from the network's output for every row of a batch to one number."""

import tensorflow as tf

from horda_jobs._train.data.batches import Truth


def squared(outputs: tf.Tensor, truth: Truth) -> tf.Tensor:
    """The paper's loss: the mean squared error on the target's own scale."""
    return tf.reduce_mean(tf.square(outputs - truth.row_target))


def siblings(outputs: tf.Tensor, truth: Truth) -> tf.Tensor:
    """How far each split's error lies from that of the best split at its node.

    HORDA only compares siblings, so an error that they share costs nothing. A small term on each
    row's own error keeps the estimates meaningful. Nodes count by their number of jobs, or the
    small ones that fill a batch's gaps would outvote those it was made for.
    """
    nodes = tf.shape(truth.node_best)[0]
    correction = truth.row_scale * outputs
    error = -tf.math.unsorted_segment_sum(correction, truth.row_split, tf.size(truth.split_node))
    error -= truth.split_excess
    apart = tf.abs(error - tf.gather(error, tf.gather(truth.node_best, truth.split_node)))
    others = tf.math.segment_sum(tf.ones_like(apart), truth.split_node) - 1
    between = tf.math.segment_sum(apart, truth.split_node) / tf.maximum(others, 1)

    row_error = tf.abs(correction - truth.row_scale * truth.row_target)
    own = tf.math.unsorted_segment_mean(row_error, tf.gather(truth.split_node, truth.row_split), nodes)

    per_node = (between + own / truth.node_jobs) / truth.node_processing
    return tf.reduce_sum(truth.node_jobs * per_node) / tf.reduce_sum(truth.node_jobs)


LOSSES = {"squared": squared, "siblings": siblings}
