"""Ray for the tests. Whichever way a test starts it, it stays on loopback."""

import gc
import os
import signal
import sys
import tempfile
from contextlib import ExitStack, contextmanager, nullcontext
from typing import NamedTuple

import pytest

from horda._kernels import interpreter
from horda_jobs._runtime.loopback import environment, loopback_only
from horda_jobs._runtime.session import Session

SHARED_CPUS = 2  # Each has a worker process, which loads Numba or TensorFlow anew.

# Which form of the kernels a test gets must not depend on the tests before it.
interpreter.retire()
# No test may join a cluster that the developer happens to be running, or look for cloud credentials.
os.environ.pop("RAY_ADDRESS", None)
os.environ.pop("HORDA_ROOT", None)
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
# Or the other test process would starve Ray's workers.
os.environ["RAY_worker_niceness"] = "0"  # noqa: SIM112
# An idle Ray would spend a tenth of a core on logs and statistics that no test reads.
os.environ.update(RAY_LOG_MONITOR_MANY_FILES_THRESHOLD="0", REPORTER_UPDATE_INTERVAL_MS="60000")
# Numba and TensorFlow make millions of objects, which the collector would keep walking through.
gc.set_threshold(50_000)
# As in a worker, so that training in a test's own process adds up in the same order.
os.environ.update(TF_NUM_INTRAOP_THREADS="1", TF_NUM_INTEROP_THREADS="1")
# A shell's background jobs ignore Ctrl-C, and the commands that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a skipped test unless it cannot run here")


def pytest_collection_modifyitems(items):
    """Files that need Ray go first. They take longest, and would keep one process waiting for another."""
    slow = {item.path for item in items if "ray_folder" in item.fixturenames}
    items.sort(key=lambda item: item.path not in slow)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("no_skips") and "cannot run:" not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"This could have run. {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def ray_folder():
    """A private folder for Ray's files. Its path is short, as sockets need."""
    with (
        tempfile.TemporaryDirectory(prefix="ray", dir="/tmp", ignore_cleanup_errors=True) as folder,
        environment({"RAY_TMPDIR": folder}),
    ):
        yield folder


@pytest.fixture(scope="session")
def _shared_ray(ray_folder):
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def ray_session(_shared_ray):
    """A started, embedded Session with two CPUs. Consecutive tests share its Ray."""
    session = _shared_ray.enter_context(Session(address="local", cpus=SHARED_CPUS))
    session.start()
    return session


@pytest.fixture
def trains_here(ray_session, monkeypatch):
    """A `ray_session` whose one training worker runs in this process.

    Ray Train starts four processes and loads TensorFlow anew for each network, which is most of a small
    training's time. Tests of what happens between those processes take the plain `ray_session`.
    """
    from training_kit import follow_here

    monkeypatch.setattr("horda_jobs._train.job.supervisor", nullcontext)
    monkeypatch.setattr("horda_jobs._train.job.follow", follow_here)
    return ray_session


@pytest.fixture
def no_ray(_shared_ray):
    """Stop the shared Ray, for a test that starts its own."""
    _shared_ray.close()


@pytest.fixture
def ray_cluster(no_ray):
    """`with ray_cluster(num_cpus=0) as cluster` starts a head, to add nodes to and to join."""
    import ray
    from ray.cluster_utils import Cluster

    class SmallCluster(Cluster):
        def add_node(self, **options):
            return super().add_node(
                **{"object_store_memory": 80 * 2**20, "include_dashboard": False} | options
            )

    @contextmanager
    def start(**head_options):
        with loopback_only() as start_up:
            cluster = SmallCluster()
            try:
                with environment(start_up):
                    cluster.add_node(**head_options)
                yield cluster
            finally:
                ray.shutdown()
                cluster.shutdown()

    return start


class Outcome(NamedTuple):
    out: str
    err: str


@pytest.fixture
def horda_jobs(ray_folder, monkeypatch, capsys):
    """Run `horda-jobs` in this process, and check its exit status. Further arguments may hold spaces."""
    from horda_jobs._cli import main

    def run(line, *more, status=0):
        monkeypatch.setattr(sys, "argv", ["horda-jobs", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ending:
            main()
        outcome = Outcome(*capsys.readouterr())
        assert (ending.value.code or 0) == status, outcome.err
        return outcome

    return run
