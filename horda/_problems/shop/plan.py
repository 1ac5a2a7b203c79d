"""A plan under search, with the running sums that bound any move in constant time."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._model.jobs import NO_TYPE
from horda._model.timetable import Sequences
from horda._problems.shop.shop import Shop, setup_of, time_of

SLOT = np.dtype(
    [
        *((name, np.int64) for name in ("time", "setup", "release", "due", "weight", "finish")),
        # Sums over the machine's jobs up to here: of costs, of the weights of late jobs, and of idle time.
        *((name, np.int64) for name in ("cost", "late_weight", "idle")),
        *((name, np.int32) for name in ("job", "type", "type_before", "machine")),
        # A stretch opens with a job that starts at its release, and so cannot start sooner. Each slot knows
        # the first of its stretch, and that one knows where the next opens.
        *((name, np.int32) for name in ("stretch", "stretch_end")),
    ]
)
"""A place in a machine's sequence, with copies of what it needs of its job."""

_ELSEWHERE = -1


class Plan(NamedTuple):
    """Each machine has `capacity` slots. Its first holds no job, only the machine's state at the start."""

    order: Ints
    """By slot: its job. The slots follow this when `retime` is called."""
    slots: Any
    ends: Ints
    """By machine: its first empty slot."""
    where: Ints
    """By job: its slot."""
    capacity: int


def new_plan(shop: Shop, sequences: Sequences) -> Plan:
    """A machine has room for twice the longest sequence, so memory does not grow with jobs times machines."""
    n, m = len(shop.jobs), len(sequences)
    capacity = min(n, 2 * max(map(len, sequences)) + 64) + 2
    plan = Plan(
        np.zeros(m * capacity, np.int64),
        np.zeros(m * capacity, SLOT),
        np.zeros(m, np.int64),
        np.zeros(n, np.int64),
        capacity,
    )
    plan.slots["job"], plan.slots["machine"] = _ELSEWHERE, np.arange(m).repeat(capacity)
    plan.slots["finish"][::capacity], plan.slots["type"][::capacity] = shop.free_from, shop.set_up_for
    plan.slots["stretch"][::capacity], plan.slots["type_before"] = np.arange(m) * capacity, NO_TYPE
    for machine, sequence in enumerate(sequences):
        first = machine * capacity + 1
        plan.order[first : first + len(sequence)], plan.ends[machine] = sequence, first + len(sequence)
    _retime_all(shop, plan)
    return plan


def sequences_of(plan: Plan, machines: Iterable[int] | None = None) -> list[Ints]:
    machines = range(len(plan.ends)) if machines is None else machines
    return [plan.order[machine * plan.capacity + 1 : plan.ends[machine]].copy() for machine in machines]


def cost_of(plan: Plan) -> int:
    return int(plan.slots["cost"][plan.ends - 1].sum())


@kernel
def _retime_all(shop: Shop, plan: Plan) -> None:
    for machine in range(len(plan.ends)):
        retime(shop, plan, machine, machine * plan.capacity + 1)


@step
def retime(shop: Shop, plan: Plan, machine: int, first: int) -> None:
    """Bring a machine's slots up to date, from ``first`` on."""
    slots, end = plan.slots, plan.ends[machine]
    before = slots[first - 1]
    finish, cost, late_weight, idle = before.finish, before.cost, before.late_weight, before.idle
    kind, stretch = before.type, before.stretch + 0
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
        late = slot.weight * (finish > slot.due)
        cost += late * (finish - slot.due)
        late_weight += late
        slot.finish, slot.cost, slot.late_weight, slot.idle = finish, cost, late_weight, idle
        slot.stretch, kind = stretch, slot.type
    slots[stretch].stretch_end = end
