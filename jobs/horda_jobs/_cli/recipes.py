"""Deciding which recipe a command follows."""

from collections.abc import Mapping
from typing import Any

from horda._shared.terminal import say
from horda_jobs._recipes import Recipe, load_recipe, recipe_from, revised
from horda_jobs._store import Location
from horda_jobs._store.manifest import read_manifest
from horda_jobs._store.schemas import LABELS


def choose_recipe(name: str | None, data: Location, **flags: Mapping[str, Any]) -> Recipe:
    """The recipe named, else the one recorded with the labels in `data`, else the default.

    `flags` are laid over it, table by table.
    """
    return revised(load_recipe(name) if name is not None else _recorded_or_default(data), flags)


def with_parent_count(recipe: Recipe, count: int | None) -> Recipe:
    """`recipe` with that many parent instances in all, if a count is given."""
    if count is None:
        return recipe
    return revised(recipe, {"generate": {"parents": recipe.generate.parents_scaled_to(count)}})


def with_families(recipe: Recipe, families: str | None) -> Recipe:
    """`recipe` with the parents of every group drawn from those families, if any are given."""
    if families is None:
        return recipe
    parents = [group.model_dump() | {"family": families} for group in recipe.generate.parents]
    return revised(recipe, {"generate": {"parents": parents}})


def _recorded_or_default(data: Location) -> Recipe:
    for folder in (data / LABELS.name, data):
        manifest = read_manifest(folder, LABELS)
        if manifest and manifest.recipe:
            recipe = recipe_from(manifest.recipe, f"The recipe recorded in {folder}")
            say(f"Following the recipe {recipe.name}, as recorded in {folder}.")
            return recipe
    say("Following the recipe default.")
    return load_recipe("default")
