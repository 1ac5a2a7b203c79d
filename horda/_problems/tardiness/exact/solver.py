"""Wires the passes of the exact solver together."""

import math

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._problems.tardiness.exact.bounds import bound_sets
from horda._problems.tardiness.exact.corridor import narrow
from horda._problems.tardiness.exact.curves import trace_curves
from horda._problems.tardiness.exact.descent import descend
from horda._problems.tardiness.exact.envelope import UNREACHABLE
from horda._problems.tardiness.exact.graph import ROOT, build_graph


class BoundedGraph:
    """The sets and bounds of an instance. Solving any one set with them takes little more time."""

    def __init__(
        self, p: Ints, d: Ints, limits: Limits, windows: np.ndarray | None = None, most_sets: float = math.inf
    ) -> None:
        self.graph = build_graph(p, d, limits, windows, most_sets)
        self.bounds = bound_sets(self.graph, limits)
        self._limits = limits

    @property
    def lower_bound(self) -> int:
        """What every whole order in the graph costs at least."""
        at, _, count = self.bounds.lines[ROOT].item()
        return int(self.bounds.pool[at : at + count].max()) if count else UNREACHABLE

    def guess(self, top: int = ROOT, start: int = 0) -> tuple[Ints, int]:
        """An order and its cost from following the bounds. It is often optimal already."""
        return descend(self.graph, self.bounds, top, start)

    def solve(self, ceiling: int, top: int = ROOT, start: int = 0) -> tuple[Ints, int]:
        """An optimal order of a set and its cost, given the cost ``ceiling`` of any order of it."""
        limits = self._limits.share()
        corridor = narrow(self.graph, self.bounds, top, start, ceiling, limits)
        return descend(corridor, trace_curves(corridor, limits), ROOT, start)


def solve_exactly(
    best: Incumbent, limits: Limits, windows: np.ndarray | None = None, most_sets: float = math.inf
) -> None:
    """Offer an optimal order and prove it, unless a limit is reached first.

    ``windows`` must allow every order that is as good as the best so far.
    """
    bounded = BoundedGraph(best.p, best.d, limits.share(), windows, most_sets)
    best.raise_bound(bounded.lower_bound)
    order, cost = bounded.guess()
    if cost < UNREACHABLE:
        best.offer(order)
    order, cost = bounded.solve(best.cost)
    best.offer(order)
    best.raise_bound(cost)


def explore(best: Incumbent, limits: Limits, windows: np.ndarray) -> None:
    """Offer what the bounds suggest within narrow ``windows``, which may rule out any or all orders."""
    order, cost = BoundedGraph(best.p, best.d, limits.share(), windows).guess()
    if cost < UNREACHABLE:
        best.offer(order)
