"""Ruin and recreate: some jobs are taken out, and each goes back where it then costs least."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, step
from horda._model.jobs import BARRED
from horda._problems.annealing.random_numbers import below
from horda._problems.shop.moves import BOUND_ONLY, Front, after_run, rise_at_end, spare_of
from horda._problems.shop.shop import Shop, setup_of, time_of
from horda._problems.shop.working_plan import WorkingPlan, batch_around, cost_of, retime, room_on, slot_at

_MOST_JOBS = 10  # More are seldom put back as well as they were.
_LONGEST_RUN = 4  # Of neighbours that come out together.
_ONE_BLINK_IN = 50  # A place is overlooked now and then, so that the same jobs can go back in other ways.
# Where setups have a price, a whole batch may come out. One by one, only its last job would gain.
_LONGEST_BATCH, _ONE_BATCH_IN = 200, 4
_OUT, _UNCHANGED = -1, 2**62


class Repair(NamedTuple):
    jobs: Ints
    """Those that are out, in the order in which they go back."""
    keys: Floats
    changed: Ints
    """By machine: its first slot that differs from `order`."""
    order: Ints
    """With `ends`: the plan to fall back on."""
    ends: Ints


def new_repair(plan: WorkingPlan) -> Repair:
    jobs, keys = np.zeros(_LONGEST_BATCH, np.int64), np.zeros(_LONGEST_BATCH)
    return Repair(jobs, keys, np.empty_like(plan.ends), np.empty_like(plan.order), np.empty_like(plan.ends))


@step
def remember(plan: WorkingPlan, repair: Repair) -> None:
    """To be called whenever something else has changed the plan."""
    for machine in range(len(plan.ends)):
        repair.ends[machine], repair.changed[machine] = plan.ends[machine], _UNCHANGED
        for at in range(machine * plan.capacity, plan.ends[machine]):
            repair.order[at] = plan.order[at]


@inline_step
def rebuild(
    shop: Shop, plan: WorkingPlan, repair: Repair, at: int, allowed: float, random: Ints
) -> tuple[float, int]:
    """Rebuild around a slot, unless that adds more than ``allowed``. Return the rise, and the steps taken."""
    count = 0
    if plan.level[0].setup > 0 and below(random, _ONE_BATCH_IN) == 0:
        count = _choose_batch(plan, repair, at, random)
    if count == 0:
        count = _choose_jobs(plan, repair, at, random)
    rise, steps = _close_gaps(shop, plan, repair)
    _sort_jobs(shop, repair, count, random)
    fits = True
    for job in repair.jobs[:count]:
        at, added, work = _cheapest_place(shop, plan, job, allowed - rise, random)
        steps, fits = steps + work, at > 0
        if not fits:
            break
        machine = plan.slots[at].machine + 0
        for later in range(plan.ends[machine], at, -1):
            plan.order[later] = plan.order[later - 1]
        plan.order[at], repair.changed[machine] = job, min(repair.changed[machine], at)
        plan.ends[machine] += 1
        rise, steps = rise + added, steps + 2 * retime(shop, plan, machine, at)
    return rise if fits else 0.0, steps + _settle(shop, plan, repair, fits)


@inline_step
def _choose_batch(plan: WorkingPlan, repair: Repair, at: int, random: Ints) -> int:
    """The slot's run of one type. Long ones are hit more often and take longer, so most are spared."""
    machine = plan.slots[at].machine + 0
    first, end = batch_around(plan, machine, at)
    if end - first > _LONGEST_BATCH or below(random, end - first) >= _MOST_JOBS:
        return 0
    for each in range(first, end):
        plan.where[plan.order[each]], repair.jobs[each - first] = _OUT, plan.order[each]
    repair.changed[machine] = first
    return end - first


