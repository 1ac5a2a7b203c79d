"""The instances of a benchmark, cut into shards."""

from itertools import product
from typing import NamedTuple

from horda_jobs._recipes import BenchmarkSettings
from horda_jobs._runtime.sizing import instances_per_shard


class Portion(NamedTuple):
    """Some of the instances of one cell of the grid."""

    n: int
    pmax: int
    rdd: float
    tf: float
    indices: range


def portions(settings: BenchmarkSettings) -> list[Portion]:
    """One portion for each shard, largest instances first."""
    found = []
    for n, *rest in product(settings.n[::-1], settings.pmax[::-1], settings.rdd, settings.tf):
        size = instances_per_shard(n)
        indices = range(settings.instances)
        found += [Portion._make((n, *rest, indices[first : first + size])) for first in indices[::size]]
    return found
