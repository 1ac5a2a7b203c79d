"""Why a job is late: follows the chain of what it waited for, back to the start of the plan."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from horda._explaining.gauge import Gauge
from horda._kernels.arrays import Ints
from horda._model.joblist import JobList
from horda._model.jobs import NO_TOOL
from horda._model.plan import NO_OPERATION
from horda._model.solution import Solution

Reason = Literal["work", "setup", "material", "wait", "predecessor", "machine", "tool", "closed"]

_MOST_NAMED = 3
_MOST_OTHER_STEPS = 200  # Of other jobs, which one chain is followed through.


class Cause(NamedTuple):
    """One part of a job's time in the shop."""

    reason: Reason
    time: float
    name: Any = None
    """The machine, the tool or the job that it waits for."""
    behind: tuple[Any, ...] = ()
    """In its longest wait there: the last few jobs before it."""
    ahead: int = 0
    """How many operations went before it in that wait."""


class Explanation(NamedTuple):
    """The times of the `causes` add up to `time_in_shop`, which runs from the start of the plan."""

    job: Any
    tardiness: float
    time_in_shop: float
    causes: list[Cause]
    """The longest first."""


class _Waits(NamedTuple):
    """All operations by their machine or tool, and then in turn. Each waited for those of a stretch."""

    operations: Ints
    first: Ints
    end: Ints


class Chains:
    """Splits each operation's time from its arrival to its finish, and notes what it arrived after."""

    def __init__(self, jobs: JobList, solution: Solution, gauge: Gauge) -> None:
        self._jobs, self._solution, self._gauge, self._names = jobs, solution, gauge, jobs._job_names
        ticks, plan, table = jobs._ticks, solution._plan, solution._timetable
        self._arrival, self._source = _arrivals(solution)
        before = plan.before_on_machine()
        free = np.where(before == NO_OPERATION, ticks.free_from[plan.machine], table.finish[before])
        has_machine = free.clip(self._arrival, table.start)
        has_tool = table.setup_start.clip(has_machine, table.start)
        moments = np.array([self._arrival, has_machine, has_tool, table.start, table.finish])
        for machine, sequence in enumerate(plan.sequences(len(ticks.free_from)) if ticks.calendars else ()):
            moments[:, sequence] = ticks.closed(machine).outside(moments[:, sequence])
        self._parts = np.diff(moments, axis=0).T
        self._closed = table.finish - self._arrival - self._parts.sum(axis=1)
        self._at_machine = _queue(plan.machine, plan.order, table.finish, self._arrival, has_machine)
        tools = ticks.tools.tool if ticks.tools else np.full_like(before, NO_TOOL)
        self._at_tool = _queue(tools, plan.order, table.finish, has_machine, has_tool)

    def explanations(self, operations: Sequence[int]) -> list[Explanation]:
        """Of the jobs that end with these."""
        gauge, table = self._gauge, self._solution._timetable
        found = []
        for last, left_out in zip(
            operations, gauge.closed_until(table.finish[operations]).tolist(), strict=True
        ):
            causes = self._causes(last)
            causes += [Cause("closed", left_out)] if left_out else []
            causes.sort(key=lambda cause: -cause.time)
            tardiness, worked = (gauge.lengths(int(each[last])) for each in (table.tardiness, table.finish))
            found.append(
                Explanation(self._names[last], tardiness, worked + left_out if left_out else worked, causes)
            )
        return found

    def _causes(self, last: int) -> list[Cause]:
        stretches: dict[tuple[Reason, Any], list[tuple[int, int]]] = {}
        for reason, name, time, operation in self._chain(last):
            if time:
                stretches.setdefault((reason, name), []).append((int(time), operation))
        causes = []
        for (reason, name), own in stretches.items():
            cause = Cause(reason, self._gauge.lengths(sum(time for time, _ in own)), name)
            if reason in ("machine", "tool"):
                queue, operation = self._at_machine if reason == "machine" else self._at_tool, max(own)[1]
                ahead = queue.operations[queue.first[operation] : queue.end[operation]]
                nearest = dict.fromkeys(self._names[each] for each in ahead[-_MOST_NAMED:][::-1].tolist())
                cause = cause._replace(behind=tuple(nearest), ahead=len(ahead))
            causes.append(cause)
        return causes

    def _chain(self, last: int) -> Iterator[tuple[Reason, Any, int, int]]:
        """Yield each stretch with its operation. It ends at a job that is late itself."""
        jobs, table, names = self._jobs, self._solution._timetable, self._names
        has_labels, each, others = jobs.jobs is not None, last, 0
        while True:
            is_own = names[each] == names[last] if has_labels else True
            for_machine, for_tool, setup, work = self._parts[each].tolist()
            yield "machine", jobs.machines[self._solution.machine[each]].name, for_machine, each
            yield "tool", jobs.tools and jobs.tools[each], for_tool, each
            yield "closed", None, self._closed[each], each
            if is_own:
                yield "setup", None, setup, each
                yield "work", None, work, each
            else:
                yield "predecessor", names[each], setup + work, each
            if (source := int(self._source[each])) == NO_OPERATION:
                yield "material", None, self._arrival[each], each
                return
            yield "wait", None, self._arrival[each] - table.finish[source], each
            each, others = source, others + (not is_own)
            if table.tardiness[each] or others > _MOST_OTHER_STEPS:
                yield "predecessor", names[each], table.finish[each], each
                return


def _arrivals(solution: Solution) -> tuple[Ints, Ints]:
    """By operation: when it could start, and the one that it waited for last, unless that is its release."""
    jobs, finish = solution.instance._ticks, solution._timetable.finish
    arrival = np.zeros_like(finish) if jobs.release is None else jobs.release.copy()
    source = np.full_like(finish, NO_OPERATION)
    if links := jobs.links:
        ready = finish[links.earlier] + links.waits[links.earlier]
        np.maximum.at(arrival, links.later, ready)
        is_last = ready == arrival[links.later]
        source[links.later[is_last]] = links.earlier[is_last]
    return arrival, source


def _queue(resource: Ints, order: Ints, finish: Ints, since: Ints, until: Ints) -> _Waits:
    """Each operation waited for those that left its resource after one time, and by another."""
    operations = order[np.lexsort((finish[order], resource[order]))]
    first, end = np.zeros((2, len(order)), np.int64)
    edges = np.flatnonzero(np.diff(resource[operations])) + 1
    for offset, own in zip([0, *edges], np.split(operations, edges), strict=True):
        first[own] = offset + finish[own].searchsorted(since[own], "right")
        end[own] = np.minimum(
            offset + finish[own].searchsorted(until[own], "right"), offset + np.arange(len(own))
        )
    return _Waits(operations, np.minimum(first, end), end)