@inline_step
def _choose_jobs(plan: WorkingPlan, repair: Repair, at: int, random: Ints) -> int:
    """Short runs on any machines, around when the first job runs or is due. Return their jobs' count."""
    slots, wanted, count = plan.slots, 1 + below(random, _MOST_JOBS), 0
    time = min(slots[at].finish, slots[at].due) if below(random, 2) else slots[at].finish
    machine = slots[at].machine + 0
    for _ in range(wanted):
        length = min(1 + below(random, _LONGEST_RUN), wanted - count)
        first = max(at - below(random, length), machine * plan.capacity + 1)
        for each in range(first, min(first + length, plan.ends[machine])):
            if plan.where[plan.order[each]] != _OUT:
                plan.where[plan.order[each]], repair.jobs[count] = _OUT, plan.order[each]
                repair.changed[machine], count = min(repair.changed[machine], each), count + 1
        if count == wanted:
            break
        if below(random, 6) == 0:
            time = slots[max(plan.where[below(random, len(plan.where))], 0)].finish
        machine = below(random, len(plan.ends))
        at = min(slot_at(plan, machine, time) + below(random, 7) - 3, plan.ends[machine] - 1)
    return count


@inline_step
def _close_gaps(shop: Shop, plan: WorkingPlan, repair: Repair) -> tuple[float, int]:
    rise, steps = 0.0, 0
    for machine in range(len(plan.ends)):
        first = end = repair.changed[machine]
        if first != _UNCHANGED:
            for at in range(first, plan.ends[machine]):
                plan.order[end] = plan.order[at]
                end += 0 if plan.where[plan.order[at]] == _OUT else 1
            rise -= cost_of(plan, machine)
            plan.ends[machine] = end
            steps += 2 * retime(shop, plan, machine, first)
            rise += cost_of(plan, machine)
    return rise, steps


@inline_step
def _sort_jobs(shop: Shop, repair: Repair, count: int, random: Ints) -> None:
    """At random, or else roughly with the greatest w / p first."""
    by_ratio = below(random, 2)
    for end in range(count):
        job, key, at = repair.jobs[end], 500.0 + below(random, 1000), end
        if by_ratio:
            key *= shop.jobs[job].weight / (shop.jobs[job].quickest + 1)
        while at and repair.keys[at - 1] < key:
            repair.keys[at], repair.jobs[at] = repair.keys[at - 1], repair.jobs[at - 1]
            at -= 1
        repair.keys[at], repair.jobs[at] = key, job


@inline_step
def _cheapest_place(
    shop: Shop, plan: WorkingPlan, job: int, least: float, random: Ints
) -> tuple[int, float, int]:
    """The slot in which a job adds less than ``least``, or 0; what it adds there; and the steps taken.

    Late places come first. Their bounds are tight, and spare the exact costs of most early ones.
    """
    slots, record, price, chosen, steps = plan.slots, shop.jobs[job], plan.level[0], 0, 20
    for machine in range(len(plan.ends)):
        time, end = time_of(shop, machine, job), plan.ends[machine]
        if time == BARRED or not room_on(plan, machine):
            continue
        for at in range(end, machine * plan.capacity, -1):
            if at < end and slots[at].finish + time < record.release:
                break
            before, steps = slots[at - 1], steps + 2
            setup = setup_of(shop, machine, before.type, job)
            finish = max(before.finish + setup, record.release) + time
            cost = record.weight * max(finish - record.due, 0)
            priced = price.processing * time + price.finish * finish
            if cost + priced >= least:
                continue
            front = Front(finish, record.type, cost, 0, priced + price.setup * setup, 0)
            rough = after_run(shop, plan, machine, front, at, end, False, BOUND_ONLY)
            bound = rise_at_end(shop, plan, machine, rough, False)
            if bound < least:
                front = after_run(shop, plan, machine, front, at, end, False, spare_of(least - bound))
                steps += front.steps + 4
                if bound + front.excess < least:
                    rise = rise_at_end(shop, plan, machine, front, True)
                    if rise < least and below(random, _ONE_BLINK_IN):
                        chosen, least = at, rise
    return chosen, least, steps


@inline_step
def _settle(shop: Shop, plan: WorkingPlan, repair: Repair, keep: bool) -> int:
    """Keep the changes, or fall back."""
    steps = 0
    source, target = (plan.order, repair.order) if keep else (repair.order, plan.order)
    for machine in range(len(plan.ends)):
        first, repair.changed[machine] = repair.changed[machine], _UNCHANGED
        if first != _UNCHANGED:
            plan.ends[machine] = repair.ends[machine] = plan.ends[machine] if keep else repair.ends[machine]
            for at in range(first, plan.ends[machine]):
                target[at] = source[at]
            steps += 0 if keep else 2 * retime(shop, plan, machine, first)
    return steps
