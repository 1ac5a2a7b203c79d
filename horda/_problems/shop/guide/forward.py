"""Gives the machine that is free first its next job, again and again."""

import math
from collections.abc import Iterator

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel
from horda._kernels.limits import Limits
from horda._learning.decisions import NO_JOB, Decisions, RawState
from horda._model.jobs import BARRED, Ticks
from horda._model.plan import Plan
from horda._problems.annealing.scales import typical_setup
from horda._problems.prices.outlook import outlook
from horda._problems.shop.guide.candidates import new_survey
from horda._problems.shop.guide.features import offer
from horda._problems.shop.guide.floor import CLOSED, WAITING, Floor, Prospect, finish_on
from horda._problems.shop.guide.sizes import FEATURES, MOST_CANDIDATES
from horda._problems.shop.relaxation import least_setups
from horda._problems.shop.shop import shop_of

_PRICED_AGAIN_AT = 0.6  # Of the jobs that were left the time before.
# Rough prices will do, since they leave out the setups and the releases anyway.
_FEWEST_BINS = 8
_MOST_BINS = 32
_JOBS_A_BIN = 16
_POOL = 2048  # Jobs that a decision looks at, which keeps the pass linear in time.
_FOR_ONE_MACHINE = 64  # Further jobs at a time, for a machine that can run none of the pool.
_FINE = 100.0  # The mean job's length for the prices, whose bins are no shorter than a tick.


