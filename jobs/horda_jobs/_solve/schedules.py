"""Solving a shard's job lists."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from horda import Model, Schedule, UsageError
from horda._for_batch import WEIGHTS, features_of, labels_of
from horda_jobs._attempt import attempt
from horda_jobs._inputs import Entry
from horda_jobs._store.models import model_for
from horda_jobs._store.schemas import SCHEDULES

UNREADABLE = "unreadable"


@dataclass(frozen=True)
class SolveSettings:
    """How each job list is solved. `model` is the model's name."""

    method: str
    time_limit: float | None
    memory_limit: int | None
    model: str | None


def schedule_row_groups(
    entries: Sequence[Entry], settings: SolveSettings, model: Model | None
) -> Iterator[pa.Table]:
    """A row for each entry."""
    common = {"method": settings.method, "model": settings.model, "optimal": False}
    rows = [
        common | {"source": entry.source, "list_number": entry.number} | _solved(entry, settings, model)
        for entry in entries
    ]
    yield pa.Table.from_pylist(rows, SCHEDULES.schema)


def _solved(entry: Entry, settings: SolveSettings, model: Model | None) -> dict[str, Any]:
    jobs = entry.jobs
    if jobs is None:
        return {"status": UNREADABLE, "error": entry.error}
    outcome = attempt(
        jobs,
        settings.method,
        time_limit=settings.time_limit,
        model=model_for(jobs, settings.model, model),
        memory_limit=settings.memory_limit,
    )
    row = outcome.columns() | {
        "n": len(jobs),
        "group_name": jobs.group,
        "unit": jobs.unit,
        "warnings": jobs.warnings,
    }
    if (schedule := outcome.schedule) is not None:
        row["optimal"] = schedule.optimal
        for column in ("total_tardiness", "objective", "lower_bound", "gap_percent"):
            row[column] = None if (value := getattr(schedule, column)) is None else float(value)
        for column, labels in labels_of(schedule).items():
            row["jobs" if column == "job" else column] = [
                None if each is None else str(each) for each in labels
            ]
        for column in ("start", "finish", "tardiness"):
            row[column] = getattr(schedule, column)[schedule.order].astype(float)
        if features_of(jobs) - WEIGHTS:
            row["setup"] = schedule.setup[schedule.order].astype(float)
        if jobs.start is not None or jobs.weights is not None:
            try:
                row |= _optional_columns(schedule)
            except UsageError as error:
                row["warnings"] = [*jobs.warnings, str(error)]
    return row


def _optional_columns(schedule: Schedule) -> dict[str, Any]:
    """Weights and costs. And times on the clock of --start, as a column cannot hold several time zones."""
    frame = schedule.to_frame()
    numbers = {name: frame[name].to_numpy(float) for name in ("weight", "cost") if name in frame}
    return numbers | {
        name: [moment.to_pydatetime().replace(tzinfo=None) for moment in frame[name]]
        for name in ("calendar_start", "calendar_finish")
        if name in frame
    }
