"""A set of jobs to plan."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from horda._base.frozen import FrozenArray
from horda._kernels.arrays import Ints, Times
from horda._model.documents import as_json
from horda._model.given_plans import as_plan
from horda._model.jobs import NO_TYPE, Features, Ticks
from horda._model.machines import Machine, has_rows, unrolled
from horda._model.plan import Plan
from horda._model.scaling import Durations, to_ticks
from horda._model.shop import ShopTimes, arguments_of
from horda._model.timetable import Timetable, timetable
from horda._model.values import as_amounts, as_column, refuse_other_labels, require_one_each


class Instance:
    """Jobs that each run once, without interruption, on a machine that runs one at a time.

    A job starts when it is released and its machine has finished the job before and the setup between the
    two. An instance cannot be changed: make a new one instead.

    Parameters
    ----------
    processing
        How long each job takes: a list, array or Series of numbers, none negative. Or a row for each job
        with its time on each machine, and None where it cannot run.
    due
        When each job is due, in the same unit. A negative due date is already overdue.
    weights
        What each job costs for each unit of time that it is late: numbers, none negative. By default 1.
    release
        When each job can start. By default 0.
    machines
        A count, or a list of `Machine`. By default one, or one for each column of ``processing``.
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

    Raises
    ------
    UsageError
        If the lengths differ, a value is unusable, or Series hold their labels in different orders.
    """

    _machines: tuple[Machine, ...] = (Machine("M1"),)
    _type_names: tuple[Any, ...] | None = None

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
    ) -> None:
        by_job = {"processing time": processing, "due date": due, "weight": weights, "release date": release}
        one_each = setups if getattr(setups, "ndim", 0) == 1 else None
        refuse_other_labels(by_job | {"setup type": setup_types, "setup": one_each, "own setup": own_setups})
        processing = unrolled(processing)
        further = release, machines, setup_types, setups, first_setups, own_setups
        is_shop = has_rows(processing) or any(given is not None for given in further)
        shop = ShopTimes(processing, *further) if is_shop else None
        lengths = shop.processing.times if shop else as_amounts(processing, "processing time")
        columns = {"due date": as_column(due, "due date")}
        if weights is not None:
            columns["weight"] = as_amounts(weights, "weight")
        for what, column in columns.items():
            require_one_each(shop.processing.jobs if shop else len(lengths.values), len(column.values), what)
        dates, costs = columns["due date"].values, None if weights is None else columns["weight"].values
        self._ticks, self._scale = to_ticks(shop or Durations(lengths.values), dates, costs)
        if (shop or lengths).rounded or any(column.rounded for column in columns.values()):
            self._scale = self._scale._replace(rounded=True)
        arrays = {"processing": lengths.values, "due": dates, "weights": costs}
        if shop:
            arrays |= self._take_in(shop)
        self._arrays = {name: FrozenArray(array) for name, array in arrays.items() if array is not None}

    def _take_in(self, shop: ShopTimes) -> dict[str, Times | None]:
        """Keep the machines and the types, and return the shop's arrays as the user gets them back."""
        self._ticks, self._machines = shop.completed(self._ticks), shop.machines
        arrays = {"release": shop.release.values if shop.release else None}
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

        If they were given for each machine, each job has a row, with NaN where it cannot run.
        """
        return self._arrays["processing"].view()

    @property
    def due(self) -> Times:
        """The due dates, read-only: int64 if all are whole numbers, otherwise float64."""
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
    def rounded(self) -> bool:
        """Whether times or weights have more digits than fit, so that solvers see them rounded."""
        return self._scale.rounded

    @property
    def resolution(self) -> float:
        """The step in which solvers count time: 1 for whole numbers, 0.01 for two decimals, and so on."""
        return 1 / self._scale.per_unit

    def total_tardiness(self, order: Iterable[Any]) -> int | float:
        """Sum the time by which each job misses its due date, in an order or a sequence for each machine."""
        return self._scale.times(self._timetable(order).tardiness.sum()).item()

    def objective(self, order: Iterable[Any]) -> int | float:
        """The same sum with each job's tardiness times its weight. It is what `solve` minimises."""
        return self._scale.cost(self._timetable(order).cost)

    def to_json(self) -> str:
        """Return one line of JSON, which `horda.read` takes back equal."""
        arrays = {name: array.view() for name, array in self._arrays.items()}
        return as_json(arrays, self._machines, self._type_names or (), getattr(self, "names", ()))

    @staticmethod
    def _from_ticks(jobs: Ticks) -> "Instance":
        return Instance(**arguments_of(jobs))

    @property
    def _features(self) -> Features:
        """What decides the problem."""
        return self._ticks.features

    def _optional(self, name: str) -> Times | None:
        return self._arrays[name].view() if name in self._arrays else None

    def _timetable(self, plan: Any) -> Timetable:
        return timetable(self._ticks, self._checked(plan))

    def _checked(self, order: Any, machine: Any = None) -> Plan:
        return as_plan(order, machine, self._ticks, self._machines)

    def __len__(self) -> int:
        return len(self._ticks.processing)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return (self._machines, self._arrays.keys()) == (other._machines, other._arrays.keys()) and all(
            np.array_equal(array.view(), other._arrays[name].view(), equal_nan=True)
            for name, array in self._arrays.items()
        )

    def __repr__(self) -> str:
        machines = f" on {len(self._machines)} machines" if len(self._machines) > 1 else ""
        return f"<Instance of {len(self)} jobs{machines}>"
