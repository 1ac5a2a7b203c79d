"""The generate job, as the runner sees it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import horda
from horda_jobs._generate.labels import (
    Lead,
    compile_generator,
    drawn_parent,
    generator_named,
    label_row_groups,
)
from horda_jobs._generate.likeness import PATTERNS_FILE, Pattern, digest_of, patterns_bytes, read_patterns
from horda_jobs._generate.parents import parents_of_shard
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
    settings = _recorded_settings(first)
    job = _job(settings, folder, read_patterns(first), Lead(model, (number - 1) * settings.instances))
    return replace(job, settings=job.settings | {"round": number, "led_by": model.fingerprint})


def parent_instance(first: Dataset, parent_id: int) -> horda.Instance:
    """Later rounds go on counting where the `first` ended."""
    if parent_id < 0:
        raise horda.UsageError(f"A parent_id is not negative, and {parent_id} is.")
    settings = _recorded_settings(first).model_copy(update={"shards": 1})
    parents = parents_of_shard(settings, 0, parent_id - parent_id % settings.instances)
    parent = next(each for each in parents if each.id == parent_id)
    return drawn_parent(parent, settings.seed, read_patterns(first))[1]


def _recorded_settings(labels: Dataset) -> GenerateSettings:
    known = {
        key: value for key, value in labels.manifest.settings.items() if key in GenerateSettings.model_fields
    }
    return GenerateSettings(**known, shards=labels.manifest.shards)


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
        LABELS.as_made_with(record),
        folder,
        record,
        settings.shards,
        lambda shard: ShardWork(partial(label_row_groups, settings, shard), memory),
        (patterns, lead),
        companions={PATTERNS_FILE: patterns_bytes(patterns) if patterns else None},
        warm_up=lambda: compile_generator(settings.generator, lead),
    )
