"""A rolling horizon: plans the jobs that are due next, keeps the start of that plan, and takes in more jobs.

Where nearly all can be on time, this does far better than cooling the whole plan. There, a lost minute makes
many later jobs late, which freezes the early part of the plan. Here it has only a modest, fixed price.
"""

import math
from collections.abc import Callable

import numpy as np

from horda._kernels.arrays import Ints
from horda._problems.annealing.cooling import Levels
from horda._problems.shop.rules import list_schedule
from horda._problems.shop.shop import Shop, section
from horda._problems.shop.walk import Neighbourhood
from horda._problems.shop.windows import MOST_STEPS, States, searched, window_of

_SHARE_KEPT = 0.4  # Of each window. The rest only looks ahead.
_JOBS, _JOBS_A_MACHINE = 60, 8  # In a window, at least. Larger ones are seldom solved as well.


def horizon_for(shop: Shop) -> int:
    """The jobs in a window."""
    return max(_JOBS, _JOBS_A_MACHINE * len(shop.free_from))


def roll(
    shop: Shop,
    near: Neighbourhood,
    size: int,
    steps: float,
    levels: Levels,
    random: Ints,
    has_time: Callable[[], bool],
) -> list[Ints]:
    """Plan in windows of ``size`` jobs. Once the time is up, the rest go by list scheduling."""
    records, machines = shop.jobs, np.arange(len(shop.free_from))
    waiting = np.argsort(np.maximum(records["due"], records["release"] + records["quickest"]), kind="stable")
    kept = max(int(_SHARE_KEPT * size), 1)
    steps_a_window = min(steps / (math.ceil(max(len(waiting) - size, 0) / kept) + 1), MOST_STEPS)
    states, ahead = States(machines, shop.free_from, shop.set_up_for), [waiting[:0]] * len(machines)
    parts = []
    while len(waiting):
        searches = has_time()
        count = size - sum(map(len, ahead)) if searches else len(waiting)
        new, waiting = waiting[:count], waiting[count:]
        window = window_of(shop, states, _with_jobs(shop, states, ahead, new))
        if searches:
            window = searched(shop, near, window, [], steps_a_window, levels, random)
        counts = _among_first(window.finishes, kept)
        parts.append([sequence[:count] for sequence, count in zip(window.sequences, counts, strict=True)])
        ahead = [sequence[count:] for sequence, count in zip(window.sequences, counts, strict=True)]
        states = window_of(shop, states, parts[-1]).states_after(shop)
    return [np.concatenate(pieces) for pieces in zip(*parts, ahead, strict=True)]


def _with_jobs(shop: Shop, states: States, sequences: list[Ints], new: Ints) -> list[Ints]:
    """List scheduling puts the new jobs after the others."""
    ends = window_of(shop, states, sequences).states_after(shop)
    added = list_schedule(section(shop, new, *ends), np.arange(len(new))).sequences(len(sequences))
    return [np.concatenate([old, new[more]]) for old, more in zip(sequences, added, strict=True)]


def _among_first(finishes: list[Ints], count: int) -> list[int]:
    """How many of the first so many jobs to finish are on each machine."""
    owner = np.arange(len(finishes)).repeat(list(map(len, finishes)))
    first = np.argsort(np.concatenate(finishes), kind="stable")[:count]
    return np.bincount(owner[first], minlength=len(finishes)).tolist()
