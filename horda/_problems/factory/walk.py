"""Simulated annealing on one window after another."""

from typing import Any, NamedTuple

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step
from horda._problems.annealing.cooling import Levels
from horda._problems.annealing.random_numbers import below
from horda._problems.factory.estimates import estimate
from horda._problems.factory.factory import Factory
from horda._problems.factory.graph import Graph, keep, refresh, restore, retime, sort_by_start
from horda._problems.factory.moves import Move, make, undo
from horda._problems.factory.proposals import propose
from horda._problems.factory.windows import Softness, Window, cost_at_gates, find_gates, pass_prices_back

_LOOKAHEAD = 5  # Windows. So much of what follows a window is timed and priced anew for it.
_EVEN = 0.02  # Of the temperature: an estimate that says that a move changes nothing.

# Steps, for a factory without shifts.
_STEPS_A_PROPOSAL, _STEPS_A_PLACEMENT, _STEPS_A_TIMING, _STEPS_A_GATE, _STEPS_A_PRICE = (
    16.0,
    20.0,
    0.8,
    1.2,
    2.2,
)


class Walk(NamedTuple):
    """How one window is searched."""

    size: int
    """Its operations."""
    shapes: Any
    allowances: Floats
    """Exponentially distributed. One of these times the temperature is how far a move may raise the cost."""
    softness: Softness
    """For the prices within it, which serve the estimates."""
    accepted_for_new_prices: int
    one_even_move_in: int
    margin: float


class Lane(NamedTuple):
    """The places of the order that one thread changes."""

    first: int
    end: int


@kernel
def reprice(factory: Factory, graph: Graph, window: Window, lane: Lane, level: Any) -> None:
    """Work out the times and the prices from a lane's beginning to the end of the plan."""
    refresh(factory, graph, lane.first, lane.end)
    refresh(factory, graph, lane.end, len(graph.order))
    pass_prices_back(
        factory, graph, window.stretch, window.softness, level[0].finish, lane.first, len(graph.order)
    )


@kernel
def sweep(
    factory: Factory,
    graph: Graph,
    window: Window,
    walk: Walk,
    move: Move,
    lane: Lane,
    firsts: Ints,
    levels: Levels,
    steps: float,
    random: Ints,
) -> None:
    """Give each of the windows that begin at these places so many steps, shared among the levels."""
    for first in firsts:
        end = min(first + walk.size, lane.end)
        horizon = min(end + _LOOKAHEAD * walk.size, len(graph.order))
        refresh(factory, graph, first, min(horizon, lane.end))
        refresh(factory, graph, min(horizon, lane.end), horizon)
        pass_prices_back(factory, graph, window.stretch, window.softness, levels[0].finish, end, horizon)
        gates = find_gates(factory, graph, window, first, end)
        _anneal(factory, graph, window, walk, move, first, end, gates, levels, steps / len(levels), random)


@step
def _anneal(
    factory: Factory,
    graph: Graph,
    window: Window,
    walk: Walk,
    move: Move,
    first: int,
    end: int,
    gates: int,
    levels: Levels,
    steps: float,
    random: Ints,
) -> None:
    at_gates, left, accepted = 0.0, 0.0, walk.accepted_for_new_prices
    for number in range(len(levels)):
        level, left = levels[number], left + steps
        while left > 0:
            if accepted >= walk.accepted_for_new_prices:
                sort_by_start(graph, first, end)
                pass_prices_back(factory, graph, window.stretch, walk.softness, level.finish, first, end)
                accepted, left = 0, left - _STEPS_A_PRICE * (end - first)
            shape, left = walk.shapes[below(random, len(walk.shapes))], left - _STEPS_A_PROPOSAL
            proposal = propose(factory, graph, window, move, shape, first, end, random)
            if proposal.wishes == 0:
                continue
            allowed = level.temperature * walk.allowances[below(random, len(walk.allowances))]
            expected = estimate(factory, graph, window, move, proposal, level)
            if expected > allowed + walk.margin * level.temperature or (
                abs(expected) <= _EVEN * level.temperature and below(random, walk.one_even_move_in)
            ):
                continue
            made = make(factory, graph, move, proposal, first, end)
            if made.placements == 0:
                continue
            left -= (
                _STEPS_A_PLACEMENT * made.placements
                + _STEPS_A_TIMING * (end - made.first)
                + _STEPS_A_GATE * gates
            )
            tardiness, finishes = retime(factory, graph, made.first, end)
            now_at_gates = cost_at_gates(factory, graph, window, gates)
            on_the_side = (
                level.setup * made.setups + level.processing * made.processing + level.finish * finishes
            )
            if tardiness + (now_at_gates - at_gates) + on_the_side <= allowed:
                keep(graph, made.first, end)
                at_gates, accepted = now_at_gates, accepted + 1
            else:
                undo(factory, graph, move, made.placements)
                restore(graph, made.first, end)
