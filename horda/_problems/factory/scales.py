"""The sizes of things in a factory, to which temperatures, prices and windows are scaled."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats
from horda._model.jobs import Ticks
from horda._model.plan import NO_OPERATION, Plan
from horda._model.timetable import timetable
from horda._problems.factory.factory import Factory
from horda._problems.factory.shifts import working_times

_MOST_STRETCH = 50  # For a machine that is hardly ever open.
_FEWEST_IN_A_ROW = 10  # Operations. A plan is taken to be at least so many deep.


class FactoryScales(NamedTuple):
    weight: float
    """The mean of those that are not 0."""
    time: float
    """The mean processing time."""
    setup: float
    """The mean setup in the plan."""
    end: int
    """Of the plan."""
    stretch: Floats
    """By machine: the time that passes for each tick of its work, on average."""
    mean_stretch: float
    """Over the operations."""
    concurrency: float
    """How many operations start between a usual one and the next on its machine."""


def factory_scales(jobs: Ticks, factory: Factory, plan: Plan) -> FactoryScales:
    table, weights = timetable(jobs, plan), factory.shop.jobs["weight"]
    end = int(table.finish.max()) + 1
    stretch = end / working_times(factory.shifts, factory.first_shift, end).clip(min=end / _MOST_STRETCH)
    places, before = np.argsort(np.argsort(table.start, kind="stable")), plan.before_on_machine()
    gaps = np.abs(places - places[before])[before != NO_OPERATION]
    return FactoryScales(
        weight=max(weights.sum() / max(np.count_nonzero(weights), 1), 1.0),
        time=max(float(jobs.processing.mean()), 1.0),
        setup=float(table.setup.mean()),
        end=end,
        stretch=stretch,
        mean_stretch=float(stretch[plan.machine].mean()),
        concurrency=max(min(gaps.sum() / max(len(gaps), 1), len(stretch), len(places) / _FEWEST_IN_A_ROW), 1),
    )
