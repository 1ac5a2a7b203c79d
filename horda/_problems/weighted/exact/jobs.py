"""Jobs as the exact kernels take them, and which orders of two or three neighbours can be dropped."""

from typing import NamedTuple

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step, step


class WeightedJobs(NamedTuple):
    """In due-date order. Each has a positive length and weight."""

    p: Ints
    d: Ints
    w: Ints


@step
def cost_at(jobs: WeightedJobs, job: int, finish: int) -> int:
    return jobs.w[job] * max(finish - jobs.d[job], 0)


@step
def may_follow(jobs: WeightedJobs, first: int, second: int, finish: int) -> bool:
    """Whether two neighbours that end at ``finish`` are better in this order than in the other."""
    kept = cost_at(jobs, first, finish - jobs.p[second]) + cost_at(jobs, second, finish)
    swapped = cost_at(jobs, second, finish - jobs.p[first]) + cost_at(jobs, first, finish)
    return _beats(kept, swapped, first <= second)


@step
def is_best_of_three(jobs: WeightedJobs, a: int, b: int, c: int, finish: int) -> bool:
    """Whether a, b, c beats the orders that `may_follow` does not compare it with."""
    kept = _cost_of_three(jobs, a, b, c, finish)
    with_a_last = min(_cost_of_three(jobs, b, c, a, finish), _cost_of_three(jobs, c, b, a, finish))
    return _beats(kept, with_a_last, a <= c) and _beats(kept, _cost_of_three(jobs, c, a, b, finish), b <= c)


@inline_step
def _beats(cost: int, rival: int, wins_ties: bool) -> bool:
    return cost <= (rival if wins_ties else rival - 1)


@step
def _cost_of_three(jobs: WeightedJobs, a: int, b: int, c: int, finish: int) -> int:
    middle = finish - jobs.p[c]
    return cost_at(jobs, a, middle - jobs.p[b]) + cost_at(jobs, b, middle) + cost_at(jobs, c, finish)
