"""Labels from HORDA's own questions, answered exactly: all the splits of a node, side by side."""

from collections.abc import Iterable, Iterator

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import DONE, SLICE, Limits
from horda._problems.tardiness.drafting.draft import first_draft
from horda._problems.tardiness.drafting.far import split_large
from horda._problems.tardiness.drafting.rows import Drafts
from horda._problems.tardiness.drafting.trial import MOST_READ, decide, new_trial, pose
from horda._problems.tardiness.exact.oracle import Oracle
from horda._problems.tardiness.greedy import ASKING, Question, advance, new_walk, weigh_answer
from horda._problems.tardiness.guide.labels import CHUNK_JOBS, Labels

# In mean processing times: the size of a trained network's errors, without a draft and with one.
_NOISE = 0.5
_DRAFT_NOISE = 0.25
_DETOURS = 0.05  # The share of decisions that are taken at random.
_SETTLED_KEPT = 0.1  # Of the decisions whose cheapest draft is optimal, which have little to teach.


def sibling_labels(
    p: Ints, d: Ints, decomposition: str, walks: int, seed: int, limits: Limits
) -> Iterator[Labels]:
    """Walk down as a good but fallible regressor would, labelling each node the first time it is met."""
    return _in_chunks(_siblings(p, d, decomposition, walks, _seeded_random(p, seed), Oracle(p, d, limits)))


def draft_labels(
    p: Ints, d: Ints, decomposition: str, walks: int, seed: int, limits: Limits
) -> Iterator[Labels]:
    """Walk down with a draft, as regressors from clueless to perfect would, and label the close splits."""
    return _in_chunks(
        _close_splits(p, d, decomposition, walks, _seeded_random(p, seed), limits) if p.any() else ()
    )


def _seeded_random(p: Ints, seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, len(p), int(p.sum())])


def _siblings(
    p: Ints, d: Ints, decomposition: str, walks: int, random: np.random.Generator, oracle: Oracle
) -> Iterator[Labels]:
    optima: dict[int, Ints] = {}
    for _ in range(walks):
        walk = new_walk(p, d, decomposition)
        while (outcome := advance(walk, SLICE)) != DONE:
            if outcome != ASKING:
                continue
            question, rows = walk.question, 2 * int(walk.question.splits[0])
            key = hash((question.start[0], question.job[: question.offsets[rows]].tobytes()))
            if key not in optima:
                optima[key] = np.array([oracle.optimum(*side) for side in _sides(question)])
                if rows > 2:
                    yield _node_labels(question, optima[key], len(optima) - 1)
            noise = 1e6 if random.random() < _DETOURS else _NOISE
            question.estimate[:rows] = optima[key] + random.normal(0, noise * p.mean(), rows)


def _close_splits(
    p: Ints, d: Ints, decomposition: str, walks: int, random: np.random.Generator, limits: Limits
) -> Iterator[Labels]:
    oracle, draft = Oracle(p, d, limits), first_draft(p, d, limits)
    known: dict[int, int] = {}
    seen: set[int] = set()

    def optimum(jobs: Ints, start: int) -> int:
        if (key := hash((start, jobs.tobytes()))) not in known:
            known[key] = oracle.optimum(jobs, start)
        return known[key]

    for _ in range(walks):
        walk, trial = new_trial(draft._replace(finish=draft.finish.copy()), decomposition)
        split_large(walk, trial.draft, MOST_READ, limits)
        question, insight = walk.question, random.random()
        while (outcome := pose(walk, trial, SLICE)) != DONE:
            if outcome != ASKING:
                continue
            optima = np.array([optimum(*side) for side in _sides(question)])
            costs = trial.cost[: len(optima)]
            if (key := hash((optima.tobytes(), costs.tobytes()))) not in seen:
                seen.add(key)
                if _least(question, costs) > _least(question, optima) or random.random() < _SETTLED_KEPT:
                    yield _node_labels(question, optima, len(seen) - 1, trial.drafts)
            noise = random.normal(0, _DRAFT_NOISE * p.mean(), len(optima))
            question.estimate[: len(optima)] = costs - insight * (costs - optima) + noise
            weigh_answer(walk)
            decide(walk, trial)


def _sides(question: Question) -> Iterator[tuple[Ints, int]]:
    for row in range(2 * question.splits[0]):
        yield question.job[question.offsets[row] : question.offsets[row + 1]], int(question.start[row])


def _least(question: Question, by_row: Ints) -> int:
    return int((by_row[::2] + question.tardiness[: len(by_row) // 2] + by_row[1::2]).min())


def _node_labels(question: Question, optima: Ints, node: int, drafts: Drafts | None = None) -> Labels:
    offsets = question.offsets[: len(optima) + 1]
    rows = np.flatnonzero(np.diff(offsets))
    p, d = question.p[: offsets[-1]].copy(), question.d[: offsets[-1]].copy()
    nodes, splits = np.full(len(rows), node, np.int32), (rows // 2).astype(np.int32)
    drafts = drafts and Drafts._make(column[: len(p)].copy() for column in drafts)
    return Labels(np.unique(offsets), p, d, optima[rows], nodes, splits, question.tardiness[splits], drafts)


def _in_chunks(nodes: Iterable[Labels]) -> Iterator[Labels]:
    chunk: list[Labels] = []
    jobs = 0
    for node in nodes:
        chunk.append(node)
        jobs += len(node.due)
        if jobs > CHUNK_JOBS:
            yield _join(chunk)
            chunk, jobs = [], 0
    if chunk:
        yield _join(chunk)


def _join(nodes: list[Labels]) -> Labels:
    lengths = np.concatenate([[0], *(np.diff(node.offsets) for node in nodes)])
    _, *columns, drafts = zip(*nodes, strict=True)
    drafts_joined = drafts[0] and Drafts._make(map(np.concatenate, zip(*drafts, strict=True)))
    return Labels._make([np.cumsum(lengths), *map(np.concatenate, columns), drafts_joined])
