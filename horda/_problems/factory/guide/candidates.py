"""One look over the deciding machine's queue: it sums up each type, and shortlists by four rules."""

import math
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, step
from horda._learning.decisions import shortlist
from horda._problems.factory.factory import Factory
from horda._problems.factory.floor import UNPLACED, FactoryFloor, pins_allow, timing_of
from horda._problems.factory.guide.prospect import FactoryProspect, cost_of_finish, cost_to_go, price_from
from horda._problems.factory.guide.sizes import MOST_CANDIDATES
from horda._problems.factory.queues import Queues, drop_placed, needs_machine_from, next_open
from horda._problems.factory.shifts import NEVER, worked_by

RULES = 4
"""By targets, by prices, by `atcs` and by urgency."""

_MOST_TRIED, _MORE_OF_ITS_TYPE, _MOST_SEEN = 32, 6, 256  # Of a queue, which keeps the pass linear in time.
_IN_A_LIST = 6
_TYPE_CHANGES = RULES  # The shortlists from here on are of operations that need another type.
_LEAST_RATIO, _RATIO_BY_LENGTH, _WASTE_BY_RATIO, _SETUP_AS_WASTE = 2.5, 0.007, 12.0, 1.4

TRIAL = np.dtype(
    [
        *((name, np.int64) for name in ("choice", "setup", "idle", "finish")),
        *((name, np.float64) for name in ("taken", "reduced", "urgency")),
        ("key", np.float64, RULES),
    ]
)
"""An operation as the machine's next. `taken` is the machine's working time from now until its finish."""

BATCH = np.dtype(
    [
        ("look", np.int64),  # The last at which it was seen.
        ("leader", np.int64, RULES),
        *((name, np.float64) for name in ("count", "urgent", "weight", "work")),
    ]
)
"""The operations of one type in the queue. `weight` and `work` count by how near their targets are."""


class Look(NamedTuple):
    """Room for one look."""

    looks: Ints
    """Its one entry counts them."""
    trials: Any
    batches: Any
    """By type."""
    types: Ints
    """Those that have a trial."""
    keys: Floats
    """By shortlist, as are the next two."""
    listed: Ints
    lengths: Ints
    chosen: Ints
    """The candidates' trials."""


class MachineTurn(NamedTuple):
    """One decision."""

    machine: int
    now: int
    worked: float
    price: float
    """What a unit of the machine's working time is worth. It is never 0."""


def new_look(factory: Factory) -> Look:
    trials, lists = _MOST_TRIED + _MORE_OF_ITS_TYPE, (2 * RULES, _IN_A_LIST)
    return Look(
        np.zeros(1, np.int64),
        np.zeros(trials, TRIAL),
        np.zeros(factory.shop.jobs["type"].max() + 1, BATCH),
        np.zeros(trials, np.int64),
        np.zeros(lists),
        np.zeros(lists, np.int64),
        np.zeros(2 * RULES, np.int64),
        np.zeros(MOST_CANDIDATES - 1, np.int64),
    )


@inline_step
def turn_of(
    factory: Factory, floor: FactoryFloor, prospect: FactoryProspect, machine: int, now: int
) -> MachineTurn:
    worked = float(worked_by(factory.shifts, floor.machines[machine].shift, now))
    price = price_from(prospect, machine, worked, 2 * prospect.time) / (2 * prospect.time)
    return MachineTurn(machine, now, worked, price + prospect.weight * prospect.machines[machine].stretch / 4)


@step
def look_over(
    factory: Factory,
    floor: FactoryFloor,
    queues: Queues,
    prospect: FactoryProspect,
    turn: MachineTurn,
    look: Look,
) -> tuple[int, float]:
    """Return the number of `chosen` trials, the best by targets first, and the work that is waiting.

    If no operation needs the machine yet, there are none, and the machine sleeps until one does.
    """
    machine, own_type, end = turn.machine, floor.machines[turn.machine].type, queues.first[turn.machine]
    tried = types = seen = 0
    needed_from, waiting_work = NEVER, 0.0
    look.looks[0] += 1
    for which in range(len(look.lengths)):
        look.lengths[which] = 0
    while end < queues.end[machine] and (seen < _MOST_SEEN or needed_from == NEVER):
        number, end = queues.choices[end], end + 1
        choice = factory.choices[number]
        each, job = choice.operation, factory.shop.jobs[choice.operation]
        if floor.machine[each] != UNPLACED or choice.time - job.quickest > prospect.longest_detour:
            continue
        seen, ready = seen + 1, queues.waiting[each].ready
        batch = look.batches[job.type]
        _add_to(batch, prospect, turn, look.looks[0], choice, ready)
        keeps_type = job.type == own_type or prospect.setup == 0
        if tried >= (len(look.trials) if keeps_type else _MOST_TRIED):
            if prospect.setup == 0:
                break
            continue
        if not pins_allow(factory, floor, each, machine):
            continue
        timing = timing_of(factory, floor, choice, ready)
        needs = needs_machine_from(timing, ready)
        needed_from = min(needed_from, needs)
        # The last trial is kept for an operation that needs the machine now.
        if needs > turn.now + prospect.time or (tried >= _MOST_TRIED - 1 and needed_from > turn.now):
            continue
        operation = factory.operations[each]
        waiting_work += choice.time / (operation.end_choice - operation.first_choice)
        trial = look.trials[tried]
        trial.choice, trial.setup, trial.finish = number, timing.setup, timing.finish
        trial.idle = max(needs - turn.now, 0)
        _judge(factory, prospect, turn, choice, timing.shift, ready, trial)
        if keeps_type:
            for rule in range(RULES):
                _enter(look, rule, trial.key[rule], tried)
        else:
            types = _lead(look, batch, job.type, tried, types)
        tried += 1
    drop_placed(factory, floor, queues, machine, end)
    if needed_from > turn.now:
        is_needed = needed_from < NEVER
        queues.wakes[machine] = next_open(factory, floor, machine, needed_from) if is_needed else NEVER
        return 0, 0.0
    _enter_leaders(prospect, look, types)
    return _choose(look), waiting_work


