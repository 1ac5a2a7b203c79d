"""The actor that runs the Ray Train job and keeps the workers' news for the driver.

`fit` blocks and takes over Ctrl-C. In an actor it leaves the driver free to show progress, and ending
the actor ends the job.
"""

import os
import tempfile
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import ray
from ray.actor import ActorHandle
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from horda_jobs._train.messages import Assignment, News
from horda_jobs._train.placement import freeing_workers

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
    """Start the actor on the driver's node. It loads Ray Train while the driver does other work."""
    here = NodeAffinitySchedulingStrategy(ray.get_runtime_context().get_node_id(), soft=False)
    actor_class = ray.remote(num_cpus=0, max_concurrency=2, scheduling_strategy=here)(_Supervisor)
    # The workers keep their own checkpoint, so Ray Train stores nothing worth keeping.
    with tempfile.TemporaryDirectory(prefix="horda-train-", ignore_cleanup_errors=True) as scratch:
        actor = actor_class.remote(scratch)
        # A sweep's driver frees the workers of its trials, since a trial may be killed.
        is_trial = ray.get_runtime_context().get_actor_id() is not None
        with nullcontext() if is_trial else freeing_workers():
            try:
                yield actor
            finally:
                ray.kill(actor)


class _Supervisor:
    def __init__(self, scratch: str) -> None:
        os.environ.update(_ENVIRONMENT)
        from horda_jobs._train.trainer import new_trainer

        self._new_trainer, self._scratch = new_trainer, scratch
        self._news: deque[News] = deque()

    def fit(self, assignment: Assignment) -> None:
        myself = ray.get_runtime_context().current_actor
        self._new_trainer(lambda: _work(assignment, myself), assignment.pool, self._scratch, myself).fit()

    def post(self, news: News) -> None:
        self._news.append(news)

    def collect(self) -> list[News]:
        return [self._news.popleft() for _ in range(len(self._news))]


def _work(assignment: Assignment, supervisor: ActorHandle) -> None:
    # The user's own Keras settings may name another backend.
    os.environ["KERAS_BACKEND"] = "tensorflow"
    from horda_jobs._train.workers.worker import work

    work(assignment, supervisor)
