"""Tightens the relaxations until one proves the best order optimal, or gives a better one."""

import math
from typing import NamedTuple, NoReturn

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._problems.weighted.crossover import best_of_both
from horda._problems.weighted.dynasearch import improve
from horda._problems.weighted.exact.jobs import WeightedJobs
from horda._problems.weighted.exact.labels import Charges
from horda._problems.weighted.exact.precedence import NothingBetter
from horda._problems.weighted.exact.relaxations import Fillings, Paths


class _Ascent(NamedTuple):
    """It ends when `window` steps have closed less than the share `enough` of the gap, or after `most`."""

    window: int
    enough: float
    most: float = math.inf


_AT_FIRST = _Ascent(window=12, enough=0.05)
_BEFORE_A_SPLIT = _Ascent(window=6, enough=0, most=6)  # The multipliers are nearly right by then.
# A step aims at a share of the gap, which grows after a gain and shrinks after a few failures.
_FIRST_FACTOR = 0.1
_LARGEST_FACTOR = 2
_GROWTH = 1.3
_SHRINKAGE = 0.8
_FAILURES_BEFORE_SHRINKING = 3
_NEWEST_SHARE = 0.1  # Of the latest path in the averages.
_STEPS_BETWEEN_REPAIRS = 10
_WORK_BETWEEN_REPAIRS = 30  # Times n squared. Beside passes this long, a repair costs little.
_GAP_BEFORE_PRUNING = 0.6  # Of what it was the last time.
_LANES = 3  # Jobs with overlapping windows that one round may force. Each can double the paths.
_FEWEST_WANTED = 3  # Jobs that a round tries to force.
_LEAST_PROMISE = 0.05  # Of the most promising job.
_FINEST_SCALE = 256


