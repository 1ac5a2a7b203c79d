"""How much one task takes on. Changing the shard sizes changes every job's stored settings."""

from horda.methods import exact_memory

# Exact solving grows about as the cube of n. A shard holds the work of one instance of this size.
_JOBS_OF_A_FULL_SHARD, _WEIGHTED_JOBS_OF_A_FULL_SHARD = 1600, 200
_MOST_INSTANCES_IN_A_SHARD = 25


def instances_per_shard(jobs: int, *, weighted: bool = False) -> int:
    """How many instances of this many jobs make a task of some seconds at most."""
    full = _WEIGHTED_JOBS_OF_A_FULL_SHARD if weighted else _JOBS_OF_A_FULL_SHARD
    return min(max(full**3 // max(jobs, 1) ** 3, 1), _MOST_INSTANCES_IN_A_SHARD)


def memory_to_declare(jobs: int, memory_limit: int | None, *, weighted: bool = False) -> int:
    """The bytes that a task needs to solve an instance of this many jobs exactly."""
    needed = exact_memory(jobs, weighted=weighted)
    return needed if memory_limit is None else min(needed, memory_limit)


def memory_for_labels(jobs: int, generator: str) -> int:
    """The bytes to try a parent of this many jobs with. Labels need the memo or the whole, unpruned graph."""
    return 50 * 10**6 + (jobs**6 // 10_000 if generator == "subproblems" else jobs**3 // 32)
