"""Jobs as the exact kernels take them, and which orders of two or three neighbours can be dropped."""

from typing import NamedTuple

from horda._kernels.arrays import Ints
from horda._kernels.decorators import step


class Jobs(NamedTuple):
    """In due-date order. Each has a positive length and weight."""

    p: Ints
    d: Ints
    w: Ints


@step
def cost_at(jobs: Jobs, job: int, finish: int) -> int:
    return jobs.w[job] * max(finish - jobs.d[job], 0)


@step
def may_follow(jobs: Jobs, first: int, second: int, finish: int) -> bool:
    """Whether two neighbours that end at ``finish`` are better in this order than in the other."""
    kept = cost_at(jobs, first, finish - jobs.p[second]) + cost_at(jobs, second, finish)
    swapped = cost_at(jobs, second, finish - jobs.p[first]) + cost_at(jobs, first, finish)
    return kept + (first > second) <= swapped


@step
def is_best_of_three(jobs: Jobs, a: int, b: int, c: int, finish: int) -> bool:
    """Whether a, b, c beats the orders that `may_follow` does not compare it with."""
    kept = _cost_of_three(jobs, a, b, c, finish)
    return kept + (a > c) <= min(
        _cost_of_three(jobs, b, c, a, finish), _cost_of_three(jobs, c, b, a, finish)
    ) and kept + (b > c) <= _cost_of_three(jobs, c, a, b, finish)


@step
def _cost_of_three(jobs: Jobs, a: int, b: int, c: int, finish: int) -> int:
    middle = finish - jobs.p[c]
    return cost_at(jobs, a, middle - jobs.p[b]) + cost_at(jobs, b, middle) + cost_at(jobs, c, finish)
