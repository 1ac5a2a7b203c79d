"""HORDA, the paper's Algorithm 1: one greedy pass down the decomposition, guided by a regressor.

The pass splits one array of jobs in place. Where the position rules leave a choice, it stops to ask for
estimates of the subproblems' optima, and takes the split whose estimate is least.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, LimitReached, Limits
from horda._model.incumbent import Incumbent
from horda._problems.tardiness.baseline import baseline_order
from horda._problems.tardiness.decomposition import Splits, Splitter, find_splits, new_splitter, partition

ASKING = 0
"""What `advance` returns when its question waits for estimates."""

MOST_SPLITS = 8
"""A node with more splits asks about them in several turns, which bounds the memory."""

SMALL = 5
"""So many jobs are solved exactly."""

# The stretch begin..end of the order is a subproblem that starts at `start`.
_NODE = np.dtype([(name, "i8") for name in ("begin", "end", "start")])
# The splits of the node on top of the stack, how many have been asked about, and the best so far.
_STATE = np.dtype(
    [(name, "i8") for name in ("depth", "kind", "pivot", "positions", "asked", "best")] + [("least", "f8")]
)


class Question(NamedTuple):
    """Subproblems to estimate, moved to start at time 0. Split s has the rows 2s and 2s + 1.

    Row i is the stretch ``offsets[i]:offsets[i + 1]`` of `job`, `p` and `d`. It may be empty.
    """

    splits: Ints
    """One number: how many splits there are."""
    offsets: Ints
    job: Ints
    p: Ints
    d: Ints
    start: Ints
    """By row: when it starts in the whole instance."""
    tardiness: Ints
    """By split: that of its pivot."""
    estimate: Floats
    """By row, for the regressor to fill."""


class Walk(NamedTuple):
    splitter: Splitter
    order: Ints
    stack: np.ndarray
    state: np.ndarray
    parted: Ints
    subsets: Ints
    question: Question


Regressor = Callable[[Walk, Limits, int], int]
"""Takes a walk some steps further, answering its questions, and says whether it is `DONE` or `PAUSED`."""


def run_horda(best: Incumbent, regressor: Regressor, decomposition: str, limits: Limits) -> None:
    """Offer HORDA's order. If time runs out, the subproblems that are left get the baseline's."""
    walk = new_walk(best.p, best.d, decomposition)
    try:
        limits.run(lambda steps: regressor(walk, limits, steps))
    except LimitReached:
        for begin, end, start in walk.stack[: walk.state["depth"][0]].tolist():
            jobs = walk.order[begin:end]
            jobs[:] = jobs[baseline_order(best.p[jobs], best.d[jobs] - start)]
        best.offer(walk.order)
        raise
    best.offer(walk.order)


def answering(answer: Callable[[Question, Limits], None]) -> Regressor:
    """A regressor from a function that fills in a question's estimates."""

    def resume(walk: Walk, limits: Limits, steps: int) -> int:
        if (outcome := advance(walk, steps)) != ASKING:
            return outcome
        answer(walk.question, limits)
        return PAUSED

    return resume


def estimating(estimate: Callable[[Ints, Ints, Limits], float]) -> Regressor:
    """A regressor from a function of one subproblem's processing times and due dates."""

    def answer(question: Question, limits: Limits) -> None:
        for row in range(2 * question.splits[0]):
            jobs = slice(question.offsets[row], question.offsets[row + 1])
            empty = jobs.start == jobs.stop
            question.estimate[row] = 0 if empty else estimate(question.p[jobs], question.d[jobs], limits)

    return answering(answer)


def new_walk(
    p: Ints, d: Ints, decomposition: str, most_splits: int = MOST_SPLITS, most_read: int | None = None
) -> Walk:
    """Its questions hold ``most_splits`` splits of up to ``most_read`` jobs, by default of all."""
    n = len(p)
    job, row_p, row_d = np.empty((3, most_splits * (most_read or n)), np.int64)
    question = Question(
        np.zeros(1, np.int64),
        np.zeros(2 * most_splits + 1, np.int64),
        job,
        row_p,
        row_d,
        start=np.zeros(2 * most_splits, np.int64),
        tardiness=np.zeros(most_splits, np.int64),
        estimate=np.zeros(2 * most_splits),
    )
    stack, state = np.zeros(n + 1, _NODE), np.zeros(1, _STATE)
    stack["end"][0], state["depth"] = n, 1
    subsets = np.zeros((2, 1 << SMALL), np.int64)
    return Walk(
        new_splitter(p, d, decomposition), np.arange(n), stack, state, np.arange(n), subsets, question
    )


