"""Wires the passes of the exact solver together."""

from horda._incumbent import Incumbent
from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._tardiness.exact.bounds import bound_sets
from horda._tardiness.exact.corridor import narrow
from horda._tardiness.exact.curves import trace_curves
from horda._tardiness.exact.descent import descend
from horda._tardiness.exact.graph import ROOT, build_graph


class BoundedGraph:
    """The sets and bounds of an instance. Solving any one set with them takes little more time."""

    def __init__(self, p: Ints, d: Ints, limits: Limits, threads: int = 1) -> None:
        self.graph = build_graph(p, d, limits)
        self.bounds = bound_sets(self.graph, limits, threads)
        self._limits = limits

    def guess(self, top: int = ROOT, start: int = 0) -> tuple[Ints, int]:
        """An order and its cost from following the bounds. It is often optimal already."""
        return descend(self.graph, self.bounds, top, start)

    def solve(self, ceiling: int, top: int = ROOT, start: int = 0) -> tuple[Ints, int]:
        """An optimal order of a set and its cost, given the cost ``ceiling`` of any order of it."""
        limits = self._limits.share()
        corridor = narrow(self.graph, self.bounds, top, start, ceiling, limits)
        return descend(corridor, trace_curves(corridor, limits), ROOT, start)


def solve_exactly(best: Incumbent, limits: Limits, threads: int = 1) -> None:
    """Offer an optimal order, unless a limit is reached first."""
    bounded = BoundedGraph(best.p, best.d, limits.share(), threads)
    best.offer(bounded.guess()[0])
    best.offer(bounded.solve(best.cost)[0])


def exact_memory(n: int) -> int:
    """Bytes that a solve of n jobs of the hardest random class stays under, fitted to measurements."""
    return 50 * 10**6 + n**3 // 32
