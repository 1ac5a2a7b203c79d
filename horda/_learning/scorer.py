"""The forward pass of a network that chooses.

Two dense layers read each candidate alone. A third reads that beside a context: the mean and the maximum over
all candidates, or else a recurrent layer's last state, and then its state at this candidate too. A fourth
layer and the head give the score.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats32
from horda._kernels.decorators import kernel, step, vector_step
from horda._learning.design import Design, dense_layers
from horda._learning.network import Network, affine, aligned_zeros, dot, new_network, padded, run_states


class _Dense(NamedTuple):
    """With its inputs for an even number of rows. They and the kernel are padded with zeros."""

    inputs: Floats32
    kernel: Floats32
    bias: Floats32


class Layers(NamedTuple):
    first: _Dense
    second: _Dense
    context: _Dense
    mixed: _Dense
    last: _Dense
    head: Floats32
    sums: Floats32
    """For two rows at a time."""
    shift: Floats32
    """What the context adds to the sums of `mixed`."""
    scores: Floats32


class Scorer:
    """A `Score` without the head's bias, which is the same for all. Each call overwrites the last scores."""

    def __init__(self, design: Design, weights: Mapping[str, Floats32]) -> None:
        rows, layers = 2 * -(-(design._input.most_jobs or 0) // 2), []
        for name, inputs in dense_layers(design).items():
            layer = _Dense(
                aligned_zeros(rows, padded(inputs)),
                aligned_zeros(padded(inputs), design.units),
                weights[f"{name}_bias"].copy(),
            )
            layer.kernel[:inputs] = weights[f"{name}_kernel"]
            layers.append(layer)
        rest = (
            weights["head_kernel"].flatten(),
            aligned_zeros(2, design.units),
            np.zeros(design.units, np.float32),
        )
        self.layers = Layers._make([*layers, *rest, np.zeros(rows, np.float32)])
        self.recurrent = None if design.cell == "pool" else new_network(design, weights)

    def __call__(self, features: Floats32) -> Floats32:
        if self.recurrent:
            _score_in_turn(self.layers, self.recurrent, features)
        else:
            score_by_pooling(self.layers, features)
        return self.layers.scores[: len(features)]


@kernel
def score_by_pooling(net: Layers, features: Floats32) -> None:
    _read_alone(net, features)
    _pool(net.mixed.inputs[: len(features)], net.context.inputs[0], len(net.head))
    _read_in_context(net, len(features))


@kernel
def _score_in_turn(net: Layers, recurrent: Network, features: Floats32) -> None:
    units = len(net.head)
    _read_alone(net, features)
    run_states(recurrent, features, net.mixed.inputs, units)
    for unit in range(units):
        net.context.inputs[0, unit] = recurrent.hidden[0, unit]
    _read_in_context(net, len(features))


@step
def _read_alone(net: Layers, features: Floats32) -> None:
    for row in range(len(features)):
        for column in range(features.shape[1]):
            net.first.inputs[row, column] = features[row, column]
    _rectified(net.first, net.first.bias, len(features), net.sums, net.second.inputs)
    _rectified(net.second, net.second.bias, len(features), net.sums, net.mixed.inputs)


@step
def _read_in_context(net: Layers, rows: int) -> None:
    affine(net.context.inputs[:2], net.context.kernel, net.context.bias, net.sums)
    for unit in range(len(net.shift)):
        net.shift[unit] = net.sums[0, unit] + net.mixed.bias[unit]
    _rectified(net.mixed, net.shift, rows, net.sums, net.last.inputs)
    _rectified(net.last, net.last.bias, rows, net.sums, net.second.inputs)
    for row in range(rows):
        net.scores[row] = dot(net.head, net.second.inputs[row])


@vector_step
def _rectified(layer: _Dense, bias: Floats32, rows: int, sums: Floats32, out: Floats32) -> None:
    for row in range(0, rows, 2):
        affine(layer.inputs[row : row + 2], layer.kernel, bias, sums)
        for lane in range(2):
            source, target = sums[lane], out[row + lane]
            for unit in range(len(source)):
                target[unit] = max(source[unit], np.float32(0))


@vector_step
def _pool(rows: Floats32, context: Floats32, units: int) -> None:
    """The mean, and then the maximum, of values that are never negative."""
    means, maxima, share = context[:units], context[units:], np.float32(1 / len(rows))
    for unit in range(units):
        means[unit] = maxima[unit] = 0
    for row in range(len(rows)):
        values = rows[row]
        for unit in range(units):
            means[unit] += share * values[unit]
            maxima[unit] = max(maxima[unit], values[unit])
