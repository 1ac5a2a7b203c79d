"""Labels from HORDA's own questions, answered exactly: all the splits of a node, side by side."""

from collections.abc import Iterator

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import DONE, SLICE, Limits
from horda._tardiness.exact.oracle import Oracle
from horda._tardiness.greedy import ASKING, Question, advance, new_walk
from horda._tardiness.learned.labels import CHUNK_JOBS, Labels

_NOISE = 0.5  # In mean processing times: the size of a trained network's errors.
_DETOURS = 0.05  # The share of decisions that are taken at random.


def sibling_labels(
    p: Ints, d: Ints, decomposition: str, walks: int, seed: int, limits: Limits
) -> Iterator[Labels]:
    """Walk down as a good but fallible regressor would, labelling each node the first time it is met."""
    oracle, random = Oracle(p, d, limits), np.random.default_rng([seed, len(p), int(p.sum())])
    optima: dict[int, Ints] = {}
    nodes: list[Labels] = []
    jobs = 0
    for _ in range(walks):
        walk = new_walk(p, d, decomposition)
        while (outcome := advance(walk, SLICE)) != DONE:
            if outcome != ASKING:
                continue
            question, rows = walk.question, 2 * int(walk.question.splits[0])
            key = hash((question.start[0], question.job[: question.offsets[rows]].tobytes()))
            if key not in optima:
                optima[key] = _answer(question, rows, oracle)
                if rows > 2:
                    nodes.append(_node_labels(question, optima[key], len(optima) - 1))
                    jobs += len(nodes[-1].due)
            noise = 1e6 if random.random() < _DETOURS else _NOISE
            question.estimate[:rows] = optima[key] + random.normal(0, noise * p.mean(), rows)
            if jobs > CHUNK_JOBS:
                yield _join(nodes)
                nodes, jobs = [], 0
    if nodes:
        yield _join(nodes)


def _answer(question: Question, rows: int, oracle: Oracle) -> Ints:
    sides = np.split(question.job, question.offsets[1 : rows + 1])
    return np.array([oracle.optimum(sides[row], int(question.start[row])) for row in range(rows)])


def _node_labels(question: Question, optima: Ints, node: int) -> Labels:
    offsets = question.offsets[: len(optima) + 1]
    rows = np.flatnonzero(np.diff(offsets))
    p, d = question.p[: offsets[-1]].copy(), question.d[: offsets[-1]].copy()
    nodes, splits = np.full(len(rows), node, np.int32), (rows // 2).astype(np.int32)
    return Labels(np.unique(offsets), p, d, optima[rows], nodes, splits, question.tardiness[splits])


def _join(nodes: list[Labels]) -> Labels:
    lengths = np.concatenate([[0], *(np.diff(node.offsets) for node in nodes)])
    return Labels(
        np.cumsum(lengths), *(np.concatenate(column) for column in list(zip(*nodes, strict=True))[1:])
    )
