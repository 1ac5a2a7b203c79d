"""A binary heap of jobs with the shortest on top, ties by index."""

from horda._kernels.arrays import Ints
from horda._kernels.decorators import step


@step
def _is_shorter(p: Ints, a: int, b: int) -> bool:
    return (p[a] < p[b]) | ((p[a] == p[b]) & (a < b))


@step
def push(heap: Ints, size: int, job: int, p: Ints) -> int:
    """Add a job, and return the new size."""
    at = size
    while at and _is_shorter(p, job, heap[(at - 1) >> 1]):
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = job
    return size + 1


@step
def pop(heap: Ints, size: int, p: Ints) -> int:
    """Remove the top job, and return the new size."""
    size -= 1
    job = heap[size]
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and _is_shorter(p, heap[child + 1], heap[child])
        if _is_shorter(p, job, heap[child]):
            break
        heap[at] = heap[child]
        at = child
    heap[at] = job
    return size
