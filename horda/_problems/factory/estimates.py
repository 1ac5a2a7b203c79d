"""Estimates what a move would cost, so that most bad ones are rejected without being made.

The operations that the move touches are timed anew on their machine. What that does to their neighbours
counts at those neighbours' prices.
"""

from typing import Any, NamedTuple

from horda._kernels.decorators import inline_step
from horda._problems.factory.factory import Factory
from horda._problems.factory.graph import PlanGraph, ready_of
from horda._problems.factory.moves import FactoryMove, Proposal
from horda._problems.factory.windows import OpenWindow, working_time
from horda._problems.shop.shop import setup_of

_MOST_PASSED = 6  # Operations on its own machine. Beyond so many, the two ends of a move are priced apart.


class _Site(NamedTuple):
    """A stretch of one machine that a move changes."""

    before: int
    """The node before it, and `behind` the one after it."""
    behind: int
    first_wish: int
    end_wish: int
    """The wishes of the run that comes here."""
    passed: int
    """The first of the operations that the run passes, if it `passes` any."""
    passes: int


@inline_step
def estimate(
    factory: Factory, graph: PlanGraph, window: OpenWindow, move: FactoryMove, proposal: Proposal, level: Any
) -> float:
    nodes, wishes, run = graph.nodes, move.wishes, proposal.run
    head, near = nodes[wishes[0].operation], nodes[wishes[0].near]
    behind, goes_later = nodes[wishes[run - 1].operation].after, near.position > head.position
    arrival = _Site(wishes[0].near, near.after, 0, run, near.after, 0)
    departure = _Site(head.before, behind, run, proposal.wishes, behind, 0)
    sites, is_own = 2, near.machine == head.machine
    if proposal.wishes > run:
        arrival = _Site(
            wishes[0].near, nodes[wishes[proposal.wishes - 1].operation].after, 0, run, near.after, 0
        )
    elif is_own:
        count = (
            _count_up_to(nodes, behind, wishes[0].near)
            if goes_later
            else _count_up_to(nodes, near.after, head.before)
        )
        if count and goes_later:
            arrival, sites = _Site(head.before, near.after, 0, run, behind, count), 1
        elif count:
            arrival, sites = _Site(wishes[0].near, behind, 0, run, near.after, count), 1
    cost = 0.0
    for number in range(sites):
        # The price of the operation that the run goes before includes the run's, which it no longer delays.
        discount = head.job_price * run if number == 0 and sites == 2 and is_own and not goes_later else 0.0
        cost += _cost_at(
            factory,
            graph,
            window,
            move,
            departure if number else arrival,
            level,
            goes_later,
            proposal.lead > 0,
            discount,
        )
    return cost


@inline_step
def _count_up_to(nodes: Any, each: int, last: int) -> int:
    """The operations from one to another on a machine, or 0 if they are too many."""
    for count in range(_MOST_PASSED):
        if each == last:
            return count + 1
        each = nodes[each].after
    return 0


@inline_step
def _cost_at(
    factory: Factory,
    graph: PlanGraph,
    window: OpenWindow,
    move: FactoryMove,
    site: _Site,
    level: Any,
    goes_later: bool,
    takes_along: bool,
    discount: float,
) -> float:
    """All times are working times of the site's machine."""
    nodes, before, cost = graph.nodes, graph.nodes[site.before], 0.0
    clock = working_time(factory, graph, before, before.finish)
    kind, stretch = before.type, window.stretch[before.machine]
    passed, count, number = site.passed, site.passes, site.first_wish
    while count or number < site.end_wish:
        if count and (goes_later or number == site.end_wish):
            each, time, is_free = passed, nodes[passed].time, False
            passed, count = nodes[passed].after, count - 1
        else:
            each, time, is_free = move.wishes[number].operation, move.wishes[number].time, takes_along
            number += 1
        node = nodes[each]
        if graph.has_setups:
            setup = setup_of(factory.shop, before.machine, kind, each)
            clock, kind, cost = clock + setup, node.type, cost + level.setup * (setup - node.setup)
        if goes_later or not is_free:
            clock = max(clock, working_time(factory, graph, before, ready_of(factory, graph, each)))
        clock += time
        delay = (clock - working_time(factory, graph, before, node.finish)) * stretch
        cost += level.processing * (time - node.time)
        cost += (
            node.job_price * delay
            if is_free
            else _cost_of_delay(factory, nodes, each, delay) + level.finish * delay
        )
    if site.behind == graph.end:
        return cost
    behind = nodes[site.behind]
    if graph.has_setups:
        setup = setup_of(factory.shop, before.machine, kind, site.behind)
        clock, cost = clock + setup, cost + level.setup * (setup - behind.setup)
    ready = working_time(factory, graph, behind, ready_of(factory, graph, site.behind))
    old_clock = working_time(factory, graph, behind, nodes[behind.before].finish) + behind.setup
    return cost + max(behind.price - discount, 0.0) * stretch * (max(clock, ready) - max(old_clock, ready))


@inline_step
def _cost_of_delay(factory: Factory, nodes: Any, each: int, delay: float) -> float:
    """For an operation itself, and for its successors if they keep their places."""
    node, operation = nodes[each], factory.operations[each]
    cost = node.weight * _beyond(delay, node.due - node.finish)
    for link in range(operation.first_successor, operation.end_successor):
        successor = nodes[factory.linked[link]]
        slack = nodes[successor.before].finish + successor.setup - node.finish - operation.wait
        cost += successor.price * _beyond(delay, slack)
    return cost


@inline_step
def _beyond(delay: float, slack: int) -> float:
    """What a delay passes on. A negative slack is the most that a gain can pass on."""
    return max(delay, float(slack)) - max(slack, 0)