class Forward(Decisions):
    """A decision looks only at a pool of jobs, which is filled now and then. It is for `machine`."""

    def __init__(self, jobs: Ticks, limits: Limits) -> None:
        super().__init__(n := len(jobs.due), MOST_CANDIDATES, len(FEATURES), limits)
        shop = shop_of(jobs)
        # Without setups, no job ever needs a change.
        types = shop.set_up_for.copy() if jobs.setups else np.zeros_like(shop.set_up_for)
        self.floor = Floor(shop, shop.free_from.copy(), types, np.zeros(0, WAITING), self.is_left)
        self.machine, self._sequences = 0, [list[int]() for _ in types]
        self._price_at = self._pool_at = n
        self._work, self._typical_setup = float(jobs.processing.sum()), typical_setup(jobs)
        self._waiting = np.zeros(n, WAITING)
        self._waiting["job"], self._waiting["least_setup"] = np.arange(n), least_setups(jobs)
        self._speeds = _speeds(jobs)
        self._survey = new_survey(int(shop.jobs["type"].max()) + 1, min(n, _POOL))

    def take(self, job: int) -> None:
        """`NO_JOB` closes the machine."""
        if job == NO_JOB:
            self.floor.free[self.machine] = CLOSED
            return
        self._work -= _place(self.floor, self.machine, job)
        self._sequences[self.machine].append(job)
        self.jobs_left -= 1

    def raw_state(self) -> RawState:
        floor, no_tools = self.floor, np.zeros(0, np.int64)
        now, release = int(floor.free[self.machine]), floor.shop.jobs["release"]
        return RawState(now, self.machine, floor.free.copy(), floor.type.copy(), release, no_tools)

    def plan(self) -> Plan:
        return Plan.of_sequences([np.array(sequence, np.int64) for sequence in self._sequences])

    def _offer(self) -> int | None:
        if not self.jobs_left:
            return None
        self.machine = int(self.floor.free.argmin())
        if self.jobs_left <= self._price_at:
            self._price()
        if self.jobs_left <= self._pool_at:
            self._fill_pool()
        count = self._offer_from(self.floor)
        if not count:  # The machine may close only once it has seen every job that it can run.
            for pool in self._pools_beyond():
                if count := self._offer_from(self.floor._replace(pool=pool)):
                    break
        return count

    def _offer_from(self, floor: Floor) -> int:
        return offer(
            floor,
            self.prospect,
            self._survey,
            self.machine,
            self.jobs_left,
            self._work,
            self._jobs_offered,
            self._ratios,
        )

    def _price(self) -> None:
        """Take the machines as one, which ignores release dates."""
        jobs, shop, is_open = np.flatnonzero(self.is_left), self.floor.shop, self.floor.free != CLOSED
        quickest, weights = shop.jobs["quickest"][jobs], shop.jobs["weight"][jobs]
        time, weight = max(float(quickest.mean()), 1.0), max(float(weights.mean()), 1e-3)
        machines, origin = max(float(self._speeds[is_open].sum()), 0.1), np.median(self.floor.free[is_open])
        share = np.maximum(quickest + self._likely_setups(jobs), time / 100) / machines
        start_by, weights = shop.jobs["due"][jobs] - quickest, np.maximum(weights, weight / 1000)
        self._waiting["share"][jobs] = share
        self._waiting["log_ratio"][jobs] = np.log((quickest + time / 100) / weights)

        order, scale = np.argsort(start_by + share, kind="stable"), _FINE / share.mean()
        jobs, share, start_by, weights = jobs[order], share[order], start_by[order], weights[order]
        bins = min(max(len(jobs) // _JOBS_A_BIN, _FEWEST_BINS), _MOST_BINS)
        seen = outlook(share * scale, (start_by + share - origin) * scale, weights, bins, self.limits)
        for name in ("payment", "if_due", "if_late"):
            self._waiting[name][jobs] = getattr(seen, name) / scale
        self._waiting["late_start"][jobs] = late_start = origin + seen.late_start / scale
        self._waiting["target"][jobs] = target = np.where(seen.if_due <= seen.if_late, start_by, late_start)

        edges, setup = origin + seen.tariff.edges / scale, max(self._typical_setup, time / 10)
        self.prospect = Prospect(edges, seen.tariff.opening, machines, time, setup, weight)
        self._by_target = jobs[np.argsort(np.maximum(target, shop.jobs["release"][jobs]), kind="stable")]
        self._price_at, self._pool_at = int(_PRICED_AGAIN_AT * len(jobs)), len(jobs)

    def _likely_setups(self, jobs: Ints) -> Floats:
        """Each job's least, and a part of the usual rest. Good plans pay that about as often as √n grows."""
        least, types = self._waiting["least_setup"][jobs], self.floor.shop.jobs["type"][jobs]
        share = max(1.5 / math.sqrt(min(len(jobs), 2000)), (np.bincount(types) > 1).sum() / len(jobs))
        return np.asarray(least + max(self._typical_setup - least.mean(), 0) * min(share, 1))

    def _fill_pool(self) -> None:
        self._by_target = jobs = self._by_target[self.is_left[self._by_target]]
        self.floor = self.floor._replace(pool=self._waiting[jobs[:_POOL]])
        self._pool_at = len(jobs) - _POOL // 8

    def _pools_beyond(self) -> Iterator[np.ndarray]:
        """The other jobs that the machine can run, a few at a time."""
        shop, jobs = self.floor.shop, self._by_target[_POOL:]
        jobs = jobs[self.is_left[jobs] & (shop.times[self.machine * shop.times_stride + jobs] != BARRED)]
        for first in range(0, len(jobs), _FOR_ONE_MACHINE):
            yield self._waiting[jobs[first : first + _FOR_ONE_MACHINE]]


def _speeds(jobs: Ticks) -> Floats:
    """By machine: its speed on the share of the jobs that suit it best, where each job's quickest has 1."""
    if jobs.times is None:
        return np.ones(len(jobs.free_from))
    some = slice(None, None, len(jobs.due) // 2000 + 1)
    speeds = np.where(
        jobs.times[some] == BARRED, 0, (jobs.processing[some, None] + 1) / (np.abs(jobs.times[some]) + 1)
    )
    return np.asarray(np.sort(speeds, axis=0)[-len(speeds) // speeds.shape[1] :].mean(axis=0))


@kernel
def _place(floor: Floor, machine: int, job: int) -> int:
    """Return the job's least time."""
    floor.free[machine], floor.is_left[job] = finish_on(floor, machine, job), False
    floor.type[machine] = floor.shop.jobs[job].type
    return floor.shop.jobs[job].quickest
