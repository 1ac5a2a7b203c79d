"""The instances of a benchmark, cut into shards."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import horda
from horda._for_batch import FAMILIES, PLAIN, WEIGHTS, Features, drawn_features
from horda_jobs._recipes import BenchmarkSettings
from horda_jobs._runtime.sizing import instances_per_shard


class GridPoint(NamedTuple):
    """The arguments of `horda.generate` that the instances in one cell of the grid share."""

    n: int
    pmax: int
    rdd: float
    tf: float
    seed: int
    family: str
    wmax: int | None

    def instance(self, index: int) -> horda.Instance:
        return horda.generate(**self._asdict(), index=index)

    def instance_id(self, index: int) -> str:
        """The same in every benchmark, and in every release."""
        numbers = [
            f"{key}{value}" for key, value in self._asdict().items() if key != "family" and value is not None
        ]
        family = [] if self.family == "uniform" else [self.family]
        return "-".join([*family, *numbers, str(index)])


class GridPortion(NamedTuple):
    """Some of the instances of one cell."""

    point: GridPoint
    indices: range

    @property
    def jobs(self) -> int:
        return self.point.n

    @property
    def features(self) -> Features:
        return drawn_features(self.point.family, self.point.wmax)

    def instances(self) -> Iterator[tuple[dict[str, Any], horda.Instance]]:
        """Each with the columns that identify it."""
        for index in self.indices:
            identity = {"instance_id": self.point.instance_id(index), "instance_index": index}
            yield self.point._asdict() | identity, self.point.instance(index)


def portions(settings: BenchmarkSettings) -> list[GridPortion]:
    """One portion for each shard, largest instances first."""
    for family in settings.family:  # This refuses sizes that could overflow.
        horda.generate(max(settings.n), max(settings.pmax), family=family, wmax=settings.wmax)
    axes = settings.n[::-1], settings.family, settings.pmax[::-1], settings.rdd, settings.tf
    # A family that fixes its own pmax, RDD or TF has one cell for all values of those.
    points = dict.fromkeys(
        GridPoint(n, *FAMILIES[family].class_of(pmax, rdd, tf), settings.seed, family, settings.wmax)
        for n, family, pmax, rdd, tf in product(*axes)
    )
    found, indices = [], range(settings.instances)
    for point in points:
        # Stored results with a wmax of 1 are cut as if they had weights.
        size = instances_per_shard(point.n, drawn_features(point.family) | (WEIGHTS if point.wmax else PLAIN))
        found += [GridPortion(point, indices[first : first + size]) for first in indices[::size]]
    return found
