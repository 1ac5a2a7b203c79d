"""The actor that runs the Ray Train job and keeps the workers' news for the driver.

`fit` blocks, takes over Ctrl-C and loads TensorFlow. In an actor it leaves the driver free to
show progress, and ending the actor ends the job.
"""

import os
import tempfile
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

import ray
from ray.actor import ActorHandle
from ray.util.placement_group import PlacementGroup
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from horda_jobs._train.messages import Assignment, News

_RESTARTS = 20
_ENVIRONMENT = {
    # At Ray's 2 seconds, starting and ending a short run would take longer than training.
    "RAY_TRAIN_HEALTH_CHECK_INTERVAL_S": "0.25",
    # Otherwise Ray Train drops its request every minute, before a new node can answer it.
    "RAY_TRAIN_WORKER_GROUP_START_TIMEOUT_S": "1800",
    # Each of these costs a process or a thread whose findings nothing here reads.
    "RAY_TRAIN_METRICS_ENABLED": "0",
    "RAY_TRAIN_ENABLE_PREEMPTION_WATCHER": "0",
}


@contextmanager
def supervisor() -> Iterator[ActorHandle]:
    """Start the actor on the driver's node. It loads TensorFlow while the driver does other work."""
    here = NodeAffinitySchedulingStrategy(ray.get_runtime_context().get_node_id(), soft=False)
    actor_class = ray.remote(num_cpus=0, max_concurrency=2, scheduling_strategy=here)(_Supervisor)
    # The workers keep their own checkpoint, so Ray Train stores nothing worth keeping.
    with tempfile.TemporaryDirectory(prefix="horda-train-", ignore_cleanup_errors=True) as scratch:
        actor, earlier = actor_class.remote(scratch), _our_placement_groups()
        try:
            yield actor
        finally:
            ray.kill(actor)
            # Ray Train can miss its own when it is ended early, and all later work would wait for that.
            for group in _our_placement_groups() - earlier:
                ray.util.remove_placement_group(PlacementGroup(ray.PlacementGroupID(bytes.fromhex(group))))


def _our_placement_groups() -> set[str]:
    """The ids of this driver's, which end in its own."""
    job = ray.get_runtime_context().get_job_id()
    return {group for group in ray.util.placement_group_table() if group.endswith(job)}


class _Supervisor:
    def __init__(self, scratch: str) -> None:
        os.environ.update(_ENVIRONMENT)
        import_module("ray.train.tensorflow")
        self._scratch = scratch
        self._news: deque[News] = deque()

    def fit(self, assignment: Assignment) -> None:
        from ray.train import BackendConfig, FailureConfig, RunConfig, ScalingConfig
        from ray.train.tensorflow import TensorflowTrainer

        pool, myself = assignment.pool, ray.get_runtime_context().current_actor
        # A GPU node may offer no CPUs, so that no other work starts one.
        resources = {"CPU": 0, "GPU": 1} if pool.gpu else {"CPU": pool.cpus}
        TensorflowTrainer(
            lambda: _work(assignment, myself),
            # Where TensorFlow's collectives go unused, the controller need not load it.
            tensorflow_config=BackendConfig() if pool.embedded or pool.workers == 1 else None,
            scaling_config=ScalingConfig(
                num_workers=pool.workers, use_gpu=pool.gpu, resources_per_worker=resources
            ),
            run_config=RunConfig(
                name="horda", storage_path=self._scratch, failure_config=FailureConfig(_RESTARTS)
            ),
        ).fit()

    def post(self, news: News) -> None:
        self._news.append(news)

    def collect(self) -> list[News]:
        return [self._news.popleft() for _ in range(len(self._news))]


def _work(assignment: Assignment, supervisor: ActorHandle) -> None:
    # The user's own Keras settings may name another backend.
    os.environ["KERAS_BACKEND"] = "tensorflow"
    from horda_jobs._train.workers.worker import work

    work(assignment, supervisor)
