"""Feeding tasks to Ray: a bounded number at a time, each with the memory that it needs."""

import math
import pickle
import time
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import Any, NamedTuple

import ray
from ray import cloudpickle
from ray.exceptions import OutOfMemoryError, RayError, RayTaskError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from horda._for_batch import is_solver_compiled, say
from horda_jobs._runtime.nodes import Wait, live_nodes, survey_cluster
from horda_jobs._runtime.session import is_embedded

# The tasks that wait beyond the cluster's CPUs are the demand that makes the autoscaler grow it.
_TASKS_PER_CPU = 2
_EXTRA_TASKS = 64
_RETRIES = 5
_MEMORY_GROWTH = 4
# Ray queues each distinct request apart, so few distinct requests keep the order and reuse workers.
_MEMORY_STEP = 256 * 2**20
_SECONDS_BETWEEN_LOOKS = 1.0


class Call(NamedTuple):
    """A picklable function that returns a count, and the bytes that it needs."""

    key: int
    function: Callable[..., int]
    memory: int
    retries: int = 0


class _Workforce:
    """The nodes that can run tasks, looked up now and then."""

    def __init__(self) -> None:
        self._looked, self._wait = -math.inf, Wait()
        possible = [node for node in survey_cluster().at_limit if node.get("CPU", 0) >= 1]
        self._most_to_come = int(max((node.get("memory", 0) for node in possible), default=0))
        self._asked: set[str] = set()
        self._answers: list[ray.ObjectRef] = []
        self._cpus = self._most_live = 0

    def refresh(self) -> None:
        if time.monotonic() - self._looked < _SECONDS_BETWEEN_LOOKS:
            return
        self._looked = time.monotonic()
        nodes = {name: node for name, node in live_nodes().items() if node.get("CPU", 0) >= 1}
        self._cpus = int(sum(node["CPU"] for node in nodes.values()))
        self._most_live = int(max((node.get("memory", 0) for node in nodes.values()), default=0))
        if not is_embedded():
            self._mention_compiling(nodes)

    @property
    def most_in_flight(self) -> int:
        """While no node's size is known, one small task calls for the first."""
        return _TASKS_PER_CPU * self._cpus + _EXTRA_TASKS if self._most_live or self._most_to_come else 1

    def request_for(self, memory: int) -> int:
        """What to declare. A task larger than any node takes a whole one, and its solver stops in time."""
        rounded = math.ceil(memory / _MEMORY_STEP) * _MEMORY_STEP
        return min(rounded, max(self._most_live, self._most_to_come) or _MEMORY_STEP)

    def watch(self, least_request: int) -> None:
        if self._cpus and least_request <= self._most_live:
            self._wait.begin_anew()
        else:
            self._wait.still_for(f"a node with a CPU and {least_request / 2**30:.2f} GiB of memory")

    def _mention_compiling(self, nodes: Iterable[str]) -> None:
        """Say once why progress may stand still, since what the workers print is not shown."""
        for node in set(nodes) - self._asked:
            there = NodeAffinitySchedulingStrategy(node, soft=False)
            self._answers.append(_holds_kernels.options(scheduling_strategy=there).remote())
            self._asked.add(node)
        answered, self._answers = ray.wait(self._answers, num_returns=len(self._answers), timeout=0)
        if cold := sum(_outcome(answer) is False for answer in answered):
            say(
                f"Kernels are compiling on {cold} of the nodes, for about a minute. See `horda-jobs compile`."
            )


_holds_kernels = ray.remote(num_cpus=0, max_retries=0)(is_solver_compiled)


# Ray would repeat a task that it kills for memory for ever, unless it may repeat none at all.
# Naming the strategy keeps the tasks of a sweep's trial out of its placement group, which has no CPU.
@ray.remote(num_cpus=1, max_retries=0, scheduling_strategy="DEFAULT")
def _run(function: bytes, arguments: bytes) -> int:
    # Left to Ray, arrays would arrive read-only, and Numba would compile each kernel again for that.
    return pickle.loads(function)(*pickle.loads(arguments))


def declared_memory() -> float | None:
    """Within a task, the bytes that were set aside for it."""
    in_task = ray.is_initialized() and ray.get_runtime_context().worker.mode == ray.WORKER_MODE
    return ray.get_runtime_context().get_assigned_resources().get("memory") if in_task else None


def dispatch(
    calls: Iterable[Call], on_wait: Callable[[], None], arguments: tuple[Any, ...] = ()
) -> Generator[tuple[int, int | Exception], None, None]:
    """Run `calls`, starting them in order, and yield each one's key with its count or its error.

    All get the same `arguments`, which travel once to each node. A call whose worker or node dies is
    repeated a few times, and so is one that runs out of memory, with more set aside for it.

    Calls that are in flight when the caller gives up end with the session. They are not cancelled, because
    Ray 2.61 can abort the driver when a task is cancelled just as it starts.
    """
    waiting, workforce = iter(calls), _Workforce()
    common = ray.put(cloudpickle.dumps(arguments))
    in_flight: dict[ray.ObjectRef, Call] = {}

    def start(call: Call) -> None:
        call = call._replace(memory=workforce.request_for(call.memory))
        in_flight[_run.options(memory=call.memory).remote(cloudpickle.dumps(call.function), common)] = call

    while True:
        workforce.refresh()
        for call in islice(waiting, max(workforce.most_in_flight - len(in_flight), 0)):
            start(call)
        if not in_flight:
            return
        finished = _finished(list(in_flight))
        for task in finished:
            call, outcome = in_flight.pop(task), _outcome(task)
            if again := _another_try(call, outcome, workforce):
                start(again)
            else:
                yield call.key, outcome
        if not finished:
            workforce.watch(min(call.memory for call in in_flight.values()))
            on_wait()


def _another_try(call: Call, outcome: int | Exception, workforce: _Workforce) -> Call | None:
    memory = call.memory
    if isinstance(outcome, MemoryError | OutOfMemoryError):
        memory = workforce.request_for(_MEMORY_GROWTH * max(memory, 1))
    # Ray's monitor may have killed a task for its neighbours' memory, but a task's own limit stays the same.
    may_help = isinstance(outcome, RayError) or memory > call.memory
    return (
        call._replace(memory=memory, retries=call.retries + 1)
        if may_help and call.retries < _RETRIES
        else None
    )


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
