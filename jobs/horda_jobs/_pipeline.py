"""The steps of the pipeline, each from a recipe to its folder."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from horda import Model, UsageError
from horda._shared.terminal import say, warn
from horda_jobs._attempt import FAILED
from horda_jobs._benchmark.contenders import Contender, list_contenders, needs_model
from horda_jobs._benchmark.job import benchmark_job
from horda_jobs._generate.job import generate_job
from horda_jobs._recipes import BenchmarkSettings, Recipe
from horda_jobs._runtime.runner import run_job
from horda_jobs._runtime.session import Session
from horda_jobs._store import Location, Root
from horda_jobs._store.models import choose_models

if TYPE_CHECKING:
    import pandas as pd


def generate(recipe: Recipe, labels: Location, session: Session, overwrite: bool) -> None:
    """Write the labels."""
    settings = recipe.generate
    say(f"Labels from {settings.instances:,} instances, by the {settings.generator} generator.")
    run_job(generate_job(recipe, labels), session, overwrite=overwrite)


def train(recipe: Recipe, data: Location, root: Root, session: Session, overwrite: bool) -> None:
    """Train on the labels in `data`, which is their folder or their root."""
    from horda_jobs._train import job  # Ray Train is slow to import.

    job.train(recipe.train, session, data, root, recipe=recipe.name, overwrite=overwrite)


def benchmark(
    recipe: Recipe, wanted_models: Sequence[str], root: Root, session: Session, overwrite: bool
) -> str:
    """Benchmark the methods of the recipe, and return the tables to print."""
    from horda_jobs._benchmark.tables import benchmark_tables  # Generating needs no pandas.

    settings, models = recipe.benchmark, {}
    if needs_model(settings):
        models = choose_models(wanted_models, root)
    elif wanted_models and settings.wmax:
        raise UsageError("A model cannot use weights. Leave out --model, or --wmax.")
    else:
        say("No model is used: none of the methods needs one.")
    contenders = list_contenders(settings, list(models))
    return benchmark_tables(compare(settings, contenders, models, root.results, session, overwrite))


def compare(
    settings: BenchmarkSettings,
    contenders: Sequence[Contender],
    models: Mapping[str, Model],
    folder: Location,
    session: Session,
    overwrite: bool,
) -> "pd.DataFrame":
    """Run the `contenders` on the grid of `settings`, and return all results."""
    dataset = run_job(benchmark_job(settings, contenders, models, folder), session, overwrite=overwrite)
    results = dataset.frame()
    if len(errors := results.loc[results["status"] == FAILED, "error"]):
        warn(f"{len(errors):,} solves failed; see the column `error`. The first: {errors.iloc[0]}")
    if unproven := results.loc[results["optimum"].isna(), "instance_id"].nunique():
        warn(
            f"{unproven:,} instances have no proven optimum. Their gaps are to a lower bound, and marked <=."
        )
    return results
