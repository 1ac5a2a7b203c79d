"""Simulated annealing on one window after another."""

from typing import Any, NamedTuple

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step, variable
from horda._problems.annealing.cooling import Levels
from horda._problems.annealing.random_numbers import below
from horda._problems.factory.estimates import estimate
from horda._problems.factory.factory import Factory
from horda._problems.factory.graph import PlanGraph, refresh, sort_by_start
from horda._problems.factory.homes import Homes, count_moves, expected_moves, toggle_back
from horda._problems.factory.moves import FactoryMove, make, undo
from horda._problems.factory.proposals import propose, propose_return
from horda._problems.factory.ripple import Ripple, accept, restore, spread
from horda._problems.factory.windows import OpenWindow, Softness, find_gates, forget_gates, pass_prices_back

_LOOKAHEAD = 5  # Windows. So much of what follows a window is timed and priced anew for it.
_EVEN = 0.02  # Of the temperature: an estimate that says that a move changes nothing.
_ONE_EVEN_MOVE_IN = 3  # Those keep the search moving, but are most of all moves.
_ONE_RETURN_IN = 4  # Proposals, if there is an earlier plan.
_OPERATIONS_A_MOVE, _FEWEST_MOVES = 20, 10

# Steps, for a factory without shifts.
_STEPS_A_PROPOSAL = 16.0
_STEPS_A_PLACEMENT = 25.0
_STEPS_A_TIMING = 2.0
_STEPS_A_GATE = 3.0
_STEPS_A_PRICE = 2.2
_STEPS_A_POSITION = 0.1


class WindowWalk(NamedTuple):
    """How one window is searched."""

    size: int
    """Its operations."""
    shapes: Any
    allowances: Floats
    """Exponentially distributed. One of these times the temperature is how far a move may raise the cost."""
    softness: Softness
    """For the prices within it, which serve the estimates."""


class Segment(NamedTuple):
    """The places of the order that one thread changes."""

    first: int
    end: int


@kernel
def reprice(factory: Factory, graph: PlanGraph, window: OpenWindow, segment: Segment, levels: Levels) -> None:
    """Work out all times, and the prices from a segment on. No operation changes its segment."""
    refresh(factory, graph, variable(0), segment.first)
    refresh(factory, graph, segment.first, segment.end)
    refresh(factory, graph, segment.end, len(graph.order))
    pass_prices_back(
        factory, graph, window.stretch, window.softness, levels[0].finish, segment.first, len(graph.order)
    )


@kernel
def sweep(
    factory: Factory,
    graph: PlanGraph,
    window: OpenWindow,
    walk: WindowWalk,
    move: FactoryMove,
    ripple: Ripple,
    homes: Homes,
    segment: Segment,
    firsts: Ints,
    levels: Levels,
    steps: float,
    random: Ints,
) -> None:
    """Give each of the windows that begin at these places so many steps, shared among the levels."""
    for first in firsts:
        end = min(first + walk.size, segment.end)
        horizon = min(end + _LOOKAHEAD * walk.size, len(graph.order))
        refresh(factory, graph, first, min(horizon, segment.end))
        refresh(factory, graph, min(horizon, segment.end), horizon)
        pass_prices_back(factory, graph, window.stretch, window.softness, levels[0].finish, end, horizon)
        gates = find_gates(factory, graph, window, first, end)
        _anneal(
            factory, graph, window, walk, move, ripple, homes, first, end, levels, steps / len(levels), random
        )
        forget_gates(graph, window, gates)


@step
def _anneal(
    factory: Factory,
    graph: PlanGraph,
    window: OpenWindow,
    walk: WindowWalk,
    move: FactoryMove,
    ripple: Ripple,
    homes: Homes,
    first: int,
    end: int,
    levels: Levels,
    steps: float,
    random: Ints,
) -> None:
    lifetime = max((end - first) // _OPERATIONS_A_MOVE, _FEWEST_MOVES)  # Of the prices, in accepted moves.
    left, accepted = 0.0, lifetime
    for number in range(len(levels)):
        level, left = levels[number], left + steps
        while left > 0:
            if accepted >= lifetime:
                sort_by_start(graph, first, end)
                pass_prices_back(factory, graph, window.stretch, walk.softness, level.finish, first, end)
                accepted, left = 0, left - _STEPS_A_PRICE * (end - first)
            shape, left = walk.shapes[below(random, len(walk.shapes))], left - _STEPS_A_PROPOSAL
            if len(homes.places) and below(random, _ONE_RETURN_IN) == 0:
                each = graph.order[first + below(random, end - first)]
                proposal = propose_return(factory, graph, window, move, homes, shape.lead, each, end)
            else:
                proposal = propose(factory, graph, window, move, shape, first, end, random)
            if proposal.wishes == 0:
                continue
            allowed = level.temperature * walk.allowances[below(random, len(walk.allowances))]
            expected = estimate(factory, graph, window, move, proposal, level)
            if len(homes.places):
                expected += level.move * expected_moves(homes, graph.nodes, move, proposal)
            if expected > allowed or (
                abs(expected) <= _EVEN * level.temperature and below(random, _ONE_EVEN_MOVE_IN)
            ):
                continue
            made = make(factory, graph, move, proposal, first, end)
            if made.placements == 0:
                continue
            effect = spread(factory, graph, window, ripple, move, made.placements, made.first, end)
            left -= (
                _STEPS_A_PLACEMENT * made.placements
                + _STEPS_A_TIMING * effect.changed
                + _STEPS_A_GATE * effect.gates
                + _STEPS_A_POSITION * effect.span
            )
            on_the_side = (
                level.setup * made.setups
                + level.processing * made.processing
                + level.finish * effect.finishes
            )
            toggles = 0
            if len(homes.places):
                moves, toggles = count_moves(homes, graph.nodes, move, made.placements)
                on_the_side += level.move * moves
            if effect.cost + on_the_side <= allowed:
                accept(window, ripple, effect)
                accepted += 1
            else:
                undo(factory, graph, move, made.placements)
                restore(graph, ripple, effect)
                toggle_back(homes, toggles)
