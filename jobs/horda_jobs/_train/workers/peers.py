"""Adding up vectors across the workers of a Ray Train job."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import numpy as np
import ray
import ray.train
import ray.train.collective
from numpy.typing import ArrayLike

from horda._for_batch import Floats

T = TypeVar("T")


class LostPeerError(Exception):
    """TensorFlow's collectives failed, as they do when another worker has gone."""


class Peers:
    """This worker among all. Every worker must make the same calls in the same order.

    Make it before any other use of TensorFlow. `private` workers share one machine and must not
    be reachable from others.
    """

    def __init__(self, private: bool) -> None:
        context = ray.train.get_context()
        self.rank: int = context.get_world_rank()
        self.count: int = context.get_world_size()
        self._add: Callable[[Floats], Floats] = np.asarray
        if self.count > 1:
            self._add = self._through_ray() if private else _through_tensorflow()

    def sum(self, vector: ArrayLike) -> Floats:
        """The sum of all workers' vectors, to the last bit the same for each of them."""
        return self._add(np.asarray(vector, np.float64))

    def gather(self, numbers: Sequence[int]) -> list[list[int]]:
        """Every worker's `numbers`, by rank."""
        table = np.zeros((self.count, len(numbers)))
        table[self.rank] = numbers
        return list(self.sum(table).astype(int).tolist())

    def from_first(self, make: Callable[[], T]) -> T:
        """What `make` returns on the first worker, which alone calls it."""
        if self.count == 1:
            return make()
        shared: T = ray.train.collective.broadcast_from_rank_zero(make() if self.rank == 0 else None)
        return shared

    def _through_ray(self) -> Callable[[Floats], Floats]:
        """TensorFlow's collectives always listen on every network interface, and Ray need not."""
        adder = self.from_first(lambda: ray.remote(num_cpus=0)(_Adder).remote(self.count))
        return lambda vector: ray.get(adder.add.remote(self.rank, vector))


def _through_tensorflow() -> Callable[[Floats], Floats]:
    import tensorflow as tf

    @contextmanager
    def blaming_peers() -> Iterator[None]:
        try:
            yield
        except tf.errors.OpError as error:
            if isinstance(error, tf.errors.ResourceExhaustedError):
                raise
            raise LostPeerError(error.message) from error

    with blaming_peers():
        strategy = tf.distribute.MultiWorkerMirroredStrategy()

    @tf.function(autograph=False)
    def add(vector: tf.Tensor) -> tf.Tensor:
        return strategy.reduce("SUM", strategy.run(tf.identity, (vector,)), axis=None)

    return blaming_peers()(lambda vector: add(tf.constant(vector)).numpy())


class _Adder:
    """An actor that answers all workers once each has sent its vector."""

    def __init__(self, count: int) -> None:
        self._vectors: list[ArrayLike] = [0.0] * count
        self._all_here = asyncio.Barrier(count)

    async def add(self, rank: int, vector: Floats) -> Floats:
        self._vectors[rank] = vector
        await self._all_here.wait()
        total: Floats = np.sum(np.array(self._vectors), axis=0)
        # Nobody may send the next vector until everybody has read this one.
        await self._all_here.wait()
        return total
