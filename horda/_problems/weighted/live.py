"""Leaves out the jobs whose place is plain: those that take no time go first, and weightless ones last."""

from collections.abc import Callable

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.plan import Plan
from horda._model.timetable import timetable
from horda._problems.stages import Stage


class _LiveJobs(Incumbent):
    """The other jobs, which pass on every order and bound to the whole list."""

    def __init__(self, whole: Incumbent) -> None:
        p, w = whole.p, whole.w
        self._whole, self._live = whole, np.flatnonzero((p > 0) & (w > 0))
        self._first, self._last = np.flatnonzero(p == 0), np.flatnonzero((p > 0) & (w == 0))
        instant = whole.jobs.taken(self._first)
        self._constant = timetable(instant, Plan.on_one_machine(np.arange(len(self._first)))).cost
        super().__init__(whole.jobs.taken(self._live))
        if whole.order is not None:
            self.offer(self._live.searchsorted(whole.order[np.isin(whole.order, self._live)]))

    def offer(self, order: Ints) -> None:
        super().offer(order)
        if self.order is order:
            self._whole.offer(np.concatenate([self._first, self._live[order], self._last]))

    def raise_bound(self, bound: int) -> None:
        super().raise_bound(bound)
        self._whole.raise_bound(self._constant + bound)


def on_live_jobs(stage: Stage) -> Callable[[Incumbent, Limits], None]:
    """The same stage for any jobs, from one that needs at least two, with positive lengths and weights."""

    def run(best: Incumbent, limits: Limits) -> None:
        live = _LiveJobs(best)
        if len(live.p) > 1:
            stage(live, limits)
        else:
            live.offer(np.arange(len(live.p)))
        if len(live.p) <= 1 or live.proven:
            live.raise_bound(live.cost)

    return run
