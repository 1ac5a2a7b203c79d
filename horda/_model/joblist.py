"""A job list: an instance, with the names and units that its file gave."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from horda._base.errors import UsageError
from horda._model.instance import Instance
from horda._model.timeline import Timeline


class Earlier(NamedTuple):
    """What an earlier plan says of today's jobs."""

    sequences: list[list[int]]
    """For each of today's machines, the jobs that it had."""
    known: frozenset[int]
    """Those, and the jobs whose machine is gone. Any other job is new."""
    gone: int
    """How many of its jobs are no longer there."""


class JobList(Instance):
    """An `Instance` read from a file. Pass it to `horda.solve`.

    Attributes
    ----------
    names
        The job names as typed, or "1", "2", ... if the file has none.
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
    previous: list[list[int]] | None = None
    _earlier: Earlier | None = None
    _timeline: Timeline | None = None
    _round_the_clock: bool = False  # Whether a day was taken to have 24 hours of work.
    _implied: frozenset[str] = frozenset()  # What shaped the jobs although no option named it.
    _files: Sequence[str] = ()  # The paths of the changeovers and the previous plan.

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

    def __repr__(self) -> str:
        group = "" if self.group is None else f" for {self.group}"
        return f"<JobList of {len(self)} jobs{group} from {self.source}>"
