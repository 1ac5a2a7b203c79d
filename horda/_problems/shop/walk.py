"""The Metropolis walk of simulated annealing, by ruin and recreate, random moves and repartitioning."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, kernel
from horda._model.jobs import Ticks
from horda._model.plan import Sequences
from horda._problems.annealing.cooling import EXPONENTIAL, Levels
from horda._problems.annealing.random_numbers import below
from horda._problems.shop.moves import BOUND_ONLY, make, rise_of, spare_of
from horda._problems.shop.proposals import Mates, cheap_types, mates_in, propose, random_shapes
from horda._problems.shop.repartition import MOST_JOBS_DEALT, Deal, new_deal, redeal
from horda._problems.shop.ruin_and_recreate import Repair, new_repair, rebuild, remember
from horda._problems.shop.shop import Shop
from horda._problems.shop.tails import Tails, shifts_for
from horda._problems.shop.working_plan import WorkingPlan, begin, new_plan, sequences_of

_SHAPES = 4096
_TRIES_A_SHAPE = 4  # In a row, so that the processor foresees its branches.
_STEPS_A_TRY = 22
# On a machine with more jobs, making a move takes as long as trying hundreds. So a move there must gain about
# so many times the temperature, and small changes are left to the windows.
_LONG_LINE, _LEAST_GAIN = 1000, 2.0
_HOTTEST = 2.0**55
_ONE_EVEN_MOVE_IN = 3  # Most moves among jobs that are on time cost nothing, and each takes time to make.


class Neighbourhood(NamedTuple):
    """The changes that a walk tries."""

    shapes: Any
    mates: Mates
    rebuilding: float
    """The share of the steps that goes to ruin and recreate."""
    dealing: float
    """That of repartitioning two machines. Random moves have the rest."""
    shifts: Ints
    """For the tails."""
    allowances: Floats = EXPONENTIAL
    """A change may raise the cost by one of these at random, times the temperature."""


class Walked(NamedTuple):
    cost: int
    """The weighted tardiness alone."""
    sequences: list[Ints]
    finish: Ints
    """By job."""


def neighbourhood_of(jobs: Ticks, shop: Shop, random: np.random.Generator) -> Neighbourhood:
    size = len(jobs.due)
    mates = mates_in(shop, cheap_types(shop, size), size)
    near = Neighbourhood(None, mates, 0.0, 0.0, shifts_for(jobs.processing.mean()))
    return narrowed(near, jobs, shop, size, random)


def narrowed(
    near: Neighbourhood, jobs: Ticks, shop: Shop, size: int, random: np.random.Generator
) -> Neighbourhood:
    """For a walk on so many of the shop's jobs at a time."""
    machines = len(jobs.free_from)
    if jobs.setups:
        rebuilding, dealing = 0.5 if machines > 1 else 0.3, 0.0
    else:
        is_packing = jobs.times is None and not shop.jobs["release"].any()
        can_deal = machines > 1 and 2 * size <= machines * MOST_JOBS_DEALT
        rebuilding, dealing = 0.05 if is_packing else 0.3, 0.35 if can_deal else 0.0
    shapes = random_shapes(jobs, size / machines, _SHAPES, random)
    allowances = EXPONENTIAL
    if size / machines > _LONG_LINE:
        rebuilding, allowances = 0.0, -_LEAST_GAIN * EXPONENTIAL
    return near._replace(shapes=shapes, rebuilding=rebuilding, dealing=dealing, allowances=allowances)


def walk(
    shop: Shop,
    near: Neighbourhood,
    steps: float,
    sequences: Sequences,
    tails: Tails,
    levels: Levels,
    random: Ints,
) -> Walked:
    """Share so many steps among the levels."""
    plan = new_plan(sequences, tails)
    repair, deal = new_repair(plan), new_deal(shop.jobs["quickest"].mean() if near.dealing else 1)
    held, steps = np.empty(2 * plan.capacity, np.int64), steps / max(len(levels), 1) + 2
    cost = _walk(shop, near, plan, repair, deal, held, levels, steps, random)
    return Walked(cost, sequences_of(plan), plan.slots["finish"][plan.where])


@kernel
def _walk(
    shop: Shop,
    near: Neighbourhood,
    plan: WorkingPlan,
    repair: Repair,
    deal: Deal,
    held: Ints,
    levels: Levels,
    steps: float,
    random: Ints,
) -> int:
    begin(shop, plan)
    dealing = near.dealing if len(plan.ends) > 1 else 0.0
    for_rebuilding = for_moves = for_dealing = 0  # Each kind's steps, of which any excess is carried on.
    for level in range(len(levels)):
        plan.level[0] = levels[level]
        for_rebuilding += int(steps * near.rebuilding)
        for_moves += int(steps * (1 - near.rebuilding - dealing))
        for_dealing += int(steps * dealing)
        remember(plan, repair)
        while for_rebuilding > 0:
            at = plan.where[below(random, len(plan.where))]
            for_rebuilding -= rebuild(shop, plan, repair, at, _allowed(near, plan, random), random)[1]
        while for_moves > 0:
            for_moves -= _try_shape(shop, near, plan, held, random)
        while for_dealing > 0:
            for_dealing -= redeal(shop, plan, deal, random)
    cost = 0
    for end in plan.ends:
        cost += plan.slots[end - 1].cost
    return cost


@inline_step
def _allowed(near: Neighbourhood, plan: WorkingPlan, random: Ints) -> float:
    """How far a change may raise the cost. Drawing this first lets most fail on their bounds."""
    return min(plan.level[0].temperature, _HOTTEST) * near.allowances[below(random, len(near.allowances))]


@inline_step
def _try_shape(shop: Shop, near: Neighbourhood, plan: WorkingPlan, held: Ints, random: Ints) -> int:
    """Return the steps taken."""
    shape, steps = near.shapes[below(random, len(near.shapes))], _TRIES_A_SHAPE * _STEPS_A_TRY
    for _ in range(_TRIES_A_SHAPE):
        move = propose(shop, plan, near.mates, shape, plan.where[below(random, len(plan.where))], random)
        if move.first == 0:
            continue
        allowed = _allowed(near, plan, random)
        bound, work = rise_of(shop, plan, move, BOUND_ONLY)
        steps += work
        if bound > allowed or (bound == 0 and below(random, _ONE_EVEN_MOVE_IN)):
            continue
        rise, work = rise_of(shop, plan, move, spare_of(allowed - bound))
        steps += work + _STEPS_A_TRY
        if rise <= allowed:
            steps += make(shop, plan, move, held) + _STEPS_A_TRY
    return steps
