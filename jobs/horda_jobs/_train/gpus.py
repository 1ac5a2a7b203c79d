"""Whether TensorFlow can use what Ray calls a GPU, which may be any maker's, and may lack its libraries."""

import functools
import shutil
import sys
from contextlib import suppress

import ray
from ray.exceptions import GetTimeoutError

from horda import UsageError
from horda_jobs._runtime.nodes import live_nodes

_SECONDS_FOR_A_FREE_GPU = 120


class UnusableGpuError(UsageError):
    """A node has a GPU that TensorFlow does not find."""


def require_usable_gpu() -> None:
    """Try a GPU that is up. One that is busy or yet to come is tried by the worker that gets it."""
    if nodes := frozenset(name for name, node in live_nodes().items() if node.get("GPU")):
        _try_one_of(nodes)


@functools.cache
def _try_one_of(_nodes: frozenset[str]) -> None:
    # Its process ends with it, and so lets go of the GPU.
    trial = ray.remote(num_cpus=0, num_gpus=1, max_calls=1, max_retries=0)(gpu_complaint).remote()
    with suppress(GetTimeoutError):
        if complaint := ray.get(trial, timeout=_SECONDS_FOR_A_FREE_GPU):
            raise UnusableGpuError(complaint)


def gpu_complaint() -> str | None:
    """On a node: why its GPU is of no use, if so."""
    import tensorflow as tf

    if tf.config.list_physical_devices("GPU"):
        return None
    return (
        f"The node {ray.util.get_node_ip_address()} has a GPU, but its TensorFlow cannot use it: {_reason()}."
    )


def _reason() -> str:
    if sys.platform == "darwin":
        return "it does not support Apple's"
    if shutil.which("nvidia-smi"):
        return "it needs the CUDA libraries, which pip install '.[gpu]' adds"
    return "it needs an NVIDIA card with its driver"
