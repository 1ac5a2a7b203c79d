"""Builds a plan by letting each machine, when it is free, take the most pressing operation of its queue.

A machine that would rather wait for an operation looks again whenever another arrives.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._model.choices import first_of_each
from horda._model.plan import Plan
from horda._problems.factory.factory import Factory
from horda._problems.factory.floor import (
    UNPLACED,
    FactoryFloor,
    Timing,
    new_floor,
    pins_allow,
    place,
    ready_time,
    timing_of,
)
from horda._problems.factory.shifts import NEVER, shift_at

# Of one queue for one decision, and in all if each choice causes one. Long queues would take quadratic time.
_LOOKS_A_DECISION, _LOOKS_IN_ALL = (20, 2000), 2.5e8
_STEPS_A_PLAN, _STEPS_AN_OPERATION = 30_000, 50  # For all that is done around the kernel.

_WAITING = np.dtype(
    [*((name, np.float64) for name in ("key", "due", "least_key")), ("rank", np.int64), ("ready", np.int64)]
)
"""By operation. Queues are sorted by `rank`, and none from that rank on has a key below `least_key`."""


class DispatchRule(NamedTuple):
    """The operation with the least key goes first. Its own key rises with each of these, at these rates."""

    slack: float = 0.0
    """The time until it is due to start."""
    setup: float = 0.0
    idle: float = 0.0
    """The time for which the machine would wait for it."""
    detour: float = 0.0
    """What it takes longer than on its quickest machine."""


class _Queues(NamedTuple):
    waiting: Any
    choices: Ints
    """Those whose operations have all their predecessors placed, machine by machine."""
    room_from: Ints
    """By machine, as are the next three: where the room for its queue begins."""
    first: Ints
    end: Ints
    wakes: Ints
    """When it decides next."""
    most_looks: int


class Dispatcher:
    """`steps` counts the work of all its plans."""

    def __init__(self, factory: Factory) -> None:
        self._factory, self._steps = factory, np.zeros(1, np.int64)
        self._first = first_of_each(factory.choices["machine"], len(factory.first_shift))[:-1].copy()

    @property
    def steps(self) -> int:
        return int(self._steps[0])

    def plan(self, keys: Floats, rule: DispatchRule, limits: Limits, due: Floats | None = None) -> Plan:
        """``due`` says when each operation is due to start, for a rule that counts slack."""
        factory, floor, waiting = self._factory, new_floor(self._factory), np.zeros(len(keys), _WAITING)
        by_rank = np.argsort(keys if due is None else due, kind="stable")
        waiting["key"], waiting["due"] = keys, 0 if due is None else due
        waiting["rank"][by_rank] = np.arange(len(keys))
        waiting["least_key"][by_rank] = np.minimum.accumulate(keys[by_rank][::-1])[::-1]
        choices, wakes = np.zeros(len(factory.choices), np.int64), np.full(len(self._first), NEVER)
        most_looks = int(np.clip(_LOOKS_IN_ALL / len(choices), *_LOOKS_A_DECISION))
        queues = _Queues(
            waiting, choices, self._first, self._first.copy(), self._first.copy(), wakes, most_looks
        )
        _enqueue_all(factory, floor, queues, by_rank[floor.awaited[by_rank] == 0])
        rule = DispatchRule(*map(float, rule))
        self._steps += _STEPS_A_PLAN + _STEPS_AN_OPERATION * len(keys)
        limits.run(lambda steps: _dispatch(factory, floor, queues, rule, self._steps, self.steps + steps))
        return floor.plan()


@kernel
def _enqueue_all(factory: Factory, floor: FactoryFloor, queues: _Queues, operations: Ints) -> None:
    for each in operations:
        _enqueue(factory, floor, queues, each)


@kernel
def _dispatch(
    factory: Factory, floor: FactoryFloor, queues: _Queues, rule: DispatchRule, steps: Ints, until: int
) -> int:
    while floor.placed[0] < len(floor.order):
        if steps[0] > until:
            return PAUSED
        machine, now = 0, NEVER
        for other in range(len(queues.wakes)):
            if queues.wakes[other] < now:
                machine, now = other, queues.wakes[other]
        chosen, looked_at = _most_pressing(factory, floor, queues, rule, machine)
        steps[0] += len(queues.wakes) // 4 + 2 * looked_at
        if chosen == UNPLACED:
            queues.wakes[machine] = NEVER
            continue
        choice = factory.choices[chosen]
        ready = queues.waiting[choice.operation].ready
        timing = timing_of(factory, floor, choice, ready)
        if _needs_machine_from(timing, ready) > now:
            queues.wakes[machine] = _needs_machine_from(timing, ready)
            continue
        place(factory, floor, choice, timing)
        queues.wakes[machine] = _next_open(factory, floor, machine, timing.finish)
        operation = factory.operations[choice.operation]
        for link in range(operation.first_successor, operation.end_successor):
            if floor.awaited[factory.linked[link]] == 0:
                _enqueue(factory, floor, queues, factory.linked[link])
    return DONE


@inline_step
def _needs_machine_from(timing: Timing, ready: int) -> int:
    """The setup can be done before the work arrives, but not without the tool."""
    return max(ready - timing.setup, timing.begins)


@inline_step
def _next_open(factory: Factory, floor: FactoryFloor, machine: int, time: int) -> int:
    state = floor.machines[machine]
    time = max(time, state.free)
    return max(time, factory.shifts[shift_at(factory.shifts, state.shift, time)].opens)


@step
def _enqueue(factory: Factory, floor: FactoryFloor, queues: _Queues, each: int) -> None:
    operation, waiting = factory.operations[each], queues.waiting[each]
    waiting.ready = ready_time(factory, floor, each)
    for chosen in range(operation.first_choice, operation.end_choice):
        machine = factory.choices[chosen].machine
        _insert(factory, queues, machine, chosen, waiting.rank)
        queues.wakes[machine] = min(queues.wakes[machine], _next_open(factory, floor, machine, waiting.ready))


@inline_step
def _insert(factory: Factory, queues: _Queues, machine: int, chosen: int, rank: int) -> None:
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


@inline_step
def _most_pressing(
    factory: Factory, floor: FactoryFloor, queues: _Queues, rule: DispatchRule, machine: int
) -> tuple[int, int]:
    """The choice that a machine makes, or `UNPLACED`, and how many it has looked at."""
    now, first, end = queues.wakes[machine], queues.first[machine], queues.first[machine]
    chosen, least = UNPLACED, math.inf
    while end < queues.end[machine] and (chosen == UNPLACED or end - first < queues.most_looks):
        choice = factory.choices[queues.choices[end]]
        each, waiting = choice.operation, queues.waiting[choice.operation]
        for_slack = rule.slack * max(waiting.due - now, 0.0)
        if waiting.least_key + for_slack >= least:
            break
        key = waiting.key + for_slack
        if key < least and floor.machine[each] == UNPLACED and pins_allow(factory, floor, each, machine):
            timing = timing_of(factory, floor, choice, waiting.ready)
            key += rule.setup * timing.setup + rule.detour * (choice.time - factory.shop.jobs[each].quickest)
            key += rule.idle * max(_needs_machine_from(timing, waiting.ready) - now, 0)
            if key < least:
                chosen, least = queues.choices[end], key
        end += 1
    # Drop the operations that are placed from the part that was looked at.
    kept = end
    for at in range(end - 1, first - 1, -1):
        if floor.machine[factory.choices[queues.choices[at]].operation] == UNPLACED:
            kept -= 1
            queues.choices[kept] = queues.choices[at]
    queues.first[machine] = kept
    return chosen, end - first
