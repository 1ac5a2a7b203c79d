"""The generate job, as the runner sees it."""

from functools import partial

import horda
from horda.learning import harvest
from horda_jobs._generate.labels import label_row_groups
from horda_jobs._recipes import Recipe
from horda_jobs._runtime.runner import ShardedJob, Work
from horda_jobs._runtime.sizing import memory_for_labels
from horda_jobs._store import Location
from horda_jobs._store.schemas import LABELS


def generate_job(recipe: Recipe, folder: Location) -> ShardedJob:
    """The job that writes the labels of `recipe`, and records the recipe for the later steps."""
    settings = recipe.generate
    for group in settings.parents:
        for family in group.family:
            horda.generate(max(group.n), max(group.pmax), family=family)  # Refuses what could overflow.
    memory = memory_for_labels(max(max(group.n) for group in settings.parents), settings.generator)
    return ShardedJob(
        LABELS,
        folder,
        settings.record(leave_out={"shards"}),
        settings.shards,
        lambda shard: Work(partial(label_row_groups, settings, shard), memory),
        recipe=recipe.record(),
        warm_up=lambda: list(harvest(horda.generate(30), settings.generator)),
    )
