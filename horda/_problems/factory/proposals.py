"""Draws the moves of the search. Each takes a run of operations of one type to another place."""

from typing import Any

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step, step, variable
from horda._model.jobs import BARRED, Ticks
from horda._problems.annealing.random_numbers import below
from horda._problems.factory.factory import Factory, time_on
from horda._problems.factory.graph import PlanGraph
from horda._problems.factory.homes import NO_HOME, Homes
from horda._problems.factory.moves import MOST_WISHES, FactoryMove, Proposal
from horda._problems.factory.windows import OpenWindow

EARLIER, LATER, TO_A_MATE, ELSEWHERE, EXCHANGE = range(5)
"""The kinds of move: on its own machine, to an operation of its type, to any machine, and for another run."""

SHAPE = np.dtype([(name, np.int64) for name in ("kind", "distance", "back", "on", "lead")])
"""The run reaches up to `back` operations before the one that is drawn, and `on` after it.

`distance` counts operations along a machine, or runs for `TO_A_MATE`. `lead` is that of a `Proposal`.
"""

_SHAPES = 512
# How often each kind is drawn, where `EARLIER` and `LATER` have 1.
_TO_MATES, _TO_OTHER_MACHINES, _EXCHANGES, _EXCHANGES_ON_ONE_MACHINE = 1.5, 1.5, 0.7, 0.1
_RUNS_SHARE = 0.35  # Of the moves, with setups. The others take one operation.
_LEADS_SHARE = 0.1  # Of the moves, with links. These shift a job, so that an operation need not wait for it.
_RUNS = ((0, 1), (1, 0), (0, 3), (3, 0), (5, 5), (5, 5))  # Half of all wishes at most, as there may be two.


def random_shapes(jobs: Ticks, concurrency: float, farthest: float, random: np.random.Generator) -> Any:
    """Moves go up to ``farthest`` operations along a machine. So many operations run at one time."""
    has_choices, has_setups = len(jobs.choices.machine) > len(jobs.due), jobs.setups is not None
    shares = np.array([1.0, 1.0, 0.0, 0.0, _EXCHANGES_ON_ONE_MACHINE])
    if has_setups:
        shares[TO_A_MATE] = _TO_MATES
    if has_choices:
        shares[ELSEWHERE], shares[EXCHANGE] = _TO_OTHER_MACHINES, _EXCHANGES
    shapes = np.zeros(_SHAPES, SHAPE)
    shapes["kind"] = random.choice(len(shares), _SHAPES, p=shares / shares.sum())
    near = random.geometric(0.5, _SHAPES)
    shapes["distance"] = np.where(
        shapes["kind"] == TO_A_MATE, near, np.maximum(farthest ** random.random(_SHAPES), near)
    )
    if has_setups:
        runs = random.choice(_RUNS, _SHAPES) * (random.random((_SHAPES, 1)) < _RUNS_SHARE)
        shapes["back"], shapes["on"] = runs.T
    if jobs.links:
        leads = random.integers(1, int(1.5 * concurrency) + 2, _SHAPES)
        shapes["lead"] = np.where(random.random(_SHAPES) < _LEADS_SHARE, leads, 0)
    return shapes


@inline_step
def propose(
    factory: Factory,
    graph: PlanGraph,
    window: OpenWindow,
    move: FactoryMove,
    shape: Any,
    first: int,
    end: int,
    random: Ints,
) -> Proposal:
    """Fill in a move's wishes, within the window between two places. There may be none."""
    nodes = graph.nodes
    head = tail = graph.order[first + below(random, end - first)]
    for _ in range(shape.back):
        before = nodes[head].before
        head = before if nodes[before].position > first and nodes[before].type == nodes[head].type else head
    tail = _end_of_run(nodes, tail, shape.on, end, graph.end)
    if shape.kind == EARLIER:
        near = _along_machine(nodes, nodes[head].before, -shape.distance, first, end)
    elif shape.kind == LATER:
        near = _along_machine(nodes, tail, shape.distance, first, end)
    else:
        near = _on_any_machine(factory, graph, window, head, first, end, random)
        if shape.kind == TO_A_MATE:
            near = _by_a_mate(nodes, head, tail, near, shape.distance, first, end, random)
        else:
            near = _along_machine(nodes, near, below(random, 2 * shape.distance) - shape.distance, first, end)
    is_own = nodes[near].machine == nodes[head].machine
    if is_own and nodes[nodes[head].before].position <= nodes[near].position <= nodes[tail].position:
        return Proposal(0, 0, 0)
    run = _wish(factory, graph, move, 0, head, tail, near)
    if shape.kind != EXCHANGE or run == 0:
        return Proposal(run, run, shape.lead)
    other = nodes[near].after
    if nodes[other].position > end or other == nodes[head].before:
        return Proposal(0, 0, 0)
    others_tail = _end_of_run(nodes, other, shape.back + shape.on, end, nodes[head].before)
    wishes = _wish(factory, graph, move, run, other, others_tail, nodes[head].before)
    return Proposal(wishes if wishes > run else 0, run, shape.lead)


