"""The record that describes a problem to `solve`, and the one that describes a method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from horda._kernels.limits import Limits
from horda._model.incumbent import Cost, Incumbent
from horda._model.instance import Instance


class Options(NamedTuple):
    """The arguments of `solve` that some methods take."""

    model: Any
    """A `Model` for the methods that use one, and otherwise None."""
    decomposition: str


Run = Callable[[Incumbent, Limits, Options], None]
Stage = Callable[[Incumbent, Limits], None]


@dataclass(frozen=True)
class Method:
    """A way to find an order. `run` offers what it finds to the incumbent, and a limit may unwind it."""

    run: Run
    proves: bool = False
    """Whether the order is optimal when no limit is reached."""
    uses_model: bool = False
    uses_decomposition: bool = False
    default_time_limit: float | None = None
    long_way: Stage | None = None
    """What it does only on long lists or with some options, so that `precompile` can reach those kernels."""


@dataclass(frozen=True)
class Problem:
    """What is minimised, and how."""

    columns: tuple[str, ...]
    """What is known of each job, starting with ``processing`` and ``due``."""
    cost: Cost
    methods: Mapping[str, Method]
    fallback: Callable[[Incumbent], None]
    """Offers a decent order at once, for when a limit has cut a method short."""
    polish: Stage
    """Improves any order, for ``+polish``."""
    bound: Stage
    """Raises the bound as far as is possible in about linear time."""

    def incumbent(self, instance: Instance) -> Incumbent:
        """The jobs of an instance as the methods take them, with no order yet."""
        return Incumbent(*(getattr(instance._ticks, name) for name in self.columns), cost_of=self.cost)
