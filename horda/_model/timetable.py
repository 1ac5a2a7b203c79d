"""The one place where a plan gets its times and its cost. Solvers' own arithmetic is checked against it.

The operations are taken in the plan's order:

1. A setup begins when the machine has finished the operation before, and the tool has left its last one.
   It may be done before the work arrives.
2. An operation starts at its machine's first open moment after the setup, after its release, and after the
   finish plus the wait of each operation that it follows.
3. Setups and operations pause while their machine is closed, and waits do not. A tool is held from the start
   of the setup to the finish. Of several copies, the one that is free first is taken.
"""

from typing import NamedTuple

import numpy as np

from horda._kernels import interpreter
from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step, kernel
from horda._model.choices import first_of_each
from horda._model.jobs import BARRED, NO_TOOL, Calendars, Ticks
from horda._model.plan import NO_OPERATION, Plan

_ABSENT = np.zeros(0, np.int64)


class Timetable(NamedTuple):
    """By operation and in ticks, except for the total `cost`."""

    setup_start: Ints
    setup: Ints
    """The working time that it takes."""
    start: Ints
    finish: Ints
    tardiness: Ints
    cost: int


class _Operations(NamedTuple):
    """What the pass needs to know of each. An array is empty if the shop lacks its feature."""

    machine: Ints
    setup: Ints
    processing: Ints
    tool: Ints
    wait: Ints
    first_link: Ints
    """Where its successors begin in `successors`. One more entry closes the last."""
    successors: Ints


class _Clocks(NamedTuple):
    """What the pass moves forward."""

    ready: Ints
    """By operation: its release, until an operation that it follows makes that later."""
    machine_free: Ints
    copy_free: Ints
    first_copy: Ints
    """By tool: where its copies begin in `copy_free`. One more entry closes the last."""


def timetable(jobs: Ticks, plan: Plan) -> Timetable:
    """Work out the times of a plan. One that cannot be run is a fault of the solver that made it."""
    _require_each_once(plan, len(jobs.due))
    if jobs.is_one_queue:
        setup, finish = np.zeros(len(jobs.due), np.int64), np.empty(len(jobs.due), np.int64)
        finish[plan.order] = jobs.processing[plan.order].cumsum()
        setup_start = start = finish - jobs.processing
    else:
        operations = _operations_in(jobs, plan)
        setup, (setup_start, start, finish) = operations.setup, _times_of(jobs, plan, operations)
    late = np.maximum(finish - jobs.due, 0)
    cost = late.sum() if jobs.weights is None else late @ jobs.weights
    return Timetable(setup_start, setup, start, finish, late, int(cost))


def in_order_of_start(jobs: Ticks, plan: Plan, table: Timetable) -> Plan:
    """The same plan as people read it. With several copies of a tool it stays, as it hands those out."""
    if len(jobs.free_from) == 1 or (jobs.tools and jobs.tools.copies.max() > 1):
        return plan
    if not (jobs.links or jobs.tools):  # Ties then go by machine, however the sequences were interleaved.
        plan = Plan(np.concatenate(plan.sequences(len(jobs.free_from))), plan.machine)
    return Plan(plan.order[np.argsort(table.start[plan.order], kind="stable")], plan.machine)


def _require_each_once(plan: Plan, count: int) -> None:
    is_planned = np.zeros(count, np.bool_)
    is_planned[plan.order] = True
    if not len(plan.order) == len(plan.machine) == np.count_nonzero(is_planned) == count:
        raise RuntimeError(f"A solver gave a plan that does not hold each of the {count} jobs once.")


