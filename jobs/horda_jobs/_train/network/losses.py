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


def regret(outputs: tf.Tensor, truth: Truth) -> tf.Tensor:
    """What is lost on average by picking among a node's splits at random, with the odds of their estimates.

    The pass keeps the cheapest draft in reserve, so a wrong pick loses only what the right one would have
    gained over that draft. A small charge for the rest keeps the network from gambling for nothing, and one
    on each row's own error keeps the estimates meaningful.
    """
    import os

    E = lambda k, v: float(os.environ.get("X_" + k, v))
    node, splits = truth.split_node, tf.size(truth.split_node)
    scale = tf.math.unsorted_segment_max(truth.row_scale, truth.row_split, splits)
    scale = tf.gather(tf.maximum(tf.math.segment_max(scale, node), 1e-3), node)
    drafted = (truth.split_regret - truth.split_excess) / scale
    at_stake = tf.gather(tf.math.segment_min(drafted, node), node)
    whole = truth.split_regret / scale
    lost = (tf.minimum(whole, at_stake) + E("REST", 0.1) * tf.minimum(whole, 8.0)) / (
        1 + at_stake / E("CAP", 4)
    )

    gain = tf.math.unsorted_segment_sum(truth.row_scale * outputs, truth.row_split, splits) / scale
    score = (gain - drafted) / E("TAU", 1.0)
    score = score - tf.stop_gradient(tf.gather(tf.math.segment_max(score, node), node))
    odds = tf.exp(score)
    chance = odds / tf.gather(tf.math.segment_sum(odds, node), node)
    own = tf.reduce_mean(tf.math.log1p(tf.abs(outputs - truth.row_target)) * tf.sign(truth.row_scale))
    if E("CE", 0):
        logp = score - tf.math.log(tf.gather(tf.math.segment_sum(odds, node), node))
        reward = tf.gather(tf.math.segment_max(lost, node), node) - lost
        return (
            tf.reduce_mean(tf.math.segment_sum(-tf.maximum(logp, -30.0) * reward, node))
            + E("OWN", 0.01) * own
        )
    return tf.reduce_mean(tf.math.segment_sum(chance * lost, node)) + E("OWN", 0.01) * own


LOSSES = {"squared": squared, "siblings": siblings, "regret": regret}
