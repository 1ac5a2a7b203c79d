"""Small label sets, settings, and training without Ray, to compare the job with."""

from types import SimpleNamespace

import numpy as np

from horda_jobs._generate.job import generate_job
from horda_jobs._recipes import load_recipe, recipe_from
from horda_jobs._store import Location, open_dataset
from horda_jobs._store.schemas import LABELS
from horda_jobs._store.shard import write_shard
from horda_jobs._train.data.labels import list_row_groups
from horda_jobs._train.data.stream import Cursor, training_batches
from horda_jobs._train.progress import budget
from horda_jobs._train.progress.checkpoint import Position
from horda_jobs._train.settings import TrainSettings

VALIDATION = {"n": [30], "instances": 6, "share": 0.1, "checks": 4}
SHIPPED_DESIGN = {"features": "near-ties", "target": "draft-gain", "loss": "regret", "decomposition": "edd"}
ALONE = SimpleNamespace(
    rank=0, count=1, sum=np.asarray, gather=lambda numbers: [list(numbers)], from_first=lambda make: make()
)


def small(**changes):
    defaults = {"units": 8, "steps": 40, "batch_jobs": 512, "validation": VALIDATION}
    return TrainSettings.model_validate(defaults | changes)


def write_labels(folder, generator="siblings", n="20:60", count=60, shards=4, patterns=()):
    """Labels as `horda-jobs generate` writes them, made in this process."""
    generate = {"generator": generator, "shards": shards, "parents": [{"n": n, "count": count}]}
    recipe = recipe_from(load_recipe("quick").model_dump() | {"generate": generate}, "The test")
    job = generate_job(recipe, Location.parse(folder), patterns)
    job.write_record()
    for shard in range(shards):
        file = job.folder / job.manifest.shard_name(shard)
        write_shard(file, LABELS, job.manifest.fingerprint, job.work(shard).row_groups(*job.arguments))
    return open_dataset(job.folder, LABELS)


def stream(labels, settings, rank=0, workers=1, seed=None):
    seed = settings.seed if seed is None else seed
    pairs = training_batches(list_row_groups(labels), settings, seed, rank, workers, Cursor())
    return (batch for batch, _ in pairs)


def follow_here(_supervisor, assignment):
    """What a Ray Train job of one worker does, done by this process."""
    from horda_jobs._train.workers.loop import Loop

    assert assignment.pool.workers == 1
    Loop(assignment, ALONE, assignment.folder.load(), lambda news: None).run()


def train_alone(labels, settings, workers=1):
    """One undisturbed process on the batches of all `workers`: each step's loss and the model after it."""
    from horda_jobs._train.network.learner import Learner

    learner = Learner(settings)
    streams = [stream(labels, settings, rank, workers) for rank in range(workers)]
    losses, models = [], []
    for step in range(settings.steps):
        loss, gradient = zip(*(learner.gradient(next(batches)) for batches in streams), strict=True)
        learner.apply(np.mean(gradient, axis=0), budget.learning_rate(settings, Position(0, step)))
        losses.append(np.mean(loss))
        models.append(learner.network.export())
    return losses, models


def assert_same_weights(model, other, tolerance=0.0):
    assert model.weights.keys() == other.weights.keys()
    for name, array in model.weights.items():
        np.testing.assert_allclose(array, other.weights[name], rtol=0, atol=tolerance, err_msg=name)
