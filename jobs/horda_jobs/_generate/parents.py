"""Which parent instances there are, and which shard each belongs to."""

from itertools import product
from typing import NamedTuple

from horda._for_batch import FAMILIES
from horda_jobs._recipes import GenerateSettings


class Parent(NamedTuple):
    """An instance to harvest labels from. Its `id` is its number across all groups."""

    id: int
    n: int
    pmax: int
    rdd: float
    tf: float
    family: str
    wmax: int | None = None


def parents_of_shard(settings: GenerateSettings, shard: int, first: int = 0) -> list[Parent]:
    """A shard's parents, largest first, with ids from `first`. Dealing them out makes the shards alike."""
    parents = []
    for group in settings.parents:
        sizes = sorted(group.n, reverse=True)
        classes = [
            (*FAMILIES[family].class_of(pmax, rdd, tf), family, group.wmax)
            for pmax, rdd, tf, family in product(group.pmax, group.rdd, group.tf, group.family)
        ]
        for parent_id in _dealt_to(shard, settings.shards, range(first, first + group.count)):
            place = parent_id - first
            # The middle of this place's share of the sizes, which covers them evenly at any count.
            n = sizes[(2 * place + 1) * len(sizes) // (2 * group.count)]
            parents.append(Parent(parent_id, n, *classes[place % len(classes)]))
        first += group.count
    return sorted(parents, key=lambda parent: -parent.n)


def _dealt_to(shard: int, shards: int, ids: range) -> list[int]:
    # Each round starts one shard further on, or a shard could get only one class of instances.
    rounds = range(ids.start // shards, ids[-1] // shards + 1)
    dealt = (turn * shards + (shard + turn) % shards for turn in rounds)
    return [parent_id for parent_id in dealt if parent_id in ids]
