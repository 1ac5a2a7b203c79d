"""A set of jobs to order."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from horda._arrays import Ints, Times
from horda._ticks import as_times, refuse_first, to_ticks


class Instance:
    """Jobs that are all available at time 0 and run one at a time, without interruption.

    Parameters
    ----------
    processing
        How long each job takes: a list, array or Series of numbers, none negative.
    due
        When each job is due, in the same unit. A negative due date is already overdue.

    Attributes
    ----------
    processing, due
        Read-only copies of the input: int64 if it holds whole numbers, otherwise float64.

    Raises
    ------
    ValueError
        If the lengths differ, or a value is unusable. The message names the job.
    """

    def __init__(self, processing: Iterable[Any], due: Iterable[Any]) -> None:
        self.processing: Times = as_times(processing, "processing time")
        self.due: Times = as_times(due, "due date")
        if len(self.processing) != len(self.due):
            lacks = "due date" if len(self.processing) > len(self.due) else "processing time"
            raise ValueError(
                f"There are {len(self.processing)} processing times and {len(self.due)} due dates: "
                f"job {min(len(self.processing), len(self.due))} (counting from 0) has no {lacks}."
            )
        refuse_first(self.processing < 0, self.processing, "processing time", "is negative")
        self._ticks = to_ticks(self.processing, self.due)
        self.processing.flags.writeable = self.due.flags.writeable = False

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
        return self._in_user_units(self._late_ticks(order).sum()).item()

    def _finish_ticks(self, order: ArrayLike) -> Ints:
        indices = np.asarray(order)
        whole = indices.dtype.kind in "iu" or indices.size == 0
        if not whole or indices.ndim != 1 or not np.array_equal(np.sort(indices), np.arange(len(self))):
            raise ValueError(f"An order must hold each job index from 0 to {len(self) - 1} exactly once.")
        indices = indices.astype(np.int64)
        finish = np.empty(len(self), np.int64)
        finish[indices] = np.cumsum(self._ticks.processing[indices])
        return finish

    def _late_ticks(self, order: ArrayLike) -> Ints:
        return np.maximum(self._finish_ticks(order) - self._ticks.due, 0)

    def _in_user_units(self, ticks: Any) -> Any:
        return ticks / 10.0**self._ticks.decimals if self._ticks.decimals else ticks

    def __len__(self) -> int:
        return len(self.processing)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return np.array_equal(self.processing, other.processing) and np.array_equal(self.due, other.due)

    def __repr__(self) -> str:
        return f"<Instance of {len(self)} jobs>"
