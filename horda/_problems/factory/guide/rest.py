"""The operations that a pass has left, as a factory of their own, and how `atcs` would plan them."""

import numpy as np

from horda._kernels.limits import Limits
from horda._model.jobs import Machines, Ticks
from horda._model.timetable import timetable
from horda._problems.factory.factory import Factory, cost_alone, factory_of
from horda._problems.factory.floor import UNPLACED, FactoryFloor, ready_times
from horda._problems.factory.rules import ATCS_SETTINGS, Atcs

_STEPS_AN_OPERATION, _STEPS_IN_ANY_CASE = 200, 2.5e6  # For all settings. Long queues make each one dear.


class Rest:
    """Its time counts from `now`, and its operations are those in `left`. Pins and held tools are left out.

    `setting` is the best that was tried, and `plan` and `table` are what it gave.
    """

    def __init__(self, jobs: Ticks, factory: Factory, floor: FactoryFloor, now: int, limits: Limits) -> None:
        self.now, self.left = now, factory.in_order[floor.machine[factory.in_order] == UNPLACED]
        self.free_from, rest = np.maximum(floor.machines["free"], now), jobs.taken(self.left)
        calendars = jobs.calendars
        self.jobs = rest._replace(
            due=rest.due - now,
            release=np.maximum(ready_times(factory, floor)[self.left] - now, 0),
            machines=(rest.machines or Machines(self.free_from))._replace(free_from=self.free_from - now),
            setups=rest.setups and rest.setups._replace(set_up_for=floor.machines["type"].copy()),
            calendars=calendars
            and calendars._replace(closes=calendars.closes - now, opens=calendars.opens - now),
            tools=rest.tools and rest.tools._replace(held_until=None),
            pins=None,
        )
        self.factory = factory_of(self.jobs)
        self.atcs, self.least_cost = Atcs(self.jobs, self.factory), cost_alone(self.factory)
        tried, most_steps = [], _STEPS_AN_OPERATION * len(self.left) + _STEPS_IN_ANY_CASE
        for setting in ATCS_SETTINGS:
            plan = self.atcs.plan(setting, limits)
            table = timetable(self.jobs, plan)
            tried.append((setting, plan, table))
            if table.cost == self.least_cost or self.atcs.dispatcher.steps > most_steps:
                break
        self.setting, self.plan, self.table = min(tried, key=lambda each: each[2].cost)
