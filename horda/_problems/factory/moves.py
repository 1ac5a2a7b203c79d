"""Carries out the moves of the search, and undoes them.

A move puts some operations after others. Each takes along those that it is linked to, as far as it must, so
no move makes a circle.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.decorators import inline_step
from horda._model.jobs import NOT_PINNED
from horda._problems.factory.factory import Factory
from horda._problems.factory.graph import PlanGraph, relocate

PLACEMENT = np.dtype(
    [
        *((name, np.uint32) for name in ("operation", "near", "left_behind", "tool_left_behind")),
        *((name, np.int64) for name in ("position", "time")),
    ]
)
"""The arguments of `relocate`. One that undoes another also has the operations that followed it before."""

MOST_WISHES, _MOST_TAKEN_ALONG = 24, 48


class FactoryMove(NamedTuple):
    wishes: Any
    """Placements with no position. Each operation is to come just after the node `near`."""
    pending: Any
    """One of those, and the operations that it takes along."""
    undoing: Any
    """For each placement that was made, the one that undoes it."""


class Proposal(NamedTuple):
    wishes: int
    """How many there are."""
    run: int
    """How many of them are for the first run. Any others are for the one whose place it takes."""
    lead: int
    """An operation that is taken along keeps so many places away from the one that takes it."""


class Made(NamedTuple):
    placements: int
    first: int
    """The first place of the order at which anything has changed."""
    setups: int
    """Their rise."""
    processing: int
    """Its rise."""


def new_move() -> FactoryMove:
    sizes = MOST_WISHES, _MOST_TAKEN_ALONG, MOST_WISHES * _MOST_TAKEN_ALONG
    return FactoryMove(*(np.zeros(size, PLACEMENT) for size in sizes))


@inline_step
def make(
    factory: Factory, graph: PlanGraph, move: FactoryMove, proposal: Proposal, first: int, end: int
) -> Made:
    """Fulfil the wishes as far as the links and the pins allow, within the window between two places."""
    nodes, made, changed, setups, processing = graph.nodes, 0, end, 0, 0
    for number in range(proposal.wishes):
        wish = move.wishes[number]
        for at in range(_gather(factory, graph, move, wish, proposal.lead, first, end) - 1, -1, -1):
            each = move.pending[at].operation
            node = nodes[each]
            if at == 0:
                wanted, near, time = _position_after(nodes, each, wish.near), wish.near, wish.time
            else:
                wanted, near, time = move.pending[at].position, node.before, node.time
            lowest, highest = _leeway(factory, graph, each, nodes[near].machine, first, end)
            position = min(max(wanted, lowest), highest)
            if lowest > highest or (position == node.position and nodes[near].machine == node.machine):
                continue
            undoing = move.undoing[made]
            undoing.operation, undoing.position = each, node.position
            undoing.near, undoing.time = node.before, node.time
            undoing.left_behind, undoing.tool_left_behind = node.after, node.tool_after
            made, changed = made + 1, min(changed, position - 1, node.position - 1)
            processing += time - node.time
            setups += relocate(factory, graph, each, position, near, time)
    return Made(made, changed, setups, processing)


@inline_step
def undo(factory: Factory, graph: PlanGraph, move: FactoryMove, placements: int) -> None:
    for at in range(placements - 1, -1, -1):
        undoing = move.undoing[at]
        relocate(factory, graph, undoing.operation, undoing.position, undoing.near, undoing.time)


@inline_step
def _position_after(nodes: Any, each: int, near: int) -> int:
    """The nearest position at which an operation comes just after a node on that one's machine."""
    return min(max(nodes[each].position, nodes[near].position), nodes[nodes[near].after].position)


@inline_step
def _gather(
    factory: Factory, graph: PlanGraph, move: FactoryMove, wish: Any, lead: int, first: int, end: int
) -> int:
    """List an operation and all that it takes along, each with the position that it should get."""
    nodes, pending, count, at = graph.nodes, move.pending, 1, 0
    pending[0].operation, pending[0].position = (
        wish.operation,
        _position_after(nodes, wish.operation, wish.near),
    )
    goes_earlier = pending[0].position <= nodes[wish.operation].position
    while at < count:
        operation = factory.operations[pending[at].operation]
        if goes_earlier:
            links = range(operation.first_predecessor, operation.end_predecessor)
            position = max(pending[at].position - lead, first + 1)
        else:
            links = range(operation.first_successor, operation.end_successor)
            position = min(pending[at].position + lead, end)
        for link in links:
            other = factory.linked[link]
            is_in_the_way = (
                nodes[other].position >= position if goes_earlier else nodes[other].position <= position
            )
            if is_in_the_way and count < len(pending):
                pending[count].operation, pending[count].position = other, position
                count += 1
        at += 1
    return count


@inline_step
def _leeway(
    factory: Factory, graph: PlanGraph, each: int, machine: int, first: int, end: int
) -> tuple[int, int]:
    """The lowest and the highest position that the window, the links and the pins allow on a machine."""
    nodes, operation, lowest, highest = graph.nodes, factory.operations[each], first + 1, end
    for link in range(operation.first_predecessor, operation.end_predecessor):
        lowest = max(lowest, nodes[factory.linked[link]].position + 1)
    for link in range(operation.first_successor, operation.end_successor):
        highest = min(highest, nodes[factory.linked[link]].position - 1)
    if factory.pins[machine]:
        last = len(graph.order) + machine  # Of the pinned operations that must come before it.
        for _ in range(factory.pins[machine] if operation.pin == NOT_PINNED else operation.pin):
            last = nodes[last].after
        lowest = max(lowest, nodes[last].position + (nodes[last].position < nodes[each].position))
        if operation.pin != NOT_PINNED:
            highest = min(highest, nodes[nodes[each].after].position - 1)
    return lowest, highest
