"""The forward pass of the LSTM or GRU, on two subproblems at a time so that each weight is loaded once."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import inline_step, step, variable, vector_step
from horda._learning.design import Design

_UNROLL = 8  # Inputs that one sweep over the gates takes in.
_CACHE_LINE = 64


class Network(NamedTuple):
    """Weights in Keras's layout, padded with rows of zeros, and the state of two sequences."""

    is_gru: bool
    sums_steps: bool
    kernel: Floats32
    recurrent_kernel: Floats32
    bias: Floats32
    """A row for the input's part of the gates and one for the state's."""
    head_kernel: Floats32
    head_bias: float
    inputs: Floats32
    hidden: Floats32
    memory: Floats32
    from_input: Floats32
    from_state: Floats32


def new_network(design: Design, weights: Mapping[str, Floats32]) -> Network:
    gates = weights["kernel"].shape[1]
    inputs, units = (padded(len(weights[name])) for name in ("kernel", "recurrent_kernel"))
    network = Network(
        is_gru=design.cell == "gru",
        sums_steps=design.sums_steps,
        kernel=aligned_zeros(inputs, gates),
        recurrent_kernel=aligned_zeros(units, gates),
        bias=aligned_zeros(2, gates),
        head_kernel=weights["head_kernel"].flatten(),
        head_bias=float(weights["head_bias"][0]),
        inputs=aligned_zeros(2, inputs),
        hidden=aligned_zeros(2, units),
        memory=aligned_zeros(2, units),
        from_input=aligned_zeros(2, gates),
        from_state=aligned_zeros(2, gates),
    )
    for name in ("kernel", "recurrent_kernel", "bias"):
        values = np.atleast_2d(weights[name])
        getattr(network, name)[: len(values)] = values
    return network


def padded(inputs: int) -> int:
    """The number that `affine` takes."""
    return -(-inputs // _UNROLL) * _UNROLL


def aligned_zeros(rows: int, columns: int) -> Floats32:
    raw = np.zeros(rows * columns + _CACHE_LINE // 4, np.float32)
    skip = -raw.ctypes.data % _CACHE_LINE // 4
    return raw[skip : skip + rows * columns].reshape(rows, columns)


@step
def forward(network: Network, features: Floats32, offsets: Ints, rows: Ints, outputs: Floats) -> None:
    """Run the jobs ``offsets[row]:offsets[row + 1]`` of the ``rows``, sorted to pair like lengths."""
    for at in range(len(rows)):
        row = rows[at]
        length, outputs[row] = offsets[row + 1] - offsets[row], 0
        while at and offsets[rows[at - 1] + 1] - offsets[rows[at - 1]] < length:
            rows[at] = rows[at - 1]
            at -= 1
        rows[at] = row
    for first in range(0, len(rows), 2):
        _run_pair(network, features, offsets, rows[first : first + 2], outputs)


@step
def _run_pair(network: Network, features: Floats32, offsets: Ints, pair: Ints, outputs: Floats) -> None:
    _clear(network)
    lanes = len(pair)
    for t in range(offsets[pair[0] + 1] - offsets[pair[0]]):
        lanes -= offsets[pair[lanes - 1]] + t == offsets[pair[lanes - 1] + 1]
        for lane in range(lanes):
            for column in range(features.shape[1]):
                network.inputs[lane, column] = features[offsets[pair[lane]] + t, column]
        _advance(network, lanes)
        for lane in range(lanes):
            carried = outputs[pair[lane]] if network.sums_steps else 0.0
            outputs[pair[lane]] = carried + dot(network.head_kernel, network.hidden[lane]) + network.head_bias


@step
def run_states(network: Network, features: Floats32, states: Floats32, first_column: int) -> None:
    """Run one sequence, and write the state after each job into its row of ``states``."""
    _clear(network)
    for t in range(len(features)):
        for column in range(features.shape[1]):
            network.inputs[0, column] = features[t, column]
        _advance(network, variable(1))
        for unit in range(len(network.head_kernel)):
            states[t, first_column + unit] = network.hidden[0, unit]


@inline_step
def _clear(network: Network) -> None:
    for lane in range(2):
        for unit in range(network.hidden.shape[1]):
            network.hidden[lane, unit] = network.memory[lane, unit] = 0


@inline_step
def _advance(network: Network, lanes: int) -> None:
    affine(network.inputs, network.kernel, network.bias[0], network.from_input)
    affine(network.hidden, network.recurrent_kernel, network.bias[1], network.from_state)
    for lane in range(lanes):
        x, h = network.from_input[lane], network.from_state[lane]
        hidden = network.hidden[lane][: len(network.head_kernel)]
        if network.is_gru:
            _gru_cell(x, h, hidden)
        else:
            _lstm_cell(x, h, network.memory[lane], hidden)


@vector_step
def affine(x: Floats32, weights: Floats32, bias: Floats32, out: Floats32) -> None:
    """out = x @ weights + bias, for two rows."""
    upper, lower = out[0], out[1]
    for j in range(len(bias)):
        upper[j] = lower[j] = bias[j]
    for k in range(0, len(weights), _UNROLL):
        w = weights[k : k + _UNROLL]
        a, b = _eight(x[0][k:]), _eight(x[1][k:])
        for j in range(len(bias)):
            column = w[0, j], w[1, j], w[2, j], w[3, j], w[4, j], w[5, j], w[6, j], w[7, j]
            upper[j] += _dot_eight(a, column)
            lower[j] += _dot_eight(b, column)


@vector_step
def _eight(x: Floats32) -> tuple[float, ...]:
    return x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]


@vector_step
def _dot_eight(a: tuple[float, ...], b: tuple[float, ...]) -> float:
    return (a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]) + (
        a[4] * b[4] + a[5] * b[5] + a[6] * b[6] + a[7] * b[7]
    )


