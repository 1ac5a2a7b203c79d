"""What the rest of a plan is expected to cost, at the prices of the machines' time.

An operation's *cost to go* is the least that it and those after it pay for time and tardiness, if it can
start at some moment. With the price of the time that is used up, these costs value any state of a pass.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import inline_step, kernel
from horda._model.jobs import NO_TOOL
from horda._problems.factory.dispatching import DispatchRule
from horda._problems.factory.factory import Factory
from horda._problems.factory.floor import UNPLACED, FactoryFloor, first_free_copy, ready_time
from horda._problems.factory.shifts import NEVER, run_in_shifts, shift_at, worked_by

PRICED = np.dtype(
    [
        (name, np.float64)
        for name in (
            *("target", "spread", "setup"),  # Its start in the relaxation, and the setup that it has there.
            *("due", "weight", "log_ratio", "steps_after", "work_after"),  # Passed back along the links.
            *("not_before", "own_part"),
            *("atcs_due", "atcs_start", "atcs_lateness"),  # The lateness is that of its job.
        )
    ]
    + [(name, np.int64) for name in ("next", "last", "is_join")]
)
"""By operation. `next` is its most urgent successor, or else itself, and `last` ends that route.

It is expected to be kept waiting until `not_before`, whatever one predecessor does. A join has several
predecessors left. It counts its `own_part` of its cost to go itself, and they count only what they add.
"""

MACHINE_PRICE = np.dtype([(name, np.float64) for name in ("worked", "width", "stretch")])
"""Its first bin begins at the working time `worked`."""

# No operation finds its machine free on arrival. These are the odds of three waits, in turns.
_ODDS, _TURNS_WAITED = (0.5, 0.35, 0.15), (0.0, 0.7, 2.0)
_MOST_COST = 1e30  # Where links part and join again and again, a cost is counted once for each way.


class FactoryProspect(NamedTuple):
    """What stays the same until the operations are priced again."""

    left: Ints
    """The operations that were priced, each after its predecessors."""
    operations: Any
    machines: Any
    paid: Floats
    """By machine and bin: the price of all earlier bins. The time in the last bin and beyond is free."""
    to_go: Floats32
    """By operation and moment."""
    origin: float
    step: float
    """Between two moments."""
    time: float
    """The mean, as are the next three."""
    setup: float
    weight: float
    price: float
    """Of the machines' time at the origin."""
    turn: float
    """What a usual operation takes by the clock."""
    span: float
    """From the origin to the expected end."""
    longest_detour: float
    atcs: DispatchRule
    """The setting that plans the rest best."""
    avoidable: float
    """What that plan costs beyond the least."""


@inline_step
def paid_by(prospect: FactoryProspect, machine: int, worked: float) -> float:
    """The price of a machine's working time up to some point."""
    prices, last = prospect.machines[machine], prospect.paid.shape[1] - 2
    place = min(max((worked - prices.worked) / prices.width, 0.0), float(last))
    at = int(place)
    return prospect.paid[machine, at] + (place - at) * (
        prospect.paid[machine, at + 1] - prospect.paid[machine, at]
    )


@inline_step
def price_from(prospect: FactoryProspect, machine: int, worked: float, length: float) -> float:
    """Of a stretch of working time."""
    return paid_by(prospect, machine, worked + length) - paid_by(prospect, machine, worked)


@inline_step
def cost_to_go(prospect: FactoryProspect, each: int, time: float) -> float:
    return _value_at(prospect, each, prospect.to_go[each], max((time - prospect.origin) / prospect.step, 0.0))


@inline_step
def _value_at(prospect: FactoryProspect, each: int, costs: Any, place: float) -> float:
    """Beyond the last moment a cost goes on rising as it did, but at most by the operation's weight.

    A night between the last two moments would otherwise steepen it anew at each step of a routing.
    """
    last = len(costs) - 1
    at = int(min(place, last - 1))
    rise = costs[at + 1] - costs[at]
    if place <= last:
        return costs[at] + (place - at) * rise
    return costs[last] + (place - last) * min(rise, prospect.operations[each].weight * prospect.step)


