"""A plan as a table for people to read."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from horda._explaining.explained import ExplainedPlan
from horda._output.alignment import aligned_lines
from horda._output.lists import ListColumn, as_text
from horda._output.numbers import day_ended, show_number
from horda._output.summary import summary
from horda._output.terminal import printable

_TITLES = {
    "position": "#",
    "job": "Job",
    "step": "Step",
    "type": "Type",
    "tool": "Tool",
    "setup": "Setup",
    "processing": "Processing",
    "start": "Start",
    "finish": "Finish",
    "due": "Due",
    "tardiness": "Tardiness",
    "weight": "Weight",
    "cost": "Cost",
}
_NAMES = ("Job", "Step", "Type", "Tool")
_MOST_WEEKS, _MOST_LATE, _MOST_CHANGES = 6, 5, 10


def plan_text(plan: ExplainedPlan) -> str:
    """Return the table of jobs and the summary below it."""
    heading = [] if plan.number is None and plan.jobs.group is None else [printable(plan.title)]
    header, *lines = _lines(_shown_columns(plan))
    table = [header, *lines]
    if len(plan.queues) > 1:
        table = []
        for name, rows in plan.queues:
            table += [
                printable(name),
                *([header, *(lines[row] for row in rows)] if rows else ["No jobs"]),
                "",
            ]
        table.pop()
    method = f"Method: {plan.solution.method}, {plan.solution.seconds:.2f} s"
    return "\n".join([*heading, *table, "", *_answers(plan), *summary([plan]).lines, method])


def _answers(plan: ExplainedPlan) -> list[str]:
    """The first rows of each, with a blank line below."""
    if not len(plan.jobs) or not (plan.is_shop or plan.changes):
        return []
    from horda._output.answers import load_at_a_glance, since_previous, why_late

    tables = [load_at_a_glance(plan, _MOST_WEEKS), why_late([plan], _MOST_LATE)] if plan.is_shop else []
    lines = []
    for remark, listing, _ in filter(None, [*tables, since_previous([plan], _MOST_CHANGES)]):
        cells = [[column.title, *_shown(column)] for column in listing.columns]
        texts = [at for at, column in enumerate(listing.columns) if column.kind != "number"]
        lines += [printable(remark), *aligned_lines(cells, flush_left=texts), ""]
    return lines


def _shown(column: ListColumn) -> list[str]:
    if column.kind == "number":
        return _with_blanks(_numbers, column.values)
    return [printable(as_text(value, column.kind)) for value in column.values]


def groups_text(plans: Sequence[ExplainedPlan]) -> str:
    """Return the summary of all the groups of one list."""
    return "\n".join([f"{printable(plans[0].list_title)}, all groups", *summary(plans).lines])


def changes_text(plan: ExplainedPlan) -> str:
    """Say how many jobs moved since the previous plan, and what that won."""
    changes, cost = plan.changes, plan.solution.objective
    assert changes is not None
    gain = "and no cheaper plan was found"
    if changes.cost_before > cost:
        unit = f" {plan.unit}" if plan.unit and plan.jobs.weights is None else ""
        saved, before = show_number(changes.cost_before - cost), show_number(changes.cost_before)
        gain = f"which saves {saved} of {before}{unit}"
    what = "steps" if "step" in plan.columns else "jobs"
    return (
        f"Since the previous plan: {changes.moved} of {changes.known} {what} moved, {gain}; "
        f"{changes.new} new, {changes.gone} gone"
    )


def _shown_columns(plan: ExplainedPlan) -> dict[str, list[str]]:
    """Return the table's columns as text, with calendar times where the list has them."""
    shown = {}
    columns: dict[str, list[Any]] = plan.columns | ({"type": plan.types} if plan.types else {})
    for key, title in _TITLES.items():
        if key not in columns or (key == "setup" and plan.jobs.setups is None):
            continue
        if title in _NAMES:
            names = ("" if name is None else str(name) for name in columns[key])
            shown[title] = [name if name.isprintable() else printable(name) for name in names]
        elif f"calendar_{key}" in columns:
            as_moments = partial(_moments, ending=key != "start" and plan.ends_days)
            shown[title] = _with_blanks(as_moments, columns[f"calendar_{key}"])
        else:
            shown[title] = _with_blanks(_numbers, columns[key])
    return shown


def _with_blanks(write: Callable[[list[Any]], list[str]], values: list[Any]) -> list[str]:
    if None not in values:
        return write(values)
    texts = iter(write([value for value in values if value is not None]))
    return ["" if value is None else next(texts) for value in values]


def _lines(shown: dict[str, list[str]]) -> list[str]:
    columns = [[title, *cells] for title, cells in shown.items()]
    names = [at for at, title in enumerate(shown) if title in _NAMES]
    if not all("".join(columns[at]).isascii() for at in names):
        return aligned_lines(columns, flush_left=names)
    # Every letter is one cell wide, and measuring each would take longer than reading the file.
    widths = [max(map(len, column)) * (-1 if at in names else 1) for at, column in enumerate(columns)]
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


def _moments(moments: list[datetime], *, ending: bool) -> list[str]:
    """With ``ending``, midnight is 24:00 of the day that it ends."""
    length = len("2027-03-01 06:00:00" if any(moment.second for moment in moments) else "2027-03-01 06:00")
    return [
        (f"{day} 24:00:00" if ending and (day := day_ended(moment)) else moment.isoformat(" "))[:length]
        for moment in moments
    ]
