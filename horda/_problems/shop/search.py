"""Simulated annealing."""

from functools import partial

import numpy as np

from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._problems.shop.plan import cost_of, new_plan, sequences_of
from horda._problems.shop.proposals import mates_of, random_shapes
from horda._problems.shop.shop import shop_of
from horda._problems.shop.walk import _ALLOWANCES, FIXED_SHAPES, LEARNED_SHAPES, TALLY, Walker, walk


def _anneal(best: Incumbent, limits: Limits, seed: int, temperatures: list[float], steps: int) -> None:
    assert best.sequences is not None
    shop, random = shop_of(best.jobs), np.random.default_rng(seed)
    plan, tally = new_plan(shop, best.sequences), np.zeros(1, TALLY)
    tally["cost"], tally["neutral"] = cost_of(plan), 4
    walker = Walker(
        np.arange(len(plan.ends)),
        np.arange(len(best.p)),
        random_shapes(best.jobs, FIXED_SHAPES + LEARNED_SHAPES, random),
        mates_of(best.jobs),
        _ALLOWANCES,
        random.integers(1, 2**62, 1),
        np.zeros(2 * plan.capacity, np.int64),
        tally,
        plan.order.copy(),
        plan.ends.copy(),
    )
    try:
        for temperature in temperatures:
            limits.check_time()
            tally["steps_left"] = steps
            limits.run(partial(walk, shop, plan, walker, temperature, 0.0))
    finally:
        best.offer_plan(sequences_of(plan))


def search(best: Incumbent, limits: Limits, seed: int, threads: int) -> None:
    scale = float((best.columns[2] * best.p).mean())
    _anneal(best, limits, seed, (scale * np.geomspace(5, 0.02, 100)).tolist(), 10_000 * len(best.p))


def polish(best: Incumbent, limits: Limits) -> None:
    _anneal(best, limits, 0, [0.0], 200 * len(best.p) ** 2)
