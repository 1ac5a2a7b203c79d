"""Choosing workers that the cluster has or can scale up to, and refusing any others."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import ray
import yaml

from horda import UsageError
from horda_jobs._train.messages import WorkerPool
from horda_jobs._train.settings import TrainSettings

_HEAD = "node:__internal_head__"
# `ray up` leaves the cluster file here on the head, with each node type's resources filled in.
_CLUSTER_FILE = "~/ray_bootstrap_config.yaml"

Resources = Mapping[str, float]


class Capacity(NamedTuple):
    """The resources of each live node, and of each node that the autoscaler may run at its limit."""

    live: list[Resources]
    at_limit: list[Resources]

    def most_workers(self, cpus: int, gpu: bool) -> float:
        """How many such workers the cluster could ever hold."""
        return max(_room(self.live, cpus, gpu), _room(self.at_limit, cpus, gpu))


def _room(nodes: list[Resources], cpus: int, gpu: bool) -> float:
    def on(node: Resources) -> float:
        by_cpus = node.get("CPU", 0) / cpus
        return min(by_cpus, node.get("GPU", 0)) if gpu else by_cpus

    return sum(room if math.isinf(room) else int(room) for room in map(on, nodes))


def survey_cluster(embedded: bool) -> Capacity:
    """What the connected cluster has, and what it may grow to."""
    live = [node["Resources"] for node in ray.nodes() if node["Alive"]]
    if embedded:
        return Capacity(live, [])
    read_on_head = ray.remote(num_cpus=0, resources={_HEAD: 0.001})(_read_yaml)
    return Capacity(live, nodes_at_limit(ray.get(read_on_head.remote(_CLUSTER_FILE)), live))


def _read_yaml(path: str) -> dict[str, Any]:
    file = Path(path).expanduser()
    return (yaml.safe_load(file.read_text()) or {}) if file.is_file() else {}


def nodes_at_limit(config: dict[str, Any], live: list[Resources]) -> list[Resources]:
    """The head, and every worker node that a cluster file allows."""
    nodes = [node for node in live if _HEAD in node]
    for kind in config.get("available_node_types", {}).values():
        count = min(kind.get("max_workers", 0), config.get("max_workers", math.inf))
        if kind.get("resources"):
            nodes += [kind["resources"]] * count
        elif count >= len(live):
            # Machines that are listed by address have no known size until they have joined.
            nodes += [{"CPU": math.inf}]
    return nodes


def choose_pool(settings: TrainSettings, capacity: Capacity, embedded: bool) -> WorkerPool:
    """The workers that `settings` ask for, with what they leave open decided by the cluster."""
    cpus = settings.cpus_per_worker
    gpus_suffice = capacity.most_workers(cpus, gpu=True) >= (settings.workers or 1)
    gpu = settings.device == "gpu" or (settings.device == "auto" and gpus_suffice)
    gpus_up = int(_room(capacity.live, cpus, gpu=True)) if gpu else 0
    pool = WorkerPool(settings.workers or max(gpus_up, 1), cpus, gpu, embedded)
    require_room(pool, capacity)
    return pool


def require_room(pool: WorkerPool, capacity: Capacity) -> None:
    """Refuse workers that Ray would wait for without end."""
    most = capacity.most_workers(pool.cpus, pool.gpu)
    if most < pool.workers:
        where = "this machine has" if pool.embedded else "the cluster, even scaled up, has"
        advice = "use --device cpu" if pool.gpu and not most else "lower --workers or train.cpus_per_worker"
        raise UsageError(f"Training needs {pool}, but {where} room for {most:g}. Add nodes, or {advice}.")
