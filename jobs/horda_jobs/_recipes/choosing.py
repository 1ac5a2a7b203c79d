"""Deciding which recipe a command follows."""

from typing import Any

from horda._output.terminal import say
from horda_jobs._own.reference import is_own
from horda_jobs._recipes.loading import load_recipe, recipe_from, revised
from horda_jobs._recipes.settings import Recipe
from horda_jobs._store import Location
from horda_jobs._store.manifest import read_manifest
from horda_jobs._store.schemas import LABELS


def choose_recipe(named: Recipe | str | None, data: Location, fallback: str = "default") -> Recipe:
    """The recipe `named`, else the one recorded with the labels in `data`, else `fallback`."""
    if named is None:
        return _recorded_or(fallback, data)
    return named if isinstance(named, Recipe) else load_recipe(named)


def with_parent_count(recipe: Recipe, count: int | None) -> Recipe:
    """`recipe` with that many parent instances in all, if a count is given."""
    if count is None:
        return recipe
    return revised(recipe, {"generate": {"parents": recipe.generate.parents_scaled_to(count)}})


def with_families(recipe: Recipe, families: Any) -> Recipe:
    """`recipe` with the parents of every group drawn from those families, if any are given."""
    if families is None:
        return recipe
    parents = [group.model_dump() | {"family": families} for group in recipe.generate.parents]
    return revised(recipe, {"generate": {"parents": parents}})


def _recorded_or(fallback: str, data: Location) -> Recipe:
    for folder in (data / LABELS.name, data):
        manifest = read_manifest(folder, LABELS)
        if manifest and manifest.recipe:
            recipe = recipe_from(manifest.recipe, f"The recipe recorded in {folder}")
            say(f"Following the recipe {recipe.name}, as recorded in {folder}.")
            return _without_code(recipe)
    say(f"Following the recipe {fallback}.")
    return load_recipe(fallback)


def _without_code(recipe: Recipe) -> Recipe:
    """Whoever can write to a root must not thereby get to run code on the machines that read it."""
    methods = recipe.benchmark.methods
    if own := list(filter(is_own, methods)):
        say(f"It names {', '.join(own)}, but code runs only when --methods or a --recipe file asks for it.")
    return revised(
        recipe, {"benchmark": {"methods": [name for name in methods if name not in own] or ["exact"]}}
    )
