"""A factory's plan that is changed a little at a time. The timetable costs each change."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.limits import Limits
from horda._model.jobs import Ticks
from horda._model.machines import Machine
from horda._model.plan import Plan
from horda._model.timetable import Timetable, timetable

# Effort is counted, so that the same call gives the same plan if time allows. This is a second or two.
_EFFORT = 20_000_000
_EFFORT_OF_A_CALL = 1000


def linked_to(operation: int, neighbours: list[list[int]], counts: Callable[[int], bool]) -> set[int]:
    """An operation, and all that it reaches through neighbours that count."""
    found, waiting = {operation}, [operation]
    while waiting:
        new = set(filter(counts, neighbours[waiting.pop()])) - found
        found |= new
        waiting += new
    return found


class Rules:
    """What every plan of a factory must keep to, and the effort that is left for trying plans."""

    def __init__(self, jobs: Ticks, machines: Sequence[Machine]) -> None:
        self.jobs = jobs
        self.pins = {at: list(each.pinned) for at, each in enumerate(machines) if each.pinned}
        self.pinned = {each for pins in self.pins.values() for each in pins}
        self.running = [each.pinned[0] for each in machines if each.running and each.pinned]
        """These stay at the head of the order, where they get their tools first."""
        none: list[list[int]] = [[] for _ in jobs.due]
        self.predecessors = jobs.links.predecessors() if jobs.links else none
        self.successors = jobs.links.successors() if jobs.links else none
        self._choices = jobs.choices
        self.renew(Limits())

    def renew(self, limits: Limits) -> None:
        self._effort, self._limits = _EFFORT, limits

    @property
    def is_spent(self) -> bool:
        return self._effort <= 0 or self._limits.seconds_left <= 0

    @property
    def tries_left(self) -> int:
        return self._effort // (len(self.jobs.due) + _EFFORT_OF_A_CALL)

    def choices(self, operation: int) -> dict[int, int]:
        """Its time on each of its machines."""
        own = slice(*self._choices.first[operation : operation + 2])
        return dict(zip(self._choices.machine[own].tolist(), self._choices.time[own].tolist(), strict=True))

    def draft(self, plan: Plan) -> "FactoryDraft | None":
        """None if the plan breaks a link or a pin."""
        self._effort -= len(plan.order) + _EFFORT_OF_A_CALL
        place, links = _places(plan.order), self.jobs.links
        if links and np.any(place[links.earlier] > place[links.later]):
            return None
        if plan.order[: len(self.running)].tolist() != self.running:
            return None
        machines = plan.machine[plan.order]
        if any(plan.order[machines == at][: len(pins)].tolist() != pins for at, pins in self.pins.items()):
            return None
        return FactoryDraft(self, plan, timetable(self.jobs, plan))

    def ready(self, operation: int, finish: Ints) -> int:
        """When an operation is released, and those that it follows have finished and waited."""
        release, links = self.jobs.release, self.jobs.links
        arrivals = [finish[each] + links.waits[each] for each in self.predecessors[operation] if links]
        return int(max([0 if release is None else release[operation], *arrivals]))

    def running_first(self, order: Ints) -> Ints:
        return np.append(self.running, order[~np.isin(order, self.running)]).astype(np.int64)


class FactoryDraft:
    """It never changes. Its methods return other plans, which `Rules.draft` checks and costs."""

    def __init__(self, rules: Rules, plan: Plan, table: Timetable) -> None:
        self.rules, self.plan, self.table = rules, plan, table

    @property
    def cost(self) -> int:
        return self.table.cost

    @cached_property
    def place(self) -> Ints:
        """By operation: where it stands in the order."""
        return _places(self.plan.order)

    @cached_property
    def sequences(self) -> list[Ints]:
        return self.plan.sequences(len(self.rules.jobs.free_from))

    def by_start(self) -> "FactoryDraft":
        """The same times with the order sorted by them, so that near places are near in time."""
        order, tools = self.plan.order, self.rules.jobs.tools
        plan = self.plan._replace(
            order=self.rules.running_first(order[self.table.start[order].argsort(kind="stable")])
        )
        if tools is None or tools.copies.max() == 1:
            return FactoryDraft(self.rules, plan, self.table)
        other = self.rules.draft(plan)
        return other if other and np.array_equal(other.table.finish, self.table.finish) else self

    def between(self, operation: int, machine: int, before: int | None, after: int | None) -> Plan:
        """With an operation between two others of a machine, and as near to its old place as that allows."""
        lowest = len(self.rules.running) if before is None else self.place[before] + 1
        highest = len(self.place) if after is None else self.place[after]
        return self.moved(operation, machine, int(np.clip(self.place[operation], lowest, highest)))

    def moved(self, operation: int, machine: int, place: int) -> Plan:
        """With an operation before the one at a place. Those that it is linked to go along if they must."""
        old, rules = self.place[operation], self.rules
        low, high = min(old, place), max(old + 1, place)
        neighbours = rules.predecessors if place <= old else rules.successors
        group = linked_to(operation, neighbours, lambda each: low <= self.place[each] < high)
        order, machines = self.plan.order.copy(), self.plan.machine.copy()
        stretch = order[low:high]
        goes = np.isin(stretch, list(group))
        order[low:high] = stretch[np.argsort(~goes if place <= old else goes, kind="stable")]
        machines[operation] = machine
        return Plan(order, machines)

    def rushed(self, operations: Iterable[int], since: int) -> Plan:
        """With some operations each next on the machine that would finish it first, from a time on."""
        table, machines = self.table, self.plan.machine.copy()
        keys, finish = table.start.astype(float), table.finish.copy()
        for each in sorted(operations, key=self.place.__getitem__):
            ready = max(since, self.rules.ready(each, finish))
            offers = [
                (start + time, start, machine)
                for machine, time in self.rules.choices(each).items()
                for start in [self._free_after(machine, ready, each)]
            ]
            finish[each], keys[each], machines[each] = min(offers)
            keys[each] -= 0.5
        order = self.plan.order
        return Plan(self.rules.running_first(order[keys[order].argsort(kind="stable")]), machines)

    def _free_after(self, machine: int, time: int, newcomer: int) -> int:
        """When a machine has finished its pinned operations, and whatever it has begun by a time."""
        sequence = self.sequences[machine]
        sequence = sequence[sequence != newcomer]
        begun = max(int(self.table.start[sequence].searchsorted(time)), len(self.rules.pins.get(machine, ())))
        free = self.table.finish[sequence[begun - 1]] if begun else self.rules.jobs.free_from[machine]
        return int(max(time, free))


def _places(order: Ints) -> Ints:
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    return place