@step
def propose_return(
    factory: Factory,
    graph: PlanGraph,
    window: OpenWindow,
    move: FactoryMove,
    homes: Homes,
    lead: int,
    each: int,
    end: int,
) -> Proposal:
    """Wish an operation that has moved back between its old neighbours, as near to its place as can be."""
    nodes, home = graph.nodes, homes.places[each]
    if home.stays or home.machine == NO_HOME:
        return Proposal(0, 0, 0)
    near = other = window.entries[home.machine]
    while nodes[nodes[other].after].position <= end:
        other = nodes[other].after
        if homes.places[other].stays and homes.places[other].rank > home.rank:
            break
        if other != each and (homes.places[other].stays or nodes[other].position < nodes[each].position):
            near = other
    if near == nodes[each].before:
        return Proposal(0, 0, 0)
    wishes = _wish(factory, graph, move, variable(0), each, each, near)
    return Proposal(wishes, wishes, lead)


@inline_step
def _end_of_run(nodes: Any, each: int, most: int, end: int, barrier: int) -> int:
    """Go on by up to so many operations of the same type, and not to the barrier."""
    for _ in range(most):
        after = nodes[each].after
        if nodes[after].position > end or nodes[after].type != nodes[each].type or after == barrier:
            break
        each = after
    return each


@inline_step
def _along_machine(nodes: Any, each: int, steps: int, first: int, end: int) -> int:
    """Go forward or back, but no further than the window allows."""
    while steps > 0 and nodes[nodes[each].after].position <= end:
        each, steps = nodes[each].after, steps - 1
    while steps < 0 and nodes[each].position > first:
        each, steps = nodes[each].before, steps + 1
    return each


@inline_step
def _by_a_mate(
    nodes: Any, head: int, tail: int, near: int, distance: int, first: int, end: int, random: Ints
) -> int:
    """A node after which a run would stand next to another of its type, or else the run's own place.

    It lies so many runs along the machine of ``near``, or along the list of the run's tool.
    """
    goes_on, by_tool, kind = below(random, 2), nodes[head].copies and below(random, 2), nodes[head].type
    each, found, is_in_run = near, nodes[head].before, by_tool or nodes[near].machine == nodes[head].machine
    if is_in_run:
        each = tail if goes_on else head
    while distance:
        last = each
        if by_tool:
            each = nodes[each].tool_after if goes_on else nodes[each].tool_before
        else:
            each = nodes[each].after if goes_on else nodes[each].before
        if not first < nodes[each].position <= end:
            break
        is_same_run = is_in_run and (nodes[each].before if goes_on else nodes[each].after) == last
        is_in_run = nodes[each].type == kind
        if is_in_run and not is_same_run:
            found, distance = each if below(random, 2) else nodes[each].before, distance - 1
    return found


@inline_step
def _on_any_machine(
    factory: Factory, graph: PlanGraph, window: OpenWindow, each: int, first: int, end: int, random: Ints
) -> int:
    """The last node before an operation's position, on a machine that can run it."""
    nodes, operation = graph.nodes, factory.operations[each]
    machine = factory.choices[
        operation.first_choice + below(random, operation.end_choice - operation.first_choice)
    ].machine
    if machine == nodes[each].machine:
        return nodes[each].before
    if end - first > len(window.entries) ** 2:  # Then going back in the order is the shorter way.
        for at in range(nodes[each].position - 2, first - 1, -1):
            if nodes[graph.order[at]].machine == machine:
                return graph.order[at]
    near = window.entries[machine]
    while nodes[nodes[near].after].position < nodes[each].position:
        near = nodes[near].after
    return near


@inline_step
def _wish(
    factory: Factory, graph: PlanGraph, move: FactoryMove, count: int, head: int, tail: int, near: int
) -> int:
    """Add wishes for a run to follow a node, as far as its machine can run them. Return the new count."""
    nodes, each, machine = graph.nodes, head, graph.nodes[near].machine
    while count < MOST_WISHES:
        time = nodes[each].time if machine == nodes[each].machine else time_on(factory, each, machine)
        if time == BARRED:
            break
        wish = move.wishes[count]
        wish.operation, wish.near, wish.time, count = each, near, time, count + 1
        if each == tail:
            break
        each, near = nodes[each].after, each
    return count
