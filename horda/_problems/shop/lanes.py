"""Cuts a plan into lanes, so that threads can share it, and sweeps along a lane window by window."""

import itertools
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._problems.annealing.cooling import Levels
from horda._problems.shop.shop import Shop
from horda._problems.shop.walk import Neighbourhood, Walked
from horda._problems.shop.windows import MOST_STEPS, States, searched, window_of

WINDOW = 100
"""The jobs in the smallest kind."""

_GROWTH = 3  # From one size of window to the next.
_MACHINES_A_WINDOW = 6  # At least, so that its jobs have a choice.
_MACHINES_A_GROUP, _JOBS_A_GROUP = (
    4,
    1000,
)  # At least, when sequences stay whole. Small groups fit in the cache.
_FEWEST_JOBS_TO_SHARE = 400  # With fewer, the better of two plans beats one that is cut in two.
# Each lane takes the later ones' slack for its own. With more lanes on the same machines, that does more harm
# than the threads do good.
_MOST_LANES_IN_TIME = 2
_JITTER = 0.3  # Of a lane: how far its ends stray, so that no pair of jobs is always kept apart.


class Lane(NamedTuple):
    """Consecutive windows on some machines. One thread searches them in turn."""

    machines: Ints
    sequences: list[Ints]
    """Of those machines, whole."""
    cuts: Ints
    """By window and machine: the place in the sequence at which it begins. One more row closes the last."""
    finish: Ints
    """By job, in the plan as it was when it was cut."""

    @property
    def jobs(self) -> int:
        return int((self.cuts[-1] - self.cuts[0]).sum())

    def between(self, firsts: list[int], ends: list[int]) -> list[Ints]:
        return [each[first:end] for each, first, end in zip(self.sequences, firsts, ends, strict=True)]

    def first_states(self, shop: Shop) -> States:
        states = States(self.machines, shop.free_from[self.machines], shop.set_up_for[self.machines])
        for at, first in enumerate(self.cuts[0].tolist()):
            if first:
                last = self.sequences[at][first - 1]
                states.free_from[at], states.set_up_for[at] = self.finish[last], shop.jobs["type"][last]
        return states


def window_sizes(jobs: int, machines: int) -> dict[int, int]:
    """Small windows are searched quickly, and large ones let jobs travel. The first size is the whole plan.

    With each comes the number of jobs that the whole shop runs in the time of such a window.
    """
    groups, sizes = _groups(jobs, machines, WINDOW), [WINDOW]
    while 1.5 * _GROWTH * sizes[-1] < jobs / groups:
        sizes.append(_GROWTH * sizes[-1])
    return {size: min(size * groups, jobs) for size in [jobs, *reversed(sizes)]}


def most_threads(jobs: int, machines: int) -> int:
    """That can share one plan."""
    return max(_groups(jobs, machines, jobs), _MOST_LANES_IN_TIME) if jobs >= _FEWEST_JOBS_TO_SHARE else 1


def _groups(jobs: int, machines: int, window: int) -> int:
    if window < jobs:
        return max(machines // _MACHINES_A_WINDOW, 1)
    return max(min(machines // _MACHINES_A_GROUP, jobs // _JOBS_A_GROUP), 1)


def cut(plan: Walked, window: int, threads: int, random: np.random.Generator) -> list[Lane]:
    """Deal the machines into groups at random, and divide each group's time if there are threads to spare."""
    jobs, machines = len(plan.finish), len(plan.sequences)
    groups = _groups(jobs, machines, window)
    if window == jobs and groups < threads <= machines and random.random() < 0.5:
        groups = threads  # By turns the machines or the time, so that no kind of long move is always cut.
    if groups > threads:
        groups -= groups % threads
    count = min(max(threads // groups, 1), _MOST_LANES_IN_TIME)
    lanes = []
    for group in np.array_split(random.permutation(machines), groups):
        sequences = [plan.sequences[machine] for machine in group]
        lanes += _lanes_of(group, sequences, plan.finish, count, window, random)
    return lanes


def joined(lanes: list[Lane], parts: Iterable[list[Ints]], machines: int) -> list[Ints]:
    """The machines' sequences, from each lane's part of them."""
    pieces: list[list[Ints]] = [[] for _ in range(machines)]
    for lane, sequences in zip(lanes, parts, strict=True):
        for machine, sequence in zip(lane.machines.tolist(), sequences, strict=True):
            pieces[machine].append(sequence)
    return [np.concatenate(piece) for piece in pieces]


def _lanes_of(
    machines: Ints, sequences: list[Ints], finish: Ints, count: int, window: int, random: np.random.Generator
) -> list[Lane]:
    """So many lanes of about equal size, with windows of about so many jobs. The cuts fall at random."""
    lengths = np.array(list(map(len, sequences)))
    jobs = int(lengths.sum())
    if count == 1 and jobs <= window:
        return [Lane(machines, sequences, np.array([0 * lengths, lengths]), finish)]
    shares = (np.arange(1, count) + random.uniform(-_JITTER, _JITTER, count - 1)) / count
    ends = [0, *np.rint(shares * jobs).astype(np.int64).tolist(), jobs]
    by_finish = np.argsort(finish[np.concatenate(sequences)], kind="stable")
    owner = np.arange(len(machines)).repeat(lengths)[by_finish]
    places = [np.flatnonzero(owner == machine) for machine in range(len(machines))]
    lanes = []
    for first, end in itertools.pairwise(ends):
        inner = range(first + int(random.uniform(0.3, 1.3) * window), end - window // 4, window)
        edges = [first, *inner, end] if end - first > window else [first, end]
        cuts = np.column_stack([each.searchsorted(edges) for each in places])
        lanes.append(Lane(machines, sequences, cuts, finish))
    return lanes


class LaneSweep(NamedTuple):
    """What is done with each window of a lane."""

    shop: Shop
    near: Neighbourhood
    levels: Levels
    has_time: Callable[[], bool]
    """Windows that are not begun in time stay as they are."""
    pressed: np.ndarray | None = None
    """By job. With it, only the windows of such jobs are searched, and a change for the worse is undone."""

    def along(self, lane: Lane, steps: float, random: Ints) -> list[Ints]:
        """Share so many steps among the lane's windows, and return its new part of each sequence."""
        cuts, lengths = lane.cuts.tolist(), list(map(len, lane.sequences))
        parts = [lane.between(firsts, ends) for firsts, ends in itertools.pairwise(cuts)]
        shares = [self._share_of(np.concatenate(part)) for part in parts]
        steps_a_share, states = steps / max(sum(shares), 1), lane.first_states(self.shop)
        for at, share in enumerate(shares):
            window = window_of(self.shop, states, parts[at])
            if share and self.has_time():
                rests = lane.between(cuts[at + 1], lengths)
                own_steps = min(share * steps_a_share, MOST_STEPS)
                new = searched(self.shop, self.near, window, rests, own_steps, self.levels, random)
                if self.pressed is None or new.cost <= window.cost:
                    window = new
            parts[at], states = window.sequences, window.states_after(self.shop)
        return [np.concatenate(pieces) for pieces in zip(*parts, strict=True)]

    def _share_of(self, jobs: Ints) -> int:
        return len(jobs) if self.pressed is None or self.pressed[jobs].any() else 0
