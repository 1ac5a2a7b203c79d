"""Takes out the pinned operations whose times are the same in every plan.

They leave their machines in a new state, and release the operations that follow them. A pinned operation
stays if it follows one that stays, or may have to wait for a tool. The solver then gets its pin. One that
is running has its tool already.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._model.jobs import NO_TOOL, NOT_PINNED, Machines, Ticks
from horda._model.machines import Machine
from horda._model.plan import Plan
from horda._model.timetable import timetable


class Settled(NamedTuple):
    """The operations that were taken out, in an order in which they can run."""

    order: Ints
    machine: Ints
    """By place in that order."""
    cost: int


def settle_pins(jobs: Ticks, machines: Sequence[Machine]) -> tuple[Ticks, Settled]:
    """The shop that comes back still holds the settled operations."""
    pinned = [machine.pinned for machine in machines]
    if not any(pinned):
        return jobs, Settled(np.zeros(0, np.int64), np.zeros(0, np.int64), 0)
    running = {each.pinned[0] for each in machines if each.running and each.pinned}
    order, machine = _never_waiting(jobs, pinned, running)
    table = timetable(jobs.taken(order), Plan(np.arange(len(order)), machine))
    finish = np.zeros_like(jobs.due)
    finish[order] = table.finish
    sequences = [order[machine == each] for each in range(len(pinned))]
    jobs = jobs.after(sequences, finish)._replace(tools=jobs.tools and jobs.tools.after(order, finish))
    if links := jobs.links:
        release = np.zeros_like(jobs.due) if jobs.release is None else jobs.release.copy()
        is_met = np.isin(links.earlier, order)
        np.maximum.at(release, links.later[is_met], (finish + links.waits)[links.earlier[is_met]])
        jobs = jobs._replace(release=release)
    left = [pins[len(sequence) :] for pins, sequence in zip(pinned, sequences, strict=True)]
    return _with_pins(jobs, left) if any(left) else jobs, Settled(order, machine, table.cost)


def _never_waiting(jobs: Ticks, pinned: Sequence[Sequence[int]], running: set[int]) -> tuple[Ints, Ints]:
    """The pinned operations that await no tool and follow only others of their kind, and their machines."""
    predecessors = jobs.links.predecessors() if jobs.links else None
    machine_of: dict[int, int] = {}

    def is_settled(operation: int) -> bool:
        if jobs.tools and jobs.tools.tool[operation] != NO_TOOL and operation not in running:
            return False
        return predecessors is None or all(each in machine_of for each in predecessors[operation])

    left, before = [list(map(int, reversed(pins))) for pins in pinned], -1
    while before < len(machine_of):
        before = len(machine_of)
        for machine, pins in enumerate(left):
            while pins and is_settled(pins[-1]):
                machine_of[pins.pop()] = machine
    return np.array(list(machine_of), np.int64), np.array(list(machine_of.values()), np.int64)


def _with_pins(jobs: Ticks, pinned: Sequence[Sequence[int]]) -> Ticks:
    """Each pinned operation keeps only the choice of its own machine."""
    place, pinned_to = np.full((2, len(jobs.due)), NOT_PINNED)
    for machine, pins in enumerate(pinned):
        place[list(pins)], pinned_to[list(pins)] = np.arange(len(pins)), machine
    choices = jobs.choices
    required = pinned_to[choices.operation]
    choices = choices.where((required == NOT_PINNED) | (required == choices.machine))
    machines = Machines(jobs.free_from, choices=choices)
    return jobs._replace(processing=choices.quickest, machines=machines, pins=place)
