"""One decision: prices pick the close splits, each is tried on the draft, and the winner's draft goes on."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import PAUSED
from horda._problems.tardiness.drafting.appraisal import (
    Interval,
    LocalPrices,
    appraise,
    list_options,
    new_local_prices,
    shift_prices,
)
from horda._problems.tardiness.drafting.distant import move_ties
from horda._problems.tardiness.drafting.draft import Draft, payment
from horda._problems.tardiness.drafting.mending import Workspace, lay_out, mend, new_workspace, tardiness_on
from horda._problems.tardiness.drafting.rows import Drafts, new_drafts
from horda._problems.tardiness.greedy import ASKING, Walk, ask, new_walk, reach_choice, take_best
from horda._problems.tardiness.heap import pop, push

_CLOSE = 3  # Of the pivot's processing time: what a split may cost above the cheapest, by prices.
# In the same unit: how far the contested time reaches beyond the pivot's ends.
_AHEAD = 4
_BEHIND = 3

MOST_TRIED = 16
"""The splits that a decision tries at most."""

MOST_READ = 2048
"""The jobs of the largest subproblem that a decision reads."""


class Trial(NamedTuple):
    """The drafts of a question's rows, and room to make them."""

    draft: Draft
    drafts: Drafts
    cost: Ints
    """By row: the tardiness of its draft."""
    workspace: Workspace
    prices: LocalPrices
    payments: Floats
    keys: Ints
    heap: Ints


def new_trial(draft: Draft, decomposition: str) -> tuple[Walk, Trial]:
    """A walk and its trial, both with room for the largest question. `split_large` must go first."""
    n = min(len(draft.p), MOST_READ)
    walk = new_walk(draft.p, draft.d, decomposition, MOST_TRIED, n)
    drafts, cost = new_drafts(len(walk.question.job)), np.zeros(len(walk.question.estimate), np.int64)
    keys, heap = np.zeros((2, n), np.int64)
    return walk, Trial(draft, drafts, cost, new_workspace(n), new_local_prices(n), np.zeros(n), keys, heap)


@kernel
def pose(walk: Walk, trial: Trial, steps: int) -> int:
    """Go on to the next decision with several close splits, ask about it and draft its rows."""
    state = walk.state[0]
    while steps >= 0:
        outcome = reach_choice(walk, steps)
        if outcome != ASKING:
            return outcome
        _keep_close_splits(walk, trial)
        if state.positions > 1:
            ask(walk)
            contested = _contested_time(walk)
            for row in range(2 * state.positions):
                _draft_row(walk, trial, row, contested)
            return ASKING
        steps -= 4 * (walk.stack[state.depth - 1].end - walk.stack[state.depth - 1].begin)
        take_best(walk)
    return PAUSED


@kernel
def decide(walk: Walk, trial: Trial) -> None:
    """Take the best split, with its drafts."""
    state, question = walk.state[0], walk.question
    for row in range(2 * state.best, 2 * state.best + 2):
        begin, finish = question.offsets[row], question.start[row]
        for own in trial.drafts.order[begin : question.offsets[row + 1]]:
            finish += question.p[begin + own]
            trial.draft.finish[question.job[begin + own]] = finish
    take_best(walk)


@step
def _keep_close_splits(walk: Walk, trial: Trial) -> None:
    """The draft's own split always stays, since prices can be far off where single jobs are very long."""
    state, draft, payments = walk.state[0], trial.draft, trial.payments
    cuts, finishes = walk.splitter.cuts[state.kind], walk.splitter.finishes[state.kind]
    drafted, nearest, least = draft.finish[state.pivot], 0, np.inf
    for split in range(state.positions):
        payments[split] = payment(draft, state.pivot, float(finishes[split]))
        least = min(least, payments[split])
        if abs(finishes[split] - drafted) < abs(finishes[nearest] - drafted):
            nearest = split
    payments[nearest] = -np.inf
    count = 0
    for split in range(state.positions):
        if payments[split] <= least + _CLOSE * draft.p[state.pivot]:
            at = min(count, MOST_TRIED)
            count, cut, paid = count + 1, cuts[split], payments[split]
            while at and payments[at - 1] > paid:
                cuts[at], payments[at] = cuts[at - 1], payments[at - 1]
                at -= 1
            cuts[at], payments[at] = cut, paid
    state.positions = min(count, MOST_TRIED)


@step
def _draft_row(walk: Walk, trial: Trial, row: int, contested: Interval) -> None:
    question = walk.question
    begin, end = question.offsets[row], question.offsets[row + 1]
    trial.cost[row] = 0
    if begin == end:
        return
    jobs, p, d = question.job[begin:end], question.p[begin:end], question.d[begin:end]
    order, waiting = trial.drafts.order[begin:end], variable(0)
    for own in range(len(jobs)):
        trial.keys[own] = trial.draft.finish[jobs[own]]
        waiting = push(trial.heap, waiting, own, trial.keys)
    for place in range(len(jobs)):
        order[place] = trial.heap[0]
        waiting = pop(trial.heap, waiting, trial.keys)
    line = lay_out(trial.workspace.own, order, p, d)
    mend(trial.workspace, line, p, d)
    contested = Interval(contested.begin - question.start[row], contested.end - question.start[row])
    surcharge, margin = trial.drafts.surcharge[begin:end], trial.drafts.margin[begin:end]
    list_options(trial.prices, trial.draft, line, jobs, question.start[row])
    appraise(trial.prices, line, contested, surcharge, margin)
    if move_ties(trial.workspace, line, margin):
        list_options(trial.prices, trial.draft, line, jobs, question.start[row])
    shift_prices(trial.prices, line)
    appraise(trial.prices, line, contested, surcharge, margin)
    trial.cost[row] = tardiness_on(line)
    for place in range(len(jobs)):
        order[place] = line.job[place]


@step
def _contested_time(walk: Walk) -> Interval:
    """Where the splits of the question differ: around the places that they give the pivot."""
    question, p = walk.question, walk.splitter.p[walk.state[0].pivot]
    earliest = latest = question.start[1]
    for split in range(question.splits[0]):
        finish = question.start[2 * split + 1]
        earliest, latest = min(earliest, finish), max(latest, finish)
    return Interval(earliest - _AHEAD * p, latest + _BEHIND * p)


@step
def draft_cost(walk: Walk, trial: Trial, split: int) -> int:
    return trial.cost[2 * split] + walk.question.tardiness[split] + trial.cost[2 * split + 1]
