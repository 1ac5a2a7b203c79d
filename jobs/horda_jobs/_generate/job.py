"""The generate job, as the runner sees it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import horda
from horda_jobs._generate.labels import Lead, compile_generator, generator_named, label_row_groups
from horda_jobs._generate.likeness import PATTERNS_FILE, Pattern, digest_of, patterns_bytes, read_patterns
from horda_jobs._recipes import GenerateSettings, Recipe
from horda_jobs._runtime.runner import ShardedJob, ShardWork
from horda_jobs._store import Dataset, Location
from horda_jobs._store.schemas import LABELS

_WORKER_BYTES = 50 * 10**6


def generate_job(recipe: Recipe, folder: Location, patterns: Sequence[Pattern] = ()) -> ShardedJob:
    """The job that writes the labels of `recipe`, and records the recipe for the later steps.

    With `patterns`, the parents resemble those, and the recipe gives only their number and largest sizes.
    """
    return replace(_job(recipe.generate, folder, patterns), recipe=recipe.record())


def round_job(first: Dataset, number: int, model: horda.Model, folder: Location) -> ShardedJob:
    """The job that labels what `model` reaches, on as many parents as the `first` round had, but new ones."""
    recorded = {
        key: value for key, value in first.manifest.settings.items() if key in GenerateSettings.model_fields
    }
    settings = GenerateSettings(**recorded, shards=first.manifest.shards)
    job = _job(settings, folder, read_patterns(first), Lead(model, (number - 1) * settings.instances))
    return replace(job, settings=job.settings | {"round": number, "led_by": model.fingerprint})


def _job(
    settings: GenerateSettings, folder: Location, patterns: Sequence[Pattern], lead: Lead | None = None
) -> ShardedJob:
    for group in settings.parents:
        for family in group.family:  # Refuses what could overflow.
            horda.generate(max(group.n), max(group.pmax), family=family, wmax=group.wmax)
    largest = max(max(group.n) for group in settings.parents)
    record = settings.record(leave_out={"shards"})
    if patterns:
        largest = min(largest, max(len(pattern.due) for pattern in patterns))
        record["like"] = [digest_of(pattern) for pattern in patterns]
    memory = _WORKER_BYTES + generator_named(settings.generator).memory(largest)
    return ShardedJob(
        LABELS,
        folder,
        record,
        settings.shards,
        lambda shard: ShardWork(partial(label_row_groups, settings, shard), memory),
        (patterns, lead),
        companions={PATTERNS_FILE: patterns_bytes(patterns) if patterns else None},
        warm_up=lambda: compile_generator(settings.generator, lead),
    )
