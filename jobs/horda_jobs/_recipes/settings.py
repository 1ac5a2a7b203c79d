"""The tables of a recipe, as objects that check themselves."""

from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, ValidationInfo, field_validator, model_validator

from horda._for_batch import (
    GENERATORS,
    PLAIN,
    Features,
    Problem,
    drawn_features,
    parse_size,
    require_family_fits,
)
from horda.methods import Decomposition
from horda_jobs._own.reference import needs_of
from horda_jobs._train.settings import TrainSettings
from horda_jobs._values import Decompositions, Families, LongestTimes, Names, Seed, Settings, Shares, Sizes

_MOST_SHARDS = 1_000_000


def grid_features(families: Iterable[str], wmax: int | None) -> Features:
    """Those that any instance of these families can have."""
    return PLAIN.union(*(drawn_features(family, wmax) for family in families))


class ParentGroup(Settings):
    """One ``[[generate.parents]]`` table: `count` instances spread evenly over sizes and classes."""

    first_keys = "n count pmax rdd tf"

    n: Sizes
    count: PositiveInt
    pmax: LongestTimes = (100,)
    rdd: Shares = (0.2,)
    tf: Shares = (0.6,)
    family: Families = ("uniform",)
    wmax: PositiveInt | None = None


class GenerateSettings(Settings):
    """The ``[generate]`` table: which instances are solved, and which labels are kept."""

    first_keys = "generator decomposition walks seed shards parents"

    generator: Literal[tuple(GENERATORS)]  # type: ignore[valid-type]
    decomposition: Decomposition = "shorter"
    walks: PositiveInt = 4
    effort: PositiveFloat = 1
    seed: Seed = 0
    shards: int = Field(default=64, ge=1, le=_MOST_SHARDS)
    parents: tuple[ParentGroup, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _families_fit(self) -> Self:
        for group in self.parents:
            for family in group.family:
                require_family_fits(self.problem.name, family, group.wmax)
        return self

    @property
    def problem(self) -> Problem:
        """The one whose guide has the generator."""
        return GENERATORS[self.generator]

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


class BenchmarkSettings(Settings):
    """The ``[benchmark]`` table: `instances` in each cell of n x family x pmax x RDD x TF."""

    first_keys = "n pmax rdd tf instances seed methods decomposition optimum_time_limit memory_limit"

    n: Sizes
    pmax: LongestTimes = (5000,)
    rdd: Shares = (0.2,)
    tf: Shares = (0.6,)
    family: Families = ("uniform",)
    wmax: PositiveInt | None = None
    instances: PositiveInt = 20
    seed: Seed = 0
    methods: Names
    solver_seeds: PositiveInt = 1
    untrained: bool = False
    before_tuning: bool = False
    each_seed: bool = False
    decomposition: Decompositions = ()
    optimum_time_limit: float | None = Field(default=None, gt=0)
    memory_limit: PositiveInt | None = None

    @property
    def features(self) -> Features:
        """Those that any instance of the grid can have."""
        return grid_features(self.family, self.wmax)

    @field_validator("n", "pmax", "rdd", "tf")
    @classmethod
    def _as_axis(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        """A value given twice would count its instances twice."""
        return tuple(sorted(set(values)))

    @field_validator("methods")
    @classmethod
    def _known_methods(cls, methods: tuple[str, ...], earlier: ValidationInfo) -> tuple[str, ...]:
        features = grid_features(earlier.data.get("family", ()), earlier.data.get("wmax"))
        for method in methods:
            needs_of(method, features)
        return tuple(dict.fromkeys(methods))

    @field_validator("memory_limit", mode="before")
    @classmethod
    def _in_bytes(cls, size: Any) -> Any:
        return parse_size(size) if isinstance(size, str) else size


class Recipe(Settings):
    """The settings of every step, under the name that the user knows them by."""

    name: str
    generate: GenerateSettings
    train: TrainSettings
    benchmark: BenchmarkSettings
