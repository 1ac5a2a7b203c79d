"""Whatever breaks a run of `generate`, a repeat ends with the rows of an undisturbed one."""

import os
import shlex
import signal
import subprocess
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
import pytest
import ray
from batch_support import COMMAND, rows_of, shards_in, stamps, wait_for

from horda_jobs._generate.job import generate_job
from horda_jobs._recipes import load_recipe, revised
from horda_jobs._runtime import dispatch, nodes
from horda_jobs._runtime.loopback import environment
from horda_jobs._runtime.session import Session
from horda_jobs._store import Location
from horda_jobs._store.shard import write_shard
from isolation import namespaces

SHARDS = 48
LINE = f"generate --recipe paper --instances {SHARDS} --shards {SHARDS}"
LABELS = Path("datasets/labels")


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """The rows of LINE, made here without Ray."""
    paper, folder = load_recipe("paper"), Location.parse(tmp_path_factory.mktemp("undisturbed"))
    recipe = revised(paper, {"generate": {"parents": paper.generate.parents_scaled_to(SHARDS), "shards": 1}})
    job = generate_job(recipe, folder)
    write_shard(folder / "all.parquet", job.format, "", job.work(0).row_groups())
    return rows_of(folder.path)


def still_running(processes):
    def runs(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return list(filter(runs, processes))


@pytest.fixture(scope="module")
def agents():
    """Ray's agents outlive a killed driver by a minute. They write no shard, so the tests go on meanwhile."""
    yield (found := [])
    wait_for(lambda: not still_running(found))


def is_agent(process):
    with suppress(psutil.NoSuchProcess):
        return any(word.endswith("Agent") for word in process.cmdline())


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT], ids=["kill -9", "Ctrl-C"])
def test_a_stopped_driver(ray_session, jobs, undisturbed, agents, blow):
    command = [*COMMAND, *LINE.split(), "--cpus", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as driver:
        wait_for(lambda: shards_in(LABELS) or driver.poll() is not None)
        assert driver.poll() is None, driver.stderr.read()
        family = psutil.Process(driver.pid).children(recursive=True)
        if blow == signal.SIGKILL:
            agents += filter(is_agent, family)
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if blow == signal.SIGINT else os.kill)(driver.pid, blow)
        err = driver.communicate()[1]
    if blow == signal.SIGINT:
        assert (driver.returncode, "Traceback" in err, "Interrupted" in err) == (130, False, True), err
    wait_for(lambda: not still_running(set(family) - set(agents)))
    kept = stamps(LABELS)
    assert 0 < len(kept) < SHARDS

    jobs(LINE)
    assert rows_of(LABELS) == undisturbed
    assert kept.items() <= stamps(LABELS).items()
    assert list(LABELS.glob("*.tmp")) == []


def test_a_full_disk(here, undisturbed):
    (here / "disk").mkdir()
    mount = "mount -t tmpfs -o size=512k tmpfs disk"
    command = shlex.join([*COMMAND, *LINE.split(), "--out", "disk", "--cpus", "2"])
    script = f"""
        {mount}
        {command} 2> full.txt; echo $? > status.txt; cp -r disk when-full
        mount -o remount,size=200m disk && {command} && cp -r disk datasets
    """
    subprocess.run([*namespaces("--mount", check=mount), "sh", "-c", script], check=True)
    message = (here / "full.txt").read_text()
    assert (here / "status.txt").read_text() == "2\n"
    assert "No space left on device" in message and "Traceback" not in message
    assert list(here.glob("when-full/labels/*.tmp")) == []
    assert rows_of(LABELS) == undisturbed


def test_a_node_removed_and_another_added(ray_cluster, here, undisturbed):
    with ray_cluster(num_cpus=0) as cluster:
        variables = os.environ | {"RAY_ADDRESS": cluster.address}
        with subprocess.Popen(
            [*COMMAND, *LINE.split()], env=variables, stderr=subprocess.PIPE, text=True
        ) as driver:
            try:
                assert any(line.startswith("Waiting for a node") for line in driver.stderr)
                first = cluster.add_node(num_cpus=1)
                wait_for(lambda: shards_in(LABELS))
                cluster.remove_node(first, allow_graceful=False)
                assert len(shards_in(LABELS)) < SHARDS
                cluster.add_node(num_cpus=1)
                err = driver.communicate(timeout=300)[1]
            finally:
                driver.kill()
    assert driver.returncode == 0, err
    assert rows_of(LABELS) == undisturbed


@pytest.mark.skipif(not Path("/proc/self/cwd").exists(), reason="cannot run: there is no /proc")
def test_a_cluster_that_cannot_do_the_work(ray_cluster, jobs, here, monkeypatch):
    with ray_cluster(num_cpus=0) as cluster:
        assert (
            "--cpus sizes an embedded Ray"
            in jobs(LINE, "--address", cluster.address, "--cpus", 1, status=2).err
        )
        ray.init(cluster.address)
        monkeypatch.setattr(nodes, "_MINUTES_TO_WAIT", 0.01)
        assert "waited in vain" in jobs(LINE, status=2).err

        cluster.add_node(num_cpus=1)
        # This path is another folder for the driver than for the nodes, as a local disk would be.
        (here / "driver").mkdir()
        monkeypatch.chdir(here / "driver")
        err = jobs(LINE, "--out", "/proc/self/cwd/unshared", status=2).err
    assert "does not see /proc/self/cwd/unshared/labels" in err and "s3://" in err
    assert list(here.rglob("*.parquet")) == []


def test_a_task_that_is_killed_for_memory_is_given_up(ray_cluster, monkeypatch):
    tries, another_try = [], dispatch._another_try
    monkeypatch.setattr(
        dispatch, "_another_try", lambda call, *rest: tries.append(call) or another_try(call, *rest)
    )
    always_full = {
        "memory_usage_threshold": 0.001,
        "min_memory_free_bytes": -1,
        "memory_monitor_refresh_ms": 50,
    }
    with ray_cluster(num_cpus=1, _system_config=always_full) as cluster, Session(cluster.address) as session:
        session.start()
        ((_, outcome),) = dispatch.dispatch([dispatch.Call(0, partial(time.sleep, 60), 1)], lambda: None)
    assert isinstance(outcome, ray.exceptions.OutOfMemoryError)
    assert len(tries) == 6 and tries[1].memory == 4 * tries[0].memory


def test_a_huge_task_asks_for_no_more_than_a_node_that_can_come(ray_cluster, here, monkeypatch, capsys):
    (here / "cluster.yaml").write_text(
        "available_node_types: {cpu: {max_workers: 1, resources: {CPU: 1, memory: 1000000000}}}"
    )
    monkeypatch.setattr(nodes, "_CLUSTER_FILE", str(here / "cluster.yaml"))

    def play_autoscaler():
        if not cluster.worker_nodes:
            with environment({"HORDA_CACHE_DIR": str(here / "empty")}):
                cluster.add_node(num_cpus=1, memory=10**9)

    def until_told():
        deadline = time.monotonic() + 60
        while not (here / "told").exists():
            assert time.monotonic() < deadline
            time.sleep(0.1)
        return ray.get_runtime_context().get_assigned_resources()["memory"]

    def on_wait():
        play_autoscaler()
        if "Kernels are compiling on 1 of the nodes" in capsys.readouterr().err:
            (here / "told").touch()

    with ray_cluster(num_cpus=0) as cluster, Session(cluster.address) as session:
        session.start()
        outcomes = dict(dispatch.dispatch([dispatch.Call(0, until_told, 2**40)], on_wait))
    assert outcomes == {0: 10**9}
