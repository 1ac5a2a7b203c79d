"""All that a user gives of a shop beyond due dates and weights, and its way to whole numbers."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints, Times
from horda._model.calendars import calendars_of, read_periods
from horda._model.jobs import BARRED, NO_TOOL, ONE_STAGE, UNDATED, Calendars, Links, Machines, Setups, Ticks
from horda._model.links import read_links, require_pins_fit
from horda._model.machines import Machine
from horda._model.processing import MOST_TIMES, Processing, read_processing
from horda._model.scaling import Durations
from horda._model.setups import GivenSetups, read_setups
from horda._model.tools import GivenTools, read_tools
from horda._model.values import (
    Numbers,
    Whose,
    as_amounts,
    as_column,
    is_blank,
    is_list,
    of_job,
    of_operation,
    refuse_first,
    require_one_each,
)

MOST_JOBS = 100_000
MOST_OPERATIONS = 500_000  # With links.

_NONE = Numbers(np.empty(0, np.int64), False)


class GivenShop(NamedTuple):
    """The arguments of `Instance` that make its jobs a shop, as they were given."""

    release: Any
    machines: Any
    setup_types: Any
    setups: Any
    first_setups: Any
    own_setups: Any
    after: Any
    waits: Any
    tools: Any
    tool_copies: Any


class _Parts(NamedTuple):
    """The stretches of `Durations.values`. An absent one is empty."""

    processing: Times
    release: Times
    free_from: Times
    waits: Times
    period_edges: Times
    setups: Times
    first_setups: Times
    own_setups: Times


class ShopTimes(Durations):
    """Processing times, release dates, the machines' states and calendars, waits and setups, on one scale."""

    def __init__(self, processing: Any, given: GivenShop) -> None:
        if hasattr(processing, "__len__"):
            _require_few_enough(len(processing), given)
        self.processing: Processing = read_processing(processing, given.machines)
        operations = self.processing.jobs
        _require_few_enough(operations, given)
        self.machines = self.processing.machines or (Machine("M1"),)
        self.release = None if given.release is None else as_column(given.release, "release date")
        if self.release:
            require_one_each(operations, len(self.release.values), "release date")
        self.setups: GivenSetups | None = None
        of_setups = given.setup_types, given.setups, given.first_setups, given.own_setups
        if any(each is not None for each in of_setups):
            labels = processing.index if hasattr(processing, "iloc") else None
            self.setups = read_setups(self.processing, *of_setups, labels)
        self.links = None if given.after is None else read_links(given.after, operations)
        self.waits = None if given.waits is None else _read_waits(given.waits, operations)
        self.tools: GivenTools | None = None
        if given.tools is not None or given.tool_copies is not None:
            self.tools = read_tools(given.tools, given.tool_copies, operations)
        self._periods = read_periods(self.machines)
        columns = [
            self.processing.times,
            self.release._replace(values=self.release.values.clip(min=0)) if self.release else _NONE,
            as_amounts([machine.free_from for machine in self.machines], "free_from", self._of_machine),
            self.waits or _NONE,
            self._periods.edges,
            self.setups.times if self.setups else _NONE,
            (self.setups and self.setups.first) or _NONE,
            (self.setups and self.setups.own) or _NONE,
        ]
        self.rounded = any(column.rounded for column in columns)
        self._ends = np.cumsum([len(column.values) for column in columns])[:-1]
        super().__init__(np.concatenate([column.values for column in columns]))

    def last_finish(self, values: Times) -> Any:
        """All jobs in a row after the last arrival or opening, each with its longest time, setup and wait."""
        parts = self._split(values)
        if choices := self.processing.choices:
            work = np.maximum.reduceat(parts.processing, choices.first[:-1]).sum()
        else:
            work = self._by_job(parts.processing).max(axis=1).sum()
        setup = max(parts.setups.max(initial=0), parts.first_setups.max(initial=0))
        work += parts.own_setups.sum() + parts.waits.sum()
        beginning = max(each.max(initial=0) for each in (parts.release, parts.free_from, parts.period_edges))
        return beginning + work + self.processing.jobs * setup

    def refuse_largest(self, complaint: str) -> None:
        for values, (what, whose) in zip(self._split(self.values), self._owners(), strict=False):
            refuse_first(values == self.values.max(), values, what, complaint, whose)

    def completed(self, scaled: Ticks) -> Ticks:
        """The jobs, from what `to_ticks` makes of these times."""
        parts = self._split(scaled.processing)
        jobs = scaled._replace(
            release=parts.release.copy() if parts.release.any() else None,
            setups=self._setups(parts),
            links=self._links(parts),
            calendars=self._calendars(parts),
            tools=self.tools.numbered() if self.tools else None,
        )
        least, machines = self._machines(parts, is_one_stage=jobs.features <= ONE_STAGE)
        has_pins = any(machine.pinned for machine in self.machines)
        is_plain = len(self.machines) == 1 and not parts.free_from.any() and not has_pins
        jobs = jobs._replace(processing=least, machines=None if is_plain else machines)
        if not jobs.features <= ONE_STAGE and jobs.times is None and not machines.choices:
            _require_few_choices(len(least), len(self.machines))
        if self.links and has_pins:
            require_pins_fit(self.links, self.processing, self.machines)
        return jobs

    def _machines(self, parts: _Parts, is_one_stage: bool) -> tuple[Ints, Machines]:
        """Each job's least time, and the machines. The solvers for one stage need the times as a table."""
        free_from, allowed = parts.free_from.copy(), self.processing.allowed
        if self.processing.choices:
            choices = self.processing.choices._replace(time=parts.processing.copy())
            least = choices.quickest
            if not is_one_stage or len(least) * len(free_from) > MOST_TIMES:
                return least, Machines(free_from, choices=choices)
            times = choices.as_table(len(free_from))
        elif allowed is None:
            return parts.processing.copy(), Machines(free_from)
        else:
            times = self._by_job(parts.processing)
            least = np.where(allowed, times, times.max(initial=0)).min(axis=1)
            times = np.where(allowed, times, BARRED)
        return least, Machines(free_from, times if np.any(times != least[:, None]) else None)

    def _links(self, parts: _Parts) -> Links | None:
        if self.links is None or len(self.links.earlier) == 0:
            return None
        waits = parts.waits.copy() if self.waits else np.zeros(self.processing.jobs, np.int64)
        return Links(self.links.earlier, self.links.later, waits)

    def _calendars(self, parts: _Parts) -> Calendars | None:
        closes, opens = parts.period_edges[::2], parts.period_edges[1::2]
        return calendars_of(self._periods.machine, closes, opens, len(self.machines))

    def _setups(self, parts: _Parts) -> Setups | None:
        times, first, added = parts.setups.copy(), parts.first_setups, parts.own_setups.copy()
        if self.setups is None or not (times.any() or first.any() or added.any()):
            return None
        types, size = self.setups.types, len(self.setups.names)
        tables = times.reshape(self.setups.tables, size, size) if self.setups.tables else None
        if self.setups.own:
            return Setups(types, first[types] + added, added, tables, self.setups.set_up_for)
        own = times if tables is None else np.zeros_like(types)
        return Setups(types, first[types] if self.setups.first else own, own, tables, self.setups.set_up_for)

    def _split(self, values: Times) -> _Parts:
        return _Parts(*np.split(values, self._ends))

    def _by_job(self, times: Times) -> Times:
        return times.reshape(-1, 1 if self.processing.allowed is None else len(self.machines))

    def _of_machine(self, machine: int) -> str:
        return f"of machine {self.machines[machine].name}"

    def _owners(self) -> Iterator[tuple[str, Whose]]:
        yield from [("processing time", self.processing.whose), ("release date", of_job)]
        yield from [("free_from", self._of_machine), ("wait", of_operation)]
        yield "edge", lambda at: f"of a closed period {self._of_machine(self._periods.machine[at // 2])}"
        if setups := self.setups:
            yield "setup", lambda at: setups.whose(at, self.machines)
            yield "first setup", lambda at: f"of type {setups.names[at]!r}"
            yield "own setup", of_job