@kernel
def advance(walk: Walk, steps: int) -> int:
    """Take in the answer to the last question, and go on to the next one."""
    state = walk.state[0]
    if state.asked:
        weigh_answer(walk)
        if state.asked == state.positions:
            take_best(walk)
    outcome = ASKING if state.asked else reach_choice(walk, steps)
    if outcome == ASKING:
        ask(walk)
    return outcome


@step
def reach_choice(walk: Walk, steps: int) -> int:
    """Go on until the node on top of the stack has several splits."""
    state = walk.state[0]
    while state.depth:
        node = walk.stack[state.depth - 1]
        jobs = walk.order[node.begin : node.end]
        if len(jobs) <= SMALL:
            _solve_small(walk, jobs, node.start)
            state.depth -= 1
            continue
        if steps < 0:
            return PAUSED
        steps -= len(jobs)
        state.kind, state.pivot, state.positions = find_splits(walk.splitter, jobs, node.start)
        state.best, state.least = 0, np.inf
        if state.positions > 1:
            return ASKING
        take_best(walk)
    return DONE


@step
def ask(walk: Walk) -> None:
    """Write out the next splits of the node on top of the stack."""
    state, question, splitter = walk.state[0], walk.question, walk.splitter
    node, splits = walk.stack[state.depth - 1], Splits(state.kind, state.pivot, state.positions)
    jobs = walk.order[node.begin : node.end]
    count = question.splits[0] = min(len(question.tardiness), splits.positions - state.asked)
    at = 0
    for split in range(count):
        place, shift = partition(splitter, jobs, splits, state.asked + split, walk.parted)
        question.tardiness[split] = max(node.start + shift - splitter.d[splits.pivot], 0)
        for side in range(2):
            row = 2 * split + side
            question.start[row] = node.start + side * shift
            for job in walk.parted[place + 1 : len(jobs)] if side else walk.parted[:place]:
                question.job[at], question.p[at] = job, splitter.p[job]
                question.d[at] = splitter.d[job] - question.start[row]
                at += 1
            question.offsets[row + 1] = at
    state.asked += count


@kernel
def weigh_answer(walk: Walk) -> None:
    """Remember the best split so far."""
    state, question = walk.state[0], walk.question
    for split in range(question.splits[0]):
        cost = question.estimate[2 * split] + question.tardiness[split] + question.estimate[2 * split + 1]
        if cost < state.least:
            state.best, state.least = state.asked - question.splits[0] + split, cost


@step
def take_best(walk: Walk) -> None:
    """Replace the node on top of the stack by the two sides of its best split."""
    state = walk.state[0]
    after, before = walk.stack[state.depth - 1], walk.stack[state.depth]
    jobs, splits = walk.order[after.begin : after.end], Splits(state.kind, state.pivot, state.positions)
    place, shift = partition(walk.splitter, jobs, splits, state.best, walk.parted)
    for at in range(len(jobs)):
        jobs[at] = walk.parted[at]
    before.begin, before.end, before.start = after.begin, after.begin + place, after.start
    after.begin, after.start = before.end + 1, after.start + shift
    state.depth += 1
    state.asked = 0


@step
def _solve_small(walk: Walk, jobs: Ints, start: int) -> None:
    """Order a few jobs optimally: for each subset, find which of its jobs is best run last."""
    p, d, cost, last = walk.splitter.p, walk.splitter.d, walk.subsets[0], walk.subsets[1]
    everyone = (1 << len(jobs)) - 1
    for subset in range(1, everyone + 1):
        finish, cost[subset] = start, 2**62
        for i in range(len(jobs)):
            finish += p[jobs[i]] * (subset >> i & 1)
        for i in range(len(jobs)):
            if subset >> i & 1:
                value = cost[subset ^ (1 << i)] + max(finish - d[jobs[i]], 0)
                if value <= cost[subset]:
                    cost[subset], last[subset] = value, i
    for place in range(len(jobs)):
        walk.parted[place] = jobs[place]
    for place in range(len(jobs) - 1, -1, -1):
        jobs[place] = walk.parted[last[everyone]]
        everyone ^= 1 << last[everyone]
