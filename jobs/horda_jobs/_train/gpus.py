"""Whether TensorFlow can use what Ray calls a GPU, which may be any maker's, and may lack its libraries."""

import functools
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import ray
from ray.exceptions import GetTimeoutError, WorkerCrashedError

from horda import UsageError
from horda_jobs._runtime.nodes import live_nodes

_SECONDS_FOR_A_FREE_GPU = 120


class UnusableGpuError(UsageError):
    """A node has a GPU that TensorFlow does not find, or cannot run on."""


def require_usable_gpu() -> None:
    """Try a GPU that is up. One that is busy or yet to come is tried by the worker that gets it."""
    if nodes := frozenset(name for name, node in live_nodes().items() if node.get("GPU")):
        _try_one_of(nodes)


@functools.cache
def _try_one_of(_nodes: frozenset[str]) -> None:
    # Its process ends with it, and so lets go of the GPU. A sweep's trial has none in its placement group.
    probe = ray.remote(num_cpus=0, num_gpus=1, max_calls=1, max_retries=0, scheduling_strategy="DEFAULT")
    trial = probe(_complaint).remote()
    try:
        complaint = ray.get(trial, timeout=_SECONDS_FOR_A_FREE_GPU)
    except GetTimeoutError:
        ray.cancel(trial)
        return
    except WorkerCrashedError:
        complaint = "A node has a GPU, but its TensorFlow cannot use it: the process that tried it crashed."
    if complaint:
        raise UnusableGpuError(complaint)


def _complaint() -> str | None:
    try:
        take_gpu()
        try_gpu()
    except UnusableGpuError as error:
        return str(error)
    return None


def take_gpu() -> None:
    """On a node: set its GPU up. This runs no operation, so TensorFlow's collectives can still be set up."""
    import tensorflow as tf

    if not (listed := tf.config.list_physical_devices("GPU")):
        raise _unusable(_reason())
    with _blaming_the_gpu():
        tf.config.experimental.set_memory_growth(listed[0], True)


def try_gpu() -> None:
    with _blaming_the_gpu():
        _exercise_gpu()


@contextmanager
def _blaming_the_gpu() -> Iterator[None]:
    import tensorflow as tf

    try:
        yield
    except (tf.errors.OpError, RuntimeError, ValueError) as error:
        reason = str(getattr(error, "message", error)).strip().partition("\n")[0].rstrip(".")
        raise _unusable(reason) from None


def _unusable(reason: str) -> UnusableGpuError:
    node = ray.util.get_node_ip_address()
    return UnusableGpuError(f"The node {node} has a GPU, but its TensorFlow cannot use it: {reason}.")


def _exercise_gpu() -> None:
    """A card is listed even if its driver is too old or a library is missing. This uses cuBLAS and cuDNN."""
    import tensorflow as tf

    tf.config.set_soft_device_placement(False)
    try:
        with tf.device("/GPU:0"):
            ones = tf.ones([2, 2]) @ tf.ones([2, 2])
            tf.nn.conv2d(ones[None, :, :, None], tf.ones([2, 2, 1, 1]), 1, "SAME").numpy()
    finally:
        tf.config.set_soft_device_placement(True)


def _reason() -> str:
    if sys.platform == "darwin":
        return "it does not support Apple's"
    if shutil.which("nvidia-smi"):
        return "it needs the CUDA libraries, which pip install '.[gpu]' adds"
    return "it needs an NVIDIA card with its driver"
