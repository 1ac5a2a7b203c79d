"""A plan as a table for people to read."""

from collections.abc import Sequence
from typing import Any

from horda._output.plan import Plan, show_number, summary
from horda._shared.alignment import aligned_lines
from horda._shared.terminal import printable

_TITLES = {
    "position": "#",
    "job": "Job",
    "processing": "Processing",
    "start": "Start",
    "finish": "Finish",
    "due": "Due",
    "tardiness": "Tardiness",
}


def shown_columns(plan: Plan) -> dict[str, list[str]]:
    """Return the table's columns as text, with calendar times where the list has them."""
    shown = {}
    for key, title in _TITLES.items():
        if key == "job":
            shown[title] = [printable(name) for name in plan.columns[key]]
        elif f"calendar_{key}" in plan.columns:
            shown[title] = _moments(plan.columns[f"calendar_{key}"])
        else:
            shown[title] = _numbers(plan.columns[key])
    return shown


def plan_text(plan: Plan) -> str:
    """Return the table of jobs and the summary below it."""
    columns = ([title, *cells] for title, cells in shown_columns(plan).items())
    table = aligned_lines(columns, flush_left=[list(_TITLES).index("job")])
    heading = [] if plan.number is None and plan.jobs.group is None else [printable(plan.title)]
    method = f"Method: {plan.schedule.method}, {plan.schedule.seconds:.2f} s"
    return "\n".join([*heading, *table, "", *summary([plan]), method])


def groups_text(plans: Sequence[Plan]) -> str:
    """Return the summary of all the groups of one list."""
    return "\n".join([f"{printable(plans[0].list_title)}, all groups", *summary(plans)])


def _numbers(values: list[float]) -> list[str]:
    """Give all the same number of decimals, so that their points line up."""
    fractions = {value for value in values if value % 1}
    decimals = max((len(show_number(value).partition(".")[2]) for value in fractions), default=0)
    return (
        [f"{value:.{decimals}f}" for value in values] if decimals else [str(round(value)) for value in values]
    )


def _moments(moments: list[Any]) -> list[str]:
    precision = "seconds" if any(moment.second for moment in moments) else "minutes"
    return [moment.replace(tzinfo=None).isoformat(" ", precision) for moment in moments]
