"""A plan as the search holds it: the disjunctive graph, with a topological order and each operation's times.

Each machine and each tool has a doubly linked list of its operations, in that order.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.decorators import inline_step, kernel, step
from horda._model.jobs import NO_TOOL, NO_TYPE, Ticks
from horda._model.plan import Plan
from horda._problems.factory.factory import Factory, time_on
from horda._problems.factory.shifts import NEVER, run_in_shifts
from horda._problems.shop.shop import setup_of

NODE = np.dtype(
    [
        *((name, np.int64) for name in ("finish", "setup", "time", "release", "lag")),
        *((name, np.uint32) for name in ("before", "after", "predecessor", "successor")),
        *((name, np.int32) for name in ("position", "gate")),
        *((name, np.int64) for name in ("kept_finish", "opens", "closes", "due")),
        ("weight", np.float64),
        *((name, np.int32) for name in ("joins", "forks", "copies", "type")),
        *((name, np.uint32) for name in ("machine", "shift", "tool_before", "tool_after")),
        *((name, np.float64) for name in ("price", "job_price", "machine_price", "link_price", "tool_price")),
        *((name, np.float64) for name in ("link_bar", "link_total")),
        *((name, np.int64) for name in ("tool_free", "tool_latest", "kept_free", "kept_latest")),
    ],
)
"""An operation, or the beginning of a machine, or the end of every list, or a copy of a tool that is held.

- `before` and `after` are its neighbours on the machine, and `tool_before` and `tool_after` on the tool.
- `predecessor` and `successor` are the first that it is linked to. It `joins` or `forks` if there are more.
  `lag` is that predecessor's wait.
- `position` is its place in the order, counted from 1. The beginning of a machine has 0.
- `shift`, `opens` and `closes` are those of the shift in which it ended last, which saves looking for it.
- `copies` is the count of its tool, and 0 without one. `tool_free` is when the next holder gets a copy,
  and `tool_latest` the latest finish of that tool's holders up to itself.
- `gate` and the prices are explained in `windows`. The fields that are `kept` serve to undo a move.
"""

NO_GATE = -1


class PlanGraph(NamedTuple):
    nodes: Any
    """The operations, the beginning of each machine, the node `end`, and each copy that is held at first."""
    order: Any
    end: int
    has_setups: bool
    has_shifts: bool

    def plan(self) -> Plan:
        return Plan(self.order.astype(np.int64), self.nodes["machine"][: len(self.order)].astype(np.int64))


def graph_of(jobs: Ticks, factory: Factory, plan: Plan) -> PlanGraph:
    n, machines = len(plan.order), len(factory.first_shift)
    held, end = np.flatnonzero(factory.copy_free_from), n + machines
    nodes = np.zeros(end + 1 + len(held), NODE)
    nodes["finish"][end + 1 :] = factory.copy_free_from[held]
    for name in "before", "after", "predecessor", "successor", "tool_before", "tool_after":
        nodes[name] = end
    nodes["gate"] = NO_GATE
    beginnings = nodes[n:end]
    beginnings["finish"], beginnings["type"] = factory.shop.free_from, factory.shop.set_up_for
    beginnings["machine"], beginnings["shift"] = np.arange(machines), factory.first_shift
    nodes["position"][end], nodes["type"][end] = n + 1, NO_TYPE
    order = plan.order.astype(np.uint32)
    graph = PlanGraph(nodes, order, end, jobs.setups is not None, jobs.calendars is not None)
    nodes["machine"][:n] = plan.machine
    last_holder = np.full(len(factory.first_copy) - 1, end)
    if len(held):
        _link_held_copies(factory, graph, factory.first_copy.searchsorted(held, "right") - 1, last_holder)
    _link(factory, graph, np.arange(n, end), last_holder)
    return graph


@kernel
def _link_held_copies(factory: Factory, graph: PlanGraph, tools: Any, last_holder: Any) -> None:
    """Each stands at the head of its tool's list, like an operation that is not in the order."""
    for at in range(len(tools)):
        each = graph.end + 1 + at
        _append_holder(factory, graph, each, tools[at], last_holder)
        pass_tool_on(graph.nodes, each)


@inline_step
def _append_holder(factory: Factory, graph: PlanGraph, each: int, tool: int, last_holder: Any) -> None:
    node = graph.nodes[each]
    node.copies = factory.first_copy[tool + 1] - factory.first_copy[tool]
    node.tool_before, last_holder[tool] = last_holder[tool], each
    graph.nodes[node.tool_before].tool_after = each


@kernel
def _link(factory: Factory, graph: PlanGraph, last_on_machine: Any, last_holder: Any) -> None:
    nodes = graph.nodes
    for position in range(len(graph.order)):
        each = graph.order[position]
        node, operation, job = nodes[each], factory.operations[each], factory.shop.jobs[each]
        node.position, node.release, node.due, node.weight = position + 1, job.release, job.due, job.weight
        node.type, node.time = job.type, time_on(factory, each, node.machine)
        node.shift, node.opens = factory.first_shift[node.machine], NEVER
        node.before, last_on_machine[node.machine] = last_on_machine[node.machine], each
        nodes[node.before].after = each
        node.setup = setup_of(factory.shop, node.machine, nodes[node.before].type, each)
        if operation.end_successor > operation.first_successor:
            node.successor = factory.linked[operation.first_successor]
        node.forks = operation.end_successor > operation.first_successor + 1
        if operation.end_predecessor > operation.first_predecessor:
            node.predecessor = factory.linked[operation.first_predecessor]
            node.lag = factory.operations[node.predecessor].wait
        node.joins = operation.end_predecessor > operation.first_predecessor + 1
        if operation.tool != NO_TOOL:
            _append_holder(factory, graph, each, operation.tool, last_holder)


