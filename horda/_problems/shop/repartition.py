"""Deals two machines' jobs between them anew, in the order in which they run, by dynamic programming.

This finds the subsets whose times just fit before the due dates, which random moves seldom hit on.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step, step
from horda._model.jobs import BARRED
from horda._problems.annealing.random_numbers import below
from horda._problems.shop.shop import Shop, time_of
from horda._problems.shop.tails import NO_TAIL
from horda._problems.shop.working_plan import WorkingPlan, cost_of, retime, rise_in_tail

MOST_JOBS_DEALT = 256
"""On the two machines."""

_STATE = np.dtype([("cost", np.float64), ("one", np.int64), ("other", np.int64)])
"""Some jobs that are dealt, with the times at which the two machines are done with them."""

_LEADS = 401  # States are told apart only by how far one machine is ahead, in so many steps.
_LEAD_IN_JOBS = 4
_NONE = math.inf


class Deal(NamedTuple):
    step: int
    """Of the lead, in ticks."""
    jobs: Ints
    states: Any
    """By lead: after an even number of jobs, and then after an odd one."""
    came_from: Any
    """By job and lead: twice the lead before it, plus 1 if it went to the other machine."""


def new_deal(mean_time: float) -> Deal:
    step = max(round(2 * _LEAD_IN_JOBS * mean_time / _LEADS), 1)
    return Deal(
        step,
        np.empty(MOST_JOBS_DEALT, np.int64),
        np.empty(2 * _LEADS, _STATE),
        np.empty(MOST_JOBS_DEALT * _LEADS, np.int16),
    )


@step
def redeal(shop: Shop, plan: WorkingPlan, deal: Deal, random: Ints) -> int:
    """For a shop without setups. The cost never rises. Return the steps taken."""
    a = below(random, len(plan.ends))
    b = (a + 1 + below(random, len(plan.ends) - 1)) % len(plan.ends)
    count = plan.ends[a] + plan.ends[b] - (a + b) * plan.capacity - 2
    if count > MOST_JOBS_DEALT:
        return _LEADS
    before, states = cost_of(plan, a) + cost_of(plan, b), deal.states
    _merge(plan, a, b, deal.jobs, random)
    for lead in range(_LEADS):
        states[lead].cost = _NONE
    states[0].cost, states[0].one, states[0].other = 0.0, shop.free_from[a], shop.free_from[b]
    tails = plan.tails.states
    # The tails may gain what the jobs lose.
    ceiling = before if tails[a].job == tails[b].job == NO_TAIL else _NONE
    for at in range(count):
        _deal_job(shop, plan.level[0], a, b, deal, at, ceiling, below(random, 2))
    chosen, least, last = 0, _NONE, count % 2 * _LEADS
    for lead in range(_LEADS):
        state = states[last + lead]
        if state.cost != _NONE:
            cost = (
                state.cost + tails[a].cost + rise_in_tail(shop, plan, a, state.one, shop.set_up_for[a], True)
            )
            cost += tails[b].cost + rise_in_tail(shop, plan, b, state.other, shop.set_up_for[b], True)
            if cost < least:
                chosen, least = lead, cost
    if least <= before:
        _hand_out(shop, plan, a, b, deal, count, chosen)
    return (count + 1) * _LEADS


@inline_step
def _merge(plan: WorkingPlan, a: int, b: int, jobs: Ints, random: Ints) -> None:
    """Keep each machine's order. A job goes by some moment of its run, or as late as its due date allows."""
    slots, one, other = plan.slots, plan.ends[a] - 1, plan.ends[b] - 1
    eighths, by_due_date = below(random, 9), below(random, 2)
    for at in range(one + other - (a + b) * plan.capacity - 1, -1, -1):
        ahead = _moment(slots[one], eighths, by_due_date) - _moment(slots[other], eighths, by_due_date)
        is_one = other == b * plan.capacity or (one > a * plan.capacity and ahead > 0)
        jobs[at] = plan.order[one if is_one else other]
        if is_one:
            one -= 1
        else:
            other -= 1


@inline_step
def _moment(slot: Any, eighths: int, by_due_date: int) -> int:
    return max(slot.finish, slot.due * by_due_date) - eighths * slot.time // 8


@inline_step
def _deal_job(
    shop: Shop, price: Any, a: int, b: int, deal: Deal, at: int, ceiling: float, first_side: int
) -> None:
    states, job = deal.states, deal.jobs[at]
    record, old, new = shop.jobs[job], at % 2 * _LEADS, (1 - at % 2) * _LEADS
    per_tick = 1 / deal.step
    for lead in range(_LEADS):
        states[new + lead].cost = _NONE
    for turn in range(2):
        side = turn ^ first_side
        time = time_of(shop, b if side else a, job)
        if time == BARRED:
            continue
        for lead in range(_LEADS):
            state = states[old + lead]
            if state.cost == _NONE:
                continue
            finish = max(state.other if side else state.one, record.release) + time
            cost = state.cost + record.weight * max(finish - record.due, 0)
            cost += price.processing * time + price.finish * finish
            one, other = (state.one, finish) if side else (finish, state.other)
            to = int(min(max((one - other) * per_tick + _LEADS / 2, 0), _LEADS - 1))
            rival = states[new + to]
            if cost <= ceiling and (
                cost < rival.cost or (cost == rival.cost and one + other < rival.one + rival.other)
            ):
                rival.cost, rival.one, rival.other = cost, one, other
                deal.came_from[at * _LEADS + to] = 2 * lead + side


@inline_step
def _hand_out(shop: Shop, plan: WorkingPlan, a: int, b: int, deal: Deal, count: int, last_lead: int) -> None:
    """Follow the choices back, once to count them. Nothing changes unless both machines have room."""
    lead, others = last_lead, 0
    for at in range(count - 1, -1, -1):
        choice = deal.came_from[at * _LEADS + lead]
        lead, others = choice // 2, others + choice % 2
    if max(others, count - others) + 2 > plan.capacity:
        return
    one = plan.ends[a] = a * plan.capacity + 1 + count - others
    other = plan.ends[b] = b * plan.capacity + 1 + others
    lead = last_lead
    for at in range(count - 1, -1, -1):
        choice = deal.came_from[at * _LEADS + lead]
        lead, one, other = choice // 2, one - 1 + choice % 2, other - choice % 2
        plan.order[other if choice % 2 else one] = deal.jobs[at]
    retime(shop, plan, a, one)
    retime(shop, plan, b, other)
