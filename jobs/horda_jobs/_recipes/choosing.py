"""Deciding which recipe a command follows."""

from typing import Any

from horda import UsageError
from horda._for_batch import PLAIN, Features, problem_for, say
from horda_jobs._own.reference import is_own
from horda_jobs._recipes.loading import load_recipe, recipe_from, revised
from horda_jobs._recipes.settings import Recipe
from horda_jobs._store import Location
from horda_jobs._store.manifest import read_manifest
from horda_jobs._store.schemas import LABELS

_COUNTERPARTS = {"default": "{}", "guide": "{}", "quick": "{}-quick", "tune": "{}-tune"}
"""What these recipes are called for a problem with more features than theirs."""


def choose_recipe(
    named: Recipe | str | None,
    data: Location,
    fallback: str = "default",
    features: Features = PLAIN,
    *,
    needs_network: bool = False,
) -> Recipe:
    """The recipe `named`, else the one recorded with the labels in `data`, else `fallback`.

    For instances with `features`, a shipped recipe gives way to its counterpart for their problem.
    A command that `needs_network` to train is refused if only the record names the user's.
    """
    if isinstance(named, Recipe):
        return named
    if named is None and (recorded := _recorded(data)):
        return _without_code(recorded, needs_network)
    name = named or fallback
    if features and name in _COUNTERPARTS:
        name = _COUNTERPARTS[name].format(problem_for(features).name)
    if name != named:
        say(f"Following the recipe {name}.")
    return load_recipe(name)


def with_parent_count(recipe: Recipe, count: int | None) -> Recipe:
    """`recipe` with that many parent instances in all, if a count is given."""
    if count is None:
        return recipe
    return revised(recipe, {"generate": {"parents": recipe.generate.parents_scaled_to(count)}})


def with_shapes(recipe: Recipe, **keys: Any) -> Recipe:
    """`recipe` with these keys in every group of parents, apart from those that are None."""
    if not (given := {key: value for key, value in keys.items() if value is not None}):
        return recipe
    parents = [group.model_dump() | given for group in recipe.generate.parents]
    return revised(recipe, {"generate": {"parents": parents}})


def _recorded(data: Location) -> Recipe | None:
    for folder in (data / LABELS.name, data):
        manifest = read_manifest(folder, LABELS)
        if manifest and manifest.recipe:
            recipe = recipe_from(manifest.recipe, f"The recipe recorded in {folder}")
            say(f"Following the recipe {recipe.name}, as recorded in {folder}.")
            return recipe
    return None


def _without_code(recipe: Recipe, needs_network: bool) -> Recipe:
    """Whoever can write to a root must not thereby get to run code on the machines that read it."""
    if recipe.train.network and needs_network:
        raise UsageError(
            f"It names the network {recipe.train.network}, but code runs only when the command asks for it. "
            "Give the --recipe file, or give `horda-jobs train` the --network."
        )
    recipe = recipe.model_copy(update={"train": recipe.train.model_copy(update={"network": None})})
    methods = recipe.benchmark.methods
    if own := list(filter(is_own, methods)):
        say(f"It names {', '.join(own)}, but code runs only when --methods or a --recipe file asks for it.")
    return revised(
        recipe, {"benchmark": {"methods": [name for name in methods if name not in own] or ["exact"]}}
    )
