"""The steps of the pipeline, as the commands and the Python functions share them.

Each takes a recipe or its name, and as `keys` the changes to its own table. The caller ends the session.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from horda import Instance, Model, UsageError
from horda._for_batch import (
    PLAIN,
    Features,
    ReadOptions,
    problem_for,
    require_guide_fits,
    say,
    shipped_model,
    warn,
)
from horda_jobs._attempt import FAILED
from horda_jobs._benchmark.contenders import Roster, gather_code, list_contenders
from horda_jobs._benchmark.job import GRID_KEYS, benchmark_job
from horda_jobs._benchmark.stated import with_optima
from horda_jobs._generate.job import generate_job
from horda_jobs._inputs import Inputs, asked_features, read_inputs
from horda_jobs._own.code import Code
from horda_jobs._own.model import OwnModel
from horda_jobs._own.network import find_network
from horda_jobs._own.probe import require_buildable
from horda_jobs._own.reference import names_function, needs_of
from horda_jobs._recipes import BenchmarkSettings, Recipe, revised
from horda_jobs._recipes.choosing import choose_recipe, with_parent_count, with_shapes
from horda_jobs._recipes.loading import asked_by
from horda_jobs._runtime.runner import run_job
from horda_jobs._runtime.session import Session
from horda_jobs._store import Dataset, Location, Root
from horda_jobs._store.manifest import recorded_settings
from horda_jobs._store.models import SHIPPED, add_model_before_tuning, choose_models
from horda_jobs._store.schemas import RESULTS, Format
from horda_jobs._train.settings import TrainSettings
from horda_jobs._tuning import patterns_to_follow, without_training_lists

if TYPE_CHECKING:
    import pandas as pd

_NO_READING = ReadOptions()


def generate(
    session: Session,
    root: Root,
    recipe: Recipe | str | None,
    overwrite: bool,
    *,
    instances: int | None = None,
    family: Any = None,
    wmax: int | None = None,
    like: Sequence[str] = (),
    reading: ReadOptions = _NO_READING,
    **keys: Any,
) -> Dataset:
    """Write the labels, of the recipe's own instances or of ones that resemble the lists in `like`."""
    if like and (family is not None or wmax is not None):
        flag = "--wmax" if family is None else "--family"
        raise UsageError(f"--like takes the place of the families, so it does not go with {flag}.")
    if not like and reading != _NO_READING:
        raise UsageError("The reader's options are for the files of --like.")
    _refuse_previous(reading)
    inputs = read_inputs(like, reading, root, None) if like else None
    features = inputs.features if inputs else asked_by(family, None if wmax == 1 else wmax)
    chosen = choose_recipe(recipe, root.location, "tune" if like else "default", features)
    chosen = with_parent_count(revised(chosen, {"generate": keys}), instances)
    chosen = with_shapes(chosen, family=family, wmax=wmax)
    settings, patterns, source = chosen.generate, [], ""
    if inputs:
        patterns = patterns_to_follow(inputs, settings.problem.name)
        source = f" that resemble {len(patterns):,} job list{'s' if len(patterns) > 1 else ''}"
    say(f"Labels from {settings.instances:,} instances{source}, by the {settings.generator} generator.")
    return run_job(generate_job(chosen, root.labels, patterns), session, overwrite=overwrite)


def train(
    session: Session,
    root: Root,
    recipe: Recipe | str | None,
    overwrite: bool,
    *,
    data: Location | str | None = None,
    **keys: Any,
) -> None:
    """Train on the labels in `data`, which is their folder or their root, and by default `root`."""
    from horda_jobs._train import job  # Ray Train is slow to import.

    labels = Location.parse(data) if isinstance(data, str) else data or root.location
    chosen = revised(choose_recipe(recipe, labels, needs_network=not keys.get("network")), {"train": keys})
    job.train(chosen.train, session, labels, root, recipe=chosen.name, overwrite=overwrite)