@inline_step
def cost_of_finish(factory: Factory, prospect: FactoryProspect, each: int, finish: float) -> float:
    """An operation's own tardiness, and the cost to go of its successors."""
    job, operation = factory.shop.jobs[each], factory.operations[each]
    cost = job.weight * max(finish - job.due, 0.0)
    for link in range(operation.first_successor, operation.end_successor):
        successor = factory.linked[link]
        priced = prospect.operations[successor]
        cost += (
            cost_to_go(prospect, successor, max(finish + operation.wait, priced.not_before)) - priced.own_part
        )
    return cost


@kernel
def fill_costs_to_go(factory: Factory, floor: FactoryFloor, prospect: FactoryProspect, least: Floats) -> None:
    """By dynamic programming, from the last operations back. ``least`` has room for each moment."""
    moments = len(least)
    for place in range(len(prospect.left) - 1, -1, -1):
        each = prospect.left[place]
        operation, priced = factory.operations[each], prospect.operations[each]
        first = int(min(max((operation.earliest_start - prospect.origin) / prospect.step, 0.0), moments - 2))
        for at in range(first, moments):
            least[at] = _MOST_COST
        for number in range(operation.first_choice, operation.end_choice):
            choice = factory.choices[number]
            shift, length = floor.machines[choice.machine].shift, priced.setup + choice.time
            for at in range(first, moments):
                time = int(prospect.origin + at * prospect.step)
                shift = shift_at(factory.shifts, shift, time)
                finish = run_in_shifts(factory.shifts, shift, time, 0, time, choice.time)[1]
                cost = price_from(prospect, choice.machine, worked_by(factory.shifts, shift, time), length)
                least[at] = min(least[at], cost + cost_of_finish(factory, prospect, each, finish))
        for at in range(moments - 2, -1, -1):
            least[at] = min(least[at], least[at + 1]) if at >= first else least[at + 1]
        _allow_for_queues(prospect, each, least)
        priced.not_before = max(ready_time(factory, floor, each), priced.target if priced.is_join else 0.0)
        priced.own_part = cost_to_go(prospect, each, priced.not_before) if priced.is_join else 0.0


@inline_step
def _allow_for_queues(prospect: FactoryProspect, each: int, least: Floats) -> None:
    row = prospect.to_go[each]
    for at in range(len(least)):
        row[at] = 0.0
    for wait in range(len(_ODDS)):
        ahead = _TURNS_WAITED[wait] * (prospect.turn - prospect.time / 2) / prospect.step
        for at in range(len(least)):
            row[at] += _ODDS[wait] * _value_at(prospect, each, least, at + ahead)


@kernel
def expected_cost(factory: Factory, floor: FactoryFloor, prospect: FactoryProspect, now: int) -> float:
    """Of the operations that were priced, up to a constant, when no machine will use any time before now."""
    cost = 0.0
    for machine in range(len(floor.machines)):
        state = floor.machines[machine]
        cost += paid_by(prospect, machine, worked_by(factory.shifts, state.shift, max(state.free, now)))
    for each in prospect.left:
        job, priced = factory.shop.jobs[each], prospect.operations[each]
        if floor.machine[each] != UNPLACED:
            cost += job.weight * float(max(floor.finish[each] - job.due, 0))
        elif floor.awaited[each] == 0:
            cost += cost_to_go(prospect, each, max(_could_start(factory, floor, each), now))
        elif priced.is_join:
            cost += cost_to_go(prospect, each, max(ready_time(factory, floor, each), priced.not_before))
    return cost


@inline_step
def _could_start(factory: Factory, floor: FactoryFloor, each: int) -> int:
    operation, free, copy = factory.operations[each], NEVER, first_free_copy(factory, floor, each)
    for number in range(operation.first_choice, operation.end_choice):
        free = min(free, floor.machines[factory.choices[number].machine].free)
    return max(ready_time(factory, floor, each), free, 0 if copy == NO_TOOL else floor.copy_free[copy])
