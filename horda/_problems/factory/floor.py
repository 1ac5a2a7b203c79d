"""The state of a factory while a plan is built from its beginning, one operation at a time."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step, kernel
from horda._model.jobs import NO_TOOL, NOT_PINNED
from horda._model.plan import Plan
from horda._problems.factory.factory import Factory, choice_on
from horda._problems.factory.shifts import run_in_shifts
from horda._problems.shop.shop import setup_of

MACHINE_STATE = np.dtype([(name, np.int64) for name in ("free", "type", "shift", "placed")])
"""`shift` is the one in which its last operation ended, and `placed` counts its operations."""

UNPLACED = -1


class FactoryFloor(NamedTuple):
    machines: Any
    copy_free: Ints
    """By copy of a tool."""
    first_free: Ints
    """By tool: the copy that is free first."""
    awaited: Ints
    """By operation, as are the next two: how many of its predecessors are not placed."""
    machine: Ints
    """Or `UNPLACED`."""
    finish: Ints
    order: Ints
    """The operations that are placed."""
    placed: Ints
    """Its one entry counts them."""

    def plan(self) -> Plan:
        return Plan(self.order.copy(), self.machine.copy())


class Timing(NamedTuple):
    """What an operation would do if it were the next on a machine."""

    begins: int
    """When it has the machine and its tool."""
    setup: int
    start: int
    finish: int
    shift: int
    copy: int
    """Of its tool, or `NO_TOOL`."""


def new_floor(factory: Factory) -> FactoryFloor:
    operations, machines = factory.operations, np.zeros(len(factory.first_shift), MACHINE_STATE)
    machines["free"], machines["type"] = factory.shop.free_from, factory.shop.set_up_for
    machines["shift"] = factory.first_shift
    tools = np.arange(len(factory.first_copy) - 1).repeat(np.diff(factory.first_copy))
    return FactoryFloor(
        machines=machines,
        copy_free=factory.copy_free_from.copy(),
        first_free=np.lexsort((factory.copy_free_from, tools))[factory.first_copy[:-1]],
        awaited=operations["end_predecessor"] - operations["first_predecessor"],
        machine=np.full(len(operations), UNPLACED),
        finish=np.zeros(len(operations), np.int64),
        order=np.zeros(len(operations), np.int64),
        placed=np.zeros(1, np.int64),
    )


def ready_times(factory: Factory, floor: FactoryFloor) -> Ints:
    """By operation: its release, or when the predecessors that are placed allow it to start."""
    operations, ready = factory.operations, factory.shop.jobs["release"].copy()
    later = np.arange(len(ready)).repeat(operations["end_predecessor"] - operations["first_predecessor"])
    allows = np.where(floor.machine == UNPLACED, 0, floor.finish + operations["wait"])
    np.maximum.at(ready, later, allows[factory.linked[: len(later)]])
    return ready


@inline_step
def pins_allow(factory: Factory, floor: FactoryFloor, each: int, machine: int) -> bool:
    """Whether an operation may be the next on a machine."""
    pin, placed = factory.operations[each].pin, floor.machines[machine].placed
    return placed >= factory.pins[machine] if pin == NOT_PINNED else placed == pin


@inline_step
def ready_time(factory: Factory, floor: FactoryFloor, each: int) -> int:
    """When an operation is released, and its predecessors have finished and waited."""
    operation, ready = factory.operations[each], factory.shop.jobs[each].release
    for link in range(operation.first_predecessor, operation.end_predecessor):
        predecessor = factory.linked[link]
        ready = max(ready, floor.finish[predecessor] + factory.operations[predecessor].wait)
    return ready


@inline_step
def first_free_copy(factory: Factory, floor: FactoryFloor, each: int) -> int:
    """Of an operation's tool, or `NO_TOOL`."""
    tool = factory.operations[each].tool
    return NO_TOOL if tool == NO_TOOL else floor.first_free[tool]


@inline_step
def set_copy_free(factory: Factory, floor: FactoryFloor, each: int, copy: int, time: int) -> None:
    """Say when a copy of an operation's tool is free."""
    tool = factory.operations[each].tool
    floor.copy_free[copy], chosen = time, factory.first_copy[tool]
    for other in range(chosen + 1, factory.first_copy[tool + 1]):
        if floor.copy_free[other] < floor.copy_free[chosen]:
            chosen = other
    floor.first_free[tool] = chosen


@inline_step
def timing_of(factory: Factory, floor: FactoryFloor, choice: Any, ready: int) -> Timing:
    state, copy = floor.machines[choice.machine], first_free_copy(factory, floor, choice.operation)
    begins = state.free if copy == NO_TOOL else max(state.free, floor.copy_free[copy])
    setup = setup_of(factory.shop, choice.machine, state.type, choice.operation)
    start, finish, shift = run_in_shifts(factory.shifts, state.shift, begins, setup, ready, choice.time)
    return Timing(begins, setup, start, finish, shift, copy)


@inline_step
def place(factory: Factory, floor: FactoryFloor, choice: Any, timing: Timing) -> None:
    each, state = choice.operation, floor.machines[choice.machine]
    state.free, state.type, state.shift = timing.finish, factory.shop.jobs[each].type, timing.shift
    state.placed += 1
    if timing.copy != NO_TOOL:
        set_copy_free(factory, floor, each, timing.copy, timing.finish)
    floor.machine[each], floor.finish[each] = choice.machine, timing.finish
    floor.order[floor.placed[0]] = each
    floor.placed[0] += 1
    for link in range(factory.operations[each].first_successor, factory.operations[each].end_successor):
        floor.awaited[factory.linked[link]] -= 1


@inline_step
def place_on(factory: Factory, floor: FactoryFloor, each: int, machine: int) -> int:
    """Make an operation the next on a machine, and return its cost."""
    choice, job = factory.choices[choice_on(factory, each, machine)], factory.shop.jobs[each]
    place(factory, floor, choice, timing_of(factory, floor, choice, ready_time(factory, floor, each)))
    return job.weight * max(floor.finish[each] - job.due, 0)


@kernel
def place_rest(factory: Factory, floor: FactoryFloor, order: Ints, machines: Ints) -> int:
    """Place the operations of a plan that are not placed yet, and return their cost."""
    cost = 0
    for each in order:
        if floor.machine[each] == UNPLACED:
            cost += place_on(factory, floor, each, machines[each])
    return cost
