"""The proof for small shops: dynamic programming over subsets, on each machine and then across them."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step, kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import BARRED, Ticks
from horda._problems.shop.shop import Shop, setup_of, shop_of, time_of

LABEL = np.dtype(
    [("finish", np.int64), ("cost", np.int64), ("parent", np.int32), ("job", np.int32), ("type", np.int32)]
)
"""A sequence on one machine, as its last job and the label of the rest."""

PROOF_AT_ONCE = 1e8
"""In `proof_steps`: a proof that is over before a search for a better plan could shorten it."""

_TOO_DEAR = 2**61
_LABELS_FULL = 0


class _SubsetTable(NamedTuple):
    """One machine's sequences that could be part of a better plan. Subsets are bit masks."""

    labels: Any
    first: Ints
    """By subset: where its labels begin."""
    least: Ints
    """By subset: the least of their costs."""
    next_subset: Ints


def proof_steps(jobs: Ticks) -> float:
    """About how much work the proof is."""
    n, m = min(len(jobs.due), 100), len(jobs.free_from)
    return m * n**2 * 2.0**n * (4 if jobs.setups else 1) + max(m - 2, 0) * 3.0**n


def prove(best: Incumbent, limits: Limits) -> None:
    """Find a plan that is cheaper than the best one, or show that there is none."""
    shop, ceiling = shop_of(best.jobs), best.cost - 1
    by_type = np.argsort(shop.jobs["type"], kind="stable")
    tables: dict[Any, _SubsetTable] = {}
    for machine in range(len(shop.free_from)):
        if (kind := _kind(shop, machine)) not in tables:
            tables[kind] = table = _new_table(shop, machine, limits)
            limits.run(partial(_fill, shop, machine, by_type, ceiling, table), table.labels)
    each = [tables[_kind(shop, machine)] for machine in range(len(shop.free_from))]
    optimum, subsets = _cheapest_partition([table.least for table in each], ceiling, limits)
    if optimum <= ceiling:
        best.offer_sequences(list(map(_sequence, each, subsets)))
    best.raise_bound(min(optimum, ceiling + 1))


def _kind(shop: Shop, machine: int) -> Any:
    """The same for machines that differ in nothing."""
    differs = shop.times_stride or shop.tables_stride
    return machine if differs else (shop.free_from[machine], shop.set_up_for[machine])


def _new_table(shop: Shop, machine: int, limits: Limits) -> _SubsetTable:
    subsets = 1 << len(shop.jobs)
    table = _SubsetTable(
        limits.growing(16 * subsets, LABEL),
        limits.table(subsets + 1),
        limits.table(subsets),
        np.ones(1, np.int64),
    )
    table.labels[0], table.first[1] = (shop.free_from[machine], 0, 0, 0, shop.set_up_for[machine]), 1
    return table


@kernel
def _fill(shop: Shop, machine: int, by_type: Ints, ceiling: int, table: _SubsetTable, steps: int) -> int:
    """A subset's sequences are those of each subset with one job less, and then that job."""
    labels, first = table.labels, table.first
    while table.next_subset[0] < len(table.least):
        if steps < 0:
            return PAUSED
        subset = table.next_subset[0]
        end = rivals = first[subset]
        least, weight_left = _TOO_DEAR, 0
        for job in range(len(by_type)):
            weight_left += shop.jobs[job].weight * (1 - (subset >> job & 1))
        for job in by_type:
            rest, record = subset & ~(1 << job), shop.jobs[job]
            if rest == subset or time_of(shop, machine, job) == BARRED:
                continue
            if end > rivals and labels[rivals].type != record.type:
                rivals = end
            if end + first[rest + 1] - first[rest] > len(labels):
                return _LABELS_FULL
            for parent in range(first[rest], first[rest + 1]):
                ready = labels[parent].finish + setup_of(shop, machine, labels[parent].type, job)
                finish = max(ready, record.release) + time_of(shop, machine, job)
                cost = labels[parent].cost + record.weight * max(finish - record.due, 0)
                steps -= 4 + end - rivals
                if cost > ceiling or _is_dominated(labels, rivals, end, finish, cost, weight_left):
                    continue
                if len(shop.free_from) == 1 and cost + _cost_left(shop, subset, finish) > ceiling:
                    continue
                end = _drop_dominated(labels, rivals, end, finish, cost, weight_left)
                label = labels[end]
                label.finish, label.cost, label.parent = finish, cost, parent
                label.job, label.type = job, record.type
                end, least = end + 1, min(least, cost)
        first[subset + 1], table.least[subset] = end, least
        table.next_subset[0] += 1
        steps -= 2 * len(by_type)
    return DONE


@inline_step
def _is_dominated(labels: Any, first: int, end: int, finish: int, cost: int, weight_left: int) -> bool:
    """By one of the same jobs and last type. A delay costs the jobs that are left their weight at most."""
    for at in range(first, end):
        if labels[at].cost + weight_left * max(labels[at].finish - finish, 0) <= cost:
            return True
    return False


@inline_step
def _drop_dominated(labels: Any, first: int, end: int, finish: int, cost: int, weight_left: int) -> int:
    kept = first
    for at in range(first, end):
        if cost + weight_left * max(finish - labels[at].finish, 0) > labels[at].cost:
            labels[kept] = labels[at]
            kept += 1
    return kept


@step
def _cost_left(shop: Shop, subset: int, now: int) -> int:
    """What the other jobs cost at least on the only machine: as if each came next, with no setup."""
    cost = 0
    for job in range(len(shop.jobs)):
        record = shop.jobs[job]
        late = max(max(now, record.release) + shop.times[job] - record.due, 0)
        cost += record.weight * late * (1 - (subset >> job & 1))
    return cost


def _cheapest_partition(costs: list[Ints], ceiling: int, limits: Limits) -> tuple[int, list[int]]:
    """The least total, and each machine's subset in it. Any total above the ceiling says only that."""
    together = costs[:1]  # By subset: its least cost on the first machine, the first two, and so on.
    for alone in costs[1:-1]:
        joined, place = limits.table(len(alone)), np.zeros(1, np.int64)
        joined[:] = _TOO_DEAR
        limits.run(partial(_join, together[-1], alone, ceiling, joined, place))
        together.append(joined)
    left, subsets, totals = len(costs[0]) - 1, [], [int(costs[0][-1])]
    every = np.arange(left + 1)
    for machine in range(len(costs) - 1, 0, -1):
        own = every[every & left == every]
        sums = costs[machine][own] + together[machine - 1][left ^ own]
        subsets.append(int(own[sums.argmin()]))
        totals.append(int(sums.min()))
        left ^= subsets[-1]
    return totals[min(1, len(totals) - 1)], [left, *subsets[::-1]]


@kernel
def _join(earlier: Ints, machine: Ints, ceiling: int, joined: Ints, place: Ints, steps: int) -> int:
    while place[0] < len(machine):
        if steps < 0:
            return PAUSED
        own = place[0]
        others = subset = (len(machine) - 1) ^ own
        while machine[own] <= ceiling:
            joined[subset | own] = min(joined[subset | own], machine[own] + earlier[subset])
            steps -= 1
            if subset == 0:
                break
            subset = (subset - 1) & others
        place[0] += 1
        steps -= 1
    return DONE


def _sequence(table: _SubsetTable, subset: int) -> Ints:
    own = table.labels[table.first[subset] : table.first[subset + 1]]
    at, backwards = table.first[subset] + own["cost"].argmin(), []
    while at:
        backwards.append(table.labels[at]["job"])
        at = table.labels[at]["parent"]
    return np.array(backwards[::-1], np.int64)
