"""Searches a window: the jobs that some machines run in a span of time.

A move then costs time in proportion to the window, however long the machines' sequences are.
"""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel
from horda._problems.annealing.cooling import Levels
from horda._problems.shop.proposals import cheap_types, mates_in
from horda._problems.shop.shop import Shop, section, setup_of, time_of
from horda._problems.shop.tails import no_tails, tabulate
from horda._problems.shop.walk import Neighbourhood, walk

MOST_STEPS = 4e7
"""For one walk in a window, which no limit can interrupt. They take about a sixth of a second."""


class States(NamedTuple):
    """Some machines, as the jobs so far have left them."""

    machines: Ints
    free_from: Ints
    set_up_for: Ints


class Window(NamedTuple):
    states: States
    """At its start."""
    sequences: list[Ints]
    """For each of those machines, as is `finishes`."""
    finishes: list[Ints]
    cost: float
    """Its jobs' weighted tardiness. After a search, it includes the change in that of the jobs after it."""

    def states_after(self, shop: Shop) -> States:
        free_from, set_up_for = self.states.free_from.copy(), self.states.set_up_for.copy()
        for at, (sequence, finishes) in enumerate(zip(self.sequences, self.finishes, strict=True)):
            if len(sequence):
                free_from[at], set_up_for[at] = finishes[-1], shop.jobs["type"][sequence[-1]]
        return States(self.states.machines, free_from, set_up_for)


def window_of(shop: Shop, states: States, sequences: list[Ints]) -> Window:
    finishes, cost = [np.empty_like(sequence) for sequence in sequences], 0
    for at, sequence in enumerate(sequences):
        cost += _run(shop, states, at, sequence, finishes[at])
    return Window(states, sequences, finishes, cost)


@kernel
def _run(shop: Shop, states: States, at: int, sequence: Ints, finishes: Ints) -> int:
    machine, now, kind, cost = states.machines[at], states.free_from[at], states.set_up_for[at], 0
    for place in range(len(sequence)):
        job = sequence[place]
        record = shop.jobs[job]
        now = max(now + setup_of(shop, machine, kind, job), record.release) + time_of(shop, machine, job)
        finishes[place], kind = now, record.type
        cost += record.weight * max(now - record.due, 0)
    return cost


def searched(
    shop: Shop,
    near: Neighbourhood,
    window: Window,
    rests: list[Ints],
    steps: float,
    levels: Levels,
    random: Ints,
) -> Window:
    """The window after a walk. ``rests`` are the jobs that each machine runs after it, if they count."""
    count = sum(map(len, window.sequences))
    jobs = np.concatenate([*window.sequences, *(rest[:1] for rest in rests)])
    local = section(shop, jobs, *window.states)
    tails, ends, next_head = no_tails(len(window.sequences), near.shifts), window.states_after(shop), count
    for at, rest in enumerate(rests):
        if len(rest):
            tails.states["job"][at], next_head = next_head, next_head + 1
            machine, free_from, set_up_for = (int(each[at]) for each in ends)
            tabulate(shop, machine, free_from, set_up_for, rest, levels["finish"][-1], tails, at)
    types = near.mates.types if local.types == shop.types else cheap_types(local, count)
    near = near._replace(mates=mates_in(local, types, count))
    numbered = np.split(np.arange(count), np.cumsum(list(map(len, window.sequences)))[:-1])
    walked = walk(local, near, steps, numbered, tails, levels, random)
    return Window(
        window.states,
        [jobs[sequence] for sequence in walked.sequences],
        [walked.finish[sequence] for sequence in walked.sequences],
        walked.cost + tails.states["cost"].sum(),
    )
