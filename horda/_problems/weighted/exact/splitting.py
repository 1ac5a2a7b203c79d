"""Makes a network in which some more jobs come exactly once, by copying each node for those that are done.

A job needs its bit only within its window. So jobs whose windows do not meet share one, in a *lane*, and a
long line takes many jobs at once for the growth of a few.
"""

from bisect import bisect
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.weighted.exact.jobs import WeightedJobs
from horda._problems.weighted.exact.labels import NEVER, NO_WAY, Charges, avoiding, charge, clear, settle
from horda._problems.weighted.exact.network import (
    PathGraph,
    add_arc,
    add_node,
    close_network,
    find_room,
    new_network,
)
from horda._problems.weighted.exact.precedence import Facts, gains_by_swap


class _Lanes(NamedTuple):
    job: Ints
    """The lanes one after another, each in order of time between two jobs that cost nothing."""
    last_start: Ints
    """Of each of those."""
    current: Ints
    """By lane: the first of its entries that can still start."""


class _Copies(NamedTuple):
    """By old node."""

    present: np.ndarray
    """A bit for each set of lanes that it has a copy for."""
    begin: np.ndarray


def fill_lanes(jobs: WeightedJobs, facts: Facts, wanted: Ints, count: int) -> list[Ints]:
    """Put each job in the first lane where its window meets no other, if there is one."""
    first, last = (facts.first - jobs.p).tolist(), (facts.last - jobs.p).tolist()
    lanes: list[list[int]] = [[] for _ in range(count)]
    for job in wanted.tolist():
        for lane in lanes:
            at = bisect(lane, first[job], key=first.__getitem__)
            if (at == 0 or last[lane[at - 1]] < first[job]) and (
                at == len(lane) or last[job] < first[lane[at]]
            ):
                lane.insert(at, job)
                break
    return [np.array(lane) for lane in lanes if lane]


def split(
    jobs: WeightedJobs,
    facts: Facts,
    old: PathGraph,
    backward: np.ndarray,
    charges: Charges,
    chosen: list[Ints],
    most: int,
    limits: Limits,
) -> PathGraph:
    """``backward`` has the old network's labels under these charges. They bound the copies' too.

    There can be at most five lanes, as each node notes its copies in 32 bits.
    """
    n, last_start = len(jobs.p), facts.last - jobs.p
    lanes = _Lanes(
        np.concatenate([[n, *lane, n] for lane in chosen]),
        np.concatenate([[-1, *last_start[lane], NEVER] for lane in chosen]),
        np.cumsum([1, *(len(lane) + 2 for lane in chosen[:-1])]),
    )
    copies = _Copies(*(limits.table(len(old.nodes), np.uint32) for _ in range(2)))
    copies.present[0] = 1
    new, counts = new_network(n, 2 * len(old.nodes), limits)
    limits.run(
        lambda steps: _split(jobs, facts, old, backward, charges, lanes, copies, most, new, counts, steps),
        *new,
    )
    limits.release(*copies)
    return close_network(new, int(counts["nodes"][0]), limits)


@step
def _demands(jobs: WeightedJobs, facts: Facts, lanes: _Lanes, job: int, t: int) -> tuple[int, int, int]:
    """For a job that ends at t: the lanes that must be done before it, those that must not, and the change.

    Its own lane becomes done, and a lane whose job can start no more is freed for the next.
    """
    n = len(jobs.p)
    if job == n:
        return 0, 0, 0
    if not facts.first[job] <= t <= facts.last[job]:
        return 1, 1, 0
    needed = barred = change = 0
    for lane in range(len(lanes.current)):
        while lanes.last_start[lanes.current[lane]] < t:
            lanes.current[lane] += 1
        at = lanes.current[lane]
        is_over = lanes.last_start[at - 1] >= t - jobs.p[job]
        if is_over and lanes.last_start[at - 2] >= t - jobs.p[job]:
            return 1, 1, 0  # It covers the whole window of another.
        other, bit = lanes.job[at - 1 if is_over else at], 1 << lane
        if is_over:
            change -= bit
        if other == job:
            barred, change = barred | bit, change + bit
        elif other < n:
            if is_over or facts.precedes[other, job] > 0 or gains_by_swap(jobs, other, job, t):
                needed |= bit
            # A job with a higher index would move to just behind this one if it were on time there.
            if facts.precedes[job, other] > 0 or (other > job and jobs.d[other] >= t):
                barred |= bit
    return needed, barred, change


@kernel
def _split(
    jobs: WeightedJobs,
    facts: Facts,
    old: PathGraph,
    backward: np.ndarray,
    charges: Charges,
    lanes: _Lanes,
    copies: _Copies,
    most: int,
    new: PathGraph,
    counts: np.ndarray,
    steps: int,
) -> int:
    variants = 1 << len(lanes.current)
    while counts[0].cursor < len(old.nodes):
        node = counts[0].cursor
        arcs = old.arcs[old.nodes[node - 1].arcs : old.nodes[node].arcs]
        room = find_room(new, counts, variants + 1, variants * len(arcs))
        if room != DONE or steps < 0:
            return PAUSED if room == DONE else room
        job, slot = old.forward[node].job, old.nodes[node].slot
        own, offered = charge(charges, job, slot), 0
        needed, barred, change = _demands(jobs, facts, lanes, job, slot * charges.slot_length)
        for arc in arcs:
            offered |= copies.present[arc.tail]
        copies.begin[node] = counts[0].nodes
        for done in range(variants):
            if not offered >> done & 1 or done & barred or needed & ~done:
                continue
            clear(new.forward[counts[0].nodes])
            for arc in arcs:
                present = copies.present[arc.tail] + 0
                if present >> done & 1:
                    tail = copies.begin[arc.tail] + _bits_in(present & ((1 << done) - 1))
                    value = settle(avoiding(new.forward[tail], job) + own)
                    if value + avoiding(backward[node], new.forward[tail].job) <= most:
                        add_arc(new, counts, tail, value)
            if new.forward[counts[0].nodes].best < NO_WAY:
                add_node(new, counts, job, slot)
                copies.present[node] |= 1 << (done + change)
            steps -= 4 + 4 * len(arcs)
        steps -= 8 + variants
        counts[0].cursor += 1
    if not copies.present[len(old.nodes) - 1]:
        add_node(new, counts, old.forward[0].job, old.nodes[len(old.nodes) - 1].slot)
    return DONE


@step
def _bits_in(word: int) -> int:
    word -= word >> 1 & 0x55555555
    word = (word & 0x33333333) + (word >> 2 & 0x33333333)
    return ((word + (word >> 4) & 0x0F0F0F0F) * 0x01010101) >> 24 & 255
