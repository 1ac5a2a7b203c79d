"""The lists that are handed out, in the workbook and on the page: each machine's jobs, and the late ones."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal, NamedTuple

from horda._explaining.explained import ExplainedPlan
from horda._model.timeline import LAST_MOMENT
from horda._output.numbers import day_ended, in_larger_unit, short_unit, show_number

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class ListColumn(NamedTuple):
    """A value for each job, or None. An "end" is a moment that shows midnight as 24:00."""

    title: str
    kind: Literal["text", "number", "moment", "end"]
    values: list[Any]


class Listing(NamedTuple):
    """Some of the jobs. They are numbered from 0 through all the plans, each in its order."""

    title: str
    columns: list[ListColumn]
    jobs: list[int]


class Lists(NamedTuple):
    """Of one job list, or of all its groups."""

    machines: list[Listing]
    late: Listing
    """The worst first."""


def lists_of(plans: Sequence[ExplainedPlan]) -> Lists:
    """Return the lists. Dates come first, and the planner's own columns last."""
    ours, own = _joined(list(map(_our_columns, plans))), _joined(list(map(_own_columns, plans)))
    tardiness = ours["tardiness"].values
    ours["tardiness"] = _late_by(tardiness, plans[0])
    queues, first = [], 0
    for plan in plans:
        queues += [(name, [first + row for row in rows]) for name, rows in plan.queues]
        first += len(plan.jobs)
    shared = [column for key, column in ours.items() if key != "hopeless"]
    machines = [Listing(name, [*shared, *own.values()], jobs) for name, jobs in queues]
    machine_of = {job: name for name, jobs in queues for job in jobs}
    ours["machine"] = ListColumn("Machine", "text", [machine_of[job] for job in range(first)])
    keys = ["due", "finish", "job", "machine", "tardiness", "hopeless", "release", "weight"]
    if len(queues) == 1:
        keys.remove("machine")
    columns = [*(ours[key] for key in keys if key in ours), *own.values()]
    late = sorted((job for job in range(first) if tardiness[job]), key=lambda job: -tardiness[job])
    return Lists(machines, Listing("Late orders", columns, late))


def _our_columns(plan: ExplainedPlan) -> dict[str, ListColumn]:
    columns, order = plan.columns, plan.solution.order
    unit, late = _in_brackets(plan.jobs.unit), columns["tardiness"]
    found = {"setup_start": _setup_starts(plan)} if plan.jobs.setups is not None else {}
    found |= {key: _times(plan, key) for key in ("start", "finish", "due")} | {
        "job": ListColumn("Job", "text", list(map(str, columns["job"]))),
        "late": ListColumn("Late", "text", ["LATE" if time else None for time in late]),
        "tardiness": ListColumn("Late by", "number", late),
    }
    if (are_hopeless := plan.late_even_if_first) is not None:
        outlooks = ["still late" if each else "on time" for each in are_hopeless]
        found["hopeless"] = ListColumn("If run first", "text", outlooks)
    if plan.types:
        found["type"] = ListColumn("Type", "text", plan.types)
    if plan.jobs.setups is not None:
        found["setup"] = ListColumn(f"Setup{unit}", "number", [time or None for time in columns["setup"]])
    # Under a header that the reader knows, the workbook would hold several job lists and not read back.
    found["processing"] = ListColumn(f"Runs for{unit}", "number", columns["processing"])
    if plan.jobs.release is not None:
        found["release"] = _releases(plan, plan.jobs.release[order].tolist())
    if "weight" in columns:
        found["weight"] = ListColumn("Weight", "number", columns["weight"])
    return found


def _late_by(times: list[float], plan: ExplainedPlan) -> ListColumn:
    """Blank for a job that is on time."""
    times, unit = in_larger_unit(times, plan.unit)
    title = "Late by" + _in_brackets(plan.jobs.unit if unit == plan.unit else unit)
    return ListColumn(title, "number", [time or None for time in times])


def _in_brackets(unit: str | None) -> str:
    return f" ({short_unit(unit)})" if unit else ""


def _own_columns(plan: ExplainedPlan) -> dict[str, ListColumn]:
    return {
        title: ListColumn(title, "text", [cells[job] or None for job in plan.solution.order])
        for title, cells in plan.jobs._carried.items()
    }


def _times(plan: ExplainedPlan, key: str) -> ListColumn:
    values = plan.columns[f"calendar_{key}" if plan.timeline else key]
    if key == "due":
        values = ["never" if value is not None and _is_never(value) else value for value in values]
    if plan.timeline is None:
        return ListColumn(key.title(), "number", values)
    kind: Literal["moment", "end"] = "end" if key != "start" and plan.ends_days else "moment"
    return ListColumn(key.title(), kind, values)


def _setup_starts(plan: ExplainedPlan) -> ListColumn:
    """Blank for a job that has no setup."""
    times = plan.solution.setup_start[plan.solution.order].tolist()
    return _beginnings(plan, "Setup from", times, plan.columns["setup"])


def _releases(plan: ExplainedPlan, times: list[float]) -> ListColumn:
    """Blank for a job that is ready from the start."""
    times = [max(time, 0) for time in times]
    return _beginnings(plan, "Not before", times, times)


def _beginnings(plan: ExplainedPlan, title: str, times: list[float], amounts: list[float]) -> ListColumn:
    """Blank where the amount is 0."""
    shown = plan.timeline.moments(times, resuming=True) if plan.timeline else times
    values = [value if amount else None for amount, value in zip(amounts, shown, strict=True)]
    return ListColumn(title, "moment" if plan.timeline else "number", values)


def _joined(tables: list[dict[str, ListColumn]]) -> dict[str, ListColumn]:
    """One below the other. The groups of a list have the same columns."""
    return {
        key: column._replace(values=[value for table in tables for value in table[key].values])
        for key, column in tables[0].items()
        if all(key in table for table in tables)
    }


def _is_never(due: datetime | float) -> bool:
    """The calendar's last day stands for no due date at all, and so does a number of nine nines or more."""
    if isinstance(due, datetime):
        return due.date() == LAST_MOMENT.date()
    return due >= 999_999_999 and set(show_number(due)) == {"9"}


def as_text(value: Any, kind: str) -> str:
    """Write a value of a column for reading."""
    if value is None or isinstance(value, str):
        return value or ""
    if kind == "number":
        return show_number(value)
    if kind == "end" and (day := day_ended(value)):
        return f"{_WEEKDAYS[day.weekday()]} {day} 24:00"
    written = value.replace(tzinfo=None) if value.tzinfo else value
    return f"{_WEEKDAYS[value.weekday()]} {written.isoformat(' ', 'seconds' if value.second else 'minutes')}"
