"""Optima of many subproblems of one instance, from the one graph wherever it holds them."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._problems.tardiness.exact.curves import trace_curves
from horda._problems.tardiness.exact.descent import descend
from horda._problems.tardiness.exact.graph import ROOT
from horda._problems.tardiness.exact.solver import BoundedGraph

_TRACE_WHOLE = 300  # Up to this many jobs, all the curves cost less than a corridor for each question.


class Oracle:
    """Answers for subsets of jobs in due-date order. Those of Lawler's decomposition cost least."""

    def __init__(self, p: Ints, d: Ints, limits: Limits) -> None:
        self._p, self._d, self._limits = p, d, limits
        self._bounded = BoundedGraph(p, d, limits)
        self._choices = trace_curves(self._bounded.graph, limits) if len(p) <= _TRACE_WHOLE else None
        self._rank = np.argsort(np.argsort(p, kind="stable"))
        self._sets = self._bounded.graph.sets[ROOT:-1]
        self._levels = -self._rank[self._sets["longest"]]

    def optimum(self, jobs: Ints, start: int) -> int:
        """The least total tardiness of ``jobs``, which are ascending indices, if they start at ``start``."""
        p, d = self._p[jobs], self._d[jobs] - start
        if np.all(np.cumsum(p) <= d):
            return 0
        bounded, top = self._bounded, self._find(jobs, start)
        if top is None:
            bounded, top, start = BoundedGraph(p, d, self._limits.share()), ROOT, 0
        elif self._choices is not None:
            return descend(bounded.graph, self._choices, top, start)[1]
        return bounded.solve(bounded.guess(top, start)[1], top, start)[1]

    def _find(self, jobs: Ints, start: int) -> int | None:
        first, last, top_rank = jobs[0], jobs[-1], self._rank[jobs].max()
        if np.count_nonzero(self._rank[first : last + 1] <= top_rank) != len(jobs):
            return None
        begin, end = self._levels.searchsorted([-top_rank, 1 - top_rank])
        level = self._sets[begin:end]
        covers = (level["lo"] <= start) & (start <= level["hi"])
        found = np.flatnonzero(covers & (level["first"] == first) & (level["last"] == last))
        return int(ROOT + begin + found[0]) if len(found) else None
