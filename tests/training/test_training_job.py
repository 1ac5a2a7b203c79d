"""The job on real Ray: undisturbed, on two workers, and losing a worker or its driver."""

import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
import ray
from training_kit import VALIDATION, assert_same_weights, small, train_alone

import horda
from horda_jobs._runtime import nodes
from horda_jobs._runtime.loopback import environment
from horda_jobs._runtime.session import Session
from horda_jobs._store import Location, Root
from horda_jobs._train import watch
from horda_jobs._train.data.labels import list_row_groups
from horda_jobs._train.job import train
from horda_jobs._train.messages import Assignment, Failed, WorkerPool
from horda_jobs._train.progress.checkpoint import Checkpoint, Position
from horda_jobs._train.progress.folder import ModelFolder
from horda_jobs._train.progress.validation import solve_optima, validation_set
from horda_jobs._train.trainer import new_trainer
from isolation import namespaces

# Long enough that a fault after the first check lands well before the end.
LONG = small(steps=320)


def child_variables():
    """The environment of a process that imports this file."""
    return os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}


@pytest.fixture
def root(tmp_path):
    return Root(Location.parse(tmp_path))


def run(settings, session, labels, root, **options):
    train(settings, session, labels.location, root, recipe="test", **options)
    return horda.Model.load(root.model_file.path), pd.read_parquet(root.history.path)


def wait_for_first_check(root, still_running):
    while not root.history.is_file():
        assert still_running()
        time.sleep(0.01)


def assert_as_if_undisturbed(model, history, labels, settings, workers):
    """Equal losses after a fault show that Adam's memory and the place in the data came back."""
    losses, models = train_alone(labels, settings, workers)
    assert list(history["step"]) == [80, 160, 240, 320]
    np.testing.assert_allclose(history["training_loss"], np.reshape(losses, (4, -1)).mean(axis=1), rtol=1e-5)
    assert_same_weights(model, models[model.provenance["selected"]["step"] - 1], tolerance=1e-5)


def test_the_best_check_of_all_seeds_becomes_the_model(trains_here, labels, root, capsys):
    # On smaller instances every check would have a gap of 0, and any of them would pass for the best.
    settings = small(steps=None, minutes=0.02, seed=5, seeds=2, validation=VALIDATION | {"n": [300]})
    model, history = run(settings, trains_here, labels, root)

    assert set(history["seed"]) == {5, 6} and history["validation_loss"].notna().all()
    for _, checks in history.groupby("seed"):
        assert checks["seconds"].iloc[-2] < 1.2 <= checks["seconds"].iloc[-1]
    instances = [horda.generate(300, 5000, index=index, stream="validation") for index in range(6)]
    optima = np.array([horda.solve(instance, method="exact").total_tardiness for instance in instances])
    totals = np.array([horda.solve(one, method="horda", model=model).total_tardiness for one in instances])
    assert np.mean(100 * (totals - optima) / totals) == pytest.approx(history["validation_gap_percent"].min())
    assert model.provenance["recipe"] == "test"
    assert model.provenance["labels"]["fingerprint"] == labels.fingerprint

    root.model_file.delete()
    again, _ = run(settings, Session(address="not an address"), labels, root)
    assert again.fingerprint == model.fingerprint
    assert "complete already" in capsys.readouterr().err


def test_overwrite_replaces_a_run_and_nothing_else(trains_here, labels, root):
    (root.model / "notes.txt").write_bytes(b"mine")
    ModelFolder(root).save(Checkpoint({"train": "other"}, [], Position(0, 9), state=[np.zeros(1)]))
    settings = small(cell="gru", features="paper", target="gapeddinv", loss="squared")
    with pytest.raises(ValueError, match="other settings"):
        run(settings, trains_here, labels, root)
    model, history = run(settings, trains_here, labels, root, overwrite=True)
    assert model.design == settings.design and list(history["step"]) == [10, 20, 30, 40]
    assert set(root.model.files()) - {"_lock"} == {
        "model.npz",
        "history.parquet",
        "_checkpoint.npz",
        "_runs.json",
        "notes.txt",
    }


