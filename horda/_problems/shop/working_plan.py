"""A plan under search, with the running sums that bound any move in constant time."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step, step
from horda._model.plan import Sequences
from horda._problems.annealing.cooling import LEVEL
from horda._problems.shop.shop import Shop, setup_of, time_of
from horda._problems.shop.tails import NO_TAIL, Tails, tail_cost

SLOT = np.dtype(
    [
        *((name, np.int64) for name in ("time", "setup", "release", "due", "weight", "finish")),
        # Sums over the machine's jobs up to here. `late_weight` counts the weights of those that are late.
        *((name, np.int64) for name in ("cost", "late_weight", "idle", "setups", "finishes")),
        *((name, np.int32) for name in ("job", "type", "type_before", "machine")),
        # A stretch opens with a job that starts at its release, and so cannot start sooner. Each slot knows
        # the first of its stretch, and that one knows where the next opens.
        *((name, np.int32) for name in ("stretch", "stretch_end")),
    ]
)
"""A place in a machine's sequence, with copies of what it needs of its job.

Kernels add 0 to a field of 32 bits to widen it, so that Numba compiles each step once.
"""


class WorkingPlan(NamedTuple):
    """Each machine has `capacity` slots. Its first holds no job, only the machine's state at the start."""

    order: Ints
    """By slot: its job. The slots follow this when `retime` is called."""
    slots: Any
    ends: Ints
    """By machine: its first empty slot."""
    where: Ints
    """By job: its slot."""
    capacity: int
    tails: Tails
    level: Any
    """The present one, as an array of one."""


def new_plan(sequences: Sequences, tails: Tails) -> WorkingPlan:
    """A plan whose slots `begin` has yet to fill.

    A machine has room for twice the longest sequence, so memory does not grow with jobs times machines.
    """
    lengths = list(map(len, sequences))
    capacity = min(sum(lengths), 2 * max(lengths) + 64) + 2
    order, firsts = np.zeros(len(lengths) * capacity, np.int64), np.arange(len(lengths)) * capacity + 1
    for first, sequence in zip(firsts.tolist(), sequences, strict=True):
        order[first : first + len(sequence)] = sequence
    slots, where = np.zeros(len(order), SLOT), np.zeros(sum(lengths), np.int64)
    return WorkingPlan(order, slots, firsts + lengths, where, capacity, tails, np.zeros(1, LEVEL))


def sequences_of(plan: WorkingPlan) -> list[Ints]:
    return [plan.order[machine * plan.capacity + 1 : end] for machine, end in enumerate(plan.ends.tolist())]


@step
def begin(shop: Shop, plan: WorkingPlan) -> None:
    for machine in range(len(plan.ends)):
        first = machine * plan.capacity
        for at in range(first, first + plan.capacity):
            plan.slots[at].machine, plan.slots[at].job = machine, -1
        state = plan.slots[first]
        state.finish, state.type, state.stretch = shop.free_from[machine], shop.set_up_for[machine], first
        retime(shop, plan, machine, first + 1)


@inline_step
def cost_of(plan: WorkingPlan, machine: int) -> float:
    """With its tail, and at the level's prices."""
    last, tail, price = plan.slots[plan.ends[machine] - 1], plan.tails.states[machine], plan.level[0]
    processing = last.finish - plan.slots[machine * plan.capacity].finish - last.idle - last.setups
    priced = price.setup * (last.setups + tail.setup) + price.processing * processing
    return last.cost + tail.cost + priced + price.finish * last.finishes


@inline_step
def rise_in_tail(
    shop: Shop, plan: WorkingPlan, machine: int, finish: int, kind: int, is_exact: bool
) -> float:
    """If the machine's last job had this finish and type. Unless it ``is_exact``, this is a lower bound."""
    tail = plan.tails.states[machine]
    if tail.job == NO_TAIL:
        return 0.0
    setup = setup_of(shop, machine, kind, tail.job)
    if is_exact:
        rise = tail_cost(plan.tails, machine, finish + setup)[0] - tail.cost
    else:
        rise = tail.slope * (finish + setup - tail.start)
    return rise + plan.level[0].setup * (setup - tail.setup)


@inline_step
def room_on(plan: WorkingPlan, machine: int) -> int:
    """For how many more jobs. One slot always stays empty."""
    return (machine + 1) * plan.capacity - 1 - plan.ends[machine]


@inline_step
def slot_at(plan: WorkingPlan, machine: int, time: int) -> int:
    """The first slot whose job ends after ``time``, or else the first empty one."""
    low = machine * plan.capacity
    size = plan.ends[machine] - low
    while size > 1:
        half = size >> 1
        low += half if plan.slots[low + half].finish <= time else 0
        size -= half
    return low + 1


@inline_step
def batch_around(plan: WorkingPlan, machine: int, at: int) -> tuple[int, int]:
    """The first slot and the end of the run of one type that holds this slot."""
    slots, first, end = plan.slots, at, at + 1
    while first - 1 > machine * plan.capacity and slots[first - 1].type == slots[at].type:
        first -= 1
    while end < plan.ends[machine] and slots[end].type == slots[at].type:
        end += 1
    return first, end


@step
def retime(shop: Shop, plan: WorkingPlan, machine: int, first: int) -> int:
    """Bring a machine's slots up to date, from ``first`` on. Return the steps that it took."""
    slots, end = plan.slots, plan.ends[machine]
    before = slots[first - 1]
    finish, cost, late_weight, idle = before.finish, before.cost, before.late_weight, before.idle
    setups, finishes, kind, stretch = before.setups, before.finishes, before.type + 0, before.stretch + 0
    for at in range(first, end):
        slot, job = slots[at], plan.order[at]
        if slot.job != job or slot.type_before != kind:
            record = shop.jobs[job]
            slot.job, slot.type, slot.type_before = job, record.type, kind
            slot.release, slot.due, slot.weight = record.release, record.due, record.weight
            slot.time, slot.setup = time_of(shop, machine, job), setup_of(shop, machine, kind, job)
        plan.where[job] = at
        finish += slot.setup
        if slot.release >= finish:
            idle += slot.release - finish
            slots[stretch].stretch_end = at
            finish, stretch = slot.release, at
        finish += slot.time
        late = slot.weight if finish > slot.due else 0
        cost += late * (finish - slot.due)
        late_weight += late
        slot.finish, slot.cost, slot.late_weight, slot.idle = finish, cost, late_weight, idle
        setups += slot.setup
        finishes += finish
        slot.setups, slot.finishes = setups, finishes
        slot.stretch, kind = stretch, slot.type + 0
    slots[stretch].stretch_end = end
    tail = plan.tails.states[machine]
    if tail.job != NO_TAIL:
        tail.setup = setup_of(shop, machine, kind, tail.job)
        tail.start = finish + tail.setup
        tail.cost, tail.slope = tail_cost(plan.tails, machine, tail.start)
    return end - first
