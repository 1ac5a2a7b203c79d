"""Ray Train's trainer, without the processes that only delay the start."""

from collections.abc import Callable
from typing import Any

import ray
from ray.actor import ActorHandle
from ray.train import BackendConfig, FailureConfig, RunConfig, ScalingConfig
from ray.train.v2._internal.execution.callback import WorkerGroupCallback
from ray.train.v2.api.data_parallel_trainer import DataParallelTrainer

from horda_jobs._train.messages import WorkerPool

_RESTARTS = 20
# Each starts a process that imports Ray Train. The workers read their own shards, and the driver removes
# the placement groups.
_IDLE_CALLBACKS = ("DatasetsCallback", "PlacementGroupCleanerCallback")


class _WhileSupervised(WorkerGroupCallback):
    """Ray Train's controller outlives an ended supervisor by some seconds, and sees its workers die.

    It would ask for new ones, after the driver has removed its placement groups.
    """

    def __init__(self, supervisor: ActorHandle) -> None:
        self._supervisor = supervisor

    def before_worker_group_start(self, worker_group_context: Any) -> None:
        ray.get(self._supervisor.__ray_ready__.remote())  # It raises if the actor has ended.


class _Trainer(DataParallelTrainer):
    def _create_default_callbacks(self) -> list[Any]:
        callbacks = super()._create_default_callbacks()
        return [each for each in callbacks if type(each).__name__ not in _IDLE_CALLBACKS]


def new_trainer(
    work: Callable[[], None], pool: WorkerPool, scratch: str, supervisor: ActorHandle | None = None
) -> DataParallelTrainer:
    """The same as Ray's `TensorflowTrainer`, whose import alone would load TensorFlow."""
    backend = BackendConfig()
    if pool.workers > 1 and not pool.embedded:  # Only then are TensorFlow's collectives used.
        from ray.train.tensorflow import TensorflowConfig

        backend = TensorflowConfig()
    # A GPU node may offer no CPUs, so that no other work starts one.
    resources = {"CPU": 0, "GPU": 1} if pool.gpu else {"CPU": pool.cpus}
    return _Trainer(
        work,
        backend_config=backend,
        scaling_config=ScalingConfig(
            num_workers=pool.workers, use_gpu=pool.gpu, resources_per_worker=resources
        ),
        run_config=RunConfig(
            name="horda",
            storage_path=scratch,
            failure_config=FailureConfig(_RESTARTS),
            callbacks=[] if supervisor is None else [_WhileSupervised(supervisor)],
        ),
    )
