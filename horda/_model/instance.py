"""A set of jobs to order."""

from collections.abc import Iterable
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from horda._base.errors import UsageError
from horda._base.frozen import FrozenArray
from horda._kernels.arrays import Ints, Times
from horda._model.jobs import Features, Ticks
from horda._model.scaling import to_ticks
from horda._model.timetable import Timetable, timetable
from horda._model.values import as_column, refuse_first, refuse_other_labels


class Instance:
    """Jobs that are all available at time 0 and run one at a time, without interruption.

    An instance cannot be changed: make a new one instead.

    Parameters
    ----------
    processing
        How long each job takes: a list, array or Series of numbers, none negative.
    due
        When each job is due, in the same unit. A negative due date is already overdue.
    weights
        What each job costs for each unit of time that it is late: numbers, none negative. By default 1.

    Raises
    ------
    UsageError
        If the lengths differ, a value is unusable, or Series hold their labels in different orders.
    """

    def __init__(
        self, processing: Iterable[Any], due: Iterable[Any], *, weights: Iterable[Any] | None = None
    ) -> None:
        given = {"processing time": processing, "due date": due, "weight": weights}
        refuse_other_labels(given)
        columns = {
            what: as_column(each, what)
            for what, each in given.items()
            if what != "weight" or each is not None
        }
        lengths, dates = columns["processing time"].values, columns["due date"].values
        costs = columns["weight"].values if weights is not None else None
        for what, (values, _) in columns.items():
            _refuse_other_length(lengths, values, what)
            if what != "due date":
                refuse_first(values < 0, values, what, "is negative")
        self._ticks, self._scale = to_ticks(lengths, dates, costs)
        if any(column.rounded for column in columns.values()):
            self._scale = self._scale._replace(rounded=True)
        self._processing, self._due = FrozenArray(lengths), FrozenArray(dates)
        self._weights = None if costs is None else FrozenArray(costs)

    @property
    def processing(self) -> Times:
        """The processing times, read-only: int64 if all are whole numbers, otherwise float64."""
        return self._processing.view()

    @property
    def due(self) -> Times:
        """The due dates, read-only: int64 if all are whole numbers, otherwise float64."""
        return self._due.view()

    @property
    def weights(self) -> Times | None:
        """The weights, read-only, or None if none were given."""
        return None if self._weights is None else self._weights.view()

    @property
    def rounded(self) -> bool:
        """Whether times or weights have more digits than fit, so that solvers see them rounded."""
        return self._scale.rounded

    @property
    def resolution(self) -> float:
        """The step in which solvers count time: 1 for whole numbers, 0.01 for two decimals, and so on."""
        return 1 / self._scale.per_unit

    def total_tardiness(self, order: ArrayLike) -> int | float:
        """Sum, over the jobs run in ``order``, of the time by which each misses its due date."""
        return self._scale.times(self._timetable(order).tardiness.sum()).item()

    def objective(self, order: ArrayLike) -> int | float:
        """The same sum with each job's tardiness times its weight. It is what `solve` minimises."""
        return self._scale.cost(self._timetable(order).cost)

    @staticmethod
    def _from_ticks(jobs: Ticks) -> "Instance":
        """Jobs that were drawn in whole numbers, with all their features."""
        instance = Instance(jobs.processing, jobs.due, weights=jobs.weights)
        instance._ticks = instance._ticks._replace(release=jobs.release)
        return instance

    @property
    def _features(self) -> Features:
        """What decides the problem."""
        return self._ticks.features

    def _timetable(self, order: ArrayLike) -> Timetable:
        return timetable(self._ticks, [self._checked(order)])

    def _checked(self, order: ArrayLike) -> Ints:
        indices = np.asarray(order)
        whole = indices.dtype.kind in "iu" or indices.size == 0
        if not whole or indices.ndim != 1 or not np.array_equal(np.sort(indices), np.arange(len(self))):
            raise UsageError(f"An order must hold each job index from 0 to {len(self) - 1} exactly once.")
        return indices.astype(np.int64)

    def __len__(self) -> int:
        return len(self._ticks.processing)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        columns = attrgetter("processing", "due", "weights", "_ticks.release")
        return all(map(np.array_equal, columns(self), columns(other)))

    def __repr__(self) -> str:
        return f"<Instance of {len(self)} jobs>"


def _refuse_other_length(processing: Times, values: Times, what: str) -> None:
    if len(processing) != len(values):
        lacks = what if len(processing) > len(values) else "processing time"
        raise UsageError(
            f"There are {len(processing)} processing times and {len(values)} {what}s: "
            f"job {min(len(processing), len(values))} (counting from 0) has no {lacks}."
        )
