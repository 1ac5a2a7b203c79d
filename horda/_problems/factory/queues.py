"""Each machine's queue of the operations whose predecessors are placed, and when it decides next."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, kernel, step
from horda._model.choices import first_of_each
from horda._problems.factory.factory import Factory
from horda._problems.factory.floor import UNPLACED, FactoryFloor, Timing, place, ready_time
from horda._problems.factory.shifts import NEVER, shift_at

_WAITING = np.dtype(
    [*((name, np.float64) for name in ("key", "due", "least_key")), ("rank", np.int64), ("ready", np.int64)]
)
"""By operation. Queues are sorted by `rank`, and none from that rank on has a key below `least_key`."""


class Queues(NamedTuple):
    waiting: Any
    choices: Ints
    """Those whose operations have all their predecessors placed, machine by machine."""
    room_from: Ints
    """By machine, as are the next three: where the room for its queue begins."""
    first: Ints
    end: Ints
    wakes: Ints
    """When it decides next."""


def new_queues(factory: Factory, floor: FactoryFloor, keys: Floats, due: Floats | None = None) -> Queues:
    """In the order of ``due``, or else of the keys."""
    waiting, machines = np.zeros(len(keys), _WAITING), len(factory.first_shift)
    by_rank = np.argsort(keys if due is None else due, kind="stable")
    waiting["key"], waiting["due"] = keys, 0 if due is None else due
    waiting["rank"][by_rank] = np.arange(len(keys))
    waiting["least_key"][by_rank] = np.minimum.accumulate(keys[by_rank][::-1])[::-1]
    first = first_of_each(factory.choices["machine"], machines)[:-1].copy()
    choices, wakes = np.zeros(len(factory.choices), np.int64), np.full(machines, NEVER)
    queues = Queues(waiting, choices, first, first.copy(), first.copy(), wakes)
    is_ready = (floor.awaited == 0) & (floor.machine == UNPLACED)
    _enqueue_all(factory, floor, queues, by_rank[is_ready[by_rank]])
    return queues


@kernel
def _enqueue_all(factory: Factory, floor: FactoryFloor, queues: Queues, operations: Ints) -> None:
    for each in operations:
        _enqueue(factory, floor, queues, each)


@inline_step
def first_awake(queues: Queues) -> int:
    machine, now = 0, NEVER
    for other in range(len(queues.wakes)):
        if queues.wakes[other] < now:
            machine, now = other, queues.wakes[other]
    return machine


@inline_step
def start_next(factory: Factory, floor: FactoryFloor, queues: Queues, choice: Any, timing: Timing) -> None:
    """Place an operation, and let those that it sets free join their queues."""
    place(factory, floor, choice, timing)
    queues.wakes[choice.machine] = next_open(factory, floor, choice.machine, timing.finish)
    operation = factory.operations[choice.operation]
    for link in range(operation.first_successor, operation.end_successor):
        if floor.awaited[factory.linked[link]] == 0:
            _enqueue(factory, floor, queues, factory.linked[link])


@inline_step
def needs_machine_from(timing: Timing, ready: int) -> int:
    """The setup can be done before the work arrives, but not without the tool."""
    return max(ready - timing.setup, timing.begins)


@inline_step
def next_open(factory: Factory, floor: FactoryFloor, machine: int, time: int) -> int:
    state = floor.machines[machine]
    time = max(time, state.free)
    return max(time, factory.shifts[shift_at(factory.shifts, state.shift, time)].opens)


@inline_step
def drop_placed(factory: Factory, floor: FactoryFloor, queues: Queues, machine: int, end: int) -> None:
    """From the part of a queue that was looked at."""
    kept = end
    for at in range(end - 1, queues.first[machine] - 1, -1):
        if floor.machine[factory.choices[queues.choices[at]].operation] == UNPLACED:
            kept -= 1
            queues.choices[kept] = queues.choices[at]
    queues.first[machine] = kept


@step
def _enqueue(factory: Factory, floor: FactoryFloor, queues: Queues, each: int) -> None:
    operation, waiting = factory.operations[each], queues.waiting[each]
    waiting.ready = ready_time(factory, floor, each)
    for chosen in range(operation.first_choice, operation.end_choice):
        machine = factory.choices[chosen].machine
        _insert(factory, queues, machine, chosen, waiting.rank)
        queues.wakes[machine] = min(queues.wakes[machine], next_open(factory, floor, machine, waiting.ready))


@inline_step
def _insert(factory: Factory, queues: Queues, machine: int, chosen: int, rank: int) -> None:
    """Into a machine's queue, by moving whichever of its two ends is nearer and has room."""
    first, end, choices = queues.first[machine], queues.end[machine], queues.choices
    at, above = first, end
    while at < above:
        middle = (at + above) // 2
        if queues.waiting[factory.choices[choices[middle]].operation].rank < rank:
            at = middle + 1
        else:
            above = middle
    if at - first < end - at and first > queues.room_from[machine]:
        for slot in range(first, at):
            choices[slot - 1] = choices[slot]
        choices[at - 1], queues.first[machine] = chosen, first - 1
    else:
        for slot in range(end, at, -1):
            choices[slot] = choices[slot - 1]
        choices[at], queues.end[machine] = chosen, end + 1
