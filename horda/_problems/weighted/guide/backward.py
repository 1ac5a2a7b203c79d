"""Fills the line from the back. The last job's finish is known, and the rest is a subproblem from time 0."""

import math

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._learning.decisions import Decisions, RawState
from horda._model.jobs import NO_TYPE, Ticks
from horda._model.plan import Plan
from horda._problems.prices.outlook import BY_JOB, Outlook, outlook
from horda._problems.weighted.guide.candidates import RIVAL, new_room, offer
from horda._problems.weighted.guide.sizes import FEATURES, MOST_CANDIDATES

_PRICED_AGAIN_AT = 0.75  # Of the jobs that were left the time before.
_MOST_BINS = 256
_FEWEST_IN_THE_POOL = 256


class Backward(Decisions):
    """For jobs in due-date order. A decision looks only at a pool of them, which is filled now and then."""

    def __init__(self, jobs: Ticks, limits: Limits) -> None:
        super().__init__(len(jobs.due), MOST_CANDIDATES, len(FEATURES), limits)
        assert jobs.weights is not None
        self._p, self._d, self._w = jobs.processing, jobs.due, jobs.weights
        # Jobs that take no time go first, and weightless ones last.
        self._first = np.flatnonzero(self._p == 0)
        self._reversed: list[int] = np.flatnonzero((self._p > 0) & (self._w == 0))[::-1].tolist()
        self.is_left[self._first] = self.is_left[self._reversed] = False
        self.jobs_left, self._finish = int(self.is_left.sum()), int(self._p[self.is_left].sum())
        self._latest_due, self._room = len(self._d) - 1, new_room()
        self._price_at = self._pool_at = self.jobs_left

    def take(self, job: int) -> None:
        self._reversed.append(job)
        self.is_left[job] = False
        self.jobs_left, self._finish = self.jobs_left - 1, self._finish - int(self._p[job])

    def raw_state(self) -> RawState:
        """What is left starts at 0 on the only machine."""
        return RawState(0, 0, np.zeros(1, np.int64), np.full(1, NO_TYPE), None, np.zeros(0, np.int64))

    def plan(self) -> Plan:
        return Plan.on_one_machine(np.concatenate([self._first, np.array(self._reversed[::-1], np.int64)]))

    def _offer(self) -> int | None:
        self._place_the_punctual()
        if not self.jobs_left:
            return None
        if self.jobs_left <= self._price_at:
            self._price()
        if self.jobs_left <= self._pool_at:
            self._fill_pool()
        return offer(
            self._pool,
            self.is_left,
            self._outlook.tariff,
            float(self._finish),
            self.jobs_left,
            self._room,
            self._jobs_offered,
            self._ratios,
        )

    def _place_the_punctual(self) -> None:
        """A job that is on time even if it is last loses nothing there."""
        while self.jobs_left:
            while not self.is_left[self._latest_due]:
                self._latest_due -= 1
            if self._d[self._latest_due] < self._finish and self.jobs_left > 1:
                return
            self.take(self._latest_due)

    def _price(self) -> None:
        self._priced = jobs = np.flatnonzero(self.is_left)
        bins = min(2 * len(jobs), _MOST_BINS)
        self._outlook = outlook(self._p[jobs], self._d[jobs], self._w[jobs], bins, self.limits)
        self._price_at, self._pool_at = int(_PRICED_AGAIN_AT * len(jobs)), len(jobs)

    def _fill_pool(self) -> None:
        """The jobs that are due last, and those that the prices would have near the end."""
        left = np.flatnonzero(self.is_left[self._priced])
        jobs, seen = self._priced[left], self._outlook.taken(left)
        size = max(_FEWEST_IN_THE_POOL, 4 * math.isqrt(len(jobs)))
        chosen = np.arange(len(jobs)) if len(jobs) <= size else self._nearest(jobs, seen, size)
        self._pool = pool = np.zeros(len(chosen), RIVAL)
        p = self._p[jobs]
        pool["job"], pool["p"] = jobs[chosen], p[chosen]
        pool["d"], pool["w"] = self._d[jobs[chosen]], self._w[jobs[chosen]]
        for name in BY_JOB:
            pool[name] = getattr(seen, name)[chosen]
        for kind, work in enumerate([p, np.where(seen.kept > 0.01, p, 0), p * seen.kept]):
            pool["work"][:, kind] = work[chosen]
            pool["outside"][:, kind] = work.cumsum()[chosen] - work[chosen].cumsum()
        self._pool_at = len(jobs) - size // 4 if len(jobs) > size else 0

    def _nearest(self, jobs: Ints, seen: Outlook, size: int) -> Ints:
        p, d, w = self._p[jobs], self._d[jobs], self._w[jobs]
        reduced = np.full(len(jobs), np.inf)
        for end in self._finish * (1 - np.array([0, size / 4 / len(jobs)])):
            price = np.interp(end - p / 2, seen.tariff.edges, seen.tariff.opening)
            here = w * np.maximum(end - d, 0) + p * price - seen.payment
            reduced = np.minimum(reduced, here - np.where(seen.late_start + p > end, seen.if_due, 0))
        reduced[-size // 4 :] = -np.inf
        return np.sort(np.argsort(reduced, kind="stable")[:size])
