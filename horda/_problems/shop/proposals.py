"""Random moves. A move has a shape, which says how long its runs are and where the first one goes."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step
from horda._model.jobs import Ticks
from horda._problems.annealing.random_numbers import below
from horda._problems.shop.moves import Move
from horda._problems.shop.shop import Shop, setup_of
from horda._problems.shop.working_plan import WorkingPlan, batch_around, slot_at

SHAPE = np.dtype([(name, np.int32) for name in ("aim", "offset", "length", "other_length")])

# Aims: along the job's own machine; at the same time on any; at its due date on any; and behind a job that
# it follows cheaply. From there the run goes `offset` places on, or for the last aim that is a rank.
_ALONG, _ACROSS, _DUE, _BEHIND = range(4)
# Lengths that are no counts: the job's batch, the part of it from the job on, and the part up to the job.
_BATCH, _BATCH_TAIL, _BATCH_HEAD = -1, -2, -3
_CHEAPEST = -4  # And below: the length, up to minus this, that leaves the least setups.
_REST = 2**30

_RANKS = 16


class Mates(NamedTuple):
    """For the aim `_BEHIND`."""

    types: Ints
    """By type and rank: the types that it follows most cheaply."""
    jobs: Ints
    """All jobs, by type."""
    first: Ints
    """By type: where its jobs begin."""


def cheap_types(shop: Shop, jobs: int) -> Ints:
    """`Mates.types` among the first so many jobs. Without a table, a type is cheap only after itself."""
    counts = np.bincount(shop.jobs["type"][:jobs])
    types = np.arange(len(counts))[:, None]
    if shop.types:
        tables = shop.tables.reshape(-1, shop.types, shop.types)
        into = tables[:, : len(counts), : len(counts)].mean(axis=0, dtype=np.float32).T
        into[:, counts == 0] = into[counts == 1, counts == 1] = np.inf
        kept = max(min(_RANKS, int(np.count_nonzero(counts)) // 3), 1)
        types = np.argpartition(into, kept - 1)[:, :kept]
        types = np.take_along_axis(types, np.take_along_axis(into, types, 1).argsort(kind="stable"), 1)
    return types[:, np.arange(_RANKS) * types.shape[1] // _RANKS].ravel()


def mates_in(shop: Shop, types: Ints, jobs: int) -> Mates:
    kinds = shop.jobs["type"][:jobs]
    counts = np.bincount(kinds, minlength=len(types) // _RANKS)
    return Mates(types, np.argsort(kinds, kind="stable"), np.append(0, counts.cumsum()))


def random_shapes(jobs: Ticks, line: float, count: int, random: np.random.Generator) -> Any:
    """For machines with a ``line`` of so many jobs. Lengths and offsets have heavy tails."""
    n, m = len(jobs.due), len(jobs.free_from)
    has_batches = jobs.setups is not None and 2 * len(np.unique(jobs.setups.types)) <= n
    line = max(line, 4)

    def bernoulli(share: float) -> np.ndarray:
        return random.random(count) < share

    def up_to(most: float) -> Ints:
        return ((most + 1) ** random.random(count)).astype(np.int64)

    shapes = np.zeros(count, SHAPE)
    shares = np.array([3, 3 if m > 1 else 0, 1, 0 if jobs.setups is None else 3 if has_batches else 8])
    aim = shapes["aim"] = random.choice(4, count, p=shares / shares.sum())
    offset = (up_to(line) - np.where(aim == _ALONG, 0, 1)) * random.choice([-1, 1], count)
    offset = np.where((aim == _DUE) & bernoulli(0.7), -np.abs(offset), offset)
    shapes["offset"] = np.where(aim == _BEHIND, up_to(_RANKS) - 1, offset)

    def give(chosen: np.ndarray, length: Any, other_length: Any) -> None:
        for name, values in ("length", length), ("other_length", other_length):
            shapes[name] = np.where(chosen, values, shapes[name])

    longest = min(line / 2, 32 if jobs.setups else 6)
    length = np.where(bernoulli(0.35), 1, up_to(longest))
    give(bernoulli(1), length, np.where(bernoulli(0.45), 0, np.where(bernoulli(0.4), length, up_to(longest))))
    parts = [_BATCH, _BATCH_TAIL, _BATCH_HEAD]
    length = random.choice([_BATCH, *parts], count)
    give(bernoulli(0.35 if has_batches else 0), length, random.choice([0, *parts], count))
    give((aim == _BEHIND) & bernoulli(0.1 if has_batches else 0.8), _CHEAPEST * up_to(6), 0)
    give((aim == _ACROSS) & bernoulli(0.15 if jobs.times is None else 0), _REST, _REST)
    return shapes


@inline_step
def propose(shop: Shop, plan: WorkingPlan, mates: Mates, shape: Any, at: int, random: Ints) -> Move:
    """A move of the job in slot ``at``. If none fits, its `first` is 0."""
    slots = plan.slots
    a = b = slots[at].machine + 0
    first, end = _run_from(plan, a, at, shape.length)
    if shape.aim == _ALONG:
        last = end - 1 if shape.other_length > 0 else end
        to = shape.offset + (first if shape.offset < 0 else last)
    elif shape.aim == _BEHIND:
        kind = mates.types[slots[first].type * _RANKS + shape.offset]
        count = mates.first[kind + 1] - mates.first[kind]
        if count == 0:
            return Move(0, 0, 0, 0)
        to = plan.where[mates.jobs[mates.first[kind] + below(random, count)]] + 1
        b = slots[to - 1].machine + 0
    else:
        b = below(random, len(plan.ends))
        time = (
            slots[first - 1].finish + slots[first].time // 2
            if shape.aim == _ACROSS
            else slots[at].due - slots[at].time
        )
        to = slot_at(plan, b, time) + shape.offset
    if to <= b * plan.capacity or to > plan.ends[b]:
        return Move(0, 0, 0, 0)
    if shape.length <= _CHEAPEST:
        end = _cheapest_end(
            shop, plan, first, min(first - shape.length, to if a == b and to > first else plan.ends[a]), to
        )
    to_end = to
    if to < plan.ends[b] and shape.other_length:
        to, to_end = _run_from(plan, b, to, shape.other_length)
        if shape.other_length == _BATCH_HEAD:
            to_end = to
    if to_end <= first and to < first:
        return Move(to, to_end, first, end)
    return Move(first, end, to, to_end) if end <= to and end < to_end else Move(0, 0, 0, 0)


@inline_step
def _run_from(plan: WorkingPlan, machine: int, at: int, length: int) -> tuple[int, int]:
    if length > 0:
        return at, min(at + length, plan.ends[machine])
    if length <= _CHEAPEST:
        return at, at + 1
    first, end = batch_around(plan, machine, at)
    return at if length == _BATCH_TAIL else first, at + 1 if length == _BATCH_HEAD else end


@inline_step
def _cheapest_end(shop: Shop, plan: WorkingPlan, first: int, latest: int, to: int) -> int:
    """The end of the run from ``first`` that adds the least setups when it goes before slot ``to``."""
    slots = plan.slots
    a, b, kind = slots[first].machine + 0, slots[to - 1].machine + 0, slots[first - 1].type + 0
    chosen, least = first + 1, 2**62
    for end in range(first + 1, latest + 1):
        added = 0
        if end < plan.ends[a]:
            added += setup_of(shop, a, kind, slots[end].job) - slots[end].setup
        if to < plan.ends[b]:
            added += setup_of(shop, b, slots[end - 1].type, slots[to].job)
        if added < least:
            chosen, least = end, added
    return chosen
