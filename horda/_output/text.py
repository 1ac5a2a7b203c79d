"""A plan as a table for people to read."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from horda._output.alignment import aligned_lines
from horda._output.plan import Plan, show_number, summary
from horda._output.terminal import printable

_TITLES = {
    "position": "#",
    "job": "Job",
    "processing": "Processing",
    "start": "Start",
    "finish": "Finish",
    "due": "Due",
    "tardiness": "Tardiness",
    "weight": "Weight",
    "cost": "Cost",
}


def shown_columns(plan: Plan) -> dict[str, list[str]]:
    """Return the table's columns as text, with calendar times where the list has them."""
    shown = {}
    for key, title in _TITLES.items():
        if key == "job":
            shown[title] = [name if name.isprintable() else printable(name) for name in plan.columns[key]]
        elif f"calendar_{key}" in plan.columns:
            shown[title] = _moments(plan.columns[f"calendar_{key}"])
        elif key in plan.columns:
            shown[title] = _numbers(plan.columns[key])
    return shown


def plan_text(plan: Plan) -> str:
    """Return the table of jobs and the summary below it."""
    table = _lines([[title, *cells] for title, cells in shown_columns(plan).items()])
    heading = [] if plan.number is None and plan.jobs.group is None else [printable(plan.title)]
    method = f"Method: {plan.schedule.method}, {plan.schedule.seconds:.2f} s"
    return "\n".join([*heading, *table, "", *summary([plan]), method])


def groups_text(plans: Sequence[Plan]) -> str:
    """Return the summary of all the groups of one list."""
    return "\n".join([f"{printable(plans[0].list_title)}, all groups", *summary(plans)])


def _lines(columns: list[list[str]]) -> list[str]:
    names = list(_TITLES).index("job")
    if not "".join(columns[names]).isascii():
        return aligned_lines(columns, flush_left=[names])
    # Every letter is one cell wide, and measuring each would take longer than reading the file.
    widths = [max(map(len, column)) * (-1 if at == names else 1) for at, column in enumerate(columns)]
    return list(map("  ".join(f"%{width}s" for width in widths).__mod__, zip(*columns, strict=True)))


def _numbers(values: list[float]) -> list[str]:
    """Give all the same number of decimals, so that their points line up."""
    array = np.array(values)
    if array.dtype.kind == "i":
        return list(map(str, values))
    # Of the values from 0.01 up, which show four decimals at most, one for each fraction will do.
    sizes = np.abs(array)
    samples = {*(1 + np.round(sizes[sizes >= 0.01] % 1, 4)).tolist(), *sizes[sizes < 0.01].tolist()}
    decimals = max((len(show_number(value).partition(".")[2]) for value in samples), default=0)
    return list(map(f"%.{decimals}f".__mod__, values))


def _moments(moments: list[Any]) -> list[str]:
    length = len("2027-03-01 06:00:00" if any(moment.second for moment in moments) else "2027-03-01 06:00")
    return [moment.isoformat(" ")[:length] for moment in moments]
