"""The genetic algorithm's members, and their crossover."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.jobs import Ticks
from horda._problems.shop.rules import list_schedule
from horda._problems.shop.shop import Shop
from horda._problems.shop.walk import Walked

_MANY_JOBS_GIVEN_UP = 10


class Member:
    """A plan of the population."""

    def __init__(self, walked: Walked, shop: Ticks) -> None:
        self.cost, self.sequences = walked.cost, walked.sequences
        jobs, lengths = np.concatenate(walked.sequences), list(map(len, walked.sequences))
        self.machine = np.empty_like(jobs)
        self.machine[jobs] = np.arange(len(lengths)).repeat(lengths)
        times = shop.processing if shop.times is None else shop.times[np.arange(len(jobs)), self.machine]
        starts = walked.finish - times
        self.order = jobs[np.argsort(starts[jobs], kind="stable")]
        # With setups, plans differ in which job follows which. Without, jobs that are on time can follow one
        # another in countless ways, and what tells plans apart is which jobs are given up.
        self._traits: np.ndarray
        if shop.setups:
            self._traits, self._far = np.full_like(jobs, -1), len(jobs)
            is_followed = self.machine[jobs[:-1]] == self.machine[jobs[1:]]
            self._traits[jobs[:-1]] = np.where(is_followed, jobs[1:], -1)
        else:
            self._traits, self._far = walked.finish > shop.due, _MANY_JOBS_GIVEN_UP

    def distance(self, other: "Member") -> float:
        return 0.0 if self.cost == other.cost else np.count_nonzero(self._traits != other._traits) / self._far


def cross(jobs: Ticks, shop: Shop, one: Member, other: Member, random: np.random.Generator) -> list[Ints]:
    """Linear order crossover: a span of time as in one member, and the other jobs around it as in another."""
    n, machines = len(one.order), len(one.sequences)
    length = int(n * random.uniform(0.25, 0.75))
    first = int(random.integers(-(length // 2), n - length // 2))
    span, is_kept = one.order[max(first, 0) : first + length], np.zeros(n, bool)
    is_kept[span] = True
    rest = other.order[~is_kept[other.order]]
    order = np.concatenate([rest[: max(first, 0)], span, rest[max(first, 0) :]])
    if machines == 1:
        return [order]
    if jobs.times is None and jobs.setups is None:
        return list_schedule(shop, order).sequences(machines)
    theirs = other.machine if jobs.times is not None else _matched(other.machine, one.machine, machines)
    machine = np.where(is_kept, one.machine, theirs)[order]
    return [order[machine == each] for each in range(machines)]


def _matched(ours: Ints, theirs: Ints, machines: int) -> Ints:
    """Number like machines anew, so that most jobs have the machine that they have in ``theirs``."""
    shared = np.bincount(ours * machines + theirs, minlength=machines**2).reshape(machines, machines)
    numbers = np.arange(machines)
    for _ in range(machines):
        our, their = divmod(int(shared.argmax()), machines)
        numbers[our], shared[our], shared[:, their] = their, -1, -1
    return numbers[ours]
