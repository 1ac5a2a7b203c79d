"""Drafts that the pass has turned down for a split of more promise, in case that promise is not kept."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel
from horda._kernels.limits import Limits
from horda._problems.search.moves import new_line
from horda._problems.tardiness.drafting.draft import Draft
from horda._problems.tardiness.drafting.mending import splice
from horda._problems.tardiness.drafting.trial import Trial, draft_cost
from horda._problems.tardiness.greedy import Walk

_TRAILER = 3


class Reserve(NamedTuple):
    entries: Ints
    """For each draft: its jobs, and then its first place, the place behind its last, and its start time."""
    used: Ints
    """One number."""


def new_reserve(draft: Draft, limits: Limits) -> Reserve:
    """It starts with the first draft, so that the pass never ends worse than it began."""
    first = np.append(np.argsort(draft.finish, kind="stable"), [0, len(draft.p), 0])
    entries = limits.table(len(first) + (1 << 12))
    entries[: len(first)] = first
    return Reserve(entries, np.array([len(first)]))


@kernel
def has_room(reserve: Reserve, jobs: int) -> bool:
    return reserve.used[0] + jobs + _TRAILER <= len(reserve.entries)


@kernel
def keep_cheapest(reserve: Reserve, walk: Walk, trial: Trial) -> None:
    """Keep the cheapest of the drafts that were asked about, unless the best split has one as cheap."""
    state, question = walk.state[0], walk.question
    cheapest = state.best
    for split in range(state.positions):
        if draft_cost(walk, trial, split) < draft_cost(walk, trial, cheapest):
            cheapest = split
    if cheapest == state.best:
        return
    entries, at = reserve.entries, reserve.used[0]
    for row in range(2 * cheapest, 2 * cheapest + 2):
        begin = question.offsets[row]
        if row & 1:
            entries[at] = state.pivot
            at += 1
        for own in trial.drafts.order[begin : question.offsets[row + 1]]:
            entries[at] = question.job[begin + own]
            at += 1
    node = walk.stack[state.depth - 1]
    entries[at], entries[at + 1], entries[at + 2] = node.begin, node.end, node.start
    reserve.used[0] = at + _TRAILER


def fall_back(reserve: Reserve, order: Ints, p: Ints, d: Ints) -> Ints:
    """Put back the stretches of each draft that are cheaper than the finished ``order``, innermost first."""
    at, weights, room = int(reserve.used[0]), np.ones_like(p), np.empty_like(p)
    while at:
        begin, end, start = reserve.entries[at - _TRAILER : at]
        at -= _TRAILER + end - begin
        own, kept = (
            new_line(jobs, p, d, weights)
            for jobs in (order[begin:end], reserve.entries[at : at + end - begin])
        )
        own.d[:] -= start
        kept.d[:] -= start
        splice(own, kept, room)
        order[begin:end] = own.job
    return order
