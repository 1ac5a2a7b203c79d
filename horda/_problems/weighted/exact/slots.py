"""The first relaxation: any jobs that fill the horizon, so long as none follows itself.

Time is counted in slots, of which each job takes a whole number. A node is a job that ends at a slot.
"""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.prices.tariff import Tariff, paid_until, piece_at
from horda._problems.weighted.exact.jobs import WeightedJobs, cost_at
from horda._problems.weighted.exact.labels import (
    LABEL,
    NEVER,
    NO_WAY,
    Charges,
    add_way,
    avoiding,
    charge,
    settle,
    start_backward,
)
from horda._problems.weighted.exact.precedence import Facts

MOST_JOBS = 2**16 - 1
_JOBS_FULL = 0
_BLOCK = 128  # Slots that share one look at the windows of all jobs.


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
    """The price of time, and the most that each job may pay in all."""

    tariff: Tariff
    most: Floats


class _Laying(NamedTuple):
    cursor: Ints
    """One number: the next slot."""
    paid: Floats
    """By slot: the price of all the time before it."""
    open_jobs: Ints
    """Those whose windows meet the present block of slots."""


def lay_slots(
    jobs: WeightedJobs, facts: Facts, slot_length: int, allowance: Allowance, limits: Limits
) -> Slots:
    count = int(jobs.p.sum()) // slot_length + 1
    labels = (limits.table(count, LABEL) for _ in range(2))
    slots = Slots(
        limits.table(count + 1), limits.growing(64 * count, np.uint16), jobs.p // slot_length, *labels
    )
    laying = _Laying(np.ones(1, np.int64), limits.table(count, np.float64), np.empty_like(jobs.p))
    limits.run(lambda steps: _fill(jobs, facts, slot_length, allowance, slots, laying, steps), slots.job)
    limits.release(laying.paid)
    return slots


@kernel
def _fill(
    jobs: WeightedJobs,
    facts: Facts,
    slot_length: int,
    allowance: Allowance,
    slots: Slots,
    laying: _Laying,
    steps: int,
) -> int:
    paid, tariff = laying.paid, allowance.tariff
    while laying.cursor[0] < len(paid):
        begin, end, count = laying.cursor[0], min(laying.cursor[0] + _BLOCK, len(paid)), 0
        for job in range(len(jobs.p)):
            laying.open_jobs[count] = job
            count += facts.first[job] < end * slot_length and begin * slot_length <= facts.last[job]
        steps -= len(jobs.p)
        for slot in range(begin, end):
            at, t = slots.begin[slot], slot * slot_length
            if at + count > len(slots.job):
                return _JOBS_FULL
            paid[slot] = paid_until(tariff, piece_at(tariff, float(t)), float(t))
            for job in laying.open_jobs[:count]:
                if facts.first[job] <= t <= facts.last[job]:
                    start = slot - slots.length[job]
                    payment = cost_at(jobs, job, t) + paid[slot] - paid[start]
                    slots.job[at] = job
                    at += payment <= allowance.most[job] and (
                        start == 0 or slots.begin[start] < slots.begin[start + 1]
                    )
            slots.begin[slot + 1], laying.cursor[0] = at, slot + 1
            steps -= 8 + count
            if steps < 0:
                return PAUSED
    return DONE


def cheapest_filling(slots: Slots, charges: Charges, path: Ints, limits: Limits) -> tuple[int, int]:
    """The least value, and how many jobs give it. ``path`` gets them, last first, as far as it has room."""
    slots.forward[0], cursor = (0, 0, -1, 0), np.ones(1, np.int64)
    limits.run(lambda steps: _label_forward(slots, charges, cursor, steps))
    return _trace(slots, charges, path)


@kernel
def _label_forward(slots: Slots, charges: Charges, cursor: Ints, steps: int) -> int:
    labels = slots.forward
    for slot in range(cursor[0], len(labels)):
        if steps < 0:
            cursor[0] = slot
            return PAUSED
        best, second, via = NO_WAY, NO_WAY, -1
        for job in slots.job[slots.begin[slot] : slots.begin[slot + 1]]:
            value = avoiding(labels[slot - slots.length[job]], job) + charge(charges, job, slot)
            second = min(second, max(best, value))
            via = job if value < best else via
            best = min(best, value)
        label = labels[slot]
        label.best, label.second, label.via = settle(best), settle(second), via
        steps -= 4 + slots.begin[slot + 1] - slots.begin[slot]
    return DONE


@kernel
def _trace(slots: Slots, charges: Charges, path: Ints) -> tuple[int, int]:
    slot, count, following = len(slots.forward) - 1, 0, -1
    total = slots.forward[slot].best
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


def prune_slots(slots: Slots, charges: Charges, facts: Facts, most: int, limits: Limits) -> tuple[Ints, Ints]:
    """Drop the nodes outside the windows, or on no way worth at most ``most``. Give the windows left.

    The forward labels must be those of these charges.
    """
    first, last = np.full(len(slots.length), NEVER), np.zeros(len(slots.length), np.int64)
    start_backward(slots.backward, limits)
    back, forth = np.array([len(slots.backward) - 1]), np.zeros(2, np.int64)
    limits.run(lambda steps: _mark(slots, charges, facts, most, first, last, back, steps))
    limits.run(lambda steps: _close_up(slots, forth, steps))
    limits.resize(slots.job, int(slots.begin[-1]))
    return first, last


@kernel
def _mark(
    slots: Slots, charges: Charges, facts: Facts, most: int, first: Ints, last: Ints, cursor: Ints, steps: int
) -> int:
    labels, gone = slots.backward, len(slots.length)
    for slot in range(cursor[0], 0, -1):
        if steps < 0:
            cursor[0] = slot
            return PAUSED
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
        steps -= 4 + 2 * (slots.begin[slot + 1] - slots.begin[slot])
    return DONE


@kernel
def _close_up(slots: Slots, cursor: Ints, steps: int) -> int:
    """The cursor is the next slot, and the number of nodes kept."""
    out, gone = cursor[1], len(slots.length)
    for slot in range(cursor[0], len(slots.forward)):
        if steps < 0:
            cursor[0], cursor[1] = slot, out
            return PAUSED
        begin, slots.begin[slot] = slots.begin[slot], out
        for at in range(begin, slots.begin[slot + 1]):
            slots.job[out] = job = slots.job[at]
            out += job != gone
        steps -= 4 + slots.begin[slot + 1] - begin
    slots.begin[len(slots.forward)] = out
    return DONE
