"""The result that users get, and can build from a plan of their own."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from horda._base.errors import UsageError, require_package
from horda._kernels.arrays import Ints
from horda._model.instance import Instance
from horda._model.solution import Solution, Status
from horda._model.timetable import timetable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from horda._explaining.answers import Answers
    from horda._explaining.causes import Explanation
    from horda._explaining.explained import ExplainedPlan
    from horda._explaining.load import Load
    from horda._explaining.what_if import WhatIf


@dataclass(init=False, repr=False, eq=False)
class Schedule(Solution):
    """A plan with its times and its cost, and what is known about it. It cannot be changed.

    `horda.solve` returns one. Build one yourself to cost, tabulate or draw any other plan.

    Parameters
    ----------
    instance
        The jobs.
    order
        The indices of all jobs, in the order in which they are taken. Or a sequence for each machine.
    machine
        With one order and several machines: the index of each job's machine.
    status
        ``"optimal"`` when proven, ``"time_limit"`` or ``"memory_limit"`` when that limit cut the
        method short, and otherwise ``"feasible"``. It is ``"interrupted"`` when ``on_improve`` or the
        command's Ctrl-C stopped the solve.
    method
        The method that was asked for, with ``+polish`` if local search was added.
    seconds
        Wall-clock time of the solve, without compiling or loading kernels.
    lower_bound
        No plan costs less. It equals `objective` when that is proven optimal, and is None from a method
        that gives no bound.

    Raises
    ------
    UsageError
        If the plan misses a job, or puts one where it cannot run.

    Examples
    --------
    >>> shop = Instance([4, 2, 3], [4, 6, 5], machines=2)
    >>> schedule = Schedule(shop, order=[0, 2, 1], machine=[0, 1, 1])
    >>> schedule.sequences, schedule.finish.tolist(), schedule.objective
    ([[0], [2, 1]], [4, 5, 3], 0)
    """

    instance: Instance
    order: list[int]
    status: Status
    method: str
    seconds: float
    lower_bound: int | float | None
    machine: Ints

    def __init__(
        self,
        instance: Instance,
        order: Iterable[Any],
        status: Status = "feasible",
        method: str = "hand",
        seconds: float = 0.0,
        lower_bound: int | float | None = None,
        *,
        machine: Iterable[int] | None = None,
    ) -> None:
        if not isinstance(instance, Instance):
            raise UsageError(f"A Schedule needs a horda.Instance, not {type(instance).__name__}.")
        plan = instance._checked(order, machine)
        table = timetable(instance._ticks, plan)
        super().__init__(instance, plan, table, status, method, seconds, lower_bound)

    @classmethod
    def _of(cls, solution: Solution) -> "Schedule":
        """A solver's result, which needs no further check."""
        schedule = cls.__new__(cls)
        vars(schedule).update(vars(solution))
        return schedule

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each job, first job first, with the columns that ``horda solve --out`` writes.

        ``job`` is the job's name if the instance is a `JobList`, and otherwise its index into the input.
        """
        require_package("pandas", "Schedule.to_frame")
        import pandas as pd

        return pd.DataFrame(self._explained.table)

    def load(self) -> list["Load"]:
        """Return each machine's running, setup, idle and closed time, by week if the jobs have a start."""
        return self._answers.load

    def bottleneck(self) -> "Load":
        """Return the load over all weeks of the machine that is busy for the most of its open time."""
        return self._answers.bottleneck

    def why_late(self, job: Any = None) -> list["Explanation"]:
        """Split the time of each late job by its causes, the worst job first. Or that of any one job.

        Examples
        --------
        >>> (late,) = Schedule(Instance([4, 2], [4, 5]), [0, 1]).why_late()
        >>> [(cause.reason, cause.time, cause.behind) for cause in late.causes]
        [('machine', 4, (0,)), ('work', 2, ())]
        """
        answers = self._answers
        return answers.explanations(answers.late if job is None else [self._explained.jobs._last_of(job)])

    def compare(self, previous: "Schedule | None" = None) -> "WhatIf":
        """Say which jobs have become punctual or late by the clock, and by how much.

        The other plan is by default the one that the jobs were read with as ``previous``.
        """
        if isinstance(previous, Schedule):
            return self._answers.since(previous._answers)
        if previous is not None or (found := self._answers.since_previous) is None:
            raise UsageError("compare needs another Schedule, or jobs that were read with previous=.")
        return found

    @property
    def _explained(self) -> "ExplainedPlan":
        from horda._explaining.explained import explain

        return explain(self)

    @property
    def _answers(self) -> "Answers":
        return self._explained.answers

    def plot(self) -> "Figure":
        """Return the Gantt chart as a Matplotlib figure, which a notebook shows and ``savefig`` saves."""
        from horda._output.gantt import draw_gantt

        return draw_gantt([self._explained])
