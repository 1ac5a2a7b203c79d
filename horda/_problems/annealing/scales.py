"""The sizes of things in a shop, to which temperatures and prices are scaled."""

from typing import NamedTuple

import numpy as np

from horda._model.jobs import Ticks

_LEAST_WASTE = 0.2  # Of a job's time. Even without setups, jobs that fit badly waste some.


class ShopScales(NamedTuple):
    """Means over the jobs."""

    weight: float
    time: float
    setup: float
    detour: float
    """How much longer a job takes on any machine that can run it than on its quickest."""

    @property
    def waste(self) -> float:
        """The time that one careless choice loses."""
        return max(self.setup, self.detour, _LEAST_WASTE * self.time, 1)


def scales_of(jobs: Ticks) -> ShopScales:
    choices = jobs.choices if jobs.has_choices else None
    return ShopScales(
        weight=1.0 if jobs.weights is None else float(jobs.weights.mean()),
        time=float(jobs.processing.mean()),
        setup=typical_setup(jobs),
        detour=float((choices.time - jobs.processing[choices.operation]).mean()) if choices else 0.0,
    )


def typical_setup(jobs: Ticks) -> float:
    """The mean setup between jobs that are paired at random."""
    if jobs.setups is None:
        return 0.0
    before, after = np.random.default_rng(0).integers(len(jobs.due), size=(2, 2000))
    return float(jobs.setups.between(0, jobs.setups.types[before], after).mean())
