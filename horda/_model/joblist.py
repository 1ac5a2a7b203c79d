"""A job list: an instance, with the names and units that its file gave."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._base.frozen import FrozenArray
from horda._model.instance import Instance
from horda._model.plan import Plan
from horda._model.timeline import Timeline


class Delivery(NamedTuple):
    """When a job finished in a plan and when it was due: two moments, or else two times from its start."""

    finish: Any
    due: Any


class Earlier(NamedTuple):
    """What an earlier plan says of today's jobs."""

    sequences: list[list[int]]
    """For each of today's machines, the jobs that it had."""
    known: frozenset[int]
    """Those, and the jobs whose machine is gone. Any other job is new."""
    gone: int
    """How many of its jobs are no longer there."""
    order: Sequence[int] = ()
    """The `known` jobs, by their starts in it."""
    outcomes: Mapping[int, Delivery] = MappingProxyType({})
    """For those that had a due date."""


class Promised(NamedTuple):
    """The operation whose due date was found, and whether that is proven to be the earliest."""

    operation: int
    is_earliest: bool


class JobList(Instance):
    """An `Instance` read from a file. Pass it to `horda.solve`.

    Attributes
    ----------
    names
        The job names as typed, or "1", "2", ... if the file has none. Each step has its job's name.
    steps
        If the jobs have steps: the label of each, as typed. Otherwise None.
    source
        The file, and the sheet if the workbook has several.
    list_number
        Which list of the file this is, from 1. The groups of one list share it.
    group
        The machine or person that these jobs belong to, if they were read with ``by``. Otherwise None.
    unit
        The unit of all times, such as ``"hours"``, or None if the file does not say.
        With ``hours``, they count working time.
    start
        The moment that time 0 stands for, if one was given and the unit is known.
    notes
        How the file was read: the columns that were used or not, the rows that were left out, and the units.
    warnings
        Rows that were skipped as no jobs, such as totals, and figures that look odd.
    previous
        If the jobs were read with ``previous``: that plan with the new jobs fitted in, as a sequence for
        each machine. `horda.solve` keeps to it where nothing is gained. Otherwise None.
    """

    list_number: int = 1
    group: str | None = None
    steps: list[str] | None = None
    previous: list[list[int]] | None = None
    _previous_plan: Plan | None = None  # For a factory, whose sequences do not say who gets a tool first.
    _earlier: Earlier | None = None
    _promised: Promised | None = None
    _timeline: Timeline | None = None
    _round_the_clock: bool = False  # Whether a day was taken to have 24 hours of work.
    _implied: frozenset[str] = frozenset()  # What shaped the jobs although no option named it.
    _files: Sequence[str] = ()  # The paths of the other tables and the previous plan.
    _machine_names: list[str] | None = None  # If a column names them. A plain list has no named machine.

    def __init__(
        self,
        processing: Iterable[Any],
        due: Iterable[float],
        names: Sequence[str],
        *,
        weights: Iterable[float] | None = None,
        source: str = "",
        unit: str | None = None,
        start: datetime | None = None,
        **shop: Any,
    ) -> None:
        """``shop`` holds any other arguments of `Instance`."""
        super().__init__(processing, due, weights=weights, **shop)
        self._describe(names, source, unit, start)

    @classmethod
    def _numbered(cls, instance: Instance) -> "JobList":
        """The same jobs, each with its index for a name."""
        jobs = cls.__new__(cls)
        vars(jobs).update(vars(instance))
        jobs._describe(range(len(instance)), "", None, None)
        return jobs

    def _describe(self, names: Sequence[Any], source: str, unit: str | None, start: datetime | None) -> None:
        if len(names) != len(self):
            raise UsageError(f"There are {len(self)} jobs and {len(names)} names.")
        self.names: list[str] = list(names)
        self.source = source
        self.unit = unit
        self.start = start
        self.notes: list[str] = []
        self.warnings: list[str] = []
        # The planner's own columns that are handed out, by header: a text for each job.
        self._carried: dict[str, list[str]] = {}
        # The list's own "name" and "optimum", if the file gives them.
        self._stated: dict[str, Any] = {}

    @property
    def _job_names(self) -> list[Any]:
        """By operation."""
        return self.names if self.jobs is None else list(self.jobs)

    @property
    def _step_names(self) -> list[Any] | None:
        """By operation, if jobs have steps. Beside labels of jobs, an instance's names are those of steps."""
        return self.steps or (None if self._job_names == self.names else self.names)

    def _operations_of(self, job: Any) -> list[int]:
        """Letter case counts only if it must."""
        names = self._job_names
        found = [each for each, name in enumerate(names) if name == job]
        found = found or [
            each for each, name in enumerate(names) if str(name).casefold() == str(job).casefold()
        ]
        if not found:
            raise UsageError(
                f'{self.source or "The instance"} has no job "{job}" that is still to be planned.'
            )
        return found

    def _last_of(self, job: Any) -> int:
        """The operation that ends a job."""
        own, links = self._operations_of(job), self._links
        followed = set() if links is None else set(links.earlier[np.isin(links.later, own)].tolist())
        *others, last = (each for each in own if each not in followed)
        if others:
            raise UsageError(
                f'{self.source or "The instance"} has {len(others) + 1} jobs that are named "{job}".'
            )
        return last

    def _with_due(self, operation: int, tick: int) -> "JobList":
        """A copy in which one operation has another due date, and a weight above 0."""
        jobs, is_chosen, time = copy.copy(self), np.arange(len(self)) == operation, self._scale.times(tick)
        weights = self._ticks.weights
        jobs._ticks = self._ticks._replace(
            due=np.where(is_chosen, tick, self._ticks.due),
            weights=None if weights is None else np.maximum(weights, is_chosen),
        )
        jobs._arrays = self._arrays | {"due": FrozenArray(np.where(is_chosen, time, self.due))}
        if (timeline := self._timeline) and timeline.due:
            moments = list(timeline.due)
            moments[operation] = timeline.due_moments([time])[0]
            jobs._timeline = timeline._replace(due=moments)
        return jobs

    def __repr__(self) -> str:
        group = "" if self.group is None else f" for {self.group}"
        return f"<JobList of {len(self)} jobs{group} from {self.source}>"
