"""The trials of a sweep: a recipe for each combination of the values."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

from horda import UsageError
from horda_jobs._recipes import Recipe, revised
from horda_jobs._store.manifest import digest
from horda_jobs._store.models import SEED_MARK, TRAINED

Axes = Mapping[str, Sequence[Any]]
"""The values to try, by keys such as ``train.units``."""

_SEED = "train.seed"
_LONGEST_VALUE = 40


class SweepTrial(NamedTuple):
    """Its names depend only on its own values, so a sweep can take more."""

    name: str
    recipe: Recipe
    labels: str | None
    """The name of its labels, unless the sweep has only one set."""


def parse_axes(texts: Iterable[str]) -> dict[str, list[Any]]:
    """Read the ``KEY=A,B`` of each ``--vary``."""
    axes: dict[str, list[Any]] = {}
    for text in texts:
        key, _, values = text.partition("=")
        axes.setdefault(key.strip(), []).extend(_parse_values(values))
    return axes


def _parse_values(text: str) -> list[Any]:
    """As in TOML, but that words need no quotes."""
    try:
        return list(tomllib.loads(f"values = [{text}]")["values"])
    except tomllib.TOMLDecodeError:
        if "," not in text:
            return [text.strip()]
        return [value for item in text.split(",") for value in _parse_values(item)]


def list_trials(base: Recipe, axes: Axes) -> list[SweepTrial]:
    """All are checked here, before any is trained."""
    _require_sweepable(axes)
    keys, trials = sorted(axes), {}
    for combination in product(*(axes[key] for key in keys)):
        values = dict(zip(keys, combination, strict=True))
        name = _name(values)
        recipe = revised(base, _nested(values), f"The trial {name}")
        if _SEED in values and recipe.train.seeds > 1:
            raise UsageError(
                f"The trial {name} has {recipe.train.seeds} seeds. To vary {_SEED}, give --seeds 1."
            )
        of_labels = {key: value for key, value in values.items() if key.startswith("generate.")}
        if name in trials:
            raise UsageError(f"Two trials would be called {name}. Give each value once.")
        trials[name] = SweepTrial(name, recipe, _name(of_labels) if of_labels else None)
    return list(trials.values())


def _require_sweepable(axes: Axes) -> None:
    if not axes:
        raise UsageError("A sweep needs values to try, as in --vary train.units=16,32.")
    for key, values in axes.items():
        if not key.startswith(("generate.", "train.")):
            raise UsageError(
                f"Cannot vary {key!r}. Give a key of [generate] or [train], as in train.units=16,32. "
                "All trials share one benchmark."
            )
        if not values:
            raise UsageError(f"{key} has no values to try. Write them as in {key}=A,B.")
        if within := [other for other in axes if other.startswith(f"{key}.")]:
            raise UsageError(f"Vary either {key} or {within[0]}, which is a part of it.")


def _nested(values: Mapping[str, Any]) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for key, value in values.items():
        *path, last = key.split(".")
        reduce(lambda table, name: table.setdefault(name, {}), path, tables)[last] = value
    return tables


def _name(values: Mapping[str, Any]) -> str:
    """Such as ``cell-gru_units-16``. Trials that differ only in their seed are named as seeds are."""
    parts = [
        f"{key.removeprefix('train.').removeprefix('network_options.')}-{_word(value)}"
        for key, value in values.items()
        if key != _SEED
    ]
    return ("_".join(parts) or TRAINED) + (f"{SEED_MARK}{values[_SEED]}" if _SEED in values else "")


def _word(value: Any) -> str:
    """A value as a part of a folder's name."""
    text = value if isinstance(value, str) else json.dumps(value, default=str)
    word = re.sub(r"[^\w.-]+", "+", text).strip("+")
    return word if len(word) <= _LONGEST_VALUE else digest(text)[:8]
