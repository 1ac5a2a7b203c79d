"""A set of jobs to plan."""

import dataclasses
from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._base.frozen import FrozenArray
from horda._kernels.arrays import Ints, Times
from horda._model.choices import Choices
from horda._model.documents import as_json
from horda._model.given_plans import as_plan
from horda._model.jobs import BARRED, NO_TYPE, Features, Ticks
from horda._model.links import Pairs
from horda._model.machines import Machine
from horda._model.plan import Plan
from horda._model.processing import has_mappings, has_rows, unrolled
from horda._model.routings import arguments_for
from horda._model.scaling import Durations, Scale, to_ticks
from horda._model.shop import GivenShop, ShopTimes, arguments_of
from horda._model.timetable import Timetable, timetable
from horda._model.tools import GivenTools
from horda._model.values import (
    Numbers,
    as_amounts,
    as_column_with_blanks,
    as_labels,
    is_blank,
    is_list,
    refuse_other_labels,
    require_one_each,
)


class Instance:
    """Operations that each run once, on a machine that runs one at a time. It cannot be changed.

    Without ``after``, each operation is a whole job. One starts when it is released, those that it follows
    have finished and waited, and its machine has finished the operation before and the setup between the two.

    Parameters
    ----------
    processing
        How long each job takes: a list, array or Series of numbers, none negative. Or a row for each job
        with its time on each machine, and None where it cannot run. Or a mapping for each, from the name of
        each machine that can run it to its time there.
    due
        When each job is due, in the same unit, or None. A negative due date is already overdue.
    weights
        What each job costs for each unit of time that it is late: numbers, none negative. By default 1.
    release
        When each job can start. By default 0.
    machines
        A count, or a list of `Machine`. By default one, or those that ``processing`` names.
    setup_types
        Each job's row in ``setups``, or its label if that is a DataFrame or a mapping of pairs. By default
        each job is a type of its own.
    setups
        A square table, from the row's type to the column's; a list of one table for each machine; one number
        for any change of type; or a time for each job, which it pays unless it follows one of its type.
    first_setups
        By type: the setup before the first job of a machine that is set up for nothing. By default 0, or the
        job's own.
    own_setups
        A time for each job, which it always pays on top of the changeover that ``setups`` gives.
    after
        For each operation, the indices of those that it follows.
    waits
        For each operation, the time from its finish until those that follow it may start. By default 0.
    tools
        For each operation, the label of the tool that it holds from the start of its setup, or None.
    tool_copies
        A mapping from a tool's label to how many there are. By default 1.
    jobs
        For each operation, the label of its job. It is shown in the outputs, and does not change the plan.

    Raises
    ------
    UsageError
        If the lengths differ, a value is unusable, or Series hold their labels in different orders.
    """

    _machines: tuple[Machine, ...] = (Machine("M1"),)
    _type_names: tuple[Any, ...] | None = None
    _scale: Scale
    _links: Pairs | None = None
    _choices: Choices | None = None  # If the times came as mappings, which `_arrays` then holds in a row.
    _tools: GivenTools | None = None
    _job_labels: tuple[Any, ...] | None = None
    _known_until: float | None = None  # Where weekly hours that were written out as closed periods end.

    def __init__(
        self,
        processing: Iterable[Any],
        due: Iterable[Any],
        *,
        weights: Iterable[Any] | None = None,
        release: Iterable[Any] | None = None,
        machines: int | Iterable[Machine | str] | None = None,
        setup_types: Iterable[Any] | None = None,
        setups: Any = None,
        first_setups: Any = None,
        own_setups: Iterable[Any] | None = None,
        after: Iterable[Any] | None = None,
        waits: Iterable[Any] | None = None,
        tools: Iterable[Any] | None = None,
        tool_copies: Mapping[Any, int] | None = None,
        jobs: Iterable[Any] | None = None,
    ) -> None:
        by_job = {"processing time": processing, "due date": due, "weight": weights, "release date": release}
        one_each = setups if getattr(setups, "ndim", 0) == 1 else None
        by_job |= {"setup type": setup_types, "setup": one_each, "own setup": own_setups}
        refuse_other_labels(by_job | {"link": after, "wait": waits, "tool": tools, "job label": jobs})
        processing = unrolled(processing)
        further = GivenShop(
            release, machines, setup_types, setups, first_setups, own_setups, after, waits, tools, tool_copies
        )
        is_shop = (
            has_rows(processing) or has_mappings(processing) or any(each is not None for each in further)
        )
        shop = ShopTimes(processing, further) if is_shop else None
        lengths = shop.processing.times if shop else as_amounts(processing, "processing time")
        count = shop.processing.jobs if shop else len(lengths.values)
        # Among whole jobs a NaN is more likely a slip than a choice.
        dates, is_undated = as_column_with_blanks(due, "due date", nan_is_blank=after is not None)
        require_one_each(count, len(dates.values), "due date")
        costs = None if weights is None else _read_weights(weights, is_undated)
        self._set_ticks(shop or Durations(lengths.values), dates, is_undated, costs)
        if (shop or lengths).rounded or dates.rounded or (costs and costs.rounded):
            self._scale = self._scale._replace(rounded=True)
        arrays = {
            "processing": lengths.values,
            "due": np.where(is_undated, np.nan, dates.values) if is_undated.any() else dates.values,
            "weights": costs.values if costs else None,
        }
        if shop:
            arrays |= self._take_in(shop)
        self._arrays = {name: FrozenArray(array) for name, array in arrays.items() if array is not None}
        if jobs is not None:
            self._job_labels = as_labels(jobs, "job label", count)

    @staticmethod
    def from_routings(
        routings: Iterable[Iterable[Mapping[Any, Any]]],
        due: Iterable[Any],
        weights: Iterable[Any] | None = None,
        release: Iterable[Any] | None = None,
        *,
        machines: int | Iterable[Machine | str] | None = None,
        setup_types: Iterable[Any] | None = None,
        setups: Any = None,
        first_setups: Any = None,
        own_setups: Iterable[Any] | None = None,
        waits: Iterable[Any] | None = None,
        tools: Iterable[Any] | None = None,
        tool_copies: Mapping[Any, int] | None = None,
        jobs: Iterable[Any] | None = None,
    ) -> "Instance":
        """Make an instance of jobs whose steps run one after another. Its operations are those steps in turn.

        Parameters
        ----------
        routings
            For each job, a list of its steps. A step maps each machine that can run it to its time there.
        due, weights, release, jobs
            One for each job. The due date lies on its last step, and its label is by default its index.
        setup_types, own_setups, waits, tools
            For each job, a list with one for each step, or a single one for all its steps.
        machines, setups, first_setups, tool_copies
            As for `Instance`.

        Examples
        --------
        >>> shop = Instance.from_routings([[{"Saw": 3}, {"Drill": 2}], [{"Drill": 4}]], due=[5, 4])
        >>> len(shop), shop.after, shop.jobs
        (3, ((), (0,), ()), (0, 0, 1))
        """
        by_job = {"due": due, "weights": weights, "release": release, "jobs": jobs}
        by_step = {"setup_types": setup_types, "own_setups": own_setups, "waits": waits, "tools": tools}
        return Instance(
            **arguments_for(routings, by_job, by_step),
            machines=machines,
            setups=setups,
            first_setups=first_setups,
            tool_copies=tool_copies,
        )

    def _set_ticks(
        self, durations: Durations, due: Numbers, is_undated: np.ndarray, weights: Numbers | None
    ) -> None:
        """An operation without a due date is given one that no plan can miss."""
        ticks, self._scale = to_ticks(durations, due.values, weights.values if weights else None)
        if is_undated.any():
            ticks.due[is_undated] = durations.last_finish(ticks.processing)
        if isinstance(durations, ShopTimes):
            ticks = durations.completed(ticks)
        if ticks.links and is_undated.any():
            ticks = ticks._replace(
                weights=np.where(is_undated, 0, 1 if ticks.weights is None else ticks.weights)
            )
        self._ticks = ticks

    def _take_in(self, shop: ShopTimes) -> dict[str, Times | None]:
        """Keep what is no array, and return the shop's arrays as the user gets them back."""
        self._machines, self._choices = shop.machines, shop.processing.choices
        self._links, self._tools = shop.links, shop.tools
        arrays = {
            "release": shop.release.values if shop.release else None,
            "waits": shop.waits.values if shop.waits else None,
        }
        if (allowed := shop.processing.allowed) is not None:
            times = shop.processing.times.values.reshape(allowed.shape)
            arrays["processing"] = times if allowed.all() else np.where(allowed, times, np.nan)
        if setups := shop.setups:
            self._type_names, size = tuple(setups.names), len(setups.names)
            self._machines = tuple(
                dataclasses.replace(machine, set_up_for=None if state == NO_TYPE else state)
                for machine, state in zip(shop.machines, setups.set_up_for.tolist(), strict=True)
            )
            shape = [(-1,), (size, size), (setups.tables, size, size)][min(setups.tables, 2)]
            arrays["setup_types"], arrays["setups"] = setups.types, setups.times.values.reshape(shape)
            arrays["first_setups"] = setups.first.values if setups.first else None
            arrays["own_setups"] = setups.own.values if setups.own else None
        return arrays

    @property
    def processing(self) -> Times:
        """The processing times, read-only: int64 if all are whole numbers, otherwise float64.

        If they were given by machine, each job has a row, with NaN where it cannot run.
        """
        times = self._arrays["processing"].view()
        if self._choices is None:
            return times
        places = self._choices.as_table(len(self._machines))
        table = np.where(places == BARRED, np.nan, times[places]) if BARRED in places else times[places]
        table.flags.writeable = False
        return table

    @property
    def choices(self) -> list[dict[str, Any]]:
        """For each operation, a mapping from the name of each machine that can run it to its time there."""
        names = [machine.name for machine in self._machines]
        if self._choices is None:
            rows = np.broadcast_to(self.processing.T, (len(names), len(self))).T.tolist()
            return [
                {name: time for name, time in zip(names, row, strict=True) if not is_blank(time)}
                for row in rows
            ]
        machines, times = self._choices.machine.tolist(), self._arrays["processing"].view().tolist()
        return [
            {names[machines[at]]: times[at] for at in range(first, end)}
            for first, end in pairwise(self._choices.first.tolist())
        ]

    @property
    def due(self) -> Times:
        """The due dates, read-only: int64 if all are whole numbers, otherwise float64 with NaN for None."""
        return self._arrays["due"].view()

    @property
    def weights(self) -> Times | None:
        """The weights, read-only, or None if none were given."""
        return self._optional("weights")

    @property
    def release(self) -> Times | None:
        """The release dates, read-only, or None if none were given."""
        return self._optional("release")

    @property
    def machines(self) -> tuple[Machine, ...]:
        """The machines, of which there is at least one. Here ``set_up_for`` is an index into `type_names`."""
        return self._machines

    @property
    def setup_types(self) -> Ints | None:
        """Each job's type, as an index into `type_names`, or None if there are no types or setups."""
        return self._optional("setup_types")

    @property
    def type_names(self) -> tuple[Any, ...] | None:
        """The types as they were given."""
        return self._type_names

    @property
    def setups(self) -> Times | None:
        """A table by the indices of `setup_types`, one for each machine, or a time for each job. Or None."""
        return self._optional("setups")

    @property
    def first_setups(self) -> Times | None:
        """By the indices of `setup_types`. It is None without setups, or where each job has its own."""
        return self._optional("first_setups")

    @property
    def own_setups(self) -> Times | None:
        """What each job pays on top of its changeover, or None."""
        return self._optional("own_setups")

    @property
    def after(self) -> tuple[tuple[int, ...], ...] | None:
        """For each operation, the indices of those that it follows. None if no links were given."""
        return None if self._links is None else tuple(map(tuple, self._links.by_later(len(self))))

    @property
    def waits(self) -> Times | None:
        """The wait after each operation, read-only, or None if none were given."""
        return self._optional("waits")

    @property
    def tools(self) -> tuple[Hashable | None, ...] | None:
        """The tool that each operation holds, or None if no tools were given."""
        return None if self._tools is None else self._tools.labels

    @property
    def tool_copies(self) -> dict[Hashable, int] | None:
        """How many there are of each tool that is used, or None if no tools were given."""
        return None if self._tools is None else dict(self._tools.copies)

    @property
    def jobs(self) -> tuple[Any, ...] | None:
        """The label of each operation's job, or None if none were given."""
        return self._job_labels

    @property
    def rounded(self) -> bool:
        """Whether times or weights have more digits than fit, so that solvers see them rounded."""
        return self._scale.rounded

    @property
    def resolution(self) -> float:
        """The step in which solvers count time: 1 for whole numbers, 0.01 for two decimals, and so on."""
        return 1 / self._scale.per_unit

    def total_tardiness(self, order: Any) -> int | float:
        """Sum the time by which each job misses its due date, in an order, sequences or a `Schedule`."""
        return self._scale.times(self._timetable(order).tardiness.sum()).item()

    def objective(self, order: Any) -> int | float:
        """The same sum with each job's tardiness times its weight. It is what `solve` minimises."""
        return self._scale.cost(self._timetable(order).cost)

    def to_json(self) -> str:
        """Return one line of JSON, which `horda.read` takes back equal."""
        arrays = {name: array.view() for name, array in self._arrays.items()}
        lists: dict[str, Any] = {
            "after": self.after,
            "tools": self.tools,
            "tool_copies": self.tool_copies,
            "jobs": self.jobs,
            "steps": getattr(self, "steps", None),
        }
        lists["processing"] = None if self._choices is None else self.choices
        return as_json(arrays, lists, self._machines, self._type_names or (), getattr(self, "names", ()))

    @staticmethod
    def _from_ticks(jobs: Ticks) -> "Instance":
        return Instance(**arguments_of(jobs))

    @property
    def _features(self) -> Features:
        """What decides the problem."""
        return self._ticks.features

    @property
    def _noun(self) -> str:
        return "jobs" if self._links is None else "operations"

    def _optional(self, name: str) -> Times | None:
        return self._arrays[name].view() if name in self._arrays else None

    def _time_on(self, machine: Ints) -> Times:
        """Each operation's time as it was given, on the machine that is given for it."""
        times = self._arrays["processing"].view()
        if self._choices:
            return times[self._choices.time_on(machine)]
        return times if times.ndim == 1 else times[np.arange(len(times)), machine]

    def _require_known_hours(self, table: Timetable) -> None:
        if self._known_until is not None and self._scale.times(table.finish.max()) > self._known_until:
            raise UsageError(
                "The plan runs further into the future than the machines' hours were written out for. "
                "Check the units, and any downtime or release date that lies years ahead."
            )

    def _timetable(self, plan: Any) -> Timetable:
        return timetable(self._ticks, self._checked(plan))

    def _checked(self, order: Any, machine: Any = None) -> Plan:
        if machine is None and hasattr(order, "_plan"):  # A schedule, perhaps of another instance.
            order = order._plan
        if isinstance(order, Plan):
            order, machine = order
        return as_plan(order, machine, self._ticks, self._machines)

    def __len__(self) -> int:
        return len(self._ticks.processing)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        facts = ["machines", "after", "tools", "tool_copies", "jobs"]
        arrays = set(self._arrays)
        if self._choices or other._choices:
            facts.append("choices")
            arrays.remove("processing")
        return (
            self._arrays.keys() == other._arrays.keys()
            and all(getattr(self, name) == getattr(other, name) for name in facts)
            and all(
                np.array_equal(self._arrays[name].view(), other._arrays[name].view(), equal_nan=True)
                for name in arrays
            )
        )

    def __repr__(self) -> str:
        machines = f" on {len(self._machines)} machines" if len(self._machines) > 1 else ""
        return f"<Instance of {len(self)} {self._noun}{machines}>"


def _read_weights(weights: Any, is_undated: np.ndarray) -> Numbers:
    """The weight of an operation without a due date may be left blank, as it never counts."""
    if is_undated.any() and is_list(weights):
        weights = list(weights)
        for at in np.flatnonzero(is_undated[: len(weights)]).tolist():
            weights[at] = 0 if is_blank(weights[at]) else weights[at]
    column = as_amounts(weights, "weight")
    require_one_each(len(is_undated), len(column.values), "weight")
    return column
