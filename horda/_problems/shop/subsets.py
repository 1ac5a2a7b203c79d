"""The proof for small shops: dynamic programming over subsets, on each machine and then across them."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step, kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import BARRED, Ticks
from horda._model.ties import Rank, RankedIncumbent
from horda._problems.shop.shop import Shop, setup_of, shop_of, time_of

LABEL = np.dtype(
    [
        *((name, np.int64) for name in ("finish", *Rank._fields)),
        *((name, np.int32) for name in ("parent", "job", "type")),
    ]
)
"""A sequence on one machine, as its last job and the label of the rest. An empty one has `_NO_JOB`."""

PROOF_AT_ONCE = 1e8
"""In `proof_steps`: a proof that is over before a search for a better plan could shorten it."""

_TOO_DEAR = 2**61
_LABELS_FULL = 0
_NO_JOB = -1


class _SubsetTable(NamedTuple):
    """One machine's sequences that could be part of a better plan. Subsets are bit masks."""

    labels: Any
    first: Ints
    """By subset: where its labels begin."""
    least: Ints
    """By subset: the least of their costs."""
    next_subset: Ints
    seeds: Any
    """By subset, for the first few: the empty sequence, if earlier machines have run those jobs."""
    ceiling: Rank
    breaks_ties: bool
    """Otherwise the labels' setups and finishes stay 0."""


class _Left(NamedTuple):
    """The jobs that a delay can still hold up. Their number is 0 unless ties are broken."""

    weight: int
    jobs: int


def proof_steps(jobs: Ticks) -> float:
    """About how much work the proof is."""
    n, m = min(len(jobs.due), 100), len(jobs.free_from)
    return tie_steps(jobs) + max(m - 2, 0) * 3.0**n


def prove(best: Incumbent, limits: Limits) -> None:
    """Find a plan that is cheaper than the best one, or show that there is none."""
    shop, ceiling = shop_of(best.jobs), best.cost - 1
    tables: dict[Any, _SubsetTable] = {}
    for machine in range(len(shop.free_from)):
        if (kind := _kind(shop, machine)) not in tables:
            tables[kind] = _table_of(shop, machine, np.zeros(1, LABEL), Rank(ceiling, 0, 0), False, limits)
    each = [tables[_kind(shop, machine)] for machine in range(len(shop.free_from))]
    optimum, subsets = _cheapest_partition([table.least for table in each], ceiling, limits)
    if optimum <= ceiling:
        best.offer_sequences([_sequence(*pair) for pair in zip(each, subsets, strict=True)])
    best.raise_bound(min(optimum, ceiling + 1))


def tie_steps(jobs: Ticks) -> float:
    """About how much work `prove_ties` is."""
    n = min(len(jobs.due), 100)
    return len(jobs.free_from) * n**2 * 2.0**n * (4 if jobs.setups else 1)


def prove_ties(best: RankedIncumbent, limits: Limits) -> None:
    """Find the plan of the best rank. Each machine goes on from the best that the earlier ones can do."""
    shop, seeds, tables = shop_of(best.jobs), np.zeros(1, LABEL), []
    for machine in range(len(shop.free_from)):
        tables.append(_table_of(shop, machine, seeds, best.rank, True, limits))
        seeds = _best_labels(tables[-1])
    left, sequences = len(seeds) - 1, []
    for table in reversed(tables):
        sequences.append(_sequence(table, left))
        left -= int((1 << sequences[-1]).sum())
    best.offer_sequences(sequences[::-1])


def _best_labels(table: _SubsetTable) -> Any:
    """By subset. One that has none is `_TOO_DEAR`."""
    labels, counts = table.labels[: table.first[-1]], np.diff(table.first)
    subsets = np.arange(len(counts)).repeat(counts)
    ranked = np.lexsort((labels["finishes"], labels["setups"], labels["cost"], subsets))
    chosen = np.zeros(len(counts), LABEL)
    chosen["cost"] = _TOO_DEAR
    chosen[counts > 0] = labels[ranked[table.first[:-1][counts > 0]]]
    return chosen


def _kind(shop: Shop, machine: int) -> Any:
    """The same for machines that differ in nothing."""
    differs = shop.times_stride or shop.tables_stride
    return machine if differs else (shop.free_from[machine], shop.set_up_for[machine])


def _table_of(
    shop: Shop, machine: int, seeds: Any, ceiling: Rank, breaks_ties: bool, limits: Limits
) -> _SubsetTable:
    subsets = 1 << len(shop.jobs)
    seeds["finish"], seeds["type"], seeds["job"] = shop.free_from[machine], shop.set_up_for[machine], _NO_JOB
    table = _SubsetTable(
        labels=limits.growing(16 * subsets, LABEL),
        first=limits.table(subsets + 1),
        least=limits.table(subsets),
        next_subset=np.zeros(1, np.int64),
        seeds=seeds,
        ceiling=ceiling,
        breaks_ties=breaks_ties,
    )
    by_type = np.argsort(shop.jobs["type"], kind="stable")
    limits.run(partial(_fill, shop, machine, by_type, table), table.labels)
    return table


