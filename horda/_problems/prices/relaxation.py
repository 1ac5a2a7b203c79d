"""Solves the relaxation on a few bins of time, and again after cutting the coarsest in two."""

from functools import partial

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.limits import Limits
from horda._problems.prices.hull import new_hull
from horda._problems.prices.jobs import Work
from horda._problems.prices.pools import divide_tree, pool_size, pooled
from horda._problems.prices.rounding import Spread
from horda._problems.prices.simplex import Bins, Round, Tree, cost_arcs, run_round

# What is left unsolved among few bins is hard to make up later. Among many, the last rounds gain little.
# A round takes time in proportion to the bins, and fine prices start from good coarse ones.
_FEW_BINS = 1000
_ROUNDS_FOR_FEW = 200
_ROUNDS_FOR_MANY = 50
_TOLERANCE = 0.005  # Over the number of bins, as a share of the cost: well below the error of the bins.


class Relaxation:
    """The jobs spread over bins, which start as a single one."""

    def __init__(self, work: Work) -> None:
        self._jobs, self._pools = work, pooled(work, pool_size(len(work.p), 1))
        pools = len(self.work.p)
        self._random = np.random.default_rng(0)
        self._lay_out(np.array([0, work.p.sum()]), np.full(pools + 1, pools), np.append(self.work.p, 0))

    @property
    def work(self) -> Work:
        """The jobs, or as yet pools of them."""
        return self._pools.work

    @property
    def edges(self) -> Floats:
        return self.bins.edges

    @property
    def prices(self) -> Floats:
        """By bin, falling to 0."""
        values = np.minimum.accumulate(self.tree.value[len(self.work.p) :])
        return values - values[-1]

    def spread(self) -> Spread:
        work, tree, jobs = self.work, self.tree, len(self.work.p)
        nodes = np.flatnonzero(np.minimum(tree.parent, np.arange(len(tree.parent))) < jobs)
        job, bin_ = np.minimum(nodes, tree.parent[nodes]), np.maximum(nodes, tree.parent[nodes]) - jobs
        at = self.bins.middles[bin_]
        late = np.where(at > work.d[job], tree.flow[nodes], 0)
        amount = np.bincount(job, late, jobs)
        late_at = np.where(amount > 0, np.bincount(job, late * at, jobs) / np.maximum(amount, 1e-300), work.d)
        pool = self._pools.of_job
        return Spread((work.p - amount)[pool] * (self._jobs.p / work.p[pool]), late_at[pool])

    def solve(self, limits: Limits) -> None:
        """Pivot until next to nothing could still be saved. A limit leaves a valid, if rough, solution."""
        jobs, count = len(self.work.p), len(self.bins.middles)
        stride = max(jobs // (count + 8), 1)
        each = -(-jobs // stride)
        room = np.empty(each, np.int64), np.empty(each), np.empty(count, np.int64), new_hull(count)
        for _ in range(min(4 * count, _ROUNDS_FOR_FEW) if count < _FEW_BINS else _ROUNDS_FOR_MANY):
            limits.check_time()
            allowed = _TOLERANCE / count * float((self.tree.cost * self.tree.flow).sum())
            round_ = Round(stride, allowed / self.edges[-1] / 8, np.zeros(1, np.int64), np.zeros(2), *room)
            limits.run(partial(run_round, self.work, self.bins, self.tree, round_))
            could_save, steps_walked = round_.totals
            if could_save <= allowed or not steps_walked:
                return

    def refine(self, most: int) -> bool:
        """Cut up to ``most`` bins in two, and the pools to suit. Say whether there was anything to cut."""
        edges, due, prices = self.edges, self.work.d, self.prices
        widths = np.diff(edges)
        first, end = due.searchsorted(edges[:-1], "right"), due.searchsorted(edges[1:])
        has_dates = first < end
        # A bin's error is about its width times the fall of the price around it. The price can drop only at
        # a due date, so elsewhere the error is less, and a cut goes to a due date unless that is lopsided.
        falls = -np.diff(prices, prepend=prices[0], append=0)
        errors = widths * (falls[:-1] + falls[1:] + 0.02 * prices[0] * widths / edges[-1])
        errors = np.where(has_dates, errors, errors / 4) if prices[0] else widths
        low, date, high = (due[np.minimum(at, len(due) - 1)] for at in (first, (first + end) // 2, end - 1))
        at_date = has_dates & (
            (end - first < 4) | (low == high) | (np.abs(date - self.bins.middles) < widths / 4)
        )
        cuts = np.where(at_date, date, self.bins.middles)
        errors[np.minimum(cuts - edges[:-1], edges[1:] - cuts) < max(0.25, edges[-1] * 1e-12)] = -1
        chosen = np.sort(np.argsort(-errors, kind="stable")[:most])
        chosen = chosen[errors[chosen] >= max(errors.max() / 64, 0)]
        if len(chosen):
            self._cut(chosen, cuts[chosen])
        size = pool_size(len(self._jobs.p), len(self.bins.middles)) if len(chosen) else 1
        if size == self._pools.size:
            return len(chosen) > 0
        coarse, self._pools = self._pools, pooled(self._jobs, size)
        self._lay_out(self.edges, *divide_tree(self.tree.parent, self.tree.flow, coarse, self._pools))
        return True

    def _cut(self, chosen: Ints, cuts: Floats) -> None:
        """The later half of a bin keeps its jobs, and passes work on to the earlier half."""
        jobs, old = len(self.work.p), self.tree
        is_cut = np.zeros(len(old.parent), np.int64)
        is_cut[jobs + chosen] = 1
        later = np.arange(len(is_cut)) + np.cumsum(is_cut)
        parent, flow = np.zeros(later[-1] + 1, np.int64), np.zeros(later[-1] + 1)
        parent[later], flow[later] = later[old.parent], old.flow

        # Flows that end together would let the method go round in circles, so each bin is a little off.
        share = (cuts - self.edges[chosen]) * (1 - 1e-7 * self._random.random(len(cuts)))
        node = jobs + chosen
        half, has_before = later[node] - 1, chosen > 0
        up, down = has_before & (old.parent[node] == node - 1), has_before & (old.parent[node - 1] == node)
        parent[half], flow[half] = half + 1, share
        parent[half[down] - 1] = half[down]
        flow[half[down]] += old.flow[node[down] - 1]
        parent[half[up] + 1], parent[half[up]] = half[up], half[up] - 1
        flow[half[up] + 1], flow[half[up]] = share[up] + old.flow[node[up]], old.flow[node[up]]
        self._lay_out(np.insert(self.edges, chosen + 1, cuts), parent, flow)

    def _lay_out(self, edges: Floats, parent: Ints, flow: Floats) -> None:
        due_in = np.minimum(edges[1:].searchsorted(self.work.d, "right"), len(edges) - 2)
        self.bins = Bins(edges, (edges[:-1] + edges[1:]) / 2, due_in)
        (cost, value), (mark, path) = np.zeros((2, len(parent))), np.zeros((2, len(parent)), np.int64)
        self.tree = Tree(parent, flow, cost, value, mark, path, stamp=np.zeros(1, np.int64))
        cost_arcs(self.work, edges, self.tree)
