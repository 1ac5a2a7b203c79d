"""HORDA led by a network that reads drafts."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import kernel
from horda._kernels.limits import PAUSED, LimitReached, Limits
from horda._learning.design import Design
from horda._learning.guide import Outputs
from horda._learning.network import Network, forward, new_network
from horda._model.incumbent import Incumbent
from horda._problems.tardiness.drafting.draft import first_draft
from horda._problems.tardiness.drafting.far import split_large
from horda._problems.tardiness.drafting.reserve import (
    Reserve,
    fall_back,
    has_room,
    keep_cheapest,
    new_reserve,
)
from horda._problems.tardiness.drafting.rows import Drafts, draft_each
from horda._problems.tardiness.drafting.trial import MOST_READ, Trial, decide, new_trial, pose
from horda._problems.tardiness.greedy import ASKING, Walk, weigh_answer
from horda._problems.tardiness.guide.features import outputs_of_rows
from horda._problems.tardiness.guide.near_ties import Reading, new_reading, read_drafts

_RESERVE_FULL = 0
_STEPS_A_JOB = 256

_Stepper = Callable[[Walk, Trial, Reserve], Callable[[int], int]]
"""Gives the function that takes the walk some steps further."""


class _Judge(NamedTuple):
    reading: Reading
    network: Network
    rows: Ints


def run_drafted(
    best: Incumbent, design: Design, weights: Mapping[str, Floats32], decomposition: str, limits: Limits
) -> None:
    """Offer HORDA's order, by the compiled forward pass."""

    def guide(walk: Walk, trial: Trial, reserve: Reserve) -> Callable[[int], int]:
        judge = _new_judge(design, weights, len(trial.cost), len(trial.keys))
        return partial(_guide, walk, trial, judge, reserve)

    _run(best, guide, decomposition, limits)


def consult_drafted(best: Incumbent, outputs: Outputs, decomposition: str, limits: Limits) -> None:
    """The same by any network."""

    def guide(walk: Walk, trial: Trial, reserve: Reserve) -> Callable[[int], int]:
        return partial(_consult, walk, trial, new_reading(len(trial.cost), len(trial.keys)), outputs, reserve)

    _run(best, guide, decomposition, limits)


def _run(best: Incumbent, guide: _Stepper, decomposition: str, limits: Limits) -> None:
    """If time runs out, the subproblems that are left keep their drafts."""
    p, d = best.p, best.d
    if not p.any() or np.all(np.cumsum(p) <= d):
        best.offer(np.arange(len(p)))
        return
    draft = first_draft(p, d, limits)
    best.offer(np.argsort(draft.finish, kind="stable"))
    (walk, trial), reserve = new_trial(draft, decomposition), new_reserve(draft, limits)
    try:
        limits.check_time()
        split_large(walk, draft, MOST_READ, limits)
        limits.run(guide(walk, trial, reserve), reserve.entries)
    except LimitReached:
        for begin, end, _ in walk.stack[: walk.state["depth"][0]].tolist():
            jobs = walk.order[begin:end]
            jobs[:] = jobs[np.argsort(draft.finish[jobs], kind="stable")]
        best.offer(fall_back(reserve, walk.order, p, d))
        raise
    best.offer(fall_back(reserve, walk.order, p, d))


def estimate_from_draft(design: Design, weights: Mapping[str, Floats32], p: Ints, d: Ints) -> float:
    """The estimated optimum of jobs in due-date order."""
    offsets, result = np.array([0, len(p)]), np.empty(1)
    _estimate_rows(_new_judge(design, weights, 1, len(p)), offsets, p, d, draft_each(offsets, p, d), result)
    return max(float(result[0]), 0.0)


def _new_judge(design: Design, weights: Mapping[str, Floats32], rows: int, n: int) -> _Judge:
    return _Judge(new_reading(rows, n), new_network(design, weights), np.empty(rows, np.int64))


@kernel
def _estimate_rows(judge: _Judge, offsets: Ints, p: Ints, d: Ints, drafts: Drafts, estimates: Floats) -> None:
    reading, count = judge.reading, 0
    read_drafts(reading, offsets, p, d, drafts)
    for row in range(len(offsets) - 1):
        estimates[row], judge.rows[count] = 0, row
        count += reading.base[row] > 0
    forward(judge.network, reading.features, reading.offsets, judge.rows[:count], estimates)
    for row in judge.rows[:count]:
        estimates[row] = reading.base[row] - reading.scale[row] * estimates[row]


@kernel
def _guide(walk: Walk, trial: Trial, judge: _Judge, reserve: Reserve, steps: int) -> int:
    question = walk.question
    while steps >= 0:
        if not has_room(reserve, len(trial.keys)):
            return _RESERVE_FULL
        outcome = pose(walk, trial, steps)
        if outcome != ASKING:
            return outcome
        offsets = question.offsets[: 2 * question.splits[0] + 1]
        _estimate_rows(judge, offsets, question.p, question.d, trial.drafts, question.estimate)
        weigh_answer(walk)
        keep_cheapest(reserve, walk, trial)
        decide(walk, trial)
        steps -= _STEPS_A_JOB * offsets[len(offsets) - 1]
    return PAUSED


def _consult(
    walk: Walk, trial: Trial, reading: Reading, outputs: Outputs, reserve: Reserve, steps: int
) -> int:
    """One turn of `_guide`, with all the rows of the decision in one batch."""
    if not has_room(reserve, len(trial.keys)):
        return _RESERVE_FULL
    if (outcome := pose(walk, trial, steps)) != ASKING:
        return outcome
    question, count = walk.question, 2 * walk.question.splits[0]
    read_drafts(reading, question.offsets[: count + 1], question.p, question.d, trial.drafts)
    rows = np.flatnonzero(reading.base[:count] > 0)
    gains = reading.scale[rows] * outputs_of_rows(outputs, reading.features, reading.offsets, rows)
    question.estimate[:count] = 0
    question.estimate[rows] = reading.base[rows] - gains
    weigh_answer(walk)
    keep_cheapest(reserve, walk, trial)
    decide(walk, trial)
    return PAUSED
