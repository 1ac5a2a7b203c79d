"""Runs the stages of a method in turn, and shares the time among them."""

from collections.abc import Callable
from types import TracebackType
from typing import Self

from horda._kernels.limits import LimitReached, Limits
from horda._model.incumbent import Incumbent

Stage = Callable[[Incumbent, Limits], object]
"""Offers plans to the incumbent or raises its bound. A limit may unwind it."""


class Stages:
    """A context in which a stage that runs out of memory, or out of its share of the time, is not the last.

    The method ends when all of its time is up. Unless its plan is then proven, leaving the context raises the
    first limit that was reached, so that the caller learns that more would have been possible.
    """

    def __init__(self, best: Incumbent, limits: Limits) -> None:
        self._best, self._limits = best, limits
        self.reached: LimitReached | None = None

    def run(self, stage: Stage, share: float | None = None) -> bool:
        """Run a stage, unless nothing is left to gain. Say whether it kept within its limits.

        With a ``share`` it gets that part of the time that is left, and its tables are freed after it.
        """
        if self._best.is_settled:
            return True
        try:
            stage(self._best, self._limits if share is None else self._limits.share(share))
        except LimitReached as reached:
            self.reached = self.reached or reached.with_traceback(None)
            if self._limits.seconds_left <= 0:
                raise self.reached from None
            return False
        return True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if error is None and self.reached and not self._best.is_settled:
            raise self.reached
