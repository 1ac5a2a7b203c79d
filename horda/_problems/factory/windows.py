"""A window is a stretch of the order that the search changes while it only prices what comes after.

An operation's `price` is what each tick by which it is delayed adds to the cost. Prices flow back from the
late operations along whatever holds each one up, as the dual values of the critical paths would. But the flow
is softened: a neighbour that nearly holds an operation up takes a share too. That is nearer to the truth,
since the later plan will be changed as well.

The gates are the first operations beyond the window on any way out of it. Their delays stand for the rest.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats
from horda._kernels.decorators import inline_step, step
from horda._problems.factory.factory import Factory
from horda._problems.factory.graph import NO_GATE, PlanGraph, begins_of, ready_of
from horda._problems.factory.shifts import worked_by

GATE = np.dtype(
    [
        *((name, np.uint32) for name in ("operation", "is_reached")),
        *((name, np.float64) for name in ("start", "soft_start", "price", "curvature", "cost", "tried_cost")),
    ]
)
"""The two starts are as they were when the window was opened. `price` and `curvature` count working time.

`cost` is that of the plan as it stands, and `tried_cost` that of the move that is being tried.
"""


class Softness(NamedTuple):
    """How prices flow. Times are working times."""

    of_links: float
    """How near a neighbour must come to holding an operation up, to take a share of its price."""
    of_due_dates: float
    """How near an operation must come to its due date, to get a share of its weight."""
    link_share: float
    """The most that an operation's predecessors take. A machine that waits could as well run other work."""

    def scaled(self, time: float) -> "Softness":
        return self._replace(of_links=self.of_links * time, of_due_dates=self.of_due_dates * time)


class Trust(NamedTuple):
    """Prices hold only for small delays. A quadratic term keeps the gates from moving much further."""

    radius: float
    """The delay at which a gate's price has risen by the mean of the machines' prices."""
    least_price: float
    """Stands in for that mean where it is lower."""
    for_gains: float
    """The share of the term that counts when a gate gets earlier."""

    def scaled(self, time: float, weight: float) -> "Trust":
        return self._replace(radius=self.radius * time, least_price=self.least_price * weight)


class OpenWindow(NamedTuple):
    entries: Any
    """By machine: its last node before the window."""
    gates: Any
    stretch: Floats
    """By machine: the time that passes for each tick of its work, on average."""
    softness: Softness
    trust: Trust


def new_window(graph: PlanGraph, stretch: Floats, softness: Softness, trust: Trust) -> OpenWindow:
    entries = np.arange(len(graph.order), graph.end, dtype=np.uint32)
    return OpenWindow(entries, np.zeros(len(graph.order), GATE), stretch, softness, trust)


@inline_step
def working_time(factory: Factory, graph: PlanGraph, node: Any, time: int) -> int:
    """Of a node's machine."""
    return worked_by(factory.shifts, node.shift, time) if graph.has_shifts else time


@inline_step
def _share(lead: float, softness: float) -> float:
    """Of one of two times in their softened maximum, if it is so much later than the other."""
    return min(max(0.5 + lead * (0.5 / softness), 0.0), 1.0)


@step
def pass_prices_back(
    factory: Factory,
    graph: PlanGraph,
    stretch: Floats,
    softness: Softness,
    of_finish: float,
    first: int,
    end: int,
) -> None:
    """Between two places of the order. Beyond them the prices stay. Each finish adds ``of_finish``."""
    nodes = graph.nodes
    for at in range(end - 1, first - 1, -1):
        each = graph.order[at]
        node, operation, own = nodes[each], factory.operations[each], of_finish
        if node.weight > 0:
            own += node.weight * _share(node.finish - node.due, softness.of_due_dates * stretch[node.machine])
        for link in range(operation.first_successor, operation.end_successor):
            own += _price_of_link(nodes[factory.linked[link]], node.finish + operation.wait)
        node.job_price = own
        node.price = own + nodes[node.after].machine_price + nodes[node.tool_after].tool_price
        set_up = working_time(factory, graph, node, begins_of(nodes, node)) + node.setup
        ready = working_time(factory, graph, node, ready_of(factory, graph, each))
        node.link_price = node.price * _share(ready - set_up, softness.of_links) * softness.link_share
        node.machine_price = node.price - node.link_price
        if node.joins:
            _weigh_predecessors(factory, graph, each, softness.of_links * stretch[node.machine])
        if node.copies:
            lead = nodes[node.tool_before].tool_free - nodes[node.before].finish
            is_contested = node.tool_before != node.before and nodes[node.tool_before].tool_free > 0
            node.tool_price = node.machine_price * _share(lead, softness.of_links) if is_contested else 0.0
            node.machine_price -= node.tool_price


