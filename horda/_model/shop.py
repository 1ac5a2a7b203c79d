"""All that a user gives of a shop beyond due dates and weights, and its way to whole numbers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Times
from horda._model.jobs import BARRED, Machines, Setups, Ticks
from horda._model.machines import Machine, Processing, read_processing
from horda._model.scaling import Durations
from horda._model.setups import GivenSetups, read_setups
from horda._model.values import Numbers, Whose, as_amounts, as_column, of_job, refuse_first, require_one_each

MOST_JOBS = 100_000

_NONE = Numbers(np.empty(0, np.int64), False)


class _Parts(NamedTuple):
    """The stretches of `Durations.values`. An absent one is empty."""

    processing: Times
    release: Times
    free_from: Times
    setups: Times
    first_setups: Times
    own_setups: Times


class ShopTimes(Durations):
    """Processing times, release dates, the machines' states and setups, which share one scale."""

    def __init__(
        self,
        processing: Any,
        release: Any,
        machines: Any,
        setup_types: Any,
        setups: Any,
        first_setups: Any,
        own_setups: Any,
    ) -> None:
        if hasattr(processing, "__len__"):
            _require_few_enough(len(processing))
        self.processing: Processing = read_processing(processing, machines)
        _require_few_enough(self.processing.jobs)
        self.machines = self.processing.machines or (Machine("M1"),)
        self.release = None if release is None else as_column(release, "release date")
        if self.release:
            require_one_each(self.processing.jobs, len(self.release.values), "release date")
        self.setups: GivenSetups | None = None
        if any(given is not None for given in (setup_types, setups, first_setups, own_setups)):
            labels = processing.index if hasattr(processing, "iloc") else None
            self.setups = read_setups(self.processing, setup_types, setups, first_setups, own_setups, labels)
        columns = [
            self.processing.times,
            self.release._replace(values=self.release.values.clip(min=0)) if self.release else _NONE,
            as_amounts([machine.free_from for machine in self.machines], "free_from", self._of_machine),
            self.setups.times if self.setups else _NONE,
            (self.setups and self.setups.first) or _NONE,
            (self.setups and self.setups.own) or _NONE,
        ]
        self.rounded = any(column.rounded for column in columns)
        self._ends = np.cumsum([len(column.values) for column in columns])[:-1]
        super().__init__(np.concatenate([column.values for column in columns]))

    def last_finish(self, values: Times) -> Any:
        """All jobs in a row after the last arrival, each with its longest time and the longest setup."""
        parts = self._split(values)
        work = self._by_job(parts.processing).max(axis=1).sum()
        setup = max(parts.setups.max(initial=0), parts.first_setups.max(initial=0))
        work += parts.own_setups.sum()
        return max(parts.release.max(initial=0), parts.free_from.max()) + work + self.processing.jobs * setup

    def refuse_largest(self, complaint: str) -> None:
        for values, (what, whose) in zip(self._split(self.values), self._owners(), strict=False):
            refuse_first(values == self.values.max(), values, what, complaint, whose)

    def completed(self, scaled: Ticks) -> Ticks:
        """The jobs, from what `to_ticks` makes of these times."""
        parts = self._split(scaled.processing)
        times, allowed = self._by_job(parts.processing), self.processing.allowed
        if allowed is not None:
            least = np.where(allowed, times, times.max(initial=0)).min(axis=1)
            times = np.where(allowed, times, BARRED)
        else:
            least = times[:, 0].copy()
        machines = Machines(parts.free_from.copy(), times if np.any(times != least[:, None]) else None)
        is_plain = len(self.machines) == 1 and not parts.free_from.any() and not self.machines[0].pinned
        return scaled._replace(
            processing=least,
            release=parts.release.copy() if parts.release.any() else None,
            machines=None if is_plain else machines,
            setups=self._setups(parts),
        )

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
        yield "free_from", self._of_machine
        if setups := self.setups:
            yield "setup", lambda at: setups.whose(at, self.machines)
            yield "first setup", lambda at: f"of type {setups.names[at]!r}"
            yield "own setup", of_job


def arguments_of(jobs: Ticks) -> dict[str, Any]:
    """The arguments of `Instance` for jobs that were drawn in whole numbers, on machines that stand ready."""
    times = jobs.processing if jobs.times is None else np.where(jobs.times == BARRED, np.nan, jobs.times)
    arguments: dict[str, Any] = {
        "processing": times,
        "due": jobs.due,
        "weights": jobs.weights,
        "release": jobs.release,
    }
    if jobs.machines:
        arguments["machines"] = len(jobs.free_from)
    if jobs.setups and jobs.setups.tables is not None:
        first = np.zeros(jobs.setups.tables.shape[1], np.int64)
        first[jobs.setups.types] = jobs.setups.first
        arguments |= {
            "setup_types": jobs.setups.types,
            "setups": jobs.setups.tables[0],
            "first_setups": first,
        }
    return arguments


def _require_few_enough(jobs: int) -> None:
    if jobs > MOST_JOBS:
        raise UsageError(
            f"With release dates, machines or setups there can be {MOST_JOBS:,} jobs at most, not {jobs:,}."
        )
