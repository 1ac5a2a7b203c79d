"""The tables of a recipe, as objects that check themselves."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveInt, field_validator

from horda_jobs._recipes.values import Decomposition, Decompositions, LongestTimes, Names, Seed, Shares, Sizes
from horda_jobs._train.settings import TrainSettings

_MOST_SHARDS = 1_000_000


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ParentGroup(_Table):
    """One ``[[generate.parents]]`` table: `count` instances spread evenly over sizes and classes."""

    n: Sizes
    count: PositiveInt
    pmax: LongestTimes = (100,)
    rdd: Shares = (0.2,)
    tf: Shares = (0.6,)


class GenerateSettings(_Table):
    """The ``[generate]`` table: which instances are solved, and which labels are kept."""

    generator: Literal["subproblems", "whole", "siblings"]
    decomposition: Decomposition = "shorter"
    walks: PositiveInt = 4
    seed: Seed = 0
    shards: int = Field(default=64, ge=1, le=_MOST_SHARDS)
    parents: tuple[ParentGroup, ...] = Field(min_length=1)

    @property
    def instances(self) -> int:
        """The number of parent instances in all."""
        return sum(group.count for group in self.parents)

    def parents_scaled_to(self, instances: int) -> list[dict[str, Any]]:
        """The groups, in the same proportions, with exactly `instances` parents in all."""
        groups, seen, given = [], 0, 0
        for group in self.parents:
            seen += group.count
            # Rounding the running total, not each share, makes the shares add up.
            count = round(seen * instances / self.instances) - given
            given += count
            if count:
                groups.append(group.model_dump() | {"count": count})
        return groups


class BenchmarkSettings(_Table):
    """The ``[benchmark]`` table: `instances` in each cell of n x pmax x RDD x TF."""

    n: Sizes
    pmax: LongestTimes = (5000,)
    rdd: Shares = (0.2,)
    tf: Shares = (0.6,)
    instances: PositiveInt = 20
    seed: Seed = 0
    methods: Names
    decomposition: Decompositions = ()
    optimum_time_limit: float | None = Field(default=None, gt=0)
    memory_limit_gb: float | None = Field(default=None, gt=0)

    @field_validator("n", "pmax", "rdd", "tf")
    @classmethod
    def _as_axis(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        """A value given twice would count its instances twice."""
        return tuple(sorted(set(values)))


class Recipe(_Table):
    """The settings of every step, under the name that the user knows them by."""

    name: str
    generate: GenerateSettings
    train: TrainSettings
    benchmark: BenchmarkSettings
