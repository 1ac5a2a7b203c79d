"""The generate job, as the runner sees it."""

from collections.abc import Sequence
from functools import partial

import horda
from horda_jobs._generate.labels import compile_generator, generator_named, label_row_groups
from horda_jobs._generate.likeness import PATTERNS_FILE, Pattern, patterns_bytes
from horda_jobs._recipes import Recipe
from horda_jobs._runtime.runner import ShardedJob, Work
from horda_jobs._store import Location
from horda_jobs._store.schemas import LABELS

_WORKER_BYTES = 50 * 10**6


def generate_job(recipe: Recipe, folder: Location, patterns: Sequence[Pattern] = ()) -> ShardedJob:
    """The job that writes the labels of `recipe`, and records the recipe for the later steps.

    With `patterns`, the parents resemble those, and the recipe gives only their number and largest sizes.
    """
    settings = recipe.generate
    for group in settings.parents:
        for family in group.family:
            horda.generate(max(group.n), max(group.pmax), family=family)  # Refuses what could overflow.
    largest = max(max(group.n) for group in settings.parents)
    record = settings.record(leave_out={"shards"})
    if patterns:
        largest = min(largest, max(len(pattern.due) for pattern in patterns))
        record["like"] = [pattern.digest for pattern in patterns]
    memory = _WORKER_BYTES + generator_named(settings.generator).memory(largest)
    return ShardedJob(
        LABELS,
        folder,
        record,
        settings.shards,
        lambda shard: Work(partial(label_row_groups, settings, shard), memory),
        (patterns,),
        recipe=recipe.record(),
        companions={PATTERNS_FILE: patterns_bytes(patterns) if patterns else None},
        warm_up=lambda: compile_generator(settings.generator),
    )
