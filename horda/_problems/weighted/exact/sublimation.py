"""Tightens the relaxations until one proves the best order optimal, or gives a better one."""

import math
from typing import NamedTuple, NoReturn

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._problems.weighted.dynasearch import improved
from horda._problems.weighted.exact.jobs import Jobs
from horda._problems.weighted.exact.labels import Charges
from horda._problems.weighted.exact.precedence import NothingBetter
from horda._problems.weighted.exact.relaxations import Fillings, Paths


class _Ascent(NamedTuple):
    """The first step, as a share of the gap. It ends when `window` steps close less than `enough` of that."""

    factor: float
    window: int
    enough: float


_ON_FILLINGS, _ON_PATHS, _AFTER_SPLITS = (
    _Ascent(0.3, 15, 0.05),
    _Ascent(0.5, 25, 0.02),
    _Ascent(0.2, 15, 0.05),
)
_STEPS_BETWEEN_REPAIRS = 10
_GAP_BEFORE_PRUNING = 0.8  # Of what it was the last time.
_JOBS_A_SPLIT = 3
_GROWTH_BEFORE_ASCENT = 3
_FINEST_SCALE = 256


class Sublimation:
    """Starts from what the jobs pay under a tariff, which are nearly the best multipliers already."""

    def __init__(self, best: Incumbent, slot_length: int, payments: Floats, limits: Limits) -> None:
        self._best, self._jobs, self._limits = best, Jobs(*best.columns), limits
        (p, d, w), n = self._jobs, len(best.p)
        self._largest = min(4 * float(np.abs(payments).max() + best.cost), 2.0**58 / n)
        costliest = int((w * (p.sum() + np.abs(d))).max())
        self._scale = int(min(max(2**57 // max(n * self._largest, costliest), 1), _FINEST_SCALE))
        weights, due = np.append(w * self._scale, 0), np.append(d, 0)
        self._charges = Charges(weights, due, np.zeros(n + 1, np.int64), slot_length)
        self._multipliers, self._path = payments, np.empty(8 * n, np.int64)

    def run(self, fillings: Fillings) -> NoReturn:
        """Ends by `NothingBetter`, at the latest when all jobs must come once, so that paths are orders."""
        self._ascend(fillings, _ON_FILLINGS)
        paths = fillings.linked(self._charges, self._most)
        self._ascend(paths, _ON_PATHS)
        is_free, ascended_at = np.ones(len(self._jobs.p), bool), paths.size
        while True:
            _, path = self._evaluate(paths, self._multipliers)
            self._repair(path)
            paths.prune(self._charges, self._most)
            # Insist on jobs that the path misses or repeats, and of those on the ones with the fewest nodes.
            free, visits = np.flatnonzero(is_free), np.bincount(path, minlength=len(is_free))
            chosen = free[np.lexsort((paths.nodes_of[free], visits[free] == 1))][:_JOBS_A_SPLIT]
            is_free[chosen] = False
            paths.insist_on(chosen, self._charges, self._most)
            if paths.size > _GROWTH_BEFORE_ASCENT * ascended_at:
                self._ascend(paths, _AFTER_SPLITS)
                ascended_at = paths.size

    @property
    def _most(self) -> int:
        """What the path of a better order is worth at most, under the present charges."""
        return (self._best.cost - 1) * self._scale - int(self._charges.multiplier.sum())

    def _evaluate(self, relaxation: Fillings | Paths, multipliers: Floats) -> tuple[float, Ints]:
        """The bound that some multipliers give, and the jobs of the cheapest path."""
        self._limits.check_time()
        best, charges = self._best, self._charges
        charges.multiplier[:-1] = np.clip(multipliers, -self._largest, self._largest) * self._scale
        value, count = relaxation.cheapest(charges, self._path)
        path = self._path[:count][::-1]
        if count == len(best.p) and np.bincount(path).max() == 1:
            best.offer(path.copy())
        if value > self._most:
            raise NothingBetter
        value += int(charges.multiplier.sum())
        best.raise_bound(-(-value // self._scale))
        return value / self._scale, path

    def _ascend(self, relaxation: Fillings | Paths, ascent: _Ascent) -> None:
        """The conjugate subgradient method. It leaves the relaxation pruned by the best multipliers."""
        multipliers, direction, factor = self._multipliers, np.zeros(len(self._multipliers)), ascent.factor
        highest, failures, pruned_at = [-math.inf], 0, math.inf
        while True:
            value, path = self._evaluate(relaxation, multipliers)
            if value > highest[-1]:
                self._multipliers, failures, factor = multipliers, 0, min(1.25 * factor, 1)
                if self._best.cost - value < _GAP_BEFORE_PRUNING * pruned_at:
                    pruned_at = self._best.cost - value
                    relaxation.prune(self._charges, self._most)
            else:
                failures += 1
                factor *= 1 if failures % 2 else 0.9
            highest.append(max(value, highest[-1]))
            if len(highest) % _STEPS_BETWEEN_REPAIRS == 0:
                self._repair(path)
            gain = highest[-1] - highest[-ascent.window] if len(highest) > 2 * ascent.window else math.inf
            if gain <= ascent.enough * max(self._best.cost - highest[-1], 0):
                break
            visits = np.bincount(path, minlength=len(multipliers)).astype(np.float64)
            direction = _deflected(1 - visits, direction)
            stride = factor * (self._best.cost - value) / max(float(direction @ direction), 1)
            multipliers = multipliers + stride * direction
        self._evaluate(relaxation, self._multipliers)
        relaxation.prune(self._charges, self._most)

    def _repair(self, path: Ints) -> None:
        """Jobs that the path lacks keep their times in the best order. Dynasearch mends the rest."""
        p, middles = self._jobs.p, np.empty(len(self._jobs.p))
        for order in (self._best.order, path):
            middles[order] = np.cumsum(p[order]) - p[order] / 2
        self._best.offer(improved(np.argsort(middles, kind="stable"), *self._jobs, self._limits))


def _deflected(slope: Floats, direction: Floats) -> Floats:
    """Halfway between the subgradient and the last direction, unless they are opposed."""
    length = np.linalg.norm(direction)
    between = slope + direction * (np.linalg.norm(slope) / length if length else 0)
    return between if between @ between > 1e-6 else slope
