"""How much one task takes on. Changing the shard sizes changes every job's stored settings."""

from horda._for_batch import Features, problem_for

_MOST_INSTANCES_IN_A_SHARD = 25


def instances_per_shard(jobs: int, features: Features) -> int:
    """How many instances make a task of some seconds at most. A proof grows about as the cube of n."""
    full = problem_for(features).quick_proof
    return min(max(full**3 // max(jobs, 1) ** 3, 1), _MOST_INSTANCES_IN_A_SHARD)


def memory_to_declare(jobs: int, features: Features, memory_limit: int | None = None) -> int:
    """The bytes that a task needs to solve an instance of this many jobs exactly."""
    needed = problem_for(features).exact_memory(jobs)
    return needed if memory_limit is None else min(needed, memory_limit)
