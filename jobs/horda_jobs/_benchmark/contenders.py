"""What a benchmark compares."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from horda.methods import parse_method
from horda_jobs._recipes import BenchmarkSettings


class Contender(NamedTuple):
    """A method, with the name of its model and its decomposition where those apply."""

    method: str
    model: str | None = None
    decomposition: str | None = None


def needs_model(settings: BenchmarkSettings) -> bool:
    """Whether any of the methods is guided by a model. With weights, none is."""
    return settings.wmax is None and any(parse_method(method).uses_model for method in settings.methods)


def list_contenders(settings: BenchmarkSettings, models: Sequence[str]) -> list[Contender]:
    """Each method, once for each model and each decomposition that makes a difference to it."""
    found = []
    for method in settings.methods:
        spec = parse_method(method)
        its_models: Sequence[str | None] = models if spec.uses_model else ()
        its_decompositions = settings.decomposition if spec.uses_decomposition and not settings.wmax else ()
        found += [
            Contender(method, *rest) for rest in product(its_models or [None], its_decompositions or [None])
        ]
    return list(dict.fromkeys(found))
