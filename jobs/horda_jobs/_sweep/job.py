"""The sweep, as the driver runs it: the labels, the trials that are not finished, and one benchmark."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from horda import UsageError
from horda._for_batch import say, warn
from horda_jobs import _steps
from horda_jobs._benchmark.contenders import gather_code
from horda_jobs._benchmark.gaps import Gap, gap_format
from horda_jobs._benchmark.tables import benchmark_tables, figures
from horda_jobs._own.reference import needs_of
from horda_jobs._recipes import Recipe, revised
from horda_jobs._recipes.choosing import choose_recipe
from horda_jobs._runtime import UnfinishedJobError
from horda_jobs._runtime.nodes import survey_cluster
from horda_jobs._runtime.session import Session, is_embedded
from horda_jobs._store import Dataset, Location, Root, open_dataset
from horda_jobs._store.claim import OtherSettingsError, exclusive_use
from horda_jobs._store.manifest import recorded_settings
from horda_jobs._store.models import read_model
from horda_jobs._store.schemas import LABELS, RESULTS
from horda_jobs._sweep.trials import Axes, SweepTrial, list_trials
from horda_jobs._tables import format_table
from horda_jobs._train.capacity import choose_pool, most_workers
from horda_jobs._train.job import is_trained, require_trainable, train_from
from horda_jobs._train.origin import find_origin


class Outcome(NamedTuple):
    """The validation gap of each trial that is trained, their results, and the names of the others."""

    validation: dict[str, float]
    results: pd.DataFrame
    failed: list[str]

    def tables(self, gap: Gap) -> str:
        """What the command prints. The trial to choose comes first."""
        gaps = pd.Series(self.validation).sort_values(kind="stable")
        ranking = format_table(
            {"trial": list(gaps.index), "validation gap %": figures(gaps, gap_format(gaps.dropna()))},
            text_columns=1,
        )
        return f"{ranking}\n\n{benchmark_tables(self.results, gap)}"

    def require_complete(self) -> None:
        if self.failed:
            raise UnfinishedJobError(f"These trials failed, and are left out: {', '.join(self.failed)}.")


def sweep(
    session: Session,
    out: Root,
    recipe: str | None,
    overwrite: bool,
    axes: Axes,
    *,
    data: str | None,
    **keys: Any,
) -> Outcome:
    """`data` holds labels that are made already, and `keys` change the [train] table of every trial."""
    given = None if data is None else Location.parse(data)
    base = choose_recipe(recipe, given or out.location, needs_network="train.network" not in axes)
    root, base = Root(out.sweep), revised(base, {"train": keys})
    trials = list_trials(base, axes)
    if given and trials[0].labels:
        raise UsageError("--data takes the place of [generate], so no key of that can be varied.")
    _require_benchmark(base)
    with exclusive_use(root.location):
        if unfinished := [each for each in trials if overwrite or not _model_file(root, each).is_file()]:
            require_trainable([each.recipe.train for each in unfinished], session)
        labels = _labels(session, root, trials, overwrite, given)
        failed = _train(session, root, trials, labels, overwrite)
        if not (trained := [each for each in trials if each.name not in failed]):
            raise UnfinishedJobError("Every trial failed.")
        results = _benchmark(session, root, base, trained, overwrite)
    return Outcome({each.name: _validation_gap(root, each) for each in trained}, results, failed)


def _validation_gap(root: Root, trial: SweepTrial) -> float:
    return float(read_model(_model_file(root, trial)).provenance["selected"]["validation_gap_percent"])


def _model_file(root: Root, trial: SweepTrial) -> Location:
    return root.trial(trial.name).model_file


def _require_benchmark(base: Recipe) -> None:
    """It comes last, but its mistakes must show first."""
    methods = base.benchmark.methods
    if not any(needs_of(method, base.benchmark.features).model for method in methods):
        raise UsageError("None of the benchmark's methods uses a model, so add horda to compare the trials.")
    gather_code(methods, {})


def _labels(
    session: Session, root: Root, trials: Sequence[SweepTrial], overwrite: bool, data: Location | None
) -> dict[str | None, Dataset]:
    """Each set once, by its name."""
    if data:
        if (given := open_dataset(data, LABELS)).warning:
            warn(given.warning)
        return {None: given}
    recipes = {trial.labels: trial.recipe for trial in trials}
    return {
        name: _steps.generate(
            session, Root(root.location / "data" / name) if name else root, recipe, overwrite
        )
        for name, recipe in recipes.items()
    }


def _train(
    session: Session,
    root: Root,
    trials: Sequence[SweepTrial],
    labels: dict[str | None, Dataset],
    overwrite: bool,
) -> list[str]:
    """Return the names of the trials that failed."""
    trainings = {}
    for name, recipe, labels_name in trials:
        settings, own = recipe.train, root.trial(name)
        origin = find_origin(settings, labels[labels_name], own)
        if overwrite or not (own.model_file.is_file() and is_trained(settings, origin, own)):
            trainings[name] = partial(
                train_from, settings, origin=origin, root=own, recipe=recipe.name, overwrite=overwrite
            )
    say(f"Trials: {len(trials):,}, of which {len(trials) - len(trainings):,} are trained already.")
    if not trainings:
        return []
    from horda_jobs._sweep.tuner import run_trials  # Ray Tune is slow to import.

    session.start()
    try:
        return run_trials(trainings, _room_for([each for each in trials if each.name in trainings]))
    except KeyboardInterrupt:
        again = "Repeat the command without --overwrite" if overwrite else "Repeat the command"
        say(f"Interrupted. The finished trials and the last checkpoints are kept. {again} to go on.")
        raise


def _room_for(trials: Sequence[SweepTrial]) -> int:
    """How many can train at once. Any more would wait for workers, and give up in the end."""
    capacity = survey_cluster()
    pools = {choose_pool(trial.recipe.train, capacity, is_embedded()) for trial in trials}
    return int(
        min(len(trials), *(most_workers(capacity, pool.cpus, pool.gpu) / pool.workers for pool in pools))
    )


def _benchmark(
    session: Session, root: Root, base: Recipe, trials: Sequence[SweepTrial], overwrite: bool
) -> pd.DataFrame:
    # `untrained` is made from the first model, which must stay the first when the sweep takes more values.
    first = next(
        iter(recorded_settings(root.location, None if overwrite else RESULTS).get("models", ())), None
    )
    models = [_model_file(root, trial) for trial in sorted(trials, key=lambda trial: trial.name != first)]
    networks = sorted({network for trial in trials if (network := trial.recipe.train.network)})
    try:
        return _steps.benchmark(
            session, root, base, overwrite, models=models, networks=networks, each_seed=True
        )
    except OtherSettingsError as error:
        raise UsageError(f"{error} To keep the trials, remove only {root.results}.") from error