@inline_step
def _add_to(
    batch: Any, prospect: FactoryProspect, turn: MachineTurn, look: int, choice: Any, ready: int
) -> None:
    if batch.look != look:
        batch.look, batch.leader[0] = look, UNPLACED
        batch.count = batch.urgent = batch.weight = batch.work = 0.0
    priced, reach = prospect.operations[choice.operation], 4 * prospect.turn + prospect.span / 50
    nearness = (reach / (reach + max(priced.target - turn.now, 0.0) + 4 * max(ready - turn.now, 0))) ** 2
    batch.count += 1
    batch.urgent += nearness
    batch.weight += nearness * priced.weight
    batch.work += nearness * choice.time


@inline_step
def _judge(
    factory: Factory,
    prospect: FactoryProspect,
    turn: MachineTurn,
    choice: Any,
    shift: int,
    ready: int,
    trial: Any,
) -> None:
    """Fill in a trial's costs and its key by each of the `RULES`. Less is sooner."""
    each, priced = choice.operation, prospect.operations[choice.operation]
    trial.taken = max(worked_by(factory.shifts, shift, trial.finish) - turn.worked, 0.0) + prospect.time / 50
    onward = cost_of_finish(factory, prospect, each, trial.finish)
    trial.reduced = price_from(prospect, turn.machine, turn.worked, trial.taken) + onward
    trial.reduced -= cost_to_go(prospect, each, max(turn.now, ready))
    later = cost_of_finish(factory, prospect, each, trial.finish + 2 * prospect.turn)
    trial.urgency = max(later - onward, 0.0) / (2 * prospect.turn * prospect.weight)
    detour, atcs = choice.time - factory.shop.jobs[each].quickest, prospect.atcs
    waste = trial.idle + detour + _SETUP_AS_WASTE * trial.setup
    ratio = max(_LEAST_RATIO, _RATIO_BY_LENGTH * prospect.span / prospect.time)
    early = max(priced.target - turn.now, 0.0)
    trial.key[0] = (
        early / (ratio * prospect.time) + priced.log_ratio + _WASTE_BY_RATIO * waste / prospect.time
    )
    trial.key[1] = trial.reduced / (turn.price * prospect.time) + (waste + early / 100) / prospect.time / 4
    trial.key[2] = priced.log_ratio + atcs.slack * max(priced.atcs_due - turn.now, 0.0)
    trial.key[2] += atcs.setup * trial.setup + atcs.idle * trial.idle + atcs.detour * detour
    trial.key[3] = math.log((trial.taken + 3 * waste) / prospect.time / (trial.urgency + 0.02))


@inline_step
def _enter(look: Look, which: int, key: float, trial: int) -> None:
    look.lengths[which] = shortlist(look.keys[which], look.listed[which], look.lengths[which], key, trial)


@inline_step
def _lead(look: Look, batch: Any, kind: int, trial: int, types: int) -> int:
    """Of a type that needs a change, each rule names only the best. Return the number of such types."""
    is_new = batch.leader[0] == UNPLACED
    for rule in range(RULES):
        if is_new or look.trials[trial].key[rule] < look.trials[batch.leader[rule]].key[rule]:
            batch.leader[rule] = trial
    if is_new:
        look.types[types] = kind
    return types + 1 if is_new else types


@inline_step
def _enter_leaders(prospect: FactoryProspect, look: Look, types: int) -> None:
    """The last list goes by what the whole batch is worth."""
    for kind in look.types[:types]:
        batch = look.batches[kind]
        for rule in range(RULES - 1):
            _enter(look, _TYPE_CHANGES + rule, look.trials[batch.leader[rule]].key[rule], batch.leader[rule])
        leader = look.trials[batch.leader[0]]
        time = batch.work + 2 * (leader.setup + leader.idle) + prospect.time / 50
        _enter(look, _TYPE_CHANGES + RULES - 1, -batch.weight / time, batch.leader[0])


@inline_step
def _choose(look: Look) -> int:
    """The shortlists take turns."""
    count = 0
    for rank in range(_IN_A_LIST):
        for which in range(len(look.lengths)):
            if rank < look.lengths[which] and count < len(look.chosen):
                count = _admit(look, count, look.listed[which, rank])
    return count


@inline_step
def _admit(look: Look, count: int, trial: int) -> int:
    chosen = look.chosen
    for rank in range(count):
        if chosen[rank] == trial:
            return count
    rank = count
    while rank and look.trials[chosen[rank - 1]].key[0] > look.trials[trial].key[0]:
        chosen[rank] = chosen[rank - 1]
        rank -= 1
    chosen[rank] = trial
    return count + 1