class Sublimation:
    """Starts from what the jobs pay under a tariff, which are nearly the best multipliers already."""

    def __init__(self, best: Incumbent, slot_length: int, payments: Floats, limits: Limits) -> None:
        self._best, self._jobs, self._limits = best, WeightedJobs(best.p, best.d, best.w), limits
        (p, d, w), n = self._jobs, len(best.p)
        self._largest = min(4 * float(np.abs(payments).max() + best.cost), 2.0**58 / n)
        costliest = int((w * (p.sum() + np.abs(d))).max())
        self._scale = int(min(max(2**57 // max(n * self._largest, costliest), 1), _FINEST_SCALE))
        weights, due = np.append(w * self._scale, 0), np.append(d, 0)
        self._charges = Charges(weights, due, np.zeros(n + 1, np.int64), slot_length)
        self._multipliers, self._path = payments, np.empty(8 * n, np.int64)
        self._repair_due = 0.0

    def run(self, fillings: Fillings) -> NoReturn:
        """Ends by `NothingBetter`, at the latest when all jobs must come once, so that paths are orders."""
        self._prune(fillings)  # No ascent here: the prices are about as good as this relaxation allows.
        paths = fillings.linked(self._charges, self._most)
        # Linking had only the first relaxation's word for what follows a node, so much can go at once.
        self._prune(paths)
        self._ascend(paths, _AT_FIRST)
        is_free = np.ones(len(self._jobs.p), bool)
        while True:
            # A long job that paths often miss or repeat hides much cost, and a narrow one is cheap to hold.
            promise = self._ascend(paths, _BEFORE_A_SPLIT) * self._jobs.p / paths.spans
            free = np.flatnonzero(is_free)
            free = free[np.argsort(-promise[free], kind="stable")]
            count = max(np.count_nonzero(promise[free] > _LEAST_PROMISE * promise[free[0]]), _FEWEST_WANTED)
            is_free[paths.insist_on(free[:count], _LANES, self._charges, self._most)] = False

    @property
    def _most(self) -> int:
        """What the path of a better order is worth at most, under the present charges."""
        return (self._best.cost - 1) * self._scale - int(self._charges.multiplier.sum())

    def _evaluate(self, relaxation: Fillings | Paths, multipliers: Floats) -> tuple[float, Floats]:
        """The bound that some multipliers give, and by job 1 less its visits on the cheapest path."""
        self._limits.check_time()
        best, charges = self._best, self._charges
        charges.multiplier[:-1] = np.clip(multipliers, -self._largest, self._largest) * self._scale
        value, count = relaxation.cheapest(charges, self._path)
        path = self._path[:count][::-1]
        slope = 1 - np.bincount(path, minlength=len(best.p)).astype(np.float64)
        if not slope.any():
            best.offer(path.copy())
        work = relaxation.size / (_WORK_BETWEEN_REPAIRS * len(best.p) ** 2)
        self._repair_due += max(work, 1 / _STEPS_BETWEEN_REPAIRS)
        if self._repair_due >= 1 and value <= self._most:
            self._repair_due = 0
            self._repair(path)
        if value > self._most:
            raise NothingBetter
        value += int(charges.multiplier.sum())
        best.raise_bound(-(-value // self._scale))
        return value / self._scale, slope

    def _ascend(self, relaxation: Paths, ascent: _Ascent) -> Floats:
        """The volume algorithm of Barahona and Anbil: step from the best multipliers along a mean slope.

        It leaves the relaxation pruned by those, and says how often of late each job did not come once.
        """
        best = self._best
        metric = np.sqrt(self._jobs.p / self._jobs.p.mean())  # Multipliers grow with the lengths.
        bound, direction = self._evaluate(relaxation, self._multipliers)
        faults, bounds, factor, failures = (
            np.where(direction != 0, 2 * _NEWEST_SHARE, 0),
            [bound],
            _FIRST_FACTOR,
            0,
        )
        pruned_at = best.cost - bound
        while not _is_over(ascent, bounds, best.cost):
            stride = factor * (best.cost - bound) / max(float(direction @ (direction * metric)), 1)
            multipliers = self._multipliers + stride * metric * direction
            value, slope = self._evaluate(relaxation, multipliers)
            direction += max(1 / (len(bounds) + 1), _NEWEST_SHARE) * (slope - direction)
            faults += _NEWEST_SHARE * (np.where(slope != 0, 1, 0) - faults)
            if value > bound:
                self._multipliers, bound, failures = multipliers, value, 0
                if slope @ (direction * metric) >= 0:
                    factor = min(_GROWTH * factor, _LARGEST_FACTOR)
                if best.cost - bound < _GAP_BEFORE_PRUNING * pruned_at:
                    pruned_at = best.cost - bound
                    relaxation.prune(self._charges, self._most)
            else:
                failures += 1
                factor *= 1 if failures % _FAILURES_BEFORE_SHRINKING else _SHRINKAGE
            bounds.append(bound)
        self._prune(relaxation)
        return faults

    def _prune(self, relaxation: Fillings | Paths) -> None:
        self._evaluate(relaxation, self._multipliers)
        relaxation.prune(self._charges, self._most)

    def _repair(self, path: Ints) -> None:
        """Jobs that the path lacks keep their times in the best order. Dynasearch mends the rest.

        On a long line the result is better in some stretches and worse in others, hence the crossover.
        """
        p, middles = self._jobs.p, np.empty(len(self._jobs.p))
        for order in (self._best.order, path):
            middles[order] = np.cumsum(p[order]) - p[order] / 2
        order = np.argsort(middles, kind="stable")
        improve(order, *self._jobs, self._limits)
        assert self._best.order is not None
        self._best.offer(best_of_both(self._best.order, order, *self._jobs))


def _is_over(ascent: _Ascent, bounds: list[float], cost: int) -> bool:
    gain = bounds[-1] - bounds[-ascent.window] if len(bounds) > ascent.window else math.inf
    return len(bounds) > ascent.most or gain <= ascent.enough * (cost - bounds[-1])
