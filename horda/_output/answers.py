"""The answers to a planner's questions, as the tables that the terminal, the workbook and the page show."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from horda._explaining.answers import MOST_EXPLAINED
from horda._explaining.causes import Cause, Explanation
from horda._explaining.explained import ExplainedPlan
from horda._explaining.load import Load, bottleneck_of, busy_share, totals_of
from horda._output.lists import ListColumn, Listing, in_brackets, main_cause
from horda._output.numbers import in_larger_unit, show_number

_PARTS = {
    "work": "Own work",
    "setup": "Setups",
    "material": "Material",
    "wait": "Waits",
    "predecessor": "Other jobs",
    "machine": "Machines",
    "tool": "Tools",
    "closed": "Closed",
}
_IN_AN_HOUR, _TOO_MANY = {"seconds": 3600, "minutes": 60}, 1000
_LOAD_TITLES = {"running": "Running", "setups": "Setups", "idle": "Idle", "closed": "Closed"}


class AnswerTable(NamedTuple):
    remark: str
    """The answer in one sentence."""
    listing: Listing
    operations: list[int] | None = None
    """By row, if each is about one. They are numbered as in a `Listing`."""


def answer_tables(plans: Sequence[ExplainedPlan]) -> list[AnswerTable]:
    """For one list, or all its groups. One queue of jobs has little to explain, unless it has a calendar."""
    is_asked = any(len(plan.jobs) and (plan.is_shop or plan.timeline) for plan in plans)
    tables = [why_late(plans), load_by_week(plans)] if is_asked else []
    return list(filter(None, [*tables, since_previous(plans)]))


def why_late(plans: Sequence[ExplainedPlan], most: int = MOST_EXPLAINED) -> AnswerTable | None:
    found: list[tuple[Explanation, int]] = []
    first = 0
    for plan in plans:
        answers, late = plan.answers, plan.answers.late[:most]
        explained = answers.worst_explained if most == MOST_EXPLAINED else answers.explanations(late)
        found += zip(explained, (first + plan.row_of[each] for each in late), strict=True)
        first += len(plan.jobs)
    found = sorted(found, key=lambda pair: -pair[0].tardiness)[:most]
    if not found:
        return None
    times = {"In the shop": [each.time_in_shop for each, _ in found]}
    for reason, title in _PARTS.items():
        own = [_time_for(reason, each.causes) for each, _ in found]
        times |= {title: own} if any(own) else {}
    columns = [
        ListColumn("Job", "text", [str(each.job) for each, _ in found]),
        *_lengths(plans[0], times),
        ListColumn("Longest wait", "text", [main_cause(each) for each, _ in found]),
    ]
    count = sum(len(plan.answers.late) for plan in plans)
    which = f"the worst {len(found):,} of {count:,} late jobs" if len(found) < count else "each late job"
    remark = f"Where the time goes for {which}, from the start of the plan"
    return AnswerTable(
        remark, Listing("Why late", columns, list(range(len(found)))), [row for _, row in found]
    )


def _time_for(reason: str, causes: list[Cause]) -> float:
    return sum(cause.time for cause in causes if cause.reason == reason)


def load_by_week(plans: Sequence[ExplainedPlan]) -> AnswerTable:
    loads = [load for plan in plans for load in plan.answers.load]
    columns = _load_columns(plans[0], loads)
    if any(load.week for load in loads):
        columns.insert(1, ListColumn("Week of", "text", [load.week and str(load.week) for load in loads]))
    return AnswerTable(_bottleneck(loads), Listing("Load", columns, list(range(len(loads)))))


def load_at_a_glance(plan: ExplainedPlan, most_weeks: int) -> AnswerTable:
    """A row for each machine, with its busy share in each of the first weeks."""
    loads, totals = plan.answers.load, totals_of(plan.answers.load)
    columns = _load_columns(plan, totals)
    weeks = list(dict.fromkeys(load.week for load in loads))
    for week in weeks[:most_weeks] if len(weeks) > 1 else ():
        columns.append(
            ListColumn(f"{week:%d %b}", "number", [_percent(load) for load in loads if load.week == week])
        )
    return AnswerTable(_bottleneck(loads), Listing("Load", columns, list(range(len(totals)))))


def _load_columns(plan: ExplainedPlan, loads: list[Load]) -> list[ListColumn]:
    times = {title: [getattr(load, key) for load in loads] for key, title in _LOAD_TITLES.items()}
    return [
        ListColumn("Machine", "text", [load.machine for load in loads]),
        *_lengths(plan, times),
        ListColumn("Busy (%)", "number", list(map(_percent, loads))),
    ]


def _percent(load: Load) -> int:
    return round(100 * busy_share(load))


def _bottleneck(loads: list[Load]) -> str:
    busiest = bottleneck_of(loads)
    return f"Bottleneck: {busiest.machine}, which is busy for {_percent(busiest)}% of its open time"


def since_previous(plans: Sequence[ExplainedPlan], most: int | None = None) -> AnswerTable | None:
    comparisons = [found for plan in plans if (found := plan.answers.since_previous)]
    if not (jobs := [job for each in comparisons for job in each.jobs]):
        return None
    counts = Counter(job.change for job in jobs)
    totals = [sum(each.tardiness_before for each in comparisons), sum(each.tardiness for each in comparisons)]
    (before, now), unit = in_larger_unit(totals, plans[0].answers.gauge.unit or "")
    remark = f"Tardiness by the clock: {show_number(before)} before, and {show_number(now)} {unit}".rstrip()
    remark += f" now; {counts['now on time']} became punctual, and {counts['now late']} became late"
    jobs = jobs[:most]
    times = {
        "Late before": [job.tardiness_before for job in jobs],
        "Late now": [job.tardiness for job in jobs],
    }
    kind: Any = "moment" if isinstance(jobs[0].finish, datetime) else "number"
    columns = [
        ListColumn("Job", "text", [str(job.job) for job in jobs]),
        ListColumn("Change", "text", [job.change for job in jobs]),
        ListColumn("Finish before", kind, [job.finish_before for job in jobs]),
        ListColumn("Finish now", kind, [job.finish for job in jobs]),
        *_lengths(plans[0], times, math.ceil),
    ]
    return AnswerTable(remark, Listing("Changes", columns, list(range(len(jobs)))))


def _lengths(
    plan: ExplainedPlan, times: dict[str, list[float]], rounding: Callable[[float], int] = round
) -> list[ListColumn]:
    """Minutes that run to thousands are shown as hours, and never as days, whose length would be in doubt."""
    unit, factor = plan.answers.gauge.unit, 1
    if unit in _IN_AN_HOUR and max(map(max, times.values())) >= _TOO_MANY:
        unit, factor = "hours", _IN_AN_HOUR[unit]
    return [
        ListColumn(title + in_brackets(unit), "number", [_rounded(time, factor, rounding) for time in each])
        for title, each in times.items()
    ]


def _rounded(time: float, factor: int, rounding: Callable[[float], int]) -> float | None:
    """0 is left blank."""
    return (time if factor == 1 else rounding(10 * time / factor) / 10) if time else None
