"""A plan as the search holds it: the disjunctive graph, with a topological order and each operation's times.

Each machine and each tool has a doubly linked list of its operations, in that order.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.decorators import inline_step, kernel, step, variable
from horda._model.jobs import NO_TOOL, NO_TYPE, Ticks
from horda._model.plan import Plan
from horda._problems.factory.factory import Factory, time_on
from horda._problems.factory.shifts import NEVER, run_in_shifts
from horda._problems.shop.shop import setup_of

NODE = np.dtype(
    [
        # What the timing of every operation needs stands first, so that it shares a line of the cache.
        *((name, np.int64) for name in ("finish", "setup", "time", "release", "lag", "kept_finish")),
        *((name, np.uint32) for name in ("before", "predecessor", "needs")),
        ("position", np.int32),
        *((name, np.int64) for name in ("opens", "closes", "due")),
        *(
            (name, np.float64)
            for name in ("weight", "price", "job_price", "machine_price", "link_price", "tool_price")
        ),
        ("tool_latest", np.int64),
        *((name, np.uint32) for name in ("after", "tool_before", "tool_after", "machine", "shift")),
        *((name, np.int32) for name in ("type", "copies", "is_gate")),
    ]
)
"""An operation, or the beginning of a machine, or the end of every list.

`before` and `after` are its neighbours on the machine. `predecessor` is the first of those that it is linked
to, and `lag` that one's wait. `kept_finish` is the finish in the last plan that was accepted. `shift`, `opens`
and `closes` are those of the shift in which it ended last. `position` counts from 1, so that the beginning of a
machine has 0. `tool_latest` is the latest finish of any holder of
its tool up to itself. The prices are those of `windows`.
"""

IS_DUE, JOINS, HOLDS_TOOL = 1, 2, 4
"""The bits of `needs`."""


class Graph(NamedTuple):
    nodes: Any
    """The operations, then the beginning of each machine, and then the node `end`."""
    order: Any
    end: int
    has_setups: bool
    has_shifts: bool
    has_copies: bool
    """Whether there are several of any tool."""

    def plan(self) -> Plan:
        return Plan(self.order.astype(np.int64), self.nodes["machine"][: len(self.order)].astype(np.int64))


def graph_of(jobs: Ticks, factory: Factory, plan: Plan) -> Graph:
    n, machines = len(plan.order), len(factory.first_shift)
    nodes, end = np.zeros(n + machines + 1, NODE), n + machines
    for name in "before", "after", "predecessor", "tool_before", "tool_after":
        nodes[name] = end
    beginnings = nodes[n:end]
    beginnings["finish"], beginnings["type"] = factory.shop.free_from, factory.shop.set_up_for
    beginnings["machine"], beginnings["shift"] = np.arange(machines), factory.first_shift
    nodes["position"][end], nodes["type"][end] = n + 1, NO_TYPE
    has_copies = bool(jobs.tools and jobs.tools.copies.max() > 1)
    order = plan.order.astype(np.uint32)
    graph = Graph(nodes, order, end, jobs.setups is not None, jobs.calendars is not None, has_copies)
    nodes["machine"][:n] = plan.machine
    _link(factory, graph, np.arange(n, end), np.full(len(factory.first_copy) - 1, end))
    return graph


@kernel
def _link(factory: Factory, graph: Graph, last_on_machine: Any, last_holder: Any) -> None:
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
        if job.weight > 0:
            node.needs |= IS_DUE
        if operation.end_predecessor > operation.first_predecessor:
            node.predecessor = factory.linked[operation.first_predecessor]
            node.lag = factory.operations[node.predecessor].wait
        if operation.end_predecessor > operation.first_predecessor + 1:
            node.needs |= JOINS
        if operation.tool != NO_TOOL:
            node.needs |= HOLDS_TOOL
            node.copies = factory.first_copy[operation.tool + 1] - factory.first_copy[operation.tool]
            node.tool_before, last_holder[operation.tool] = last_holder[operation.tool], each
            nodes[node.tool_before].tool_after = each
    _renew(factory, graph, variable(0), len(graph.order))


@inline_step
def ready_of(factory: Factory, graph: Graph, each: int) -> int:
    """When an operation is released, and its predecessors have finished and waited."""
    node = graph.nodes[each]
    ready = max(node.release, graph.nodes[node.predecessor].finish + node.lag)
    if node.needs & JOINS:
        for link in range(
            factory.operations[each].first_predecessor + 1, factory.operations[each].end_predecessor
        ):
            predecessor = factory.linked[link]
            ready = max(ready, graph.nodes[predecessor].finish + factory.operations[predecessor].wait)
    return ready


@inline_step
def begins_of(nodes: Any, node: Any) -> int:
    """When an operation has its machine and its tool."""
    begins = nodes[node.before].finish
    if node.copies == 1:
        return max(begins, nodes[node.tool_before].finish)
    if node.copies > 1:
        return _with_a_copy(nodes, node.tool_before, node.copies, begins)
    return begins


@step
def _with_a_copy(nodes: Any, last_holder: int, copies: int, time: int) -> int:
    """The first moment from a time on at which fewer of the earlier holders are unfinished than there are copies."""
    while True:
        holder, unfinished, soonest = last_holder, 0, NEVER
        while nodes[holder].tool_latest > time:
            if nodes[holder].finish > time:
                unfinished, soonest = unfinished + 1, min(soonest, nodes[holder].finish)
            holder = nodes[holder].tool_before
        if unfinished < copies:
            return time
        time = soonest


@inline_step
def retime(factory: Factory, graph: Graph, first: int, end: int) -> tuple[float, int]:
    """Work out the finishes between two places. Return the rise since `keep` in tardiness and in finishes."""
    nodes, order, rise, finishes = graph.nodes, graph.order[first:end], 0.0, 0
    for at in range(len(order)):
        node = nodes[order[at]]
        begins = nodes[node.before].finish
        ready = max(node.release, nodes[node.predecessor].finish + node.lag)
        if node.needs > IS_DUE:
            begins, ready = begins_of(nodes, node), ready_of(factory, graph, order[at])
        finish = max(begins + node.setup, ready) + node.time
        if graph.has_shifts and (begins < node.opens or finish >= node.closes):
            _, finish, node.shift = run_in_shifts(
                factory.shifts, node.shift, begins, node.setup, ready, node.time
            )
            node.opens, node.closes = factory.shifts[node.shift].opens, factory.shifts[node.shift].closes
        node.finish = finish
        finishes += finish - node.kept_finish
        if node.needs:
            rise += node.weight * (max(finish, node.due) - max(node.kept_finish, node.due))
            if node.copies > 1:
                node.tool_latest = max(finish, nodes[node.tool_before].tool_latest)
    return rise, finishes


@inline_step
def keep(graph: Graph, first: int, end: int) -> None:
    for each in graph.order[first:end]:
        graph.nodes[each].kept_finish = graph.nodes[each].finish


@inline_step
def restore(graph: Graph, first: int, end: int) -> None:
    """Go back to the finishes that were kept, once the lists are as they were."""
    nodes = graph.nodes
    for each in graph.order[first:end]:
        nodes[each].finish = nodes[each].kept_finish
    if graph.has_copies:
        for each in graph.order[first:end]:
            nodes[each].tool_latest = max(nodes[each].finish, nodes[nodes[each].tool_before].tool_latest)


@step
def refresh(factory: Factory, graph: Graph, first: int, end: int) -> None:
    """Work out the finishes between two places, keep them, and sort that part of the order by time."""
    _renew(factory, graph, first, end)
    sort_by_start(graph, first, end)


@step
def _renew(factory: Factory, graph: Graph, first: int, end: int) -> None:
    retime(factory, graph, first, end)
    keep(graph, first, end)


@step
def sort_by_start(graph: Graph, first: int, end: int) -> None:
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
def relocate(factory: Factory, graph: Graph, each: int, position: int, near: int, time: int) -> int:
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
def _relink_tool(graph: Graph, each: int) -> None:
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
def _set_up(factory: Factory, graph: Graph, each: int) -> int:
    """Renew an operation's setup, and return the rise."""
    if each == graph.end:
        return 0
    node = graph.nodes[each]
    old = node.setup
    node.setup = setup_of(factory.shop, node.machine, graph.nodes[node.before].type, each)
    return node.setup - old
