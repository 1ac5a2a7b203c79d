"""One Ray Train worker: setting up its process, and telling the driver what goes wrong."""

import threading
import traceback
from collections.abc import Callable

import pyarrow as pa
import ray
import tensorflow as tf
from ray.actor import ActorHandle
from ray.exceptions import RayError

from horda import UsageError
from horda._for_batch import precompile_for, problem_named
from horda_jobs._runtime.sharing import require_visible
from horda_jobs._train.gpus import take_gpu, try_gpu
from horda_jobs._train.messages import Assignment, Failed, News, Started, WorkerPool
from horda_jobs._train.workers.loop import Loop
from horda_jobs._train.workers.peers import LostPeerError, Peers


def work(assignment: Assignment, supervisor: ActorHandle) -> None:
    """Train from the latest checkpoint. Ray Train calls this anew on all workers when one is lost."""
    try:
        start_loop(assignment, lambda news: supervisor.post.remote(news)).run()
    except Exception as error:
        if failure := _worth_reporting(error, assignment.pool):
            ray.get(supervisor.post.remote(Failed(failure)))
            # The driver ends this worker. Ray Train would answer an error with a new placement group,
            # which could come too late for the driver to remove it, and would keep its CPUs or GPU.
            threading.Event().wait()
        raise


def _worth_reporting(error: Exception, pool: WorkerPool) -> Exception | None:
    """The error for the driver to stop with, or None if another worker was lost and all will start again."""
    if isinstance(error, RayError | LostPeerError) and pool.workers > 1:
        return None
    if isinstance(error, tf.errors.ResourceExhaustedError):
        reason = error.message.strip().partition("\n")[0]
        return UsageError(f"A training worker ran out of memory: {reason}. Lower train.batch_jobs.")
    return error if isinstance(error, UsageError | OSError) else RuntimeError(traceback.format_exc())


def start_loop(assignment: Assignment, tell: Callable[[News], None]) -> Loop:
    """Join the other workers, at the latest checkpoint."""
    # A node that the autoscaler has just added was not there for the driver's check.
    require_visible(assignment.marker, assignment.folder.location)
    require_visible(assignment.groups[0].shard, assignment.labels)
    _use_own_hardware(assignment.pool)
    precompile_for(problem_named(assignment.settings.problem).features, ["horda"])
    peers = Peers(private=assignment.pool.embedded)
    if assignment.pool.gpu:
        try_gpu()
    checkpoint = peers.from_first(assignment.folder.load)
    tell(Started(peers.rank, ray.util.get_node_ip_address(), checkpoint.position.step))
    return Loop(assignment, peers, checkpoint, tell if peers.rank == 0 else lambda _: None)


def _use_own_hardware(pool: WorkerPool) -> None:
    """Keep to the CPUs and the GPU that Ray gave this worker."""
    pa.set_cpu_count(pool.cpus)
    tf.config.threading.set_intra_op_parallelism_threads(pool.cpus)
    tf.config.threading.set_inter_op_parallelism_threads(pool.cpus)
    if pool.gpu:
        take_gpu()
    else:
        tf.config.set_visible_devices([], "GPU")
