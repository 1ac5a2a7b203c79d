"""Reading a recipe, and laying changes over it."""

import tomllib
from collections.abc import Mapping
from importlib import resources
from typing import Any

from pydantic import TypeAdapter, ValidationError

from horda import UsageError
from horda._for_batch import PLAIN, WEIGHTS, Features, problem_for, require_guide_fits
from horda_jobs._own.reference import needs_of
from horda_jobs._recipes.settings import BenchmarkSettings, Recipe, grid_features
from horda_jobs._store import Location
from horda_jobs._values import Families

SHIPPED_RECIPES = (
    *("quick", "default", "paper", "nn2020", "guide", "learn", "tune"),
    *("weighted", "weighted-quick", "weighted-tune", "shop", "shop-quick", "shop-tune"),
    *("factory", "factory-quick", "factory-tune"),
)
_CHOICES = ", ".join(SHIPPED_RECIPES)
_BUDGET_KEYS = ("steps", "minutes")
_SECONDS_FOR_A_HARDER_PROOF = 30


def load_recipe(name: str) -> Recipe:
    """A shipped recipe by name, or a TOML file laid over the recipe that it `extends`."""
    if name in SHIPPED_RECIPES:
        text = resources.files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8")
        tables, origin = tomllib.loads(text) | {"name": name}, f"The recipe {name}"
        base = tables.pop("extends", None)
        return revised(load_recipe(base), tables, origin) if base else recipe_from(tables, origin)
    if not (file := Location.parse(name)).is_file():
        raise UsageError(f"There is no recipe {file}. Give a TOML file or one of: {_CHOICES}.")
    return _load_file(file, ())


def _load_file(file: Location, extended_by: tuple[Location, ...]) -> Recipe:
    if file in extended_by:
        raise UsageError(f"The recipes extend one another: {', '.join(map(str, (*extended_by, file)))}.")
    try:
        tables = tomllib.loads(file.read_bytes().decode("utf-8-sig"))
    except ValueError as error:
        raise UsageError(f"The recipe {file} is not valid TOML: {error}") from error
    name = tables.pop("extends", "default")
    if name in SHIPPED_RECIPES:
        base = load_recipe(name)
    elif isinstance(name, str) and (other := file.parent.follow(name)).is_file():
        base = _load_file(other, (*extended_by, file))
    else:
        raise UsageError(
            f"The recipe {file} extends {name!r}, which is no file beside it, nor one of: {_CHOICES}."
        )
    return revised(base, {"name": file.name} | tables, f"The recipe {file}")


def revised(
    recipe: Recipe, changes: Mapping[str, Any], origin: str = "The command line", *, asked: Features = PLAIN
) -> Recipe:
    """`recipe` with nested `changes`, of which those that are None are left out.

    Its benchmark is first adapted to the features that are `asked` for, and to any that its grid gains.
    """
    tables, benchmark = recipe.model_dump(), changes.get("benchmark")
    if isinstance(benchmark, Mapping):
        asked |= _gained(recipe.benchmark, benchmark)
    if asked:
        tables["benchmark"] |= _adapted(recipe, asked)
    return recipe_from(_merged(tables, changes), origin)


def recipe_from(tables: Mapping[str, Any], origin: str) -> Recipe:
    """Check the tables of a recipe. An error names `origin` and each key at fault."""
    try:
        return Recipe.model_validate(tables)
    except ValidationError as error:
        faults = [_describe_fault(fault) for fault in error.errors() if not _follows_from_another(fault)]
        raise UsageError(f"{origin} has a mistake: {'; '.join(faults)}.") from None


def _merged(base: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    given = {key: value for key, value in changes.items() if value is not None}
    if any(key in given for key in _BUDGET_KEYS):
        # A budget is replaced whole: inherited steps would cut short the minutes asked for.
        base = {key: value for key, value in base.items() if key not in _BUDGET_KEYS}
    for key, value in given.items():
        if isinstance(value, Mapping) and isinstance(base.get(key), dict):
            given[key] = _merged(base[key], value)
    return base | given


def asked_by(family: Any, wmax: Any) -> Features:
    """The features that these flags ask for. If they are wrong, checking the whole recipe will say so."""
    weights = PLAIN if wmax is None else WEIGHTS
    try:
        return weights | grid_features(TypeAdapter(Families).validate_python(family), None)
    except ValidationError:
        return weights


def _gained(benchmark: BenchmarkSettings, changes: Mapping[str, Any]) -> Features:
    """The features of a new wmax, and all those of new families that have any which the grid lacked."""
    gained = asked_by(None, changes.get("wmax") if benchmark.wmax is None else None)
    drawn = asked_by(changes.get("family"), None)
    return gained if drawn <= benchmark.features else gained | drawn


def _adapted(recipe: Recipe, features: Features) -> dict[str, Any]:
    """A table made for a simpler problem has other methods, and sizes whose proof could now take days."""
    benchmark, problem = recipe.benchmark, problem_for(features)
    changes: dict[str, Any] = {
        "optimum_time_limit": benchmark.optimum_time_limit or _SECONDS_FOR_A_HARDER_PROOF
    }
    try:
        for method in benchmark.methods:
            if needs_of(method, features).model and method.startswith("horda"):
                require_guide_fits(recipe.train.problem, features)
    except UsageError:
        changes["methods"] = problem.compared
    return changes


def _follows_from_another(fault: Mapping[str, Any]) -> bool:
    """Pydantic also calls a list too short when it has rejected the list's items."""
    return fault["type"] == "too_short" and len(fault["input"]) > 0


def _describe_fault(fault: Mapping[str, Any]) -> str:
    key = ".".join(part for part in fault["loc"] if isinstance(part, str))
    match fault["type"]:
        case "extra_forbidden":
            return f"unknown key {key}"
        case "missing":
            return f"{key} is missing"
        case "value_error":
            return f"{key}: {str(fault['ctx']['error']).rstrip('.')}"
        case _:
            return f"{key} is {fault['input']!r}, but {fault['msg'].replace('Input', 'it', 1)}"
