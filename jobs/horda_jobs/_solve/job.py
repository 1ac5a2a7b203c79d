"""The solve job, from the command's arguments to a count of outcomes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from horda._for_batch import ReadOptions, precompile_for, recorded_fields
from horda.methods import parse_method
from horda_jobs._inputs import asked_features, read_inputs
from horda_jobs._own.reference import needs_of
from horda_jobs._runtime.runner import ShardedJob, ShardWork, run_job
from horda_jobs._runtime.session import Session
from horda_jobs._runtime.sizing import memory_to_declare
from horda_jobs._solve.schedules import SolveSettings, schedule_row_groups
from horda_jobs._store import Dataset, Root
from horda_jobs._store.models import SHIPPED, choose_models
from horda_jobs._store.schemas import SCHEDULES
from horda_jobs._tables import format_table

_FIRST_SOLVE_KEYS = "method time_limit memory_limit model"


def solve_lists(
    places: Sequence[str],
    reading: ReadOptions,
    settings: SolveSettings,
    root: Root,
    session: Session,
    overwrite: bool,
) -> str:
    """Solve every job list at `places`, and return a table of how that went.

    Here `settings.model` is what the user typed, if anything.
    """
    method, asked = parse_method(settings.method), asked_features(reading)
    resuming, models = None if overwrite else SCHEDULES, {}
    if needs_of(settings.method, asked).model or (settings.model and asked):
        models = choose_models([settings.model or SHIPPED], root, resuming, asked)
    name, model = next(iter(models.items()), (None, None))
    settings = replace(settings, model=name)
    inputs = read_inputs(places, reading, root, resuming)
    by_shard = inputs.portions()

    def work(shard: int) -> ShardWork:
        memory = max(
            memory_to_declare(entry.size * method.proves, entry.features, settings.memory_limit)
            for entry in by_shard[shard]
        )
        return ShardWork(partial(schedule_row_groups, by_shard[shard]), memory)

    record = recorded_fields(settings, _FIRST_SOLVE_KEYS.split()) | inputs.record
    record["model_fingerprint"] = model.fingerprint if model else None
    job = ShardedJob(
        SCHEDULES,
        root.schedules,
        record,
        len(by_shard),
        work,
        arguments=(settings, model),
        warm_up=lambda: precompile_for(inputs.features, [settings.method]),
    )
    return _outcomes(run_job(job, session, overwrite=overwrite))


def _outcomes(dataset: Dataset) -> str:
    counts = Counter(dataset.arrow().to_table(columns=["status"])["status"].to_pylist())
    statuses, numbers = zip(*counts.most_common(), strict=True)
    return format_table({"status": statuses, "job lists": [f"{n:,}" for n in numbers]}, text_columns=1)