@inline_step
def ready_of(factory: Factory, graph: PlanGraph, each: int) -> int:
    """When an operation is released, and its predecessors have finished and waited."""
    node = graph.nodes[each]
    ready = max(node.release, graph.nodes[node.predecessor].finish + node.lag)
    if node.joins:
        for link in range(
            factory.operations[each].first_predecessor + 1, factory.operations[each].end_predecessor
        ):
            predecessor = factory.linked[link]
            ready = max(ready, graph.nodes[predecessor].finish + factory.operations[predecessor].wait)
    return ready


@inline_step
def begins_of(nodes: Any, node: Any) -> int:
    """When an operation has its machine and its tool."""
    if node.copies:
        return max(nodes[node.before].finish, nodes[node.tool_before].tool_free)
    return nodes[node.before].finish


@inline_step
def pass_tool_on(nodes: Any, each: int) -> None:
    """Work out when the next holder gets a copy: once fewer holders are unfinished than there are copies."""
    node = nodes[each]
    if node.copies == 1:
        node.tool_free = node.finish
        return
    node.tool_latest = max(node.finish, nodes[node.tool_before].tool_latest)
    time = nodes[node.tool_before].tool_free
    holder, unfinished, soonest = each, 0, NEVER
    while nodes[holder].tool_latest > time:
        if nodes[holder].finish > time:
            unfinished, soonest = unfinished + 1, min(soonest, nodes[holder].finish)
        holder = nodes[holder].tool_before
    node.tool_free = time if unfinished < node.copies else soonest


@inline_step
def finish_of(factory: Factory, graph: PlanGraph, each: int) -> int:
    """By the finishes of the operations that it waits for."""
    node = graph.nodes[each]
    begins, ready = begins_of(graph.nodes, node), ready_of(factory, graph, each)
    finish = max(begins + node.setup, ready) + node.time
    if graph.has_shifts and (begins < node.opens or finish >= node.closes):
        _, finish, node.shift = run_in_shifts(
            factory.shifts, node.shift, begins, node.setup, ready, node.time
        )
        node.opens, node.closes = factory.shifts[node.shift].opens, factory.shifts[node.shift].closes
    return finish


@step
def refresh(factory: Factory, graph: PlanGraph, first: int, end: int) -> None:
    """Work out the finishes between two places, and sort that part of the order by time."""
    for each in graph.order[first:end]:
        node = graph.nodes[each]
        node.finish = finish_of(factory, graph, each)
        if node.copies:
            pass_tool_on(graph.nodes, each)
    sort_by_start(graph, first, end)


@step
def sort_by_start(graph: PlanGraph, first: int, end: int) -> None:
    """An insertion sort. The holders of a tool keep their order, which decides who gets which copy."""
    nodes, order = graph.nodes, graph.order
    for at in range(first + 1, end):
        each = order[at]
        start = nodes[each].finish - nodes[each].time
        while (
            at > first
            and nodes[order[at - 1]].finish - nodes[order[at - 1]].time > start
            and order[at - 1] != nodes[each].tool_before
        ):
            order[at] = order[at - 1]
            nodes[order[at]].position = at + 1
            at -= 1
        order[at], nodes[each].position = each, at + 1


@inline_step
def relocate(factory: Factory, graph: PlanGraph, each: int, position: int, near: int, time: int) -> int:
    """Move an operation to a position of the order, and to the machine of the node ``near``, with this time.

    That is another node than its own, and the nearer to the position the better. Return the rise in setups.
    """
    nodes, order = graph.nodes, graph.order
    node = nodes[each]
    for at in range(node.position - 1, position - 1):
        order[at] = order[at + 1]
        nodes[order[at]].position = at + 1
    for at in range(node.position - 1, position - 1, -1):
        order[at] = order[at - 1]
        nodes[order[at]].position = at + 1
    order[position - 1], node.position = each, position

    left_behind = node.after
    nodes[node.before].after, nodes[node.after].before = node.after, node.before
    while nodes[near].position > position:
        near = nodes[near].before
    while nodes[nodes[near].after].position < position:
        near = nodes[near].after
    node.before, node.after = near, nodes[near].after
    nodes[node.before].after = nodes[node.after].before = each
    if node.machine != nodes[near].machine:
        node.machine, node.time, node.shift, node.opens = nodes[near].machine, time, nodes[near].shift, NEVER
    if node.copies:
        _relink_tool(graph, each)
    if not graph.has_setups:
        return 0
    return (
        _set_up(factory, graph, left_behind)
        + _set_up(factory, graph, each)
        + _set_up(factory, graph, node.after)
    )


@inline_step
def _relink_tool(graph: PlanGraph, each: int) -> None:
    nodes, node = graph.nodes, graph.nodes[each]
    before, after = node.tool_before, node.tool_after
    nodes[before].tool_after, nodes[after].tool_before = after, before
    while before != graph.end and nodes[before].position > node.position:
        before, after = nodes[before].tool_before, before
    while nodes[after].position < node.position:
        before, after = after, nodes[after].tool_after
    node.tool_before, node.tool_after = before, after
    nodes[before].tool_after = nodes[after].tool_before = each


@inline_step
def _set_up(factory: Factory, graph: PlanGraph, each: int) -> int:
    """Renew an operation's setup, and return the rise."""
    if each == graph.end:
        return 0
    node = graph.nodes[each]
    old = node.setup
    node.setup = setup_of(factory.shop, node.machine, graph.nodes[node.before].type, each)
    return node.setup - old