def benchmark(
    session: Session,
    root: Root,
    recipe: Recipe | str | None,
    overwrite: bool,
    *,
    models: Sequence[str | Location] = (),
    networks: Sequence[str] = (),
    jobs: Sequence[str | Instance] = (),
    reading: ReadOptions = _NO_READING,
    optima: Sequence[str] = (),
    functions: Mapping[str, Code] | None = None,
    **keys: Any,
) -> "pd.DataFrame":
    """Run the recipe's methods on its grid or on the lists in `jobs`.

    `networks` name the code that some models need, as the recipe may too. `functions` are some methods' code.
    """
    if jobs and (grid := [key for key in GRID_KEYS if keys.get(key) is not None]):
        raise UsageError(f"--jobs takes the place of the grid, so it does not go with --{grid[0]}.")
    if not jobs and reading != _NO_READING:
        raise UsageError("The reader's options are for the files of --jobs. A grid gets weights by --wmax.")
    if not jobs and optima:
        raise UsageError("--optima is for the lists of --jobs.")
    _refuse_previous(reading)
    chosen, resuming = choose_recipe(recipe, root.location), None if overwrite else RESULTS
    inputs = with_optima(read_inputs(jobs, reading, root, resuming), optima) if jobs else None
    asked = asked_features(reading) | (inputs.features if inputs else PLAIN)
    chosen = revised(chosen, {"benchmark": keys}, asked=asked)
    settings = chosen.benchmark
    features = inputs.features if inputs else settings.features
    guides = _models(chosen, models, networks, features, root, resuming)
    inputs = inputs and without_training_lists(inputs, guides)
    code = gather_code(settings.methods, functions or {})
    roster = Roster(list_contenders(settings, list(guides), features), guides, code)
    results = run_roster(session, root, settings, roster, overwrite, inputs)
    _remark_on_tuning(roster)
    return results


def _remark_on_tuning(roster: Roster) -> None:
    """The tables say whether tuning helped only where the model has changed, and its start was run too."""
    for name, model in roster.models.items():
        if (start := model.provenance.get("start_from")) == model.fingerprint:
            say(f"Tuning did not help: `{name}` has the weights that it started from.")
        elif start and name not in (SHIPPED, *roster.tuned_from):
            say(f"To learn if tuning helped `{name}`, also give the model that it started from as --model.")


def _refuse_previous(reading: ReadOptions) -> None:
    if reading.previous is not None:
        raise UsageError("--previous is for planning again, so only `solve` takes it.")


def _models(
    recipe: Recipe,
    wanted: Sequence[str | Location],
    networks: Sequence[str],
    features: Features,
    root: Root,
    resuming: Format | None,
) -> dict[str, Model]:
    settings = recipe.benchmark
    needs = [needs_of(method, features) for method in settings.methods]
    # Release 2 gave `auto` no model on a grid with a wmax of 1, and such a job goes on as it began.
    began_without = settings.wmax == 1 and recorded_settings(root.location, resuming).get("models") == {}
    if (any(each.model for each in needs) and not began_without) or (wanted and features):
        models = choose_models(
            [_as_built(each, recipe.train, features) or each for each in wanted],
            root,
            resuming,
            features,
            networks=[find_network(name, {}) for name in (*networks, recipe.train.network) if name],
            untrained=settings.untrained,
            each_seed=settings.each_seed,
        )
        if settings.before_tuning:
            add_model_before_tuning(models)
        return models
    say("No model is used: none of the methods needs one.")
    return {}


def _as_built(name: str | Location, train: TrainSettings, features: Features) -> OwnModel | None:
    """The model that a function builds, weights and all, if `name` is a function's and no file's."""
    if not isinstance(name, str) or not names_function(name) or Path(name).exists():
        return None
    if name != train.network:
        return OwnModel(find_network(name, {}), shipped_model(problem_for(features).name).design)
    require_guide_fits(train.problem, features)
    return OwnModel(find_network(name, train.network_options), train.design)


def run_roster(
    session: Session,
    root: Root,
    settings: BenchmarkSettings,
    roster: Roster,
    overwrite: bool,
    inputs: Inputs | None = None,
) -> "pd.DataFrame":
    """Run the `roster` on the grid of `settings` or on `inputs`, and return all results."""
    from horda_jobs._benchmark.findings import contradictions  # It loads pandas.

    job = benchmark_job(settings, roster, root.results, inputs, grow=not overwrite)
    if roster.has_own_network and (overwrite or not job.survey().complete):
        require_buildable(roster.models.values(), session)
    results = run_job(job, session, overwrite=overwrite).frame()
    for contradiction in contradictions(results):
        warn(contradiction)
    if len(errors := results.loc[results["status"] == FAILED, "error"]):
        warn(f"{len(errors):,} solves failed; see the column `error`. The first: {errors.iloc[0]}")
    if unproven := results.loc[results["optimum"].isna(), "instance_id"].nunique():
        warn(
            f"{unproven:,} instances have no proven optimum. Their gaps are to a lower bound, and marked <=. "
            "A weak bound overstates them, so compare methods by the gap to the best plan found."
        )
    return results
