"""A factory as its kernels take it."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step, kernel
from horda._model.choices import first_of_each
from horda._model.jobs import BARRED, NO_TOOL, NOT_PINNED, Links, Ticks
from horda._problems.factory.shifts import Shifts, run_in_shifts, shifts_of
from horda._problems.shop.shop import Shop, shop_of

OPERATION = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("wait", "tool", "pin", "earliest_start", "earliest_finish"),
            *(
                "first_choice",
                "end_choice",
                "first_predecessor",
                "end_predecessor",
                "first_successor",
                "end_successor",
            ),
        )
    ]
)
"""What a job of a shop does not have. The earliest times are those with no other work in the way.

Its choices are a stretch of `Factory.choices`, and its predecessors and successors of `Factory.linked`.
"""

CHOICE = np.dtype([(name, np.int64) for name in ("operation", "machine", "time")])


class Factory(NamedTuple):
    shop: Shop
    """Has the operations' dates, weights and setups, and the machines' states."""
    operations: Any
    choices: Any
    linked: Ints
    in_order: Ints
    """All operations, each after its predecessors."""
    shifts: Shifts
    first_shift: Ints
    """By machine, as is `pins`."""
    pins: Ints
    """How many operations are pinned to it."""
    first_copy: Ints
    """By tool: the number of its first copy. One more entry closes the last."""
    copy_free_from: Ints
    """By copy."""


def factory_of(jobs: Ticks) -> Factory:
    n, machines, given = len(jobs.due), len(jobs.free_from), jobs.choices
    operations, choices = np.zeros(n, OPERATION), np.zeros(len(given.machine), CHOICE)
    choices["operation"], choices["machine"], choices["time"] = given.operation, given.machine, given.time
    operations["first_choice"], operations["end_choice"] = given.first[:-1], given.first[1:]
    operations["tool"] = jobs.tools.tool if jobs.tools else NO_TOOL
    operations["pin"] = NOT_PINNED if jobs.pins is None else jobs.pins
    none = np.zeros(0, np.int64)
    earlier, later, operations["wait"] = jobs.links or Links(none, none, np.zeros(n, np.int64))
    firsts = first_of_each(later, n)
    operations["first_predecessor"], operations["end_predecessor"] = firsts[:-1], firsts[1:]
    firsts = first_of_each(earlier, n) + len(later)
    operations["first_successor"], operations["end_successor"] = firsts[:-1], firsts[1:]
    pinned = operations["first_choice"][operations["pin"] != NOT_PINNED]
    shifts, first_shift = shifts_of(jobs)
    factory = Factory(
        shop=shop_of(jobs._replace(machines=jobs.machines and jobs.machines._replace(times=None))),
        operations=operations,
        choices=choices,
        linked=np.concatenate(
            [earlier[np.argsort(later, kind="stable")], later[np.argsort(earlier, kind="stable")]]
        ),
        in_order=np.empty(n, np.int64),
        shifts=shifts,
        first_shift=first_shift,
        pins=np.bincount(given.machine[pinned], minlength=machines),
        first_copy=np.append(0, jobs.tools.copies.cumsum() if jobs.tools else none),
        copy_free_from=jobs.tools.free_from if jobs.tools else none,
    )
    _follow_links(factory, np.bincount(later, minlength=n))
    return factory


def cost_alone(factory: Factory) -> int:
    """The bound at prices of 0, exactly: each operation with no other work in its way."""
    jobs = factory.shop.jobs
    return int(np.maximum(factory.operations["earliest_finish"] - jobs["due"], 0) @ jobs["weight"])


@kernel
def _follow_links(factory: Factory, awaited: Ints) -> None:
    """Kahn's topological sort, which also finds the earliest times. ``awaited`` counts the predecessors."""
    operations, found = factory.operations, 0
    for each in range(len(operations)):
        operations[each].earliest_start = factory.shop.jobs[each].release
        if awaited[each] == 0:
            factory.in_order[found] = each
            found += 1
    for place in range(len(operations)):
        operation = operations[factory.in_order[place]]
        ready = operation.earliest_start
        for at in range(operation.first_choice, operation.end_choice):
            choice = factory.choices[at]
            start, finish, _ = run_in_shifts(
                factory.shifts, factory.first_shift[choice.machine], ready, 0, ready, choice.time
            )
            if at == operation.first_choice or start < operation.earliest_start:
                operation.earliest_start = start
            if at == operation.first_choice or finish < operation.earliest_finish:
                operation.earliest_finish = finish
        for link in range(operation.first_successor, operation.end_successor):
            successor = factory.linked[link]
            ready = operation.earliest_finish + operation.wait
            operations[successor].earliest_start = max(operations[successor].earliest_start, ready)
            awaited[successor] -= 1
            if awaited[successor] == 0:
                factory.in_order[found] = successor
                found += 1


@inline_step
def choice_on(factory: Factory, each: int, machine: int) -> int:
    """The number of an operation's choice of a machine, or `BARRED`."""
    for at in range(factory.operations[each].first_choice, factory.operations[each].end_choice):
        if factory.choices[at].machine == machine:
            return at
    return BARRED


@inline_step
def time_on(factory: Factory, each: int, machine: int) -> int:
    """An operation's time on a machine, or `BARRED`."""
    at = choice_on(factory, each, machine)
    return BARRED if at == BARRED else factory.choices[at].time