def arguments_of(jobs: Ticks) -> dict[str, Any]:
    """The arguments of `Instance` for jobs that were drawn in whole numbers, on machines that stand ready."""
    arguments: dict[str, Any] = {
        "processing": jobs.processing,
        "due": jobs.due,
        "weights": jobs.weights,
        "release": jobs.release,
    }
    if jobs.times is not None:
        arguments["processing"] = np.where(jobs.times == BARRED, np.nan, jobs.times)
    if jobs.machines:
        arguments["machines"] = len(jobs.free_from)
    if not jobs.features <= ONE_STAGE:
        arguments |= _factory_arguments(jobs)
    if jobs.setups and jobs.setups.tables is not None:
        first = np.zeros(jobs.setups.tables.shape[1], np.int64)
        first[jobs.setups.types] = jobs.setups.first
        arguments |= {
            "setup_types": jobs.setups.types,
            "setups": jobs.setups.tables[0],
            "first_setups": first,
        }
    return arguments


def _factory_arguments(jobs: Ticks) -> dict[str, Any]:
    choices = jobs.choices
    pairs = list(zip(choices.machine.tolist(), choices.time.tolist(), strict=True))
    arguments: dict[str, Any] = {
        "processing": [dict(pairs[first:end]) for first, end in pairwise(choices.first.tolist())],
        "due": [None if due == UNDATED else due for due in jobs.due.tolist()],
    }
    if links := jobs.links:
        arguments["after"] = links.predecessors()
        arguments["waits"] = links.waits if links.waits.any() else None
        is_dated = jobs.due != UNDATED  # A drawn job ends with its only operation that has a due date.
        arguments["jobs"] = is_dated.cumsum() - is_dated
    if calendars := jobs.calendars:
        periods = list(zip(calendars.closes.tolist(), calendars.opens.tolist(), strict=True))
        arguments["machines"] = [
            Machine(f"M{number + 1}", closed=periods[first:end])
            for number, (first, end) in enumerate(pairwise(calendars.first_period.tolist()))
        ]
    if tools := jobs.tools:
        arguments["tools"] = [None if tool == NO_TOOL else tool for tool in tools.tool.tolist()]
        arguments["tool_copies"] = dict(enumerate(tools.copies.tolist()))
    return arguments


def _read_waits(waits: Any, operations: int) -> Numbers:
    filled = [0 if is_blank(wait) else wait for wait in waits] if is_list(waits) else waits
    column = as_amounts(filled, "wait", of_operation)
    require_one_each(operations, len(column.values), "wait")
    return column


def _require_few_enough(count: int, given: GivenShop) -> None:
    if given.after is not None and count > MOST_OPERATIONS:
        raise UsageError(f"With links there can be {MOST_OPERATIONS:,} operations at most, not {count:,}.")
    if given.after is None and count > MOST_JOBS:
        raise UsageError(
            f"With release dates, machines or setups there can be {MOST_JOBS:,} jobs at most, not {count:,}."
        )


def _require_few_choices(operations: int, machines: int) -> None:
    if operations * machines > MOST_TIMES:
        raise UsageError(
            f"{operations:,} operations that can each run on any of {machines:,} machines pass the limit of "
            f"{MOST_TIMES:,} times. Give each a mapping from its own machines to its times."
        )
