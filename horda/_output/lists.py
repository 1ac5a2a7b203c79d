"""The lists that are handed out, in the workbook and on the page: each machine's jobs, and the late ones."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal, NamedTuple

from horda._explaining.causes import Explanation
from horda._explaining.explained import ExplainedPlan
from horda._model.timeline import LAST_MOMENT
from horda._output.numbers import day_ended, in_larger_unit, short_unit, show_number

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MOST_NAMED = 3
_WAITS = {
    "material": "material",
    "wait": "after a step",
    "predecessor": "job {}",
    "machine": "{}",
    "tool": "tool {}",
}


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
    marked: set[int]
    """All steps of those."""


def lists_of(plans: Sequence[ExplainedPlan]) -> Lists:
    """Return the lists. Dates come first, and the planner's own columns last."""
    ours, own = _joined(list(map(_our_columns, plans))), _joined(list(map(_own_columns, plans)))
    tardiness = ours["tardiness"].values
    ours["tardiness"] = _late_by(tardiness, plans[0])
    queues, first = [], 0
    for plan in plans:
        queues += [(name, [first + row for row in rows]) for name, rows in plan.queues]
        first += len(plan.jobs)
    shared = [column for key, column in ours.items() if key not in ("hopeless", "cause")]
    machines = [Listing(name, [*shared, *own.values()], jobs) for name, jobs in queues]
    machine_of = {job: name for name, jobs in queues for job in jobs}
    ours["machine"] = ListColumn("Machine", "text", [machine_of[job] for job in range(first)])
    keys = ["due", "finish", "job", "machine", "tardiness", "hopeless", "cause", "release", "weight"]
    if len(queues) == 1 or "step" in ours:
        keys.remove("machine")
    columns = [*(ours[key] for key in keys if key in ours), *own.values()]
    late = sorted((job for job in range(first) if tardiness[job]), key=lambda job: -tardiness[job])
    marked = {job for job, mark in enumerate(ours["late"].values) if mark}
    return Lists(machines, Listing("Late orders", columns, late), marked)


def _our_columns(plan: ExplainedPlan) -> dict[str, ListColumn]:
    columns, order = plan.columns, plan.solution.order
    unit, late = in_brackets(plan.jobs.unit), columns["tardiness"]
    found = {"setup_start": _setup_starts(plan)} if plan.jobs.setups is not None else {}
    found |= {key: _times(plan, key) for key in ("start", "finish", "due")}
    found["due"] = found["due"]._replace(values=_of_whole_jobs(plan, found["due"].values))
    found |= {key: _labels(key.title(), columns[key]) for key in ("job", "step") if key in columns}
    found["late"] = ListColumn(
        "Late", "text", _of_whole_jobs(plan, ["LATE" if time else None for time in late])
    )
    found["tardiness"] = ListColumn("Late by", "number", late)
    if plan.links:
        found["from"] = _neighbours(plan, "Comes from", [(later, earlier) for earlier, later in plan.links])
        found["to"] = _neighbours(plan, "Goes to", plan.links)
    if "tool" in columns:
        found["tool"] = _labels("Tool", columns["tool"])
    if plan.is_shop:
        causes = {
            plan.row_of[each]: main_cause(why)
            for each, why in zip(plan.answers.late, plan.answers.worst_explained, strict=False)
        }
        found["cause"] = ListColumn("Longest wait", "text", [causes.get(row) for row in range(len(late))])
    if (are_hopeless := plan.late_even_if_first) is not None:
        outlooks = ["still late" if each else "on time" for each in are_hopeless]
        found["hopeless"] = ListColumn("If run first", "text", outlooks)
    if plan.types:
        found["type"] = ListColumn("Type", "text", [kind or None for kind in plan.types])
    if plan.jobs.setups is not None:
        found["setup"] = ListColumn(f"Setup{unit}", "number", [time or None for time in columns["setup"]])
    # Under a header that the reader knows, the workbook would hold several job lists and not read back.
    found["processing"] = ListColumn(f"Runs for{unit}", "number", columns["processing"])
    if plan.jobs.release is not None:
        found["release"] = _releases(plan, plan.jobs.release[order].tolist())
    if "weight" in columns:
        found["weight"] = ListColumn("Weight", "number", columns["weight"])
    return found


def _labels(title: str, labels: list[Any]) -> ListColumn:
    return ListColumn(title, "text", [None if label is None else str(label) for label in labels])


def _of_whole_jobs(plan: ExplainedPlan, values: list[Any]) -> list[Any]:
    """Fill each blank with the value of the last step of its job that has one."""
    if "step" not in plan.columns:
        return values
    pairs = list(zip(plan.job_numbers, values, strict=True))
    known = {job: value for job, value in pairs if value is not None}
    return [known.get(job) if value is None else value for job, value in pairs]


def _neighbours(plan: ExplainedPlan, title: str, links: list[tuple[int, int]]) -> ListColumn:
    """The machines of the operations that each is linked to. One of another job has that job's name too."""
    names, machines, numbers = plan.columns["job"], plan.columns["machine"], plan.job_numbers
    places: dict[int, list[str]] = {}
    for row, other in links:
        is_own = numbers[row] == numbers[other]
        places.setdefault(row, []).append(
            str(machines[other]) if is_own else f"{names[other]} on {machines[other]}"
        )
    return ListColumn(
        title, "text", [_first_few(places[row]) if row in places else None for row in range(len(names))]
    )


def _first_few(texts: list[str]) -> str:
    more = len(texts) - _MOST_NAMED
    return ", ".join(texts[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def main_cause(explanation: Explanation) -> str | None:
    """Return what a job waits for longest while the shop is open, in words."""
    cause = next((each for each in explanation.causes if each.reason in _WAITS), None)
    if cause is None:
        return None
    text = _WAITS[cause.reason].format(cause.name)
    if cause.behind:
        text += f", behind {', '.join(map(str, cause.behind))}"
        text += f" and {cause.ahead - _MOST_NAMED} more" if cause.ahead > _MOST_NAMED else ""
    return text


def _late_by(times: list[float], plan: ExplainedPlan) -> ListColumn:
    """Blank for a job that is on time."""
    times, unit = in_larger_unit(times, plan.unit)
    title = "Late by" + in_brackets(plan.jobs.unit if unit == plan.unit else unit)
    return ListColumn(title, "number", [time or None for time in times])


def in_brackets(unit: str | None) -> str:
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
