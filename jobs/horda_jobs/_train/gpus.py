"""Whether TensorFlow can use what Ray calls a GPU, which may be any maker's, and may lack its libraries."""

import functools
import shutil
import sys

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
    # Its process ends with it, and so lets go of the GPU.
    trial = ray.remote(num_cpus=0, num_gpus=1, max_calls=1, max_retries=0)(gpu_complaint).remote()
    try:
        complaint = ray.get(trial, timeout=_SECONDS_FOR_A_FREE_GPU)
    except GetTimeoutError:
        return
    except WorkerCrashedError:
        complaint = "A node has a GPU, but its TensorFlow cannot use it: the process that tried it crashed."
    if complaint:
        raise UnusableGpuError(complaint)


def gpu_complaint() -> str | None:
    """On a node: take its GPU and try it, and say why it is of no use, if so."""
    import tensorflow as tf

    reason = None
    if listed := tf.config.list_physical_devices("GPU"):
        try:
            tf.config.experimental.set_memory_growth(listed[0], True)
            _exercise_gpu()
        except (tf.errors.OpError, RuntimeError, ValueError) as error:
            reason = str(getattr(error, "message", error)).strip().partition("\n")[0].rstrip(".")
    else:
        reason = _reason()
    node = ray.util.get_node_ip_address()
    return (
        None if reason is None else f"The node {node} has a GPU, but its TensorFlow cannot use it: {reason}."
    )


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
