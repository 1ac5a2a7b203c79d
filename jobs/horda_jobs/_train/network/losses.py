"""The losses, each from the network's outputs for a batch to one number."""

from collections.abc import Callable

import tensorflow as tf

from horda_jobs._train.data.batches import Faults, Truth

_GAMBLING_CHARGE, _MOST_CHARGED, _OWN_SHARE = 0.1, 8.0, 0.01
_LEAST_LOG_ODDS = -40.0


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
    node, splits = truth.split_node, tf.size(truth.split_node)

    def of_node(reduce: Callable[..., tf.Tensor], by_split: tf.Tensor) -> tf.Tensor:
        return tf.gather(reduce(by_split, node), node)

    scale = tf.math.unsorted_segment_max(truth.row_scale, truth.row_split, splits)
    scale = tf.maximum(of_node(tf.math.segment_max, scale), 1e-3)
    whole, drafted = truth.split_regret / scale, (truth.split_regret - truth.split_excess) / scale
    lost = tf.minimum(whole, of_node(tf.math.segment_min, drafted))
    lost += _GAMBLING_CHARGE * tf.minimum(whole, _MOST_CHARGED)

    score = tf.math.unsorted_segment_sum(truth.row_scale * outputs, truth.row_split, splits) / scale - drafted
    odds = tf.exp(score - tf.stop_gradient(of_node(tf.math.segment_max, score)))
    expected = tf.math.segment_sum(odds * lost, node) / tf.math.segment_sum(odds, node)
    own = tf.math.log1p(tf.abs(outputs - truth.row_target)) * tf.sign(truth.row_scale)
    return tf.reduce_mean(expected) + _OWN_SHARE * tf.reduce_mean(own)


def choice(scores: tf.Tensor, truth: Faults) -> tf.Tensor:
    """The cross-entropy of choosing well. Any candidate without fault will do, so ties cost nothing."""
    top = tf.stop_gradient(tf.gather(tf.math.segment_max(scores, truth.row), truth.row))
    odds = tf.exp(tf.maximum(scores - top, _LEAST_LOG_ODDS))
    whole, good = (tf.math.segment_sum(odds * share, truth.row) for share in (1.0, 1 - truth.fault))
    return tf.reduce_mean(tf.math.log(whole) - tf.math.log(good))


LOSSES: dict[str, Callable[..., tf.Tensor]] = {
    "squared": squared,
    "siblings": siblings,
    "regret": regret,
    "choice": choice,
}
