"""A set of jobs to order."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from horda._cost import tardiness
from horda._errors import UsageError
from horda._frozen import FrozenArray
from horda._kernels.arrays import Ints, Times
from horda._ticks import as_times, refuse_first, to_ticks


class Instance:
    """Jobs that are all available at time 0 and run one at a time, without interruption.

    An instance cannot be changed: make a new one instead.

    Parameters
    ----------
    processing
        How long each job takes: a list, array or Series of numbers, none negative.
    due
        When each job is due, in the same unit. A negative due date is already overdue.

    Raises
    ------
    UsageError
        If the lengths differ, or a value is unusable. The message names the job.
    """

    def __init__(self, processing: Iterable[Any], due: Iterable[Any]) -> None:
        lengths, dates = as_times(processing, "processing time"), as_times(due, "due date")
        if len(lengths) != len(dates):
            lacks = "due date" if len(lengths) > len(dates) else "processing time"
            raise UsageError(
                f"There are {len(lengths)} processing times and {len(dates)} due dates: "
                f"job {min(len(lengths), len(dates))} (counting from 0) has no {lacks}."
            )
        refuse_first(lengths < 0, lengths, "processing time", "is negative")
        self._ticks = to_ticks(lengths, dates)
        self._processing, self._due = FrozenArray(lengths), FrozenArray(dates)

    @property
    def processing(self) -> Times:
        """The processing times, read-only: int64 if all are whole numbers, otherwise float64."""
        return self._processing.view()

    @property
    def due(self) -> Times:
        """The due dates, read-only: int64 if all are whole numbers, otherwise float64."""
        return self._due.view()

    @property
    def rounded(self) -> bool:
        """Whether the times have more digits than fit, so that solvers see them rounded to `resolution`."""
        return self._ticks.rounded

    @property
    def resolution(self) -> float:
        """The step in which solvers count time: 1 for whole numbers, 0.01 for two decimals."""
        return float(f"1e-{self._ticks.decimals}")

    def total_tardiness(self, order: ArrayLike) -> int | float:
        """Sum, over the jobs run in ``order``, of the time by which each misses its due date."""
        return self._cost_in_user_units(self._late_ticks(order).sum())

    @property
    def _columns(self) -> dict[str, Ints]:
        """What solvers know of each job. The names decide which problem this is."""
        return {"processing": self._ticks.processing, "due": self._ticks.due}

    def _finish_ticks(self, order: ArrayLike) -> Ints:
        indices = self._checked(order)
        return _by_job(np.cumsum(self._ticks.processing[indices]), indices)

    def _late_ticks(self, order: ArrayLike) -> Ints:
        indices = self._checked(order)
        return _by_job(tardiness(indices, self._ticks.processing, self._ticks.due), indices)

    def _checked(self, order: ArrayLike) -> Ints:
        indices = np.asarray(order)
        whole = indices.dtype.kind in "iu" or indices.size == 0
        if not whole or indices.ndim != 1 or not np.array_equal(np.sort(indices), np.arange(len(self))):
            raise UsageError(f"An order must hold each job index from 0 to {len(self) - 1} exactly once.")
        return indices.astype(np.int64)

    def _in_user_units(self, ticks: Any) -> Any:
        return ticks / 10.0**self._ticks.decimals if self._ticks.decimals else ticks

    def _cost_in_user_units(self, ticks: int) -> int | float:
        return self._in_user_units(np.int64(ticks)).item()

    def __len__(self) -> int:
        return len(self._ticks.processing)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return np.array_equal(self.processing, other.processing) and np.array_equal(self.due, other.due)

    def __repr__(self) -> str:
        return f"<Instance of {len(self)} jobs>"


def _by_job(by_place: Ints, order: Ints) -> Ints:
    values = np.empty_like(by_place)
    values[order] = by_place
    return values
