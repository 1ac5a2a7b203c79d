"""Recipes: the settings of a whole experiment, read from TOML."""

from horda_jobs._recipes.loading import SHIPPED_RECIPES, load_recipe, recipe_from, revised
from horda_jobs._recipes.settings import BenchmarkSettings, GenerateSettings, ParentGroup, Recipe

__all__ = [
    "SHIPPED_RECIPES",
    "BenchmarkSettings",
    "GenerateSettings",
    "ParentGroup",
    "Recipe",
    "load_recipe",
    "recipe_from",
    "revised",
]
