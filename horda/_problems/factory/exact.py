"""The proof for small factories: depth-first branch and bound, which adds one operation at a time.

Many orders give the same plan. Of two neighbours that do not bear on each other, the one that starts first
must therefore come first. Then no operation that is still to be placed can start before the last one did.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step, kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits, slice_steps
from horda._model.incumbent import Incumbent
from horda._model.jobs import NO_TOOL
from horda._model.ties import Rank
from horda._problems.factory.factory import Factory
from horda._problems.factory.floor import (
    UNPLACED,
    FactoryFloor,
    Timing,
    first_free_copy,
    new_floor,
    pins_allow,
    place,
    ready_time,
    set_copy_free,
    timing_of,
)
from horda._problems.factory.shifts import NEVER, run_in_shifts
from horda._problems.shop.relaxation import least_setups

_OVERWRITTEN = ("free", "type", "shift", "copy", "copy_free")
_LEVEL = np.dtype(
    [(name, np.int64) for name in ("choice", "moment", "deadline", *Rank._fields, *_OVERWRITTEN)]
)
"""A node of the tree, and the choice that leads on from it.

`moment` is when the last operation started, and the next may not start after `deadline`. The rank is that of
the operations that are placed. The rest is what the choice has overwritten.
"""

_FOUND = 0


class _SearchTree(NamedTuple):
    levels: Any
    ceiling: Ints
    """The `Rank` that a plan must be below."""
    least_setup: Ints
    """By operation, as is `earliest`."""
    earliest: Ints
    """The earliest finish, for the bound."""
    dues: Ints
    """For the bound, as is `free`."""
    free: Ints
    by_due_date: Ints
    has_setups: bool
    goes_by_holds: bool
    """With setups and several copies of a tool, neighbours are ordered by when they take their machines."""


def prove(
    best: Incumbent, factory: Factory, limits: Limits, most_steps: float, rank: Rank | None = None
) -> bool:
    """Offer ever cheaper plans, or ones of a better ``rank``. Say whether the last is proven best."""
    jobs, n = best.jobs, len(best.p)
    floor, levels, least_setup = new_floor(factory), np.zeros(n + 1, _LEVEL), least_setups(jobs)
    levels["choice"], levels["deadline"] = -1, NEVER
    has_copies = bool(jobs.tools and jobs.tools.copies.max() > 1)
    tree = _SearchTree(
        levels=levels,
        ceiling=np.array(rank or Rank(best.cost, 0, 0)),
        least_setup=least_setup,
        earliest=np.zeros(n, np.int64),
        dues=np.zeros(n, np.int64),
        free=np.zeros(len(jobs.free_from) + len(floor.copy_free), np.int64),
        by_due_date=np.argsort(jobs.due),
        has_setups=jobs.setups is not None,
        goes_by_holds=has_copies and jobs.setups is not None,
    )
    spent = np.zeros(1, np.int64)
    while spent[0] < most_steps:
        limits.check_time()
        outcome = _branch(factory, floor, tree, spent, int(min(spent[0] + slice_steps(), most_steps + 1)))
        if outcome == DONE:
            return True
        if outcome == _FOUND:
            found = Rank(*(int(levels[n][name]) for name in Rank._fields))
            if best.offer_plan(floor.plan()) != found.cost:
                raise RuntimeError(f"The proof gave a plan that does not cost {found.cost}, as it said.")
            tree.ceiling[:] = found if rank else Rank(found.cost, 0, 0)
    return False


@kernel
def _branch(factory: Factory, floor: FactoryFloor, tree: _SearchTree, spent: Ints, until: int) -> int:
    n = len(floor.order)
    while spent[0] < until:
        depth = floor.placed[0]
        level = tree.levels[depth]
        level.choice += 1
        spent[0] += 1
        if depth == n or level.choice == len(factory.choices):
            if depth == 0:
                return DONE
            _take_back(factory, floor, tree.levels[depth - 1])
            continue
        choice = factory.choices[level.choice]
        if not _is_available(factory, floor, choice):
            continue
        timing = timing_of(factory, floor, choice, ready_time(factory, floor, choice.operation))
        moment = timing.begins if tree.goes_by_holds else timing.start
        spent[0] += 4
        if timing.start > level.deadline or (depth and not _may_follow(factory, floor, tree, choice, moment)):
            continue
        _go_down(factory, floor, tree, choice, timing, moment)
        spent[0] += 3 * len(factory.choices)
        if not _is_promising(factory, floor, tree):
            _take_back(factory, floor, level)
        elif depth + 1 == n:
            return _FOUND
        elif not tree.has_setups:
            tree.levels[depth + 1].deadline = _last_start_without_a_gap(factory, floor)
    return PAUSED


@inline_step
def _is_available(factory: Factory, floor: FactoryFloor, choice: Any) -> bool:
    each = choice.operation
    return (
        floor.machine[each] == UNPLACED
        and floor.awaited[each] == 0
        and pins_allow(factory, floor, each, choice.machine)
    )


@inline_step
def _may_follow(factory: Factory, floor: FactoryFloor, tree: _SearchTree, choice: Any, moment: int) -> bool:
    """If not, the two could change places and nothing would be later."""
    depth = floor.placed[0]
    last, last_moment = factory.choices[tree.levels[depth - 1].choice], tree.levels[depth].moment
    if moment > last_moment or choice.machine == last.machine:
        return True
    operation = factory.operations[choice.operation]
    if moment == last_moment and (
        choice.machine > last.machine
        or (operation.tool != NO_TOOL and operation.tool == factory.operations[last.operation].tool)
    ):
        return True
    for link in range(operation.first_predecessor, operation.end_predecessor):
        if factory.linked[link] == last.operation:
            return True
    return False


@inline_step
def _go_down(
    factory: Factory, floor: FactoryFloor, tree: _SearchTree, choice: Any, timing: Timing, moment: int
) -> None:
    level, below = tree.levels[floor.placed[0]], tree.levels[floor.placed[0] + 1]
    state, job = floor.machines[choice.machine], factory.shop.jobs[choice.operation]
    level.free, level.type, level.shift, level.copy = state.free, state.type, state.shift, timing.copy
    if timing.copy != NO_TOOL:
        level.copy_free = floor.copy_free[timing.copy]
    below.choice, below.moment = -1, moment
    below.cost = level.cost + job.weight * max(timing.finish - job.due, 0)
    below.setups, below.finishes = level.setups + timing.setup, level.finishes + timing.finish
    place(factory, floor, choice, timing)


@inline_step
def _take_back(factory: Factory, floor: FactoryFloor, level: Any) -> None:
    choice = factory.choices[level.choice]
    state, operation = floor.machines[choice.machine], factory.operations[choice.operation]
    state.free, state.type, state.shift, state.placed = level.free, level.type, level.shift, state.placed - 1
    if level.copy != NO_TOOL:
        set_copy_free(factory, floor, choice.operation, level.copy, level.copy_free)
    floor.machine[choice.operation] = UNPLACED
    floor.placed[0] -= 1
    for link in range(operation.first_successor, operation.end_successor):
        floor.awaited[factory.linked[link]] += 1


@step
def _last_start_without_a_gap(factory: Factory, floor: FactoryFloor) -> int:
    """Without setups, it never pays to leave a gap into which a whole operation fits."""
    deadline = NEVER
    for at in range(len(factory.choices)):
        choice = factory.choices[at]
        if _is_available(factory, floor, choice):
            finish = timing_of(factory, floor, choice, ready_time(factory, floor, choice.operation)).finish
            deadline = min(deadline, finish - 1 if factory.shop.jobs[choice.operation].quickest else finish)
    return deadline


@step
def _is_promising(factory: Factory, floor: FactoryFloor, tree: _SearchTree) -> bool:
    """By a bound on the rank in which each operation that is left has the machines to itself."""
    level, jobs = tree.levels[floor.placed[0]], factory.shop.jobs
    cost, setups, finishes = level.cost, level.setups, level.finishes
    now = level.moment
    if tree.goes_by_holds:
        # An operation may take its machine before those that it follows have taken theirs.
        for each in range(len(jobs)):
            if (
                floor.machine[each] == UNPLACED
                and factory.operations[each].end_predecessor > factory.operations[each].first_predecessor
            ):
                now = 0
    for each in factory.in_order:
        if floor.machine[each] == UNPLACED:
            tree.earliest[each] = finish = _earliest_finish(factory, floor, tree, each, now)
            cost += jobs[each].weight * max(finish - jobs[each].due, 0)
            setups, finishes = setups + tree.least_setup[each], finishes + finish
    if cost <= tree.ceiling[0]:
        for_queueing = 0
        for tool in range(NO_TOOL, len(factory.first_copy) - 1):
            for_queueing = max(for_queueing, _cost_of_queueing(factory, floor, tree, tool, now))
        cost += for_queueing
    if cost != tree.ceiling[0]:
        return cost < tree.ceiling[0]
    return setups < tree.ceiling[1] or (setups == tree.ceiling[1] and finishes < tree.ceiling[2])


@inline_step
def _earliest_finish(factory: Factory, floor: FactoryFloor, tree: _SearchTree, each: int, now: int) -> int:
    operation, ready = factory.operations[each], max(factory.shop.jobs[each].release, now)
    for link in range(operation.first_predecessor, operation.end_predecessor):
        other = factory.linked[link]
        finish = tree.earliest[other] if floor.machine[other] == UNPLACED else floor.finish[other]
        ready = max(ready, finish + factory.operations[other].wait)
    copy, earliest = first_free_copy(factory, floor, each), NEVER
    has_tool = now if tree.goes_by_holds else 0
    if copy != NO_TOOL:
        has_tool = max(has_tool, floor.copy_free[copy])
    for at in range(operation.first_choice, operation.end_choice):
        choice = factory.choices[at]
        state = floor.machines[choice.machine]
        begins = max(state.free, has_tool)
        earliest = min(
            earliest,
            run_in_shifts(factory.shifts, state.shift, begins, tree.least_setup[each], ready, choice.time)[1],
        )
    return earliest


@inline_step
def _cost_of_queueing(factory: Factory, floor: FactoryFloor, tree: _SearchTree, tool: int, now: int) -> int:
    """What the operations that are left must cost beyond that, since they cannot all be next.

    They queue for the copies of one tool, or with `NO_TOOL` for the machines. The k-th of them cannot finish
    before the k-th of as many copies of the shortest would. The least tardiness with such finishes pairs them
    with the due dates in order, at the least weight.
    """
    jobs, count, alone = factory.shop.jobs, 0, 0
    least_weight = setup = time = NEVER
    for each in tree.by_due_date:
        is_queued = tool == NO_TOOL or tool == factory.operations[each].tool
        if is_queued and floor.machine[each] == UNPLACED and jobs[each].weight > 0:
            tree.dues[count], count = jobs[each].due, count + 1
            least_weight = min(least_weight, jobs[each].weight)
            setup, time = min(setup, tree.least_setup[each]), min(time, jobs[each].quickest)
            alone += max(tree.earliest[each] - jobs[each].due, 0)
    if count < 2:
        return 0
    servers = (
        len(floor.machines) if tool == NO_TOOL else factory.first_copy[tool + 1] - factory.first_copy[tool]
    )
    for server in range(servers):
        tree.free[server] = (
            floor.machines[server].free
            if tool == NO_TOOL
            else floor.copy_free[factory.first_copy[tool] + server]
        )
    queued = 0
    for at in range(count):
        chosen, soonest = 0, NEVER
        for server in range(servers):
            finish = max(tree.free[server] + setup, now) + time
            if tool == NO_TOOL:
                finish = run_in_shifts(
                    factory.shifts, floor.machines[server].shift, tree.free[server], setup, now, time
                )[1]
            if finish < soonest:
                chosen, soonest = server, finish
        tree.free[chosen] = soonest
        queued += max(soonest - tree.dues[at], 0)
    return least_weight * max(queued - alone, 0)
