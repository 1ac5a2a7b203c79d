"""Similar jobs, pooled. While there are few bins, pools give the same prices in a fraction of the time."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._problems.prices.jobs import Work

_BANDS = 64  # Of w / p. A pool holds jobs of one band that are due one after another.
_SIZES = (256, 64, 16, 4)  # Each divides the one before, so that pools nest.
# Pooling jobs saves time, and blurs the prices unless this many pools remain.
_FEWEST_POOLS = 1500
_POOLS_A_BIN = 40
_MOST_SIZE_TIMES_BINS = 2048  # So that the last and finest stages see the jobs themselves.


class Pools(NamedTuple):
    size: int
    work: Work
    """The pools as jobs, in due-date order."""
    of_job: Ints


def pool_size(jobs: int, bins: int) -> int:
    """How many jobs a pool may hold."""
    most = min(jobs // max(_FEWEST_POOLS, _POOLS_A_BIN * bins), _MOST_SIZE_TIMES_BINS // bins)
    return next((size for size in _SIZES if size <= most), 1)


def pooled(work: Work, size: int) -> Pools:
    jobs = len(work.p)
    if size == 1:
        return Pools(1, work, np.arange(jobs))
    largest = pool_size(jobs, 1)
    band, pool = np.empty(jobs, np.int16), np.empty(jobs, np.int64)
    band[np.argsort(work.rate, kind="stable")] = np.arange(jobs) // (largest * -(-jobs // (largest * _BANDS)))
    pool[np.argsort(band, kind="stable")] = np.arange(jobs) // size

    def mean(values: Floats) -> Floats:
        return np.bincount(pool, work.p * values) / p

    p = np.bincount(pool, work.p).astype(np.float64)
    due = mean(work.d)
    order = np.argsort(due, kind="stable")
    pools = Work(p[order], due[order], mean(work.w)[order], mean(work.rate)[order], np.arange(len(p)))
    return Pools(size, pools, np.argsort(order)[pool])


def divide_tree(parent: Ints, flow: Floats, coarse: Pools, fine: Pools) -> tuple[Ints, Floats]:
    """The same solution for smaller pools, which fill their old pool's bins one after another."""
    old, new = len(coarse.work.p), len(fine.work.p)
    owner = np.empty(new, np.int64)
    owner[fine.of_job] = coarse.of_job
    parents = np.concatenate([parent[owner], parent[old:]]) + new - old
    flows = np.concatenate([fine.work.p, flow[old:]])
    by_owner = np.argsort(owner, kind="stable")
    begins = np.append(0, np.cumsum(np.bincount(owner)))
    below = old + np.flatnonzero(parent[old:] < old)
    for pool in set(parent[below].tolist()):
        # A member hangs from the bin in which it begins, and a bin from the member with which it does.
        members = by_owner[begins[pool] : begins[pool + 1]]
        hanging = below[parent[below] == pool]
        bins = np.append(parent[pool], hanging) + new - old
        member_edges = np.cumsum(np.append(0, fine.work.p[members]))
        bin_edges = np.minimum(np.cumsum([0, flow[pool], *flow[hanging]]), member_edges[-1])
        bin_edges[-1] = member_edges[-1]
        home = np.maximum(bin_edges.searchsorted(member_edges[:-1]) - 1, 0)
        parents[members] = bins[home]
        flows[members] = np.minimum(member_edges[1:], bin_edges[home + 1]) - member_edges[:-1]
        first = np.minimum(member_edges.searchsorted(bin_edges[1:-1], "right"), len(members)) - 1
        parents[bins[1:]] = members[first]
        flows[bins[1:]] = np.minimum(bin_edges[2:], member_edges[first + 1]) - bin_edges[1:-1]
    return parents, flows
