"""A Keras LSTM or GRU over a packed grid, written for XLA on a CPU.

Keras's own loop cannot clear its state inside a lane, and its gradient adds to every weight at
every time step. Here a cell is one matrix product and an element-wise rule, and the weights'
gradient is a single large product after the loop.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import keras
import tensorflow as tf

CellState = list[tf.Tensor]
"""What a cell carries from step to step, its output first."""


class _Recurrence(NamedTuple):
    rule: Callable[[tf.Tensor, CellState], CellState]
    states: int
    matrix: Callable[[tf.Tensor, tf.Tensor, tf.Tensor], tf.Tensor]
    """From kernel, recurrent kernel and bias: the map from [input, 1, output] to 4 x units sums."""


def _sigmoid(value: tf.Tensor) -> tf.Tensor:
    # XLA's tanh is faster than its logistic function.
    return 0.5 + 0.5 * tf.tanh(0.5 * value)


def _lstm_rule(sums: tf.Tensor, state: CellState) -> CellState:
    admit, keep, candidate, emit = tf.split(sums, 4, axis=1)
    memory = _sigmoid(keep) * state[1] + _sigmoid(admit) * tf.tanh(candidate)
    return [_sigmoid(emit) * tf.tanh(memory), memory]


def _lstm_matrix(kernel: tf.Tensor, recurrent: tf.Tensor, bias: tf.Tensor) -> tf.Tensor:
    return tf.concat([kernel, bias[None], recurrent], axis=0)


def _gru_rule(sums: tf.Tensor, state: CellState) -> CellState:
    update, reset, from_input, from_state = tf.split(sums, 4, axis=1)
    candidate = tf.tanh(from_input + _sigmoid(reset) * from_state)
    return [candidate + _sigmoid(update) * (state[0] - candidate)]


def _gru_matrix(kernel: tf.Tensor, recurrent: tf.Tensor, bias: tf.Tensor) -> tf.Tensor:
    # The reset gate scales only the state's part of the candidate, so that gets columns of its own.
    units = recurrent.shape[0]
    upper = tf.pad(tf.concat([kernel, bias[:1]], axis=0), [[0, units], [0, units]])
    gates, candidate = tf.split(tf.concat([bias[1:], recurrent], axis=0), [2 * units, units], axis=1)
    lower = tf.concat([gates, tf.zeros_like(candidate), candidate], axis=1)
    return upper + tf.pad(lower, [[kernel.shape[0], 0], [0, 0]])


_CELLS = {
    keras.layers.LSTM: _Recurrence(_lstm_rule, 2, _lstm_matrix),
    keras.layers.GRU: _Recurrence(_gru_rule, 1, _gru_matrix),
}


def run_packed(layer: keras.layers.RNN, grid: tf.Tensor, carry: tf.Tensor) -> tf.Tensor:
    """The layer's output at each place of `grid` (time x lanes x features).

    The state is cleared wherever `carry` (time x lanes) is 0. Gradients reach the layer's weights,
    but not the grid.
    """
    cell = _CELLS[type(layer)]
    forward, backward = _compiled(cell)
    inputs = tf.pad(grid, [[0, 0], [0, 0], [0, 1]], constant_values=1.0)
    carry = carry[:, :, None]

    @tf.custom_gradient
    def outputs(matrix: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], tf.Tensor]]:
        # Without the stop, a tape would also prepare its own gradient of the loop.
        result, *trace = forward(tf.stop_gradient(matrix), inputs, carry)
        return result, lambda upstream: backward(matrix, inputs, carry, trace, upstream)

    return outputs(cell.matrix(*map(tf.convert_to_tensor, layer.weights)))


@cache
def _compiled(cell: _Recurrence) -> tuple[Callable[..., list[tf.Tensor]], Callable[..., tf.Tensor]]:
    jit = tf.function(jit_compile=True, autograph=False)
    return jit(lambda *arguments: _forward(cell, *arguments)), jit(
        lambda *arguments: _backward(cell, *arguments)
    )


def _forward(cell: _Recurrence, matrix: tf.Tensor, inputs: tf.Tensor, carry: tf.Tensor) -> list[tf.Tensor]:
    """For every time step: the output, the sums, and each part of the state before the step."""
    length, lanes, units = tf.shape(inputs)[0], tf.shape(inputs)[1], matrix.shape[1] // 4

    def step(time: tf.Tensor, state: CellState, records: list[tf.TensorArray]) -> tuple[object, ...]:
        before = [part * carry[time] for part in state]
        sums = tf.concat([inputs[time], before[0]], axis=1) @ matrix
        after = cell.rule(sums, before)
        values = (after[0], sums, *before)
        return time + 1, after, [r.write(time, v) for r, v in zip(records, values, strict=True)]

    start = [tf.zeros([lanes, units])] * cell.states
    records = [tf.TensorArray(tf.float32, length) for _ in range(2 + cell.states)]
    *_, records = tf.while_loop(lambda time, *_: time < length, step, (0, start, records))
    return [record.stack() for record in records]


def _backward(
    cell: _Recurrence,
    matrix: tf.Tensor,
    inputs: tf.Tensor,
    carry: tf.Tensor,
    trace: list[tf.Tensor],
    upstream: tf.Tensor,
) -> tf.Tensor:
    """The gradient of `matrix`, given that of the outputs and what `_forward` recorded."""
    all_sums, *all_states = trace
    length = tf.shape(inputs)[0]
    to_output = tf.transpose(matrix[inputs.shape[2] :])

    def step(time: tf.Tensor, d_after: CellState, record: tf.TensorArray) -> tuple[object, ...]:
        sums, before = all_sums[time], [part[time] for part in all_states]
        with tf.GradientTape() as tape:
            tape.watch([sums, before])
            after = cell.rule(sums, before)
        d_after = [d_after[0] + upstream[time], *d_after[1:]]
        d_sums, d_before = tape.gradient(after, [sums, before], d_after, unconnected_gradients="zero")
        d_before[0] += d_sums @ to_output
        return time - 1, [part * carry[time] for part in d_before], record.write(time, d_sums)

    start = (length - 1, [tf.zeros_like(upstream[0])] * cell.states, tf.TensorArray(tf.float32, length))
    *_, record = tf.while_loop(lambda time, *_: time >= 0, step, start)
    seen = tf.reshape(tf.concat([inputs, all_states[0]], axis=2), [-1, matrix.shape[0]])
    return tf.matmul(seen, tf.reshape(record.stack(), [-1, matrix.shape[1]]), transpose_a=True)