@inline_step
def _weigh_predecessors(factory: Factory, graph: PlanGraph, each: int, softness: float) -> None:
    """Each one's weight is the time by which its finish and its wait pass a bar, just below the latest."""
    node, operation = graph.nodes[each], factory.operations[each]
    node.link_bar, node.link_total = ready_of(factory, graph, each) - softness, 1e-9
    for link in range(operation.first_predecessor, operation.end_predecessor):
        other = factory.linked[link]
        node.link_total += max(
            graph.nodes[other].finish + factory.operations[other].wait - node.link_bar, 0.0
        )


@inline_step
def _price_of_link(successor: Any, ready: int) -> float:
    """What an operation that lets its successor start at this time gets of the price that it passes back."""
    if successor.joins:
        return successor.link_price * max(ready - successor.link_bar, 0.0) / successor.link_total
    return successor.link_price if ready >= successor.release else 0.0


@step
def find_gates(factory: Factory, graph: PlanGraph, window: OpenWindow, first: int, end: int) -> int:
    """For the window between two places, which must not begin before the last one did. Return their count."""
    nodes, count = graph.nodes, 0
    for machine in range(len(window.entries)):
        each = window.entries[machine]
        while nodes[each].position <= end:
            if nodes[each].position <= first:
                window.entries[machine] = each
            each = nodes[each].after
        count = _add_gate(graph, window, each, end, count)
    of_machines, mean_price = count, 0.0
    for at in range(of_machines):
        mean_price += nodes[window.gates[at].operation].price / of_machines
    for each in graph.order[first:end]:
        count = _add_gate(graph, window, nodes[each].tool_after, end, count)
        for link in range(factory.operations[each].first_successor, factory.operations[each].end_successor):
            count = _add_gate(graph, window, factory.linked[link], end, count)
    for at in range(count):
        gate = window.gates[at]
        node = nodes[gate.operation]
        gate.cost = 0.0
        gate.start, gate.soft_start = _starts_at_gate(factory, graph, window, gate.operation)
        rise = max(mean_price if at < of_machines else node.job_price, window.trust.least_price)
        gate.price = node.price * window.stretch[node.machine]
        gate.curvature = rise * window.stretch[node.machine] / (2 * window.trust.radius)
    return count


@inline_step
def _add_gate(graph: PlanGraph, window: OpenWindow, each: int, end: int, count: int) -> int:
    node = graph.nodes[each]
    if each == graph.end or node.position <= end or node.gate != NO_GATE:
        return count
    window.gates[count].operation, node.gate = each, count
    return count + 1


@inline_step
def _starts_at_gate(factory: Factory, graph: PlanGraph, window: OpenWindow, each: int) -> tuple[float, float]:
    """In working time: the true start, and one that is softened as the flow of prices is."""
    node, softness = graph.nodes[each], window.softness
    set_up = working_time(factory, graph, node, begins_of(graph.nodes, node)) + node.setup
    wait = float(working_time(factory, graph, node, ready_of(factory, graph, each)) - set_up)
    overlap = max(softness.of_links - abs(wait), 0.0)
    softened_wait = max(wait, 0.0) + overlap * overlap * (0.25 / softness.of_links)
    return set_up + max(wait, 0.0), set_up + softness.link_share * softened_wait


@inline_step
def cost_at_gate(factory: Factory, graph: PlanGraph, window: OpenWindow, gate: Any) -> float:
    """What the window's changes add to the cost of all that comes after it, by way of one gate."""
    start, soft_start = _starts_at_gate(factory, graph, window, gate.operation)
    delay, soft_delay = start - gate.start, soft_start - gate.soft_start
    cost = gate.curvature * max(delay, soft_delay, 0.0) ** 2
    if soft_delay > 0:
        return cost + gate.price * soft_delay
    curvature = window.trust.for_gains * gate.curvature
    if gate.price + 2 * curvature * soft_delay < 0:  # A gain stops counting, but never turns into a loss.
        soft_delay = -gate.price / (2 * curvature)
    return cost + soft_delay * (gate.price + curvature * soft_delay)


@inline_step
def forget_gates(graph: PlanGraph, window: OpenWindow, count: int) -> None:
    for at in range(count):
        graph.nodes[window.gates[at].operation].gate = NO_GATE
