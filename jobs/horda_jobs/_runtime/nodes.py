"""What nodes the cluster has and can get, and the one wait for them."""

import math
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import ray
import yaml
from ray.exceptions import OutOfMemoryError, WorkerCrashedError

from horda import UsageError
from horda._for_batch import say, warn
from horda_jobs._runtime.session import is_embedded

Resources = Mapping[str, float]

_HEAD = "node:__internal_head__"
# `ray up` leaves the cluster file here on the head, with each node type's resources filled in.
_CLUSTER_FILE = "~/ray_bootstrap_config.yaml"
# A new GPU node needs a good part of this to boot, install and compile.
_MINUTES_TO_WAIT = 30
_TRIES = 3


class Capacity(NamedTuple):
    """The resources of each live node, and of each node that the autoscaler may run at its limit."""

    live: list[Resources]
    at_limit: list[Resources]


def live_nodes() -> dict[str, Resources]:
    """By id."""
    return {node["NodeID"]: node["Resources"] for node in ray.nodes() if node["Alive"]}


def survey_cluster() -> Capacity:
    """What the connected cluster has, and what it may grow to."""
    live = list(live_nodes().values())
    if is_embedded():
        return Capacity(live, [])
    # Left to itself, Ray would repeat this for ever on a head that is short of memory.
    read_on_head = ray.remote(
        num_cpus=0, resources={_HEAD: 0.001}, max_retries=0, scheduling_strategy="DEFAULT"
    )(_read_yaml)
    for _ in range(_TRIES):
        with suppress(OutOfMemoryError, WorkerCrashedError):
            return Capacity(live, nodes_at_limit(ray.get(read_on_head.remote(_CLUSTER_FILE)), live))
    warn("The head is too short of memory to read its cluster file, so only the nodes that are up count.")
    return Capacity(live, [])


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


class Wait:
    """Gives a busy or growing cluster its time, but never hangs. It says nothing for `quiet_seconds`."""

    def __init__(self, quiet_seconds: float = 0) -> None:
        self._quiet_seconds = quiet_seconds
        self.begin_anew()

    def begin_anew(self) -> None:
        """Call this whenever nothing is lacking."""
        self._since, self._has_spoken = time.monotonic(), False

    def still_for(self, need: str) -> None:
        waited = time.monotonic() - self._since
        if waited >= self._quiet_seconds and not self._has_spoken:
            self._has_spoken = True
            say(f"Waiting for {need}.")
        if waited > 60 * _MINUTES_TO_WAIT:
            raise UsageError(
                f"This has waited in vain for {_MINUTES_TO_WAIT:g} minutes for {need}. "
                "See `ray status`, then repeat the command to go on."
            )