@kernel
def _fill(shop: Shop, machine: int, by_type: Ints, table: _SubsetTable, steps: int) -> int:
    """A subset's sequences are those of each subset with one job less, and then that job."""
    labels, first, ceiling = table.labels, table.first, table.ceiling
    while table.next_subset[0] < len(table.least):
        if steps < 0:
            return PAUSED
        subset = table.next_subset[0]
        end, least, left = first[subset], _TOO_DEAR, _left_after(shop, subset, table.breaks_ties)
        if subset < len(table.seeds) and table.seeds[subset].cost != _TOO_DEAR:
            if end == len(labels):
                return _LABELS_FULL
            labels[end] = table.seeds[subset]
            end, least = end + 1, table.seeds[subset].cost
        rivals = end
        for job in by_type:
            rest, record = subset & ~(1 << job), shop.jobs[job]
            if rest == subset or time_of(shop, machine, job) == BARRED:
                continue
            if end > rivals and labels[rivals].type != record.type:
                rivals = end
            if end + first[rest + 1] - first[rest] > len(labels):
                return _LABELS_FULL
            for parent in range(first[rest], first[rest + 1]):
                before = labels[parent]
                setup = setup_of(shop, machine, before.type, job)
                finish = max(before.finish + setup, record.release) + time_of(shop, machine, job)
                rank = Rank(before.cost + record.weight * max(finish - record.due, 0), 0, 0)
                if table.breaks_ties:
                    rank = Rank(rank.cost, before.setups + setup, before.finishes + finish)
                steps -= 4 + end - rivals
                if not _is_within(rank, ceiling) or _is_dominated(labels, rivals, end, finish, rank, left):
                    continue
                if len(shop.free_from) == 1 and rank.cost + _cost_left(shop, subset, finish) > ceiling.cost:
                    continue
                end = _drop_dominated(labels, rivals, end, finish, rank, left)
                label = labels[end]
                label.cost, label.setups, label.finishes = rank
                label.finish, label.parent, label.job, label.type = finish, parent, job, record.type
                end, least = end + 1, min(least, rank.cost)
        first[subset + 1], table.least[subset] = end, least
        table.next_subset[0] += 1
        steps -= 2 * len(by_type)
    return DONE


@inline_step
def _left_after(shop: Shop, subset: int, breaks_ties: bool) -> _Left:
    weight = jobs = 0
    for job in range(len(shop.jobs)):
        if not subset >> job & 1:
            weight, jobs = weight + shop.jobs[job].weight, jobs + 1
    return _Left(weight, jobs if breaks_ties else 0)


@inline_step
def _is_within(rank: Rank, ceiling: Rank) -> bool:
    if rank.cost != ceiling.cost:
        return rank.cost < ceiling.cost
    if rank.setups != ceiling.setups:
        return rank.setups < ceiling.setups
    return rank.finishes <= ceiling.finishes


@inline_step
def _dominates(finish: int, rank: Rank, other_finish: int, other: Rank, left: _Left) -> bool:
    """Of two sequences of the same jobs and last type. At worst, a delay holds up every job that is left."""
    delay = max(finish - other_finish, 0)
    return _is_within(
        Rank(rank.cost + left.weight * delay, rank.setups, rank.finishes + left.jobs * delay), other
    )


@inline_step
def _is_dominated(labels: Any, first: int, end: int, finish: int, rank: Rank, left: _Left) -> bool:
    for at in range(first, end):
        label = labels[at]
        if _dominates(label.finish, Rank(label.cost, label.setups, label.finishes), finish, rank, left):
            return True
    return False


@inline_step
def _drop_dominated(labels: Any, first: int, end: int, finish: int, rank: Rank, left: _Left) -> int:
    kept = first
    for at in range(first, end):
        label = labels[at]
        if not _dominates(finish, rank, label.finish, Rank(label.cost, label.setups, label.finishes), left):
            labels[kept] = label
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
    """The machine's own part of the subset's best label."""
    own = table.labels[table.first[subset] : table.first[subset + 1]]
    label, backwards = own[np.lexsort((own["finishes"], own["setups"], own["cost"]))[0]], []
    while label["job"] != _NO_JOB:
        backwards.append(label["job"])
        label = table.labels[label["parent"]]
    return np.array(backwards[::-1], np.int64)
