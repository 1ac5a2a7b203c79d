"""Builds a plan by letting each machine, when it is free, take the most pressing operation of its queue.

A machine that would rather wait for an operation looks again whenever another arrives.
"""

import math
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, kernel
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._model.plan import Plan
from horda._problems.factory.factory import Factory
from horda._problems.factory.floor import UNPLACED, FactoryFloor, new_floor, pins_allow, timing_of
from horda._problems.factory.queues import (
    Queues,
    drop_placed,
    first_awake,
    needs_machine_from,
    new_queues,
    start_next,
)
from horda._problems.factory.shifts import NEVER

# Of one queue for one decision, and in all if each choice causes one. Long queues would take quadratic time.
_LOOKS_A_DECISION, _LOOKS_IN_ALL = (20, 2000), 2.5e8
_STEPS_A_PLAN, _STEPS_AN_OPERATION = 30_000, 50  # For all that is done around the kernel.


class DispatchRule(NamedTuple):
    """The operation with the least key goes first. Its own key rises with each of these, at these rates."""

    slack: float = 0.0
    """The time until it is due to start."""
    setup: float = 0.0
    idle: float = 0.0
    """The time for which the machine would wait for it."""
    detour: float = 0.0
    """What it takes longer than on its quickest machine."""


class Dispatcher:
    """`steps` counts the work of all its plans."""

    def __init__(self, factory: Factory) -> None:
        self._factory, self._steps = factory, np.zeros(1, np.int64)
        self._most_looks = int(np.clip(_LOOKS_IN_ALL / len(factory.choices), *_LOOKS_A_DECISION))

    @property
    def steps(self) -> int:
        return int(self._steps[0])

    def plan(self, keys: Floats, rule: DispatchRule, limits: Limits, due: Floats | None = None) -> Plan:
        """``due`` says when each operation is due to start, for a rule that counts slack."""
        factory, floor, looks = self._factory, new_floor(self._factory), self._most_looks
        queues = new_queues(factory, floor, keys, due)
        rule = DispatchRule(*map(float, rule))
        self._steps += _STEPS_A_PLAN + _STEPS_AN_OPERATION * len(keys)
        limits.run(
            lambda steps: _dispatch(factory, floor, queues, rule, looks, self._steps, self.steps + steps)
        )
        return floor.plan()


@kernel
def _dispatch(
    factory: Factory,
    floor: FactoryFloor,
    queues: Queues,
    rule: DispatchRule,
    most_looks: int,
    steps: Ints,
    until: int,
) -> int:
    while floor.placed[0] < len(floor.order):
        if steps[0] > until:
            return PAUSED
        machine = first_awake(queues)
        chosen, looked_at = _most_pressing(factory, floor, queues, rule, most_looks, machine)
        steps[0] += len(queues.wakes) // 4 + 2 * looked_at
        if chosen == UNPLACED:
            queues.wakes[machine] = NEVER
            continue
        choice = factory.choices[chosen]
        ready = queues.waiting[choice.operation].ready
        timing = timing_of(factory, floor, choice, ready)
        if needs_machine_from(timing, ready) > queues.wakes[machine]:
            queues.wakes[machine] = needs_machine_from(timing, ready)
            continue
        start_next(factory, floor, queues, choice, timing)
    return DONE


@inline_step
def _most_pressing(
    factory: Factory, floor: FactoryFloor, queues: Queues, rule: DispatchRule, most_looks: int, machine: int
) -> tuple[int, int]:
    """The choice that a machine makes, or `UNPLACED`, and how many it has looked at."""
    now, first, end = queues.wakes[machine], queues.first[machine], queues.first[machine]
    chosen, least = UNPLACED, math.inf
    while end < queues.end[machine] and (chosen == UNPLACED or end - first < most_looks):
        choice = factory.choices[queues.choices[end]]
        each, waiting = choice.operation, queues.waiting[choice.operation]
        for_slack = rule.slack * max(waiting.due - now, 0.0)
        if waiting.least_key + for_slack >= least:
            break
        key = waiting.key + for_slack
        if key < least and floor.machine[each] == UNPLACED and pins_allow(factory, floor, each, machine):
            timing = timing_of(factory, floor, choice, waiting.ready)
            key += rule.setup * timing.setup + rule.detour * (choice.time - factory.shop.jobs[each].quickest)
            key += rule.idle * max(needs_machine_from(timing, waiting.ready) - now, 0)
            if key < least:
                chosen, least = queues.choices[end], key
        end += 1
    drop_placed(factory, floor, queues, machine, end)
    return chosen, end - first
