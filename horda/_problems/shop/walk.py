"""The Metropolis walk of simulated annealing, by rebuilding, random moves and dealing in turn."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, kernel
from horda._model.plan import Sequences
from horda._problems.shop.moves import BOUND_ONLY, make, rise_of
from horda._problems.shop.proposals import Mates, propose
from horda._problems.shop.random_numbers import below
from horda._problems.shop.repartition import Deal, new_deal, redeal
from horda._problems.shop.ruin_and_recreate import Repair, new_repair, rebuild, remember
from horda._problems.shop.shop import Shop
from horda._problems.shop.working_plan import WorkingPlan, begin, cost_of, new_plan, sequences_of

_TRIES_A_SHAPE = 4  # In a row, so that the processor foresees its branches.
_STEPS_A_TRY = 22
_ONE_EVEN_MOVE_IN = 3  # Most moves among jobs that are on time cost nothing, and each takes time to make.
_HOTTEST = 2.0**55

_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)


class Style(NamedTuple):
    """How a shop is walked."""

    shapes: Any
    mates: Mates
    rebuilding: float
    dealing: float
    """With `rebuilding`: its share of the steps. Random moves have the rest."""
    exponential: Floats = _EXPONENTIAL


class Walked(NamedTuple):
    cost: int
    sequences: list[Ints]
    starts: Ints
    """By job."""


def walk(
    shop: Shop, style: Style, steps: float, sequences: Sequences, temperatures: Floats, random: Ints
) -> Walked:
    """Share so many steps among the temperatures."""
    plan = new_plan(sequences)
    repair, deal = new_repair(plan), new_deal(shop.jobs["quickest"].mean())
    held, steps = np.empty(2 * plan.capacity, np.int64), steps / max(len(temperatures), 1) + 2
    cost = _walk(shop, style, plan, repair, deal, held, temperatures, steps, random)
    slots = plan.slots
    return Walked(cost, sequences_of(plan), slots["finish"][plan.where] - slots["time"][plan.where])


@kernel
def _walk(
    shop: Shop,
    style: Style,
    plan: WorkingPlan,
    repair: Repair,
    deal: Deal,
    held: Ints,
    temperatures: Floats,
    steps: float,
    random: Ints,
) -> int:
    begin(shop, plan)
    cost = for_rebuilding = for_moves = for_dealing = (
        0  # Each kind's steps, of which any excess is carried on.
    )
    for machine in range(len(plan.ends)):
        cost += cost_of(plan, machine)
    for temperature in temperatures:
        for_rebuilding += int(steps * style.rebuilding)
        for_moves += int(steps * (1 - style.rebuilding - style.dealing))
        for_dealing += int(steps * style.dealing)
        remember(plan, repair)
        while for_rebuilding > 0 and cost > 0:
            at = plan.where[below(random, len(plan.where))]
            rise, taken = rebuild(shop, plan, repair, at, _allowed(style, temperature, random), random)
            cost, for_rebuilding = cost + rise, for_rebuilding - taken
        while for_moves > 0 and cost > 0:
            rise, taken = _try_shape(shop, style, plan, held, temperature, random)
            cost, for_moves = cost + rise, for_moves - taken
        while for_dealing > 0 and cost > 0:
            rise, taken = redeal(shop, plan, deal, random)
            cost, for_dealing = cost + rise, for_dealing - taken
    return cost


@inline_step
def _allowed(style: Style, temperature: float, random: Ints) -> int:
    """How far a change may raise the cost. Drawing this first lets most fail on their bounds."""
    return int(min(temperature, _HOTTEST) * style.exponential[below(random, len(style.exponential))])


@inline_step
def _try_shape(
    shop: Shop, style: Style, plan: WorkingPlan, held: Ints, temperature: float, random: Ints
) -> tuple[int, int]:
    """Return the rise of the cost, and the steps taken."""
    shape, total, steps = style.shapes[below(random, len(style.shapes))], 0, _TRIES_A_SHAPE * _STEPS_A_TRY
    for _ in range(_TRIES_A_SHAPE):
        move = propose(shop, plan, style.mates, shape, plan.where[below(random, len(plan.where))], random)
        if move.first == 0:
            continue
        allowed = _allowed(style, temperature, random)
        bound, work = rise_of(shop, plan, move, BOUND_ONLY)
        steps += work
        if bound > allowed or (bound == 0 and below(random, _ONE_EVEN_MOVE_IN)):
            continue
        rise, work = rise_of(shop, plan, move, allowed - bound)
        steps += work + _STEPS_A_TRY
        if rise <= allowed:
            total, steps = total + rise, steps + make(shop, plan, move, held) + _STEPS_A_TRY
    return total, steps