def test_two_workers_that_add_through_tensorflow_end_alike(no_ray, labels, tmp_path):
    """TensorFlow's collectives listen on every interface, so they get a network that has only loopback."""
    script = f"""
from horda_jobs._store import open_dataset
from horda_jobs._store.schemas import LABELS
from test_training_job import *
labels = open_dataset(Location.parse({labels.location.path!r}), LABELS)
with Session("local", cpus=2) as session:
    session.start()
    assert_two_workers_end_like_one_on_the_same_batches(labels, Path({str(tmp_path)!r}))
"""
    inside = ["sh", "-c", 'ip link set lo up && exec "$@"', "sh", sys.executable, "-c", script]
    command = namespaces("--net", check="ip link set lo up") + inside
    ended = subprocess.run(
        command, cwd=Path(__file__).parent, env=child_variables(), capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stderr
    assert (tmp_path / "1.npz").exists()


def assert_two_workers_end_like_one_on_the_same_batches(labels, tmp_path):
    settings, folder = (
        small(validation=VALIDATION | {"checks": 1}),
        ModelFolder(Root(Location.parse(tmp_path))),
    )
    folder.begin(
        Checkpoint({}, solve_optima(validation_set(settings.validation), settings.problem), Position(0))
    )
    workers = WorkerPool(workers=2, cpus=1, gpu=False, embedded=False)
    assignment = Assignment(
        settings,
        workers,
        labels.location,
        list_row_groups(labels),
        folder,
        folder.checkpoint_file,
    )

    def train_and_save():
        import tensorflow as tf

        from horda_jobs._train import gpus
        from horda_jobs._train.workers import worker
        from horda_jobs._train.workers.loop import Loop

        # The CPU stands in for the GPU that each worker takes and tries.
        listed = tf.config.list_physical_devices
        tf.config.list_physical_devices = lambda kind=None: listed("CPU" if kind == "GPU" else kind)
        tf.config.experimental.set_memory_growth = lambda *_: None
        gpus._exercise_gpu = lambda: (tf.ones([2, 2]) @ tf.ones([2, 2])).numpy()
        worker.Loop = lambda _, *others: Loop(assignment, *others)
        loop = worker.start_loop(replace(assignment, pool=workers._replace(gpu=True)), lambda news: None)
        loop.run()
        loop.learner.network.export().save(tmp_path / f"{ray.train.get_context().get_world_rank()}.npz")

    trainer = new_trainer(train_and_save, workers, str(tmp_path))
    with ThreadPoolExecutor() as pool:  # In the main thread `fit` would keep Ctrl-C for good.
        pool.submit(trainer.fit).result()
    first, second = (horda.Model.load(tmp_path / f"{rank}.npz") for rank in range(2))
    assert_same_weights(first, second)
    assert_same_weights(first, train_alone(labels, settings, workers=2)[1][-1], tolerance=1e-6)
    with pytest.raises(AssertionError):
        assert_same_weights(first, train_alone(labels, settings, workers=1)[1][-1], tolerance=1e-3)


def test_a_lost_worker_changes_nothing(ray_session, labels, root, capsys):
    """These two add through Ray."""

    def kill_a_worker():
        wait_for_first_check(root, lambda: not ended)
        for process in reversed(psutil.Process().children(recursive=True)):
            with suppress(psutil.Error):
                if "ray::RayTrainWorker" in " ".join(process.cmdline()):
                    return process.kill()
        raise AssertionError("found no worker")

    ended = False
    with ThreadPoolExecutor() as pool:
        killing = pool.submit(kill_a_worker)
        try:
            model, history = run(LONG.model_copy(update={"workers": 2}), ray_session, labels, root)
        finally:
            ended = True
        killing.result()
    assert "A worker was lost" in capsys.readouterr().err
    assert_as_if_undisturbed(model, history, labels, LONG, workers=2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"workers": 3}, "needs 3 workers with 1 CPU, but this machine has room for 2"),
        ({"cpus_per_worker": 99}, "room for 0"),
        ({"learning_rate": 1e38}, "diverged"),
    ],
)
def test_what_cannot_work_fails_plainly(trains_here, labels, root, changes, message):
    with pytest.raises(ValueError, match=message):
        run(small(device="cpu", **changes), trains_here, labels, root)
    assert not root.model_file.is_file()