def _operations_in(jobs: Ticks, plan: Plan) -> _Operations:
    everyone = np.arange(len(jobs.due))
    if len(everyone) and not 0 <= plan.machine.min() <= plan.machine.max() < len(jobs.free_from):
        raise RuntimeError("A solver gave a job to a machine that does not exist.")
    processing = jobs.time_on(plan.machine)
    if BARRED in processing:
        raise RuntimeError("A solver gave a job to a machine that cannot run it.")
    setup = np.zeros_like(everyone)
    if setups := jobs.setups:
        before = plan.before_on_machine()
        set_up_for = np.where(before == NO_OPERATION, setups.set_up_for[plan.machine], setups.types[before])
        setup = setups.between(plan.machine, set_up_for, everyone)
    wait = first_link = successors = _ABSENT
    if links := jobs.links:
        place = np.argsort(plan.order)
        if np.any(place[links.earlier] >= place[links.later]):
            raise RuntimeError("A solver put an operation before one that it must follow.")
        wait, successors = links.waits, links.later[np.argsort(links.earlier)]
        first_link = first_of_each(links.earlier, len(everyone))
    tool = jobs.tools.tool if jobs.tools else _ABSENT
    # Copies, since Numba would compile the pass again for each mix of strided and read-only arrays.
    columns = plan.machine, setup, processing, tool, wait, first_link, successors
    return _Operations(*(column.copy() for column in columns))


def _times_of(jobs: Ticks, plan: Plan, operations: _Operations) -> tuple[Ints, Ints, Ints]:
    first_copy = np.append(0, jobs.tools.copies.cumsum()) if jobs.tools else _ABSENT
    clocks = _Clocks(
        ready=np.zeros(len(jobs.due), np.int64) if jobs.release is None else jobs.release.copy(),
        machine_free=jobs.free_from.copy(),
        copy_free=jobs.tools.free_from if jobs.tools else _ABSENT,
        first_copy=first_copy,
    )
    calendars = jobs.calendars or Calendars(_ABSENT, _ABSENT, _ABSENT)
    setup_start, start, finish = np.empty((3, len(jobs.due)), np.int64)
    with interpreter.if_brief():
        _run(plan.order.copy(), operations, calendars, clocks, setup_start, start, finish)
    return setup_start, start, finish


@kernel
def _run(
    order: Ints,
    operations: _Operations,
    calendars: Calendars,
    clocks: _Clocks,
    setup_start: Ints,
    start: Ints,
    finish: Ints,
) -> None:
    has_tools, has_links = len(operations.tool) > 0, len(operations.wait) > 0
    for each in order:
        machine = operations.machine[each]
        now, copy = clocks.machine_free[machine], NO_TOOL
        if has_tools and operations.tool[each] != NO_TOOL:
            copy = _first_free_copy(clocks, operations.tool[each])
            now = max(now, clocks.copy_free[copy])
        setup_start[each] = now
        if operations.setup[each]:
            setup_start[each], now = _work(calendars, machine, now, operations.setup[each])
        start[each], now = _work(
            calendars, machine, max(now, clocks.ready[each]), operations.processing[each]
        )
        finish[each] = clocks.machine_free[machine] = now
        if copy != NO_TOOL:
            clocks.copy_free[copy] = now
        if has_links:
            for link in range(operations.first_link[each], operations.first_link[each + 1]):
                successor = operations.successors[link]
                clocks.ready[successor] = max(clocks.ready[successor], now + operations.wait[each])


@inline_step
def _first_free_copy(clocks: _Clocks, tool: int) -> int:
    chosen = clocks.first_copy[tool]
    for copy in range(chosen + 1, clocks.first_copy[tool + 1]):
        if clocks.copy_free[copy] < clocks.copy_free[chosen]:
            chosen = copy
    return chosen


@inline_step
def _work(calendars: Calendars, machine: int, now: int, length: int) -> tuple[int, int]:
    """The start and the finish of some work that begins at the machine's first open moment from now on."""
    if len(calendars.closes) == 0:
        return now, now + length
    period = calendars.first_period[machine]
    end = above = calendars.first_period[machine + 1]
    while period < above:  # A binary search for the first closed period that is not over.
        middle = (period + above) // 2
        if calendars.opens[middle] <= now:
            period = middle + 1
        else:
            above = middle
    if period < end and calendars.closes[period] <= now:
        now = calendars.opens[period]
        period += 1
    finish = now + length
    while period < end and calendars.closes[period] < finish:
        finish += calendars.opens[period] - calendars.closes[period]
        period += 1
    return now, finish
