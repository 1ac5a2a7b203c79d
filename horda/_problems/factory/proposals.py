"""Draws the moves of the search. Each takes a run of operations of one type to another place."""

from typing import Any

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step
from horda._model.jobs import BARRED, Ticks
from horda._problems.annealing.random_numbers import below
from horda._problems.factory.factory import Factory, time_on
from horda._problems.factory.graph import Graph
from horda._problems.factory.knobs import K
from horda._problems.factory.moves import MOST_WISHES, Move, Proposal
from horda._problems.factory.windows import Window

EARLIER, LATER, TO_A_MATE, ELSEWHERE, EXCHANGE = range(5)
"""The kinds of move: on its own machine, to an operation of its type, to any machine, and for another run."""

SHAPE = np.dtype([(name, np.int64) for name in ("kind", "distance", "back", "on", "lead")])
"""The run reaches up to `back` operations before the one that is drawn, and `on` after it."""

_SHAPES = 512
_RUNS = ((0, 1), (1, 0), (0, 3), (3, 0), (5, 5), (5, 5))  # Half of all wishes at most, as there may be two.


def random_shapes(jobs: Ticks, concurrency: float, farthest: float, random: np.random.Generator) -> Any:
    """Moves go up to ``farthest`` operations along a machine. So many operations run at one time."""
    has_choices, has_setups = len(jobs.choices.machine) > len(jobs.due), jobs.setups is not None
    shares = np.array(
        [
            1,
            1,
            K("mate", 1.5) if has_setups else 0,
            K("else", 1.5) if has_choices else 0,
            K("ex", 0.7) if has_choices else K("ex0", 0.1),
        ]
    )
    shapes = np.zeros(_SHAPES, SHAPE)
    shapes["kind"] = random.choice(len(shares), _SHAPES, p=shares / shares.sum())
    near = random.geometric(K("dist", 0.5), _SHAPES)
    shapes["distance"] = np.where(
        shapes["kind"] == TO_A_MATE, near, np.maximum(farthest ** random.random(_SHAPES), near)
    )
    if has_setups:
        runs = random.choice(_RUNS, _SHAPES) * (random.random((_SHAPES, 1)) < K("run", 0.35))
        shapes["back"], shapes["on"] = runs.T
    if jobs.links:
        leads = random.integers(1, int(1.5 * concurrency) + 2, _SHAPES)
        shapes["lead"] = np.where(random.random(_SHAPES) < K("lead", 0.1), leads, 0)
    return shapes


@inline_step
def propose(
    factory: Factory, graph: Graph, window: Window, move: Move, shape: Any, first: int, end: int, random: Ints
) -> Proposal:
    """Fill in a move's wishes, within the window between two places. There may be none."""
    nodes = graph.nodes
    head = tail = graph.order[first + below(random, end - first)]
    for _ in range(shape.back):
        before = nodes[head].before
        head = before if nodes[before].position > first and nodes[before].type == nodes[head].type else head
    tail = _end_of_run(nodes, tail, shape.on, end, graph.end)
    if shape.kind == TO_A_MATE:
        near = _by_a_mate(graph, head, tail, shape.distance, first, end, random)
    else:
        near, steps = nodes[head].before, -shape.distance
        if shape.kind == LATER:
            near, steps = tail, shape.distance
        elif shape.kind != EARLIER:
            near = _on_any_machine(factory, graph, window, head, first, random)
            steps = below(random, 2 * shape.distance) - shape.distance
        near = _along_machine(nodes, near, steps, first, end)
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
def _by_a_mate(graph: Graph, head: int, tail: int, distance: int, first: int, end: int, random: Ints) -> int:
    """A node after which a run would stand next to another operation of its type, or else its own place."""
    nodes, goes_on = graph.nodes, below(random, 2)
    each = found = tail if goes_on else head
    at = nodes[each].position - 1
    while distance > 0:
        if (
            nodes[each].copies
            and nodes[nodes[each].tool_after if goes_on else nodes[each].tool_before].type == nodes[each].type
        ):
            at = (
                nodes[nodes[each].tool_after if goes_on else nodes[each].tool_before].position - 1
            )  # A mould is often the type too, and its list is a short cut.
        else:
            at += 2 * goes_on - 1
        if not first <= at < end:
            break
        if nodes[graph.order[at]].type == nodes[head].type:
            each = found = graph.order[at]
            distance -= 1
    return found if below(random, 2) else nodes[found].before


@inline_step
def _on_any_machine(
    factory: Factory, graph: Graph, window: Window, each: int, first: int, random: Ints
) -> int:
    """The last node before an operation's position, on a machine that can run it."""
    operation = factory.operations[each]
    chosen = operation.first_choice + below(random, operation.end_choice - operation.first_choice)
    machine = factory.choices[chosen].machine
    for at in range(graph.nodes[each].position - 2, first - 1, -1):
        if graph.nodes[graph.order[at]].machine == machine:
            return graph.order[at]
    return window.entries[machine]


@inline_step
def _wish(factory: Factory, graph: Graph, move: Move, count: int, head: int, tail: int, near: int) -> int:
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
