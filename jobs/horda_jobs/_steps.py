"""Each step from its options, which the command and the Python functions have in common."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from horda import UsageError
from horda._joblists.options import ReadOptions
from horda_jobs import _pipeline
from horda_jobs._benchmark.job import GRID_KEYS
from horda_jobs._inputs import read_inputs
from horda_jobs._own.code import Code
from horda_jobs._recipes import revised
from horda_jobs._recipes.choosing import choose_recipe, with_families, with_parent_count
from horda_jobs._recipes.loading import adapted_to_weights
from horda_jobs._runtime.session import Session
from horda_jobs._store import Dataset, Location, Root
from horda_jobs._store.schemas import RESULTS

if TYPE_CHECKING:
    import pandas as pd


def generate(
    session: Session,
    root: Root,
    recipe: str | None,
    overwrite: bool,
    *,
    instances: int | None = None,
    family: Any = None,
    like: Sequence[str] = (),
    reading: ReadOptions,
    **keys: Any,
) -> Dataset:
    """`keys` are those of a recipe's table, here and below."""
    if like and family is not None:
        raise UsageError("--like takes the place of the families, so it does not go with --family.")
    if not like and reading != ReadOptions():
        raise UsageError("The reader's options are for the files of --like.")
    chosen = choose_recipe(recipe, root.location, fallback="tune" if like else "default", generate=keys)
    chosen = with_families(with_parent_count(chosen, instances), family)
    inputs = read_inputs(like, reading, root, None) if like else None
    with session:
        return _pipeline.generate(chosen, root.labels, session, overwrite, inputs)


def train(
    session: Session, root: Root, recipe: str | None, overwrite: bool, *, data: str | None, **keys: Any
) -> None:
    labels = root.location if data is None else Location.parse(data)
    chosen = choose_recipe(recipe, labels, train=keys)
    with session:
        _pipeline.train(chosen, labels, root, session, overwrite)


def benchmark(
    session: Session,
    root: Root,
    recipe: str | None,
    overwrite: bool,
    *,
    models: Sequence[str],
    jobs: Sequence[str],
    reading: ReadOptions,
    functions: Mapping[str, Code] | None = None,
    **keys: Any,
) -> "pd.DataFrame":
    if jobs and (grid := [key for key in GRID_KEYS if keys.get(key) is not None]):
        raise UsageError(f"--jobs takes the place of the grid, so it does not go with --{grid[0]}.")
    if not jobs and reading != ReadOptions():
        raise UsageError("The reader's options are for the files of --jobs. A grid gets weights by --wmax.")
    chosen = choose_recipe(recipe, root.location)
    if reading.wants_weights:
        chosen = revised(chosen, {"benchmark": adapted_to_weights(chosen.benchmark.model_dump())})
    chosen = revised(chosen, {"benchmark": keys})
    inputs = read_inputs(jobs, reading, root, None if overwrite else RESULTS) if jobs else None
    with session:
        return _pipeline.benchmark(chosen, models, root, session, overwrite, inputs, functions)
