"""Training a network that chooses, alone and in rounds."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import tensorflow as tf
from training_kit import assert_same_weights, stream, train_alone

import horda
import horda_jobs
from horda._learning.scorer import Scorer
from horda_jobs._generate.job import generate_job
from horda_jobs._recipes import load_recipe, revised
from horda_jobs._store import Location, open_dataset
from horda_jobs._store.schemas import LABELS
from horda_jobs._store.shard import write_shard
from horda_jobs._train.data.batches import Faults
from horda_jobs._train.network.losses import choice
from horda_jobs._train.network.model import KerasNetwork

pytestmark = pytest.mark.filterwarnings("ignore:Layer .* does not support masking")

IN_ROUNDS = """
extends = "weighted"
generate = { shards = 2, parents = [{ n = "15:30", count = 40, rdd = 0.6, wmax = 10 }] }
benchmark = { n = 20, family = "uniform", instances = 2, methods = ["horda"] }

[train]
units = 16
steps = 450
batch_jobs = 512
rounds = 2
validation = { n = 30, family = "uniform", rdd = 0.6, tf = 0.6, instances = 10, checks = 3 }
"""


@pytest.fixture(scope="module", params=["weighted", "shop"])
def labelled(request, tmp_path_factory):
    shape = {"wmax": 10, "rdd": 0.6} if request.param == "weighted" else {"family": "colours"}
    generate = {"shards": 1, "effort": 0.1, "parents": [{"n": 30, "count": 40} | shape]}
    recipe = revised(
        load_recipe(request.param), {"generate": generate, "train": {"units": 12, "batch_jobs": 1024}}
    )
    job = generate_job(recipe, Location.parse(tmp_path_factory.mktemp("labels")))
    job.write_record()
    file = job.folder / job.manifest.shard_name(0)
    write_shard(file, LABELS, job.manifest.fingerprint, job.work(0).row_groups(*job.arguments))
    return open_dataset(job.folder, LABELS), recipe.train


@pytest.mark.parametrize(
    ("cell", "packed"), [("pool", True), ("lstm", True), ("lstm", False), ("gru", False)]
)
def test_the_compiled_forward_pass_equals_keras(labelled, cell, packed):
    labels, settings = labelled[0], labelled[1].model_copy(update={"cell": cell})
    network, random = KerasNetwork(settings.design, 0, packed), np.random.default_rng(0)
    for weight in network.trainable_variables:
        weight.assign(random.normal(0, 0.3, weight.shape))
    sequences = next(stream(labels, settings)).sequences
    from_keras = network.call(tf.nest.map_structure(tf.constant, sequences)).numpy()

    model = network.export()
    score = Scorer(model.design, model.weights)
    rows = np.split(sequences.features.copy(), np.cumsum(sequences.lengths)[:-1])
    compiled = np.concatenate([score(row) + model.weights["head_bias"] for row in rows])
    assert from_keras.std() > 0.1
    np.testing.assert_allclose(compiled, from_keras, atol=1e-4)


def test_ties_cost_nothing_in_the_loss():
    rows, scores = tf.constant([0, 0, 0, 1, 1]), tf.math.log([1.0, 2, 5, 1, 3])
    assert float(choice(scores, Faults(rows, tf.zeros(5)))) == pytest.approx(0, abs=1e-6)
    loss = choice(scores, Faults(rows, tf.constant([0, 0, 1, 0, 0.5])))
    assert float(loss) == pytest.approx(-(np.log(3 / 8) + np.log(2.5 / 4)) / 2)


def test_training_learns_to_choose(labelled):
    labels, settings = labelled
    losses, _ = train_alone(labels, settings.model_copy(update={"steps": 200, "learning_rate": 0.01}))
    assert np.mean(losses[-20:]) < 0.5 * np.mean(losses[:5])


def test_a_run_that_is_killed_in_its_second_round_resumes_to_the_same_model(trains_here, tmp_path, capsys):
    recipe, whole, killed = tmp_path / "rounds.toml", tmp_path / "whole", tmp_path / "killed"
    recipe.write_text(IN_ROUNDS)
    horda_jobs.generate(whole, recipe=recipe)
    undisturbed = horda_jobs.train(whole, recipe=recipe)
    _, first_round, second_round = re.split(r"Round \d of 2", capsys.readouterr().err)
    assert "rounds/2/labels" in second_round and "rounds/2/labels" not in first_round

    for folder in "labels", "rounds/1":
        shutil.copytree(whole / folder, killed / folder)
    program = [sys.executable, "-c", "from horda_jobs._cli import main; main()"]
    command = [*program, "run", "--recipe", recipe, "--out", killed, "--address", "local", "--cpus", "2"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as process:
        while not (killed / "model" / "history.parquet").is_file():
            assert process.poll() is None
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGKILL)
    assert not (killed / "model" / "model.npz").exists()
    done = [killed / "rounds" / "1" / "model" / "_checkpoint.npz", *killed.glob("**/labels-*.parquet")]
    written = [file.stat().st_mtime_ns for file in done]

    resumed = horda_jobs.train(killed, recipe=recipe)
    pd.testing.assert_frame_equal(resumed.drop(columns="seconds"), undisturbed.drop(columns="seconds"))
    assert list(resumed["step"]) == [0, 150, 300, 450]
    assert [file.stat().st_mtime_ns for file in done] == written and len(done) == 5
    models = [horda.Model.load(root / "model" / "model.npz") for root in (killed, whole)]
    assert_same_weights(*models)
    assert models[0].provenance["later_labels"] == models[1].provenance["later_labels"]

    first, second = (pd.read_parquet(folder / "labels") for folder in (whole, whole / "rounds" / "2"))
    assert first["parent_id"].max() < 40 <= second["parent_id"].min()
    with pytest.raises(horda.UsageError, match="rounds was 2, now 3"):
        horda_jobs.train(whole, recipe=recipe, rounds=3)


def test_rounds_are_refused_for_a_network_that_estimates():
    with pytest.raises(horda.UsageError, match="rounds are for a network that chooses"):
        revised(load_recipe("quick"), {"train": {"rounds": 2}})
