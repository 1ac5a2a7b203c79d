"""The first relaxation: any jobs that fill the horizon, so long as none follows itself.

Time is counted in slots, of which each job takes a whole number. A node is a job that ends at a slot.
"""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.weighted.exact.jobs import Jobs, cost_at
from horda._problems.weighted.exact.labels import (
    LABEL,
    NO_WAY,
    Charges,
    add_way,
    avoiding,
    charge,
    clear,
    settle,
)
from horda._problems.weighted.exact.precedence import Facts

MOST_JOBS = 2**16 - 1
_JOBS_FULL = 0


class Slots(NamedTuple):
    """The jobs that can end at slot t are ``job[begin[t]:begin[t + 1]]``."""

    begin: Ints
    job: np.ndarray
    length: Ints
    """By job, in slots."""
    forward: np.ndarray
    """By slot, as is `backward`: labels of the ways from the start, and to the end."""
    backward: np.ndarray


class Allowance(NamedTuple):
    """The price of the time before each slot, and the most that each job may pay in all."""

    paid: Floats
    most: Floats


def lay_slots(jobs: Jobs, facts: Facts, slot_length: int, allowance: Allowance, limits: Limits) -> Slots:
    count = len(allowance.paid)
    labels = (limits.table(count, LABEL) for _ in range(2))
    slots = Slots(
        limits.table(count + 1), limits.growing(64 * count, np.uint16), jobs.p // slot_length, *labels
    )
    cursor = np.ones(1, np.int64)
    limits.run(lambda steps: _fill(jobs, facts, slot_length, allowance, slots, cursor, steps), slots.job)
    return slots


@kernel
def _fill(
    jobs: Jobs, facts: Facts, slot_length: int, allowance: Allowance, slots: Slots, cursor: Ints, steps: int
) -> int:
    while cursor[0] < len(allowance.paid):
        slot = cursor[0]
        at, t = slots.begin[slot], slot * slot_length
        if at + len(jobs.p) > len(slots.job):
            return _JOBS_FULL
        if steps < 0:
            return PAUSED
        for job in range(len(jobs.p)):
            if facts.first[job] <= t <= facts.last[job]:
                start = slot - slots.length[job]
                payment = cost_at(jobs, job, t) + allowance.paid[slot] - allowance.paid[start]
                slots.job[at] = job
                at += payment <= allowance.most[job] and (
                    start == 0 or slots.begin[start] < slots.begin[start + 1]
                )
        slots.begin[slot + 1], cursor[0] = at, slot + 1
        steps -= len(jobs.p)
    return DONE


@kernel
def cheapest_filling(slots: Slots, charges: Charges, path: Ints) -> tuple[int, int]:
    """The least value, and how many jobs give it. ``path`` gets them, last first, as far as it has room."""
    labels = slots.forward
    labels[0].best, labels[0].second, labels[0].via = 0, 0, -1
    for slot in range(1, len(labels)):
        best, second, via = NO_WAY, NO_WAY, -1
        for job in slots.job[slots.begin[slot] : slots.begin[slot + 1]]:
            value = avoiding(labels[slot - slots.length[job]], job) + charge(charges, job, slot)
            second = min(second, max(best, value))
            via = job if value < best else via
            best = min(best, value)
        label = labels[slot]
        label.best, label.second, label.via = settle(best), settle(second), via

    slot, count, following = len(labels) - 1, 0, -1
    total = labels[slot].best
    while slot and total < NO_WAY and count < len(path):
        following = path[count] = _best_last(slots, charges, slot, following)
        slot -= slots.length[following]
        count += 1
    return total, count


@step
def _best_last(slots: Slots, charges: Charges, slot: int, following: int) -> int:
    least, chosen = 2 * NO_WAY, -1
    for job in slots.job[slots.begin[slot] : slots.begin[slot + 1]]:
        value = avoiding(slots.forward[slot - slots.length[job]], job) + charge(charges, job, slot)
        if value < least and job != following:
            least, chosen = value, job
    return chosen


@kernel
def prune_slots(slots: Slots, charges: Charges, facts: Facts, most: int, first: Ints, last: Ints) -> None:
    """Drop the nodes outside the windows, or on no way worth at most ``most``. Give the windows left.

    The forward labels must be those of these charges.
    """
    labels, gone = slots.backward, len(slots.length)
    for label in labels:
        clear(label)
    labels[len(labels) - 1].best = 0
    for slot in range(len(labels) - 1, 0, -1):
        t = slot * charges.slot_length
        for at in range(slots.begin[slot], slots.begin[slot + 1]):
            job = slots.job[at]
            start, value = (
                slot - slots.length[job],
                settle(avoiding(labels[slot], job) + charge(charges, job, slot)),
            )
            if (
                value + avoiding(slots.forward[start], job) <= most
                and facts.first[job] <= t <= facts.last[job]
            ):
                add_way(labels[start], value, job)
                first[job], last[job] = t, max(last[job], t)
            else:
                slots.job[at] = gone
    out = 0
    for slot in range(len(labels)):
        begin, slots.begin[slot] = slots.begin[slot], out
        for at in range(begin, slots.begin[slot + 1]):
            slots.job[out] = job = slots.job[at]
            out += job != gone
    slots.begin[len(labels)] = out
