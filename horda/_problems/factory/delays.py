"""The table in which the relaxation looks for each job's cheapest way: every operation at every delay.

An operation's delay counts from its earliest start, in equal steps. Unlike steps of time, these need no
rounding along a routing. Of an operation's successors only the most urgent is kept, so the links form trees.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints, Ints32
from horda._kernels.decorators import kernel
from horda._model.plan import NO_OPERATION
from horda._problems.factory.factory import Factory
from horda._problems.factory.rules import urgency_of
from horda._problems.factory.shifts import NEVER, run_in_shifts, shift_at, worked_by

ROW = np.dtype(
    [
        (name, np.int64)
        for name in (
            "operation",
            "parent",
            "delays",
            "onward",
            "choices",
            "first_choice",
            "first_delay",
            "first_cell",
            "first_reach",
        )
    ]
)
"""An operation of a tree. Its `parent` is the row of the successor that is kept, or `NO_OPERATION`.

It has so many `delays`, of which the last has no end. Its parent has `onward` of them, or else that is 1.
"""


class Forest(NamedTuple):
    order: Ints
    """All operations, tree by tree, each after its predecessors."""
    parent: Ints
    """By place in that order: the place of the successor that is kept, or `NO_OPERATION`."""


class Delays(NamedTuple):
    """Some whole trees. A cell is one of an operation's choices at one of its delays."""

    rows: Any
    worked: Floats
    """By cell: the machine's working time at the start."""
    late: Floats
    """By cell: the operation's own weighted tardiness."""
    reach: Ints32
    """By choice and delay of the parent: the last own delay that allows it, or -1."""


def forest_of(factory: Factory) -> Forest:
    operations, urgency = factory.operations, urgency_of(factory)
    latest_start = np.where(urgency.weight > 0, urgency.due - factory.shop.jobs["quickest"], np.inf)
    successors = factory.linked[len(factory.linked) // 2 :]
    earlier = np.arange(len(operations)).repeat(operations["end_successor"] - operations["first_successor"])
    parent = np.full(len(operations), NO_OPERATION)
    least_urgent_first = np.argsort(-latest_start[successors], kind="stable")
    parent[earlier[least_urgent_first]] = successors[least_urgent_first]
    root = np.where(parent == NO_OPERATION, np.arange(len(parent)), parent)
    while not np.array_equal(root, further := root[root]):
        root = further
    order = factory.in_order[np.argsort(root[factory.in_order], kind="stable")]
    return Forest(order, np.append(np.argsort(order), NO_OPERATION)[parent[order]])


def delays_of(factory: Factory, operations: Ints, step: int, horizon: int) -> Ints:
    """How many each has. Its last begins at the horizon or later."""
    return -((factory.operations["earliest_start"][operations] - horizon).clip(max=0) // step) + 1


def table_of(
    factory: Factory, forest: Forest, places: slice, step: int, horizon: int, is_safe: bool
) -> Delays:
    """For the trees at some places of the forest. If it ``is_safe``, every plan has a way through it."""
    operations, parent = forest.order[places], forest.parent[places]
    rows, records = np.zeros(len(operations), ROW), factory.operations[operations]
    rows["operation"], rows["parent"] = (
        operations,
        np.where(parent == NO_OPERATION, parent, parent - places.start),
    )
    rows["delays"] = delays_of(factory, operations, step, horizon)
    rows["onward"] = np.where(parent == NO_OPERATION, 1, rows["delays"][rows["parent"]])
    rows["first_choice"], rows["choices"] = (
        records["first_choice"],
        records["end_choice"] - records["first_choice"],
    )
    cells, reaches = rows["choices"] * rows["delays"], rows["choices"] * rows["onward"]
    for name, counts in ("first_delay", rows["delays"]), ("first_cell", cells), ("first_reach", reaches):
        rows[name] = counts.cumsum() - counts
    table = Delays(rows, np.empty(cells.sum()), np.empty(cells.sum()), np.empty(reaches.sum(), np.int32))
    _fill(factory, table, step, step if is_safe else (step + 1) // 2)
    return table


@kernel
def _fill(factory: Factory, table: Delays, step: int, leeway: int) -> None:
    """A successor may have a delay if it is ready less than ``leeway`` after the beginning of that."""
    for index in range(len(table.rows)):
        row = table.rows[index]
        operation, job = factory.operations[row.operation], factory.shop.jobs[row.operation]
        parents_earliest = NEVER
        if row.parent != NO_OPERATION:
            parents_earliest = factory.operations[table.rows[row.parent].operation].earliest_start
        for number in range(row.choices):
            choice = factory.choices[row.first_choice + number]
            cell, reach = row.first_cell + number * row.delays, row.first_reach + number * row.onward
            shift, onward = factory.first_shift[choice.machine], 0
            for delay in range(row.delays):
                ready = operation.earliest_start + delay * step
                shift = shift_at(factory.shifts, shift, ready)
                _, finish, _ = run_in_shifts(factory.shifts, shift, ready, 0, ready, choice.time)
                table.worked[cell + delay] = worked_by(factory.shifts, shift, ready)
                table.late[cell + delay] = job.weight * float(max(finish - job.due, 0))
                while (
                    onward < row.onward - 1
                    and parents_earliest + onward * step + leeway <= finish + operation.wait
                ):
                    table.reach[reach + onward] = delay - 1
                    onward += 1
            for rest in range(onward, row.onward):
                table.reach[reach + rest] = row.delays - 1
