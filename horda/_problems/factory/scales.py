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
_SLOWNESS_IN_SHIFTS = 1.6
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
    slowness: float
    """How much longer a step of the search takes than in a job shop."""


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
        slowness=_slowness(jobs, factory),
    )


def _slowness(jobs: Ticks, factory: Factory) -> float:
    """Timing an operation takes a look at each of its links, and at each copy of its tool."""
    operations = factory.operations
    links = operations["end_predecessor"] - operations["first_predecessor"]
    links += operations["end_successor"] - operations["first_successor"]
    copies = jobs.tools.copies.max() if jobs.tools else 0
    looks = max(links.mean() - 2, 0) / 10 + links.max() / 200 + max(copies - 1, 0) / 2
    return float((_SLOWNESS_IN_SHIFTS if jobs.calendars else 1) + looks)
