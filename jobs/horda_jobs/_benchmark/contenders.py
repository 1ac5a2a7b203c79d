"""What a benchmark compares."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import horda
from horda._for_batch import Features
from horda_jobs._own.code import Code, find_code
from horda_jobs._own.host import GuestError, Host
from horda_jobs._own.model import OwnModel
from horda_jobs._own.reference import is_own, needs_of, parse_reference
from horda_jobs._recipes import BenchmarkSettings


class Contender(NamedTuple):
    """A method, with the name of its model, its decomposition and its seed where those apply."""

    method: str
    model: str | None = None
    decomposition: str | None = None
    solver_seed: int | None = None


class Roster(NamedTuple):
    """The contenders, with the models and the user's code that they name."""

    contenders: Sequence[Contender]
    models: Mapping[str, horda.Model] = {}
    code: Mapping[str, Code] = {}

    @property
    def tuned_from(self) -> dict[str | None, str]:
        """For each model that was tuned from another of these, that one's name."""
        return {
            name: other
            for name, model in self.models.items()
            for other, start in self.models.items()
            if start.fingerprint == model.provenance.get("start_from") != model.fingerprint
        }

    @property
    def has_own_network(self) -> bool:
        return any(isinstance(model, OwnModel) for model in self.models.values())

    def record(self) -> dict[str, Any]:
        """The fingerprints that results depend on."""
        code = {method: each.fingerprint for method, each in self.code.items()}
        return {"models": {name: model.fingerprint for name, model in self.models.items()}} | (
            {"code": code} if code else {}
        )


def list_contenders(
    settings: BenchmarkSettings, models: Sequence[str], features: Features
) -> list[Contender]:
    """Each method, once for each model, decomposition and seed that makes a difference to it."""
    found = []
    for method in settings.methods:
        needs = needs_of(method, features)
        its_models: Sequence[str | None] = models if needs.model else ()
        its_decompositions = settings.decomposition if needs.decomposition else ()
        seeds = range(settings.solver_seeds) if needs.seed and settings.solver_seeds > 1 else ()
        for rest in product(its_models or [None], its_decompositions or [None], seeds or [None]):
            found.append(Contender(method, *rest))
    return list(dict.fromkeys(found))


def gather_code(methods: Iterable[str], given: Mapping[str, Code]) -> dict[str, Code]:
    """The code of the user's own methods. Each is loaded once, so that a slip shows before any work."""
    found = {
        method: given.get(method) or find_code(parse_reference(method)) for method in filter(is_own, methods)
    }
    for method, code in found.items():
        try:
            with Host(method, code) as host:
                host.start()
        except GuestError as error:
            raise horda.UsageError(f"Cannot load {method}: {error}") from None
    return found
