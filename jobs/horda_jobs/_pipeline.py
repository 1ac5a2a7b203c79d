"""The steps of the pipeline, each from a recipe to its folder."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from horda import UsageError
from horda._output.terminal import say, warn
from horda_jobs._attempt import FAILED
from horda_jobs._benchmark.contenders import Roster, gather_code, list_contenders
from horda_jobs._benchmark.job import benchmark_job
from horda_jobs._generate.job import generate_job
from horda_jobs._inputs import Inputs
from horda_jobs._own.code import Code
from horda_jobs._own.reference import spec_of
from horda_jobs._recipes import BenchmarkSettings, Recipe
from horda_jobs._recipes.settings import require_weights
from horda_jobs._runtime.runner import run_job
from horda_jobs._runtime.session import Session
from horda_jobs._store import Dataset, Location, Root
from horda_jobs._store.models import choose_models
from horda_jobs._store.schemas import RESULTS
from horda_jobs._tuning import patterns_to_follow, without_training_lists

if TYPE_CHECKING:
    import pandas as pd


def generate(
    recipe: Recipe, labels: Location, session: Session, overwrite: bool, like: Inputs | None = None
) -> Dataset:
    """Write the labels, of the recipe's own instances or of ones that resemble the lists of `like`."""
    settings, patterns = recipe.generate, patterns_to_follow(like) if like else []
    source = f" that resemble {len(patterns):,} job list{'s' * (len(patterns) > 1)}" if like else ""
    say(f"Labels from {settings.instances:,} instances{source}, by the {settings.generator} generator.")
    return run_job(generate_job(recipe, labels, patterns), session, overwrite=overwrite)


def train(recipe: Recipe, data: Location, root: Root, session: Session, overwrite: bool) -> None:
    """Train on the labels in `data`, which is their folder or their root."""
    from horda_jobs._train import job  # Ray Train is slow to import.

    job.train(recipe.train, session, data, root, recipe=recipe.name, overwrite=overwrite)


def benchmark(
    recipe: Recipe,
    wanted_models: Sequence[str],
    root: Root,
    session: Session,
    overwrite: bool,
    inputs: Inputs | None = None,
    functions: Mapping[str, Code] | None = None,
) -> "pd.DataFrame":
    """Benchmark the methods of the recipe, on its grid or on `inputs`. `functions` are some methods' code."""
    settings, models = recipe.benchmark, {}
    weighted = any(entry.weighted for entry in inputs.entries) if inputs else settings.wmax is not None
    if weighted:
        require_weights(settings.methods)
        if wanted_models:
            raise UsageError("A model cannot use weights. Leave out --model, or the weights.")
    if not weighted and any(spec_of(method).uses_model for method in settings.methods):
        models = choose_models(
            wanted_models, root, None if overwrite else RESULTS, untrained=settings.untrained
        )
        inputs = inputs and without_training_lists(inputs, models)
    else:
        say("No model is used: none of the methods needs one.")
    code = gather_code(settings.methods, functions or {})
    roster = Roster(list_contenders(settings, list(models), weighted), models, code)
    return compare(settings, roster, root.results, session, overwrite, inputs)


def compare(
    settings: BenchmarkSettings,
    roster: Roster,
    folder: Location,
    session: Session,
    overwrite: bool,
    inputs: Inputs | None = None,
) -> "pd.DataFrame":
    """Run the `roster` on the grid of `settings` or on `inputs`, and return all results."""
    dataset = run_job(benchmark_job(settings, roster, folder, inputs), session, overwrite=overwrite)
    results = dataset.frame()
    if len(errors := results.loc[results["status"] == FAILED, "error"]):
        warn(f"{len(errors):,} solves failed; see the column `error`. The first: {errors.iloc[0]}")
    if unproven := results.loc[results["optimum"].isna(), "instance_id"].nunique():
        warn(
            f"{unproven:,} instances have no proven optimum. Their gaps are to a lower bound, and marked <=."
        )
    return results
