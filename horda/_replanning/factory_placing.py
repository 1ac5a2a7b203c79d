"""Makes a whole plan for a factory of what is left of an earlier one."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.joblist import Earlier
from horda._model.plan import Plan
from horda._replanning.draft import FactoryDraft, Rules, linked_to
from horda._replanning.gaps import with_gaps_filled

_TIMES_TRIED = 8  # At which a new job that is late may go in.


def completed_factory(rules: Rules, earlier: Earlier) -> Plan:
    """Operations keep their machines and their order where they can. New ones go into idle time.

    A new job that is then late goes ahead of others, if that lowers the cost.
    """
    rank = np.argsort(np.argsort(rules.jobs.due, kind="stable")) + len(earlier.order)
    rank[list(earlier.order)] = np.arange(len(earlier.order))
    homes = {each: at for at, sequence in enumerate(earlier.sequences) for each in sequence}
    homes = {each: at for each, at in homes.items() if at in rules.choices(each)}
    homes |= {each: at for at, pins in rules.pins.items() for each in pins}
    draft = rules.draft(_in_turn(rules, _passed_back(rules, rank, earlier.known), homes))
    assert draft is not None
    new = set(range(len(rank))) - homes.keys()
    draft = with_gaps_filled(draft.by_start(), new)
    for last in sorted(new - earlier.known, key=rank.__getitem__):
        if draft.table.tardiness[last] and not rules.is_spent:
            others = rushes(draft, linked_to(last, rules.predecessors, new.__contains__), last)
            draft = min([draft, *others], key=lambda each: each.cost).by_start()
    return draft.plan


def rushes(draft: FactoryDraft, operations: set[int], last: int) -> Iterator[FactoryDraft]:
    """Yield the plans in which a job goes ahead of all others from some time on, the earliest first."""
    for since in np.unique(np.linspace(0, draft.table.start[last], _TIMES_TRIED, endpoint=False).astype(int)):
        if other := draft.rules.draft(draft.rushed(operations - draft.rules.pinned, int(since))):
            yield other


def _passed_back(rules: Rules, rank: Ints, known: frozenset[int]) -> Ints:
    """A new operation is as urgent as the first that follows it."""
    for each in np.argsort(rank).tolist():
        waiting = [each]
        while waiting:
            later = waiting.pop()
            earlier = [
                one for one in rules.predecessors[later] if one not in known and rank[one] > rank[later]
            ]
            rank[earlier] = rank[later]
            waiting += earlier
    return rank


def _in_turn(rules: Rules, rank: Ints, homes: dict[int, int]) -> Plan:
    """Take the operation of least rank that may go next. One without a home gets the least loaded machine."""
    ranks, awaited = rank.tolist(), list(map(len, rules.predecessors))
    pins = {at: own[::-1] for at, own in rules.pins.items()}
    load: Counter[int] = Counter()
    for each, at in homes.items():
        load[at] += rules.choices(each)[at]
    for at, own in pins.items():  # A pinned operation is as urgent as any that it keeps waiting.
        least = min(
            (ranks[each] for each in homes if homes[each] == at and each not in own), default=math.inf
        )
        for each in own:
            ranks[each] = least = min(ranks[each], least)
    for number, each in enumerate(rules.running):
        ranks[each] = number - len(ranks)
    ready = sorted((ranks[each], each) for each, count in enumerate(awaited) if not count)
    order, machine = [], np.zeros(len(ranks), np.int64)
    blocked: list[tuple[int, int]] = []
    while ready or blocked:
        if not ready:  # A pinned operation waits for one whose home is behind a pin, so that goes elsewhere.
            ready, blocked = sorted(blocked), []
            leaving = {each for _, each in ready} - rules.pinned
            homes = {each: at for each, at in homes.items() if each not in leaving}
        _, each = entry = heapq.heappop(ready)
        times = rules.choices(each)
        open_to = [
            at
            for at in ([homes[each]] if each in homes else times)
            if not pins.get(at) or pins[at][-1] == each
        ]
        if not open_to:
            blocked.append(entry)
            continue
        at = machine[each] = min(open_to, key=lambda at: load[at] + times[at])
        load[at] += 0 if each in homes else times[at]
        order.append(each)
        if pins.get(at):
            pins[at].pop()
            ready, blocked = sorted(ready + blocked), []
        for later in rules.successors[each]:
            awaited[later] -= 1
            if not awaited[later]:
                heapq.heappush(ready, (ranks[later], later))
    return Plan(np.array(order, np.int64), machine)
