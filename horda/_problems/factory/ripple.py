"""Works out what a move does to the times, by visiting only the operations that it reaches."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.decorators import inline_step
from horda._problems.factory.factory import Factory
from horda._problems.factory.graph import NO_GATE, PlanGraph, finish_of, pass_tool_on
from horda._problems.factory.moves import FactoryMove
from horda._problems.factory.windows import OpenWindow, cost_at_gate


class Ripple(NamedTuple):
    is_reached: Any
    """By position."""
    changed: Any
    """The operations whose finishes have changed, in order."""
    gates: Any
    """The numbers of the gates that are reached."""


class Effect(NamedTuple):
    cost: float
    """The rise in tardiness and at the gates."""
    finishes: int
    """The rise in their sum."""
    changed: int
    gates: int
    """These two count the entries of `Ripple`."""
    span: int
    """Of the positions that were looked at."""


def new_ripple(graph: PlanGraph) -> Ripple:
    n = len(graph.order)
    return Ripple(np.zeros(n + 2, np.uint8), np.zeros(n, np.uint32), np.zeros(n, np.uint32))


@inline_step
def spread(
    factory: Factory,
    graph: PlanGraph,
    window: OpenWindow,
    ripple: Ripple,
    move: FactoryMove,
    placements: int,
    first: int,
    end: int,
) -> Effect:
    """From the placements of a move, none of which is before ``first``, to the window's end."""
    nodes, last, gates, changed, cost, finishes = graph.nodes, 0, 0, 0, 0.0, 0
    for number in range(placements):
        undoing = move.undoing[number]
        node = nodes[undoing.operation]
        for each in undoing.operation, node.after, undoing.left_behind:
            last, gates = _reach(nodes, window, ripple, each, end, last, gates)
        if node.copies:
            for each in node.tool_after, undoing.tool_left_behind:
                last, gates = _reach(nodes, window, ripple, each, end, last, gates)
    position = first
    while position < last:
        position += 1
        if not ripple.is_reached[position]:
            continue
        each, ripple.is_reached[position] = graph.order[position - 1], False
        node = nodes[each]
        finish = finish_of(factory, graph, each)
        if finish == node.finish and node.copies < 2:  # A later holder may have waited for another copy.
            continue
        ripple.changed[changed], node.kept_finish, changed = each, node.finish, changed + 1
        finishes += finish - node.finish
        cost += node.weight * (max(finish, node.due) - max(node.finish, node.due))
        node.finish = finish
        last, gates = _reach(nodes, window, ripple, node.after, end, last, gates)
        last, gates = _reach(nodes, window, ripple, node.successor, end, last, gates)
        if node.forks:
            for link in range(
                factory.operations[each].first_successor + 1, factory.operations[each].end_successor
            ):
                last, gates = _reach(nodes, window, ripple, factory.linked[link], end, last, gates)
        if node.copies:
            node.kept_free, node.kept_latest = node.tool_free, node.tool_latest
            pass_tool_on(nodes, each)
            last, gates = _reach(nodes, window, ripple, node.tool_after, end, last, gates)
    for number in ripple.gates[:gates]:
        gate = window.gates[number]
        gate.is_reached, gate.tried_cost = False, cost_at_gate(factory, graph, window, gate)
        cost += gate.tried_cost - gate.cost
    return Effect(cost, finishes, changed, gates, last - first)


@inline_step
def _reach(
    nodes: Any, window: OpenWindow, ripple: Ripple, each: int, end: int, last: int, gates: int
) -> tuple[int, int]:
    """Note that an operation needs a look. Return the last position that does, and how many gates do."""
    node = nodes[each]
    if node.position <= end:
        ripple.is_reached[node.position] = True
        return max(last, node.position), gates
    if node.gate == NO_GATE or window.gates[node.gate].is_reached:
        return last, gates
    ripple.gates[gates], window.gates[node.gate].is_reached = node.gate, True
    return last, gates + 1


@inline_step
def accept(window: OpenWindow, ripple: Ripple, effect: Effect) -> None:
    for number in ripple.gates[: effect.gates]:
        window.gates[number].cost = window.gates[number].tried_cost


@inline_step
def restore(graph: PlanGraph, ripple: Ripple, effect: Effect) -> None:
    """Go back to the old finishes."""
    nodes = graph.nodes
    for each in ripple.changed[: effect.changed]:
        node = nodes[each]
        node.finish = node.kept_finish
        if node.copies:
            node.tool_free, node.tool_latest = node.kept_free, node.kept_latest