@vector_step
def dot(a: Floats32, b: Floats32) -> float:
    total = np.float32(0)
    for i in range(len(a)):
        total += a[i] * b[i]
    return float(total)


@vector_step
def _lstm_cell(x: Floats32, h: Floats32, memory: Floats32, hidden: Floats32) -> None:
    n = len(hidden)
    _squash_gates(x, h, 2 * n)
    _squash_gates(x[3 * n :], h[3 * n :], n)
    admit, keep, new_x, new_h, show = x[:n], x[n:], x[2 * n :], h[2 * n :], x[3 * n :]
    for i in range(n):
        memory[i] = keep[i] * memory[i] + admit[i] * _tanh(new_x[i] + new_h[i])
    for i in range(n):
        hidden[i] = show[i] * _tanh(memory[i])


@vector_step
def _gru_cell(x: Floats32, h: Floats32, hidden: Floats32) -> None:
    n = len(hidden)
    _squash_gates(x, h, 2 * n)
    keep, reset, new_x, new_h = x[:n], x[n:], x[2 * n :], h[2 * n :]
    for i in range(n):
        new = _tanh(new_x[i] + reset[i] * new_h[i])
        hidden[i] = new + keep[i] * (hidden[i] - new)


@vector_step
def _squash_gates(x: Floats32, h: Floats32, count: int) -> None:
    """x = sigmoid(x + h)."""
    half = np.float32(0.5)
    for i in range(count):
        x[i] = half + half * _tanh(half * (x[i] + h[i]))


@vector_step
def _tanh(x: np.float32) -> np.float32:
    """Lambert's continued fraction at x / 2, then the double-angle formula: exact to float32's last digits.

    The library's tanh is a call that the compiler cannot vectorise.
    """
    f = np.float32
    y = min(max(x * f(0.5), f(-4.5)), f(4.5))
    square = y * y
    above = y * (f(135135) + square * (f(17325) + square * (f(378) + square)))
    below = f(135135) + square * (f(62370) + square * (f(3150) + square * f(28)))
    return f(2) * above * below / (above * above + below * below)
