"""Feeding tasks to Ray: a bounded number at a time, each with the memory that it needs."""

import math
import pickle
import time
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import Any, NamedTuple

import ray
from ray import cloudpickle
from ray.exceptions import RayError, RayTaskError

from horda import UsageError
from horda._shared.terminal import say

# The tasks that wait beyond the cluster's CPUs are the demand that makes the autoscaler grow it.
_TASKS_PER_CPU = 2
_EXTRA_TASKS = 64
_RETRIES_AFTER_CRASH = 5
# Ray queues each distinct request apart, so few distinct requests keep the order and reuse workers.
_MEMORY_STEP = 256 * 2**20
_SECONDS_BETWEEN_LOOKS = 1.0
_SECONDS_TO_WAIT_FOR_A_NODE = 15 * 60


class Call(NamedTuple):
    """A picklable function that returns a count, and the bytes that it needs."""

    key: int
    function: Callable[..., int]
    memory: int


class _Capacity:
    """The live nodes that can run tasks, looked up now and then."""

    def __init__(self) -> None:
        self._looked = -math.inf
        self._stuck_since: float | None = None
        self.cpus = self.most_memory = 0

    def refresh(self) -> None:
        if time.monotonic() - self._looked < _SECONDS_BETWEEN_LOOKS:
            return
        self._looked = time.monotonic()
        nodes = [node["Resources"] for node in ray.nodes() if node["Alive"]]
        nodes = [node for node in nodes if node.get("CPU", 0) >= 1]
        self.cpus = int(sum(node["CPU"] for node in nodes))
        self.most_memory = int(max((node.get("memory", 0) for node in nodes), default=0))

    def request_for(self, memory: int) -> int:
        """What to declare. A task larger than any node takes a whole one, and its solver stops in time."""
        rounded = math.ceil(memory / _MEMORY_STEP) * _MEMORY_STEP
        return min(rounded, self.most_memory) if self.cpus else rounded

    def watch(self, least_request: int) -> None:
        """Give the autoscaler time to bring a node for the waiting tasks, but do not hang."""
        need = f"a node with a CPU and {least_request / 2**30:.2f} GiB of memory"
        if self.cpus and least_request <= self.most_memory:
            self._stuck_since = None
        elif self._stuck_since is None:
            self._stuck_since = time.monotonic()
            say(f"Waiting for {need} to join the cluster.")
        elif time.monotonic() - self._stuck_since > _SECONDS_TO_WAIT_FOR_A_NODE:
            raise UsageError(
                f"This needs {need}, and none joined the cluster in "
                f"{_SECONDS_TO_WAIT_FOR_A_NODE / 60:g} minutes. See `ray status`."
            )


@ray.remote(num_cpus=1, max_retries=_RETRIES_AFTER_CRASH)
def _run(function: bytes, arguments: bytes) -> int:
    # Left to Ray, arrays would arrive read-only, and Numba would compile each kernel again for that.
    return pickle.loads(function)(*pickle.loads(arguments))


def dispatch(
    calls: Iterable[Call], on_wait: Callable[[], None], arguments: tuple[Any, ...] = ()
) -> Generator[tuple[int, int | Exception], None, None]:
    """Run `calls`, starting them in order, and yield each one's key with its count or its error.

    All get the same `arguments`, which travel once to each node.
    Ray repeats a call whose worker or node dies.

    Calls that are in flight when the caller gives up end with the session. They are not cancelled, because
    Ray 2.61 can abort the driver when a task is cancelled just as it starts.
    """
    waiting, capacity = iter(calls), _Capacity()
    common = ray.put(cloudpickle.dumps(arguments))
    in_flight: dict[ray.ObjectRef, tuple[int, int]] = {}
    while True:
        capacity.refresh()
        room = _TASKS_PER_CPU * capacity.cpus + _EXTRA_TASKS - len(in_flight)
        for call in islice(waiting, max(room, 0)):
            request = capacity.request_for(call.memory)
            task = _run.options(memory=request).remote(cloudpickle.dumps(call.function), common)
            in_flight[task] = call.key, request
        if not in_flight:
            return
        finished = _finished(list(in_flight))
        for task in finished:
            yield in_flight.pop(task)[0], _outcome(task)
        if not finished:
            capacity.watch(min(request for _, request in in_flight.values()))
            on_wait()


def _finished(tasks: list[ray.ObjectRef]) -> list[ray.ObjectRef]:
    """Wait a moment for one task, then take all that are done: each wait costs as much as the list."""
    first, others = ray.wait(tasks, timeout=_SECONDS_BETWEEN_LOOKS)
    if first and others:
        first += ray.wait(others, num_returns=len(others), timeout=0)[0]
    return first


def _outcome(task: ray.ObjectRef) -> int | Exception:
    try:
        return ray.get(task)
    except RayTaskError as error:
        return error.cause
    except RayError as error:
        return error
