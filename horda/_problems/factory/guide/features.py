"""What the network sees of each candidate, in the order of `FEATURES`. Stored models depend on every figure.

Times count in usual operations, and costs in the price of one. The factors bring what matters to about 1,
and the caps keep a factory of any size within what training saw.
"""

import math
from typing import Any

import numpy as np

from horda._kernels.arrays import Floats, Floats32
from horda._kernels.decorators import inline_step, step, vector_step
from horda._learning.decisions import FeatureValues, append, within
from horda._model.jobs import NO_TOOL
from horda._problems.factory.factory import Factory
from horda._problems.factory.floor import FactoryFloor, ready_time, timing_of
from horda._problems.factory.guide.candidates import Look, MachineTurn
from horda._problems.factory.guide.prospect import FactoryProspect, cost_of_finish, cost_to_go, price_from
from horda._problems.factory.shifts import shift_at

_MOST_MACHINES_SEEN = 8  # Of an operation's choices.


@inline_step
def of_the_moment(
    factory: Factory,
    floor: FactoryFloor,
    prospect: FactoryProspect,
    turn: MachineTurn,
    queued: float,
    waits: int,
) -> FeatureValues:
    machine, usual = turn.machine, prospect.time
    left = (len(floor.order) - floor.placed[0]) / len(floor.machines)
    later = price_from(prospect, machine, turn.worked + 8 * usual, 2 * usual)
    shift = factory.shifts[shift_at(factory.shifts, floor.machines[machine].shift, turn.now)]
    avoidable = prospect.avoidable / (prospect.weight * prospect.turn)
    return (
        math.log(min(left, 300.0) / 20),
        math.log(min(turn.price / (prospect.weight * prospect.machines[machine].stretch), 100.0) / 2),
        4 * (price_from(prospect, machine, turn.worked, 2 * usual) - later) / (2 * usual * turn.price),
        math.log(turn.price / prospect.price),
        2 * prospect.setup / usual,
        min(queued / usual, 30.0) / 3,
        float(min(waits, 4)),
        min((shift.closes - turn.now) / usual, 6.0) / 2,
        min(math.log1p(avoidable), 8.0) / 2 - 2,
        min(math.log(avoidable / len(prospect.left) + 0.01), 3.0),
    )


@step
def describe(
    factory: Factory,
    floor: FactoryFloor,
    prospect: FactoryProspect,
    turn: MachineTurn,
    look: Look,
    count: int,
    queued: Floats,
    rank: int,
    row: Floats32,
) -> None:
    """Fill in the features of one of ``count`` operations, from the one after `is_wait` on."""
    trial = look.trials[look.chosen[rank]]
    choice = factory.choices[trial.choice]
    column = append(row, 0, _on_the_machine(factory, floor, prospect, turn, choice, trial))
    column = append(row, column, _by_its_dates(prospect, turn, choice.operation, trial))
    column = append(row, column, _by_its_costs(factory, prospect, turn, choice.operation, trial))
    column = append(
        row, column, _of_its_next(factory, floor, prospect, turn, queued, choice.operation, trial)
    )
    column = append(
        row, column, _of_its_type(prospect, look.batches[factory.shop.jobs[choice.operation].type], trial)
    )
    column = append(row, column, _elsewhere(factory, floor, prospect, choice, trial))
    behind = (
        _behind(look, count, trial, 0),
        4 * _behind(look, count, trial, 1),
        _behind(look, count, trial, 2),
        _behind(look, count, trial, 3),
        2.0 if _behind(look, count, trial, 2) == 0 else 0.0,
    )
    append(row, column, (*behind, rank / 2))


@vector_step
def squash(row: Floats32) -> None:
    """Small values stay as they are, and large ones count by their root."""
    one, most = np.float32(1), np.float32(200)
    for at in range(len(row)):
        value = min(max(row[at], -most), most)
        row[at] = (value + value) / (one + math.sqrt(one + abs(value + value)))


@inline_step
def _on_the_machine(
    factory: Factory,
    floor: FactoryFloor,
    prospect: FactoryProspect,
    turn: MachineTurn,
    choice: Any,
    trial: Any,
) -> FeatureValues:
    job, usual = factory.shop.jobs[choice.operation], prospect.time
    weight = math.log(prospect.operations[choice.operation].weight / prospect.weight + 0.02)
    return (
        math.log(choice.time / usual + 0.02),
        2 * weight,
        weight - math.log(trial.taken / usual),
        8 * trial.setup / usual,
        1.0 if prospect.setup > 0 and job.type == floor.machines[turn.machine].type else 0.0,
        10 * trial.idle / usual,
        8 * (choice.time - job.quickest) / usual,
        min(max(trial.finish - turn.now - trial.taken, 0.0) / prospect.turn, 20.0),
        0.0 if factory.operations[choice.operation].tool == NO_TOOL else 1.0,
    )


