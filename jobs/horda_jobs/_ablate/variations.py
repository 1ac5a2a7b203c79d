"""The paper's ablations, as changes to a base recipe."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, get_args

from horda import UsageError
from horda._for_batch import say
from horda.methods import Decomposition
from horda_jobs._recipes import Recipe, load_recipe, revised
from horda_jobs._store.manifest import describe_differences

BASE = "base"
_CAPACITIES = (32, 64, 128, 256)
_SIZE_SHIFT = 25

_Changes = Iterator[tuple[str, dict[str, Any]]]


class Variation(NamedTuple):
    """A recipe that differs from the base in one respect, and in any that this forces."""

    study: str
    name: str
    recipe: Recipe


def _capacity(_: Recipe) -> _Changes:
    for units in _CAPACITIES:
        yield f"units-{units}", {"train": {"units": units}}


def _cell(_: Recipe) -> _Changes:
    for cell in ("lstm", "gru"):
        yield cell, {"train": {"cell": cell}}


def _without_drafts(base: Recipe) -> dict[str, str]:
    """The nearest network that needs no drafts, which the paper's targets and generators do not have."""
    return {"features": "rich", "target": "correction"} if base.train.design.reads_drafts else {}


def _normalisation(base: Recipe) -> _Changes:
    for target in ("gapeddinv", "sumproc"):
        yield target, {"train": _without_drafts(base) | {"target": target, "loss": "squared"}}


def _generator(base: Recipe) -> _Changes:
    """Each generator gets the instances that it had in the paper, scaled as the base's are."""
    papers = [load_recipe(name).generate for name in ("paper", "nn2020")]
    ours = [load_recipe(name).generate for name in ("default", "guide")]
    usual = {settings.generator: settings for settings in ours + papers}
    scale = base.generate.instances / usual[base.generate.generator].instances
    for settings in papers:
        if settings.generator != base.generate.generator:
            parents = settings.parents_scaled_to(max(round(scale * settings.instances), 1))
            changes = {"generator": settings.generator, "parents": parents}
            train = _without_drafts(base) | {"loss": "squared"}
            yield f"generator-{settings.generator}", {"generate": changes, "train": train}


def _data_decomposition(_: Recipe) -> _Changes:
    for decomposition in get_args(Decomposition):
        yield f"data-{decomposition}", {"generate": {"decomposition": decomposition}}


def _solve_decomposition(_: Recipe) -> _Changes:
    for decomposition in get_args(Decomposition):
        yield f"solve-{decomposition}", {"train": {"decomposition": decomposition}}


def _parent_size(base: Recipe) -> _Changes:
    for name, shift in (("smaller", -_SIZE_SHIFT), ("larger", _SIZE_SHIFT)):
        parents = [
            group.model_dump() | {"n": [max(n + shift, 1) for n in group.n]}
            for group in base.generate.parents
        ]
        yield f"parents-{name}", {"generate": {"parents": parents}}


def _parent_count(base: Recipe) -> _Changes:
    for count in (max(base.generate.instances // 2, 1), base.generate.instances * 5):
        yield f"parents-{count}", {"generate": {"parents": base.generate.parents_scaled_to(count)}}


SOLVING_STUDY = "solve-decomposition"
STUDIES: dict[str, Callable[[Recipe], _Changes]] = {
    "capacity": _capacity,
    "cell": _cell,
    "normalisation": _normalisation,
    "generator": _generator,
    "data-decomposition": _data_decomposition,
    SOLVING_STUDY: _solve_decomposition,
    "parent-size": _parent_size,
    "parent-count": _parent_count,
}
_OF_ESTIMATES = ("normalisation", "generator", "data-decomposition", SOLVING_STUDY)
DEFAULT_STUDIES = tuple(name for name in STUDIES if not name.startswith("parent-"))


def variations(base: Recipe, studies: Sequence[str]) -> list[Variation]:
    """The base, then each variation of the `studies` that really differs from it. All train from scratch."""
    if base.train.network:
        raise UsageError("The studies are of Horda's own networks. `horda-jobs sweep` varies one of yours.")
    base = base.model_copy(update={"train": base.train.model_copy(update={"start_from": None})})
    found = [Variation(BASE, BASE, base)]
    for study in dict.fromkeys(studies):
        if study not in STUDIES:
            raise UsageError(f"Unknown study {study!r}. Choose from {', '.join(STUDIES)}.")
        if base.train.design.chooses and study in _OF_ESTIMATES:
            say(f"Leaving out the study {study}, which is not for a network that chooses jobs.")
            continue
        for name, changes in STUDIES[study](base):
            if (recipe := revised(base, changes, f"The variation {name}")) != base:
                found.append(Variation(study, name, recipe))
    return found


def side_effects(found: Sequence[Variation]) -> Iterator[str]:
    """A line for each variation that needs other features, another target or another loss than the base."""
    for study, name, recipe in found[1:]:
        keys = {"features", "loss"} | (set() if study == "normalisation" else {"target"})
        before, after = (each.train.model_dump(include=keys) for each in (found[0].recipe, recipe))
        if differences := describe_differences(before, after):
            yield f"{name} differs from the base in more than its {study}: {differences}."