def test_a_lost_driver_changes_nothing(ray_cluster, labels, root, tmp_path, capsys):
    script = f"""
from test_training_job import *
with Session(sys.argv[1]) as session:
    train(LONG, session, Location.parse(sys.argv[2]), Root(Location.parse({str(tmp_path)!r})), recipe="test")
"""
    with ray_cluster(num_cpus=1) as cluster:
        command = [sys.executable, "-c", script, cluster.address, labels.location.path]
        with subprocess.Popen(command, cwd=Path(__file__).parent, env=child_variables()) as driver:
            wait_for_first_check(root, lambda: driver.poll() is None)
            driver.kill()
        # The cluster has one CPU, so this can start only if the lost driver's worker has ended.
        with Session(cluster.address) as session:
            model, history = run(LONG, session, labels, root)
    assert "Resuming seed 0 at step" in capsys.readouterr().err
    assert_as_if_undisturbed(model, history, labels, LONG, workers=1)


def test_a_gpu_from_zero_is_asked_for_and_given_up_if_unusable(
    ray_cluster, labels, root, monkeypatch, capsys, horda_jobs
):
    cluster_file = root.location / "ray_bootstrap_config.yaml"
    cluster_file.write_bytes(b"available_node_types: {gpu: {max_workers: 1, resources: {CPU: 0, GPU: 1}}}")
    monkeypatch.setattr(nodes, "_CLUSTER_FILE", cluster_file.path)
    mind_silence, hear = watch._Watcher.mind_silence, watch._Watcher.hear

    def requests_for_a_gpu():
        groups = ray.util.placement_group_table().values()
        return [group["state"] for group in groups if group["bundles"][0] == {"GPU": 1}]

    def hear_late(watcher, news):
        time.sleep(2 if isinstance(news, Failed) else 0)  # Time enough for Ray Train to start again.
        hear(watcher, news)

    def play_autoscaler(watcher):
        if requests_for_a_gpu() and not cluster.worker_nodes:
            # To Ray this node has a GPU. TensorFlow finds none, as if it lacked the CUDA libraries.
            with environment({"CUDA_VISIBLE_DEVICES": "99"}):
                cluster.add_node(num_cpus=0, num_gpus=1)
        mind_silence(watcher)

    monkeypatch.setattr(watch._Watcher, "mind_silence", play_autoscaler)
    monkeypatch.setattr(watch._Watcher, "hear", hear_late)
    monkeypatch.setattr(nodes, "_MINUTES_TO_WAIT", 3)
    with ray_cluster(num_cpus=1) as cluster, Session(cluster.address) as session:
        assert run(small(steps=4), session, labels, root)[1]["step"].max() == 4
        assert re.search("cannot use it: it needs .* Training on CPUs instead", capsys.readouterr().err)
        assert requests_for_a_gpu() == ["REMOVED"]

        err = horda_jobs("run --recipe quick --device gpu --out", root.location / "other", status=2).err
    assert "cannot use it" in err and "--device cpu" in err
    assert not (root.location / "other/labels").is_folder()


def test_only_a_lost_peer_starts_the_workers_again():
    import tensorflow as tf

    from horda_jobs._train.workers.peers import LostPeerError
    from horda_jobs._train.workers.worker import _worth_reporting

    pool = WorkerPool(workers=2, cpus=1, gpu=False, embedded=False)
    with pytest.raises(tf.errors.ResourceExhaustedError) as too_large:
        tf.ones(2**55)
    assert "Lower train.batch_jobs" in str(_worth_reporting(too_large.value, pool))
    assert _worth_reporting(tf.errors.InternalError(None, None, "cuDNN"), pool) is not None
    assert _worth_reporting(LostPeerError(), pool) is None


def test_two_workers_that_run_out_of_memory_say_so_at_once(ray_session, labels, root, capsys):
    # The recurrent weights would take more than any address space has.
    settings = small(workers=2, units=2**23, features="paper", target="sumproc", loss="squared")
    with pytest.raises(ValueError, match="ran out of memory"):
        run(settings, ray_session, labels, root)
    assert "A worker was lost" not in capsys.readouterr().err