@inline_step
def _by_its_dates(prospect: FactoryProspect, turn: MachineTurn, each: int, trial: Any) -> FeatureValues:
    priced = prospect.operations[each]
    slack, early = (priced.due - trial.finish) / prospect.turn, (priced.target - turn.now) / prospect.turn
    return (
        within(slack / 2, 20.0),
        within(slack, 2.0),
        within(slack / (priced.steps_after + 1), 8.0),
        min(priced.steps_after, 16.0) / 3,
        min(priced.work_after / prospect.time, 16.0) / 3,
        within(early / 3, 20.0),
        within(20 * early * prospect.turn / (prospect.span + 20 * prospect.turn), 2.0),
        min(priced.spread / prospect.turn / 4, 10.0),
        within((priced.atcs_start - turn.now) / prospect.turn / 3, 20.0),
        within((priced.atcs_start - turn.now) / prospect.turn * 2, 2.0),
        within(priced.atcs_lateness / prospect.turn / 2, 8.0),
    )


@inline_step
def _by_its_costs(
    factory: Factory, prospect: FactoryProspect, turn: MachineTurn, each: int, trial: Any
) -> FeatureValues:
    length, weight = prospect.turn, prospect.weight
    at_once, onward = (
        cost_to_go(prospect, each, turn.now),
        cost_of_finish(factory, prospect, each, trial.finish),
    )
    later = cost_of_finish(factory, prospect, each, trial.finish + 8 * length)
    return (
        4 * trial.reduced / (turn.price * prospect.time),
        within(4 * trial.reduced / (turn.price * trial.taken), 20.0),
        3 * (cost_to_go(prospect, each, turn.now + length) - at_once) / (weight * length),
        3 * (cost_to_go(prospect, each, turn.now + 4 * length) - at_once) / (weight * 4 * length),
        3 * (cost_to_go(prospect, each, turn.now + 16 * length) - at_once) / (weight * 16 * length),
        2 * trial.urgency,
        2 * (later - onward) / (weight * 8 * length),
        math.log((trial.urgency + 0.02) * prospect.time / trial.taken),
    )


@inline_step
def _of_its_next(
    factory: Factory,
    floor: FactoryFloor,
    prospect: FactoryProspect,
    turn: MachineTurn,
    queued: Floats,
    each: int,
    trial: Any,
) -> FeatureValues:
    """The most urgent successor, and the queues that it would meet."""
    successor, usual, wait = prospect.operations[each].next, prospect.time, factory.operations[each].wait
    if successor == each:
        return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    operation, job, arrives = factory.operations[successor], factory.shop.jobs[successor], trial.finish + wait
    machines = min(operation.end_choice - operation.first_choice, _MOST_MACHINES_SEEN)
    free, queue, price, keeps_type = math.inf, 0.0, 0.0, 0.0
    for number in range(operation.first_choice, operation.first_choice + machines):
        machine = factory.choices[number].machine
        state = floor.machines[machine]
        shift = factory.shifts[state.shift]
        free, queue = min(free, float(state.free)), queue + queued[machine]
        price += price_from(prospect, machine, shift.worked + max(state.free - shift.opens, 0), usual)
        if prospect.setup > 0 and state.type == job.type:
            keeps_type = 1.0
    others = max(prospect.operations[successor].not_before, ready_time(factory, floor, successor)) - arrives
    return (
        1.0,
        within(2 * (free - arrives) / prospect.turn, 8.0),
        min(queue / machines / usual, 20.0) / 2,
        math.log(price / machines / (usual * turn.price) + 0.1),
        math.log(job.quickest / usual + 0.02),
        keeps_type,
        within(others / prospect.turn / 2, 8.0) if floor.awaited[successor] > 1 or others > 0 else -2.0,
        min(wait / prospect.turn, 8.0),
    )


@inline_step
def _of_its_type(prospect: FactoryProspect, batch: Any, trial: Any) -> FeatureValues:
    if prospect.setup == 0:
        return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    weight, work = batch.weight / prospect.weight, batch.work / prospect.time
    return (
        min(batch.count, 40.0) / 4,
        batch.urgent,
        weight,
        work,
        2 * math.log((weight + 0.01) / (work + trial.setup / prospect.time + 0.02)),
        min(8 * trial.setup / (batch.work + prospect.time / 10), 20.0),
    )


@inline_step
def _elsewhere(
    factory: Factory, floor: FactoryFloor, prospect: FactoryProspect, choice: Any, trial: Any
) -> FeatureValues:
    """The other machines: how much sooner one would finish it, and with how little setup."""
    operation, kind = factory.operations[choice.operation], factory.shop.jobs[choice.operation].type
    others = min(operation.end_choice - operation.first_choice - 1, _MOST_MACHINES_SEEN)
    if others == 0:
        return 0.0, -8.0, 0.0, 0.0
    ready, sooner, setup, alike = ready_time(factory, floor, choice.operation), -math.inf, math.inf, 0.0
    for number in range(operation.first_choice, operation.first_choice + others + 1):
        other = factory.choices[number]
        if other.machine != choice.machine:
            timing = timing_of(factory, floor, other, ready)
            sooner, setup = max(sooner, float(trial.finish - timing.finish)), min(setup, float(timing.setup))
            if prospect.setup > 0 and floor.machines[other.machine].type == kind:
                alike = 2.0
    return (
        others / 2,
        within(3 * sooner / prospect.turn, 8.0),
        8 * (setup - trial.setup) / prospect.time,
        alike,
    )


@inline_step
def _behind(look: Look, count: int, trial: Any, rule: int) -> float:
    """How far a candidate is behind the best by one rule."""
    least = math.inf
    for other in look.chosen[:count]:
        least = min(least, look.trials[other].key[rule])
    return min(trial.key[rule] - least, 30.0)
