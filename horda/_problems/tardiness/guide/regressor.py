"""A network as HORDA's regressor: encode, run and decode, all inside one compiled loop."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import kernel
from horda._kernels.limits import PAUSED, Limits
from horda._learning.design import Design
from horda._learning.guide import Outputs
from horda._learning.network import Network, forward, new_network
from horda._problems.tardiness.greedy import (
    ASKING,
    MOST_SPLITS,
    Question,
    Regressor,
    Walk,
    advance,
    answering,
)
from horda._problems.tardiness.guide.features import (
    Encoded,
    Encoder,
    decode,
    encode_row,
    needs_network,
    new_encoded,
    new_encoder,
    outputs_of_rows,
)


class _Estimator(NamedTuple):
    encoder: Encoder
    encoded: Encoded
    network: Network
    rows: Ints


def network_regressor(design: Design, weights: Mapping[str, Floats32], n: int) -> Regressor:
    """A regressor for one instance of n jobs."""
    estimator = _new_estimator(design, weights, n, 2 * MOST_SPLITS, MOST_SPLITS * n)
    return lambda walk, _, steps: _guide(walk, estimator, steps)


def consulting_regressor(design: Design, outputs: Outputs, n: int) -> Regressor:
    """The same by any network, which gets all the rows of a question in one batch."""
    encoder, encoded = new_encoder(design, n), new_encoded(design, 2 * MOST_SPLITS, MOST_SPLITS * n)

    def answer(question: Question, _: Limits) -> None:
        offsets, rows = question.offsets[: 2 * question.splits[0] + 1], np.empty(2 * MOST_SPLITS, np.int64)
        rows = rows[: _encode_needed(encoder, encoded, offsets, question.p, question.d, rows)]
        question.estimate[:] = 0
        question.estimate[rows] = outputs_of_rows(outputs, encoded.features, offsets, rows)
        _decode_rows(encoder, encoded, rows, question.estimate)

    return answering(answer)


def estimate(design: Design, weights: Mapping[str, Floats32], p: Ints, d: Ints) -> float:
    """The estimated optimum of jobs in due-date order."""
    result = np.empty(1)
    _estimate_rows(_new_estimator(design, weights, len(p), 1, len(p)), np.array([0, len(p)]), p, d, result)
    return float(result[0])


def _new_estimator(
    design: Design, weights: Mapping[str, Floats32], n: int, rows: int, jobs: int
) -> _Estimator:
    encoded = new_encoded(design, rows, jobs)
    return _Estimator(new_encoder(design, n), encoded, new_network(design, weights), np.empty(rows, np.int64))


@kernel
def _estimate_rows(estimator: _Estimator, offsets: Ints, p: Ints, d: Ints, estimates: Floats) -> None:
    encoder, encoded = estimator.encoder, estimator.encoded
    rows = estimator.rows[: _encode_needed(encoder, encoded, offsets, p, d, estimator.rows)]
    for row in range(len(offsets) - 1):
        estimates[row] = 0
    forward(estimator.network, encoded.features, offsets, rows, estimates)
    _decode_rows(encoder, encoded, rows, estimates)


@kernel
def _encode_needed(encoder: Encoder, encoded: Encoded, offsets: Ints, p: Ints, d: Ints, rows: Ints) -> int:
    """Encode the rows that need the network. List them in ``rows``, and return their number."""
    count = 0
    for row in range(len(offsets) - 1):
        begin, end = offsets[row], offsets[row + 1]
        if needs_network(encoder, p[begin:end], d[begin:end]):
            features = encoded.features[begin:end]
            encoded.base[row], encoded.scale[row] = encode_row(encoder, p[begin:end], d[begin:end], features)
            rows[count] = row
            count += 1
    return count


@kernel
def _decode_rows(encoder: Encoder, encoded: Encoded, rows: Ints, estimates: Floats) -> None:
    for row in rows:
        estimates[row] = decode(encoder.target, encoded.base[row], encoded.scale[row], estimates[row])


@kernel
def _guide(walk: Walk, estimator: _Estimator, steps: int) -> int:
    question = walk.question
    work = 0
    while work < steps:
        outcome = advance(walk, steps)
        if outcome != ASKING:
            return outcome
        offsets = question.offsets[: 2 * question.splits[0] + 1]
        _estimate_rows(estimator, offsets, question.p, question.d, question.estimate)
        work += offsets[-1] * (64 + estimator.network.recurrent_kernel.size // 128)
    return PAUSED
