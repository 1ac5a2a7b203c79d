"""The Metropolis walk of simulated annealing at one temperature, which learns which moves pay."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel
from horda._kernels.limits import DONE, PAUSED
from horda._problems.shop.moves import BOUND_ONLY, make, rise_of
from horda._problems.shop.plan import Plan
from horda._problems.shop.proposals import Mates, below, propose
from horda._problems.shop.shop import Shop

TALLY = np.dtype(
    [(name, np.int64) for name in ("steps_left", "cost", "least", "tried", "climbed", "learned", "neutral")]
)

FIXED_SHAPES, LEARNED_SHAPES = 4096, 512
_TRIES_A_SHAPE = 4
_STEPS_A_TRY = 20

_ALLOWANCES = -np.log((np.arange(1024) + 0.5) / 1024)


class Walker(NamedTuple):
    machines: Ints
    jobs: Ints
    shapes: Any
    mates: Mates
    allowances: Floats
    random: Ints
    held: Ints
    tally: Any
    best: Ints
    best_ends: Ints


@kernel
def walk(shop: Shop, plan: Plan, walker: Walker, temperature: float, local: float, steps: int) -> int:
    tally, random = walker.tally[0], walker.random
    while tally.steps_left > 0 and tally.cost > 0:
        if steps < 0:
            return PAUSED
        is_fixed = below(random, 3) == 0
        pick = below(random, FIXED_SHAPES) if is_fixed else FIXED_SHAPES + below(random, LEARNED_SHAPES)
        shape, taken = walker.shapes[pick], _TRIES_A_SHAPE * _STEPS_A_TRY
        for _ in range(_TRIES_A_SHAPE):
            at = plan.where[walker.jobs[below(random, len(walker.jobs))]]
            move = propose(shop, plan, walker.mates, walker.machines, shape, at, random)
            if move.first == 0:
                continue
            heat = temperature
            if local > 0:
                slot = plan.slots[move.second - 1]
                heat += local * (plan.slots[plan.ends[slot.machine] - 1].late_weight - slot.late_weight)
            allowed = int(heat * walker.allowances[below(random, len(walker.allowances))])
            bound, work = rise_of(shop, plan, move, BOUND_ONLY)
            taken += work
            if bound > allowed or (bound == 0 and below(random, tally.neutral) > 0):
                continue
            rise, work = rise_of(shop, plan, move, allowed - bound)
            taken += work + _STEPS_A_TRY
            if rise > allowed:
                continue
            taken += make(shop, plan, move, walker.held) + _STEPS_A_TRY
            tally.cost += rise
            tally.climbed += rise > heat
            if is_fixed and -rise > heat / 2:
                tally.learned += 1
                walker.shapes[FIXED_SHAPES + tally.learned % LEARNED_SHAPES] = shape
            if tally.cost < tally.least:
                tally.least = tally.cost
                for slot_ in range(len(plan.order)):
                    walker.best[slot_] = plan.order[slot_]
                for machine in range(len(plan.ends)):
                    walker.best_ends[machine] = plan.ends[machine]
        tally.tried += _TRIES_A_SHAPE
        tally.steps_left -= taken
        steps -= taken
    return DONE
