"""The one kind of move: two runs of neighbouring jobs change places. One may be empty.

The cost of a run that keeps its order is convex in the time at which it starts. So its old cost, plus the
shift times the weight of its late jobs, bounds its new cost from below. Most moves fail on that bound alone.
"""

from typing import NamedTuple

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step, step
from horda._model.jobs import BARRED
from horda._problems.shop.shop import Shop, setup_of, time_of
from horda._problems.shop.working_plan import WorkingPlan, retime, rise_in_tail, room_on

IMPOSSIBLE = 2**60
"""The rise of a move that gives a job to a machine that cannot run it, or overfills one."""

BOUND_ONLY = -1


@inline_step
def spare_of(room: float) -> int:
    """How much tardiness may exceed its bound, in the whole numbers that a run is timed in."""
    return int(min(room, IMPOSSIBLE))


class Move(NamedTuple):
    """Two ranges of slots, of which the first lies wholly before the second."""

    first: int
    first_end: int
    second: int
    second_end: int


class Front(NamedTuple):
    """A machine after some runs, and what those have added to the cost."""

    finish: int
    type: int
    bound: int
    """On the tardiness."""
    excess: int
    """Of the tardiness over that bound."""
    priced: float
    """All but tardiness."""
    steps: int


@inline_step
def rise_of(shop: Shop, plan: WorkingPlan, move: Move, spare: int) -> tuple[float, int]:
    """What a move adds to the cost, and the steps that it took to tell.

    With `BOUND_ONLY` it is a lower bound. Otherwise it is exact, or `IMPOSSIBLE` if it is more than ``spare``
    above that bound.
    """
    slots, is_exact = plan.slots, spare != BOUND_ONLY
    one, other = slots[move.first - 1], slots[move.second - 1]
    front = Front(one.finish, one.type + 0, 0, 0, 0.0, 0)
    a, b = one.machine + 0, other.machine + 0
    growth = move.second_end - move.second - (move.first_end - move.first)
    if a != b and (growth > room_on(plan, a) or -growth > room_on(plan, b)):
        return float(IMPOSSIBLE), 0
    is_foreign = a != b and shop.times_stride + shop.tables_stride > 0
    middle_end = move.second if a == b else plan.ends[a]
    front = after_run(shop, plan, a, front, move.second, move.second_end, is_foreign, spare)
    front = after_run(shop, plan, a, front, move.first_end, middle_end, False, spare)
    if a != b:
        priced = front.priced + rise_in_tail(shop, plan, a, front.finish, front.type, is_exact)
        front = Front(other.finish, other.type + 0, front.bound, front.excess, priced, front.steps)
    front = after_run(shop, plan, b, front, move.first, move.first_end, is_foreign, spare)
    front = after_run(shop, plan, b, front, move.second_end, plan.ends[b], False, spare)
    if 0 <= spare < front.excess:
        return float(IMPOSSIBLE), front.steps
    return rise_at_end(shop, plan, b, front, is_exact), front.steps


@inline_step
def rise_at_end(shop: Shop, plan: WorkingPlan, machine: int, front: Front, is_exact: bool) -> float:
    """The whole rise, once the front has passed the machine's last job."""
    in_tail = rise_in_tail(shop, plan, machine, front.finish, front.type, is_exact)
    return (front.bound + front.excess) + (front.priced + in_tail)


@inline_step
def after_run(
    shop: Shop,
    plan: WorkingPlan,
    machine: int,
    front: Front,
    first: int,
    end: int,
    is_foreign: bool,
    spare: int,
) -> Front:
    """Go on with the jobs of some slots, which are foreign if their own machine has other times."""
    if first == end:
        return front
    if is_foreign:
        return _after_foreign_run(shop, plan, machine, front, first, end)
    slots, price = plan.slots, plan.level[0]
    head, last = slots[first], slots[end - 1]
    setup = setup_of(shop, machine, front.type, head.job)
    finish = max(front.finish + setup, head.release) + head.time
    shift, stretch_end = finish - head.finish, min(slots[head.stretch].stretch_end, end)
    bound = front.bound + head.weight * (max(finish - head.due, 0) - max(head.finish - head.due, 0))
    bound += shift * (slots[stretch_end - 1].late_weight - head.late_weight)
    priced = front.priced + price.setup * (setup - head.setup)
    if spare == BOUND_ONLY:
        priced += price.finish * (shift * (stretch_end - first))
        if stretch_end < end:
            shift = max(shift - (last.idle - head.idle), 0)
        return Front(last.finish + shift, last.type + 0, bound, 0, priced, front.steps)
    excess, at, now, delays = front.excess, first + 1, shift, shift
    while at < end and now != 0 and excess <= spare:
        slot = slots[at]
        finish = max(finish + slot.setup, slot.release) + slot.time
        now, was_late = finish - slot.finish, slot.finish - slot.due
        in_the_bound = was_late + shift if at < stretch_end else was_late
        counted = in_the_bound if was_late > 0 else 0
        excess += slot.weight * (max(finish - slot.due, 0) - counted)
        delays += now
        at += 1
    priced += price.finish * delays
    return Front(last.finish + now, last.type + 0, bound, excess, priced, front.steps + at - first)


@inline_step
def _after_foreign_run(
    shop: Shop, plan: WorkingPlan, machine: int, front: Front, first: int, end: int
) -> Front:
    """On a machine with other times, each job is timed anew."""
    finish, kind, price = front.finish, front.type, plan.level[0]
    cost = setups = processing = delays = 0
    for at in range(first, end):
        slot = plan.slots[at]
        time = time_of(shop, machine, slot.job)
        if time == BARRED:
            return Front(finish, kind, front.bound + IMPOSSIBLE, front.excess, front.priced, front.steps)
        setup = setup_of(shop, machine, kind, slot.job)
        finish = max(finish + setup, slot.release) + time
        cost += slot.weight * max(finish - slot.due, 0)
        setups += setup - slot.setup
        processing += time - slot.time
        delays += finish - slot.finish
        kind = slot.type + 0
    bound = front.bound + cost - (plan.slots[end - 1].cost - plan.slots[first - 1].cost)
    priced = front.priced + price.setup * setups + price.processing * processing + price.finish * delays
    return Front(finish, kind, bound, front.excess, priced, front.steps + 2 * (end - first))


@step
def make(shop: Shop, plan: WorkingPlan, move: Move, held: Ints) -> int:
    """Make a move, and return the steps that it took. ``held`` has room for any machine's jobs, twice."""
    order, ends = plan.order, plan.ends
    a, b = plan.slots[move.first - 1].machine + 0, plan.slots[move.second - 1].machine + 0
    middle_end = move.second if a == b else ends[a]
    count = _append(held, 0, order, move.second, move.second_end)
    count = split = _append(held, count, order, move.first_end, middle_end)
    count = _append(held, count, order, move.first, move.first_end)
    if a == b:
        _append(order, move.first, held, 0, count)
    else:
        count = _append(held, count, order, move.second_end, ends[b])
        ends[a] = _append(order, move.first, held, 0, split)
        ends[b] = _append(order, move.second, held, split, count)
        count += retime(shop, plan, b, move.second)
    return count + retime(shop, plan, a, move.first)


@inline_step
def _append(target: Ints, at: int, source: Ints, first: int, end: int) -> int:
    for offset in range(end - first):
        target[at + offset] = source[first + offset]
    return at + end - first
