"""Choosing workers that the cluster has or can scale up to, and refusing any others."""

import math

from horda import UsageError
from horda_jobs._runtime.nodes import Capacity, Resources
from horda_jobs._train.messages import WorkerPool
from horda_jobs._train.settings import TrainSettings


def most_workers(capacity: Capacity, cpus: int, gpu: bool) -> float:
    """How many such workers the cluster could ever hold."""
    return max(_room(capacity.live, cpus, gpu), _room(capacity.at_limit, cpus, gpu))


def _room(nodes: list[Resources], cpus: int, gpu: bool) -> float:
    rooms = (node.get("GPU", 0) if gpu else node.get("CPU", 0) / cpus for node in nodes)
    return sum(room if math.isinf(room) else int(room) for room in rooms)


def choose_pool(settings: TrainSettings, capacity: Capacity, embedded: bool) -> WorkerPool:
    """The workers that `settings` ask for, with what they leave open decided by the cluster."""
    cpus = settings.cpus_per_worker
    gpus_suffice = most_workers(capacity, cpus, gpu=True) >= (settings.workers or 1)
    gpu = settings.device == "gpu" or (settings.device == "auto" and gpus_suffice)
    gpus_up = int(_room(capacity.live, cpus, gpu=True)) if gpu else 0
    pool = WorkerPool(settings.workers or max(gpus_up, 1), cpus, gpu, embedded)
    require_room(pool, capacity)
    return pool


def require_room(pool: WorkerPool, capacity: Capacity) -> None:
    """Refuse workers that Ray would wait for without end."""
    most = most_workers(capacity, pool.cpus, pool.gpu)
    if most < pool.workers:
        where = "this machine has" if pool.embedded else "the cluster, even scaled up, has"
        advice = "use --device cpu" if pool.gpu and not most else "lower --workers or train.cpus_per_worker"
        raise UsageError(f"Training needs {pool}, but {where} room for {most:g}. Add nodes, or {advice}.")
