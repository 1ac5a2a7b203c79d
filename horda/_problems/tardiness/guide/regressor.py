"""A network as HORDA's regressor: encode, run and decode, all inside one compiled loop."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import kernel
from horda._kernels.limits import PAUSED
from horda._learning.design import Design
from horda._learning.network import Network, forward, new_network
from horda._problems.tardiness.greedy import ASKING, MOST_SPLITS, Regressor, Walk, advance
from horda._problems.tardiness.guide.features import (
    Encoded,
    Encoder,
    decode,
    encode_row,
    needs_network,
    new_encoded,
    new_encoder,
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
    count = 0
    for row in range(len(offsets) - 1):
        begin, end = offsets[row], offsets[row + 1]
        estimates[row] = 0
        if needs_network(encoder, p[begin:end], d[begin:end]):
            features = encoded.features[begin:end]
            encoded.base[row], encoded.scale[row] = encode_row(encoder, p[begin:end], d[begin:end], features)
            estimator.rows[count] = row
            count += 1
    forward(estimator.network, encoded.features, offsets, estimator.rows[:count], estimates)
    for row in estimator.rows[:count]:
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
