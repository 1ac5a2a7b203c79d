"""A plan as a Gantt chart: a row to a job, with its due date and the time by which it is late."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from horda._kernels.arrays import Floats
from horda._output.plan import Plan, show_number
from horda._shared.drawing import INK, MUTED
from horda._shared.terminal import printable

_ON_TIME, _LATE, _LATENESS = "#2f7ebc", "#d9480f", "#f2b49b"
_PANEL_JOBS = 50
_MOST_NAMED_JOBS = 1000
_LONGEST_NAME = 24
# In inches.
_HEADER, _OVERVIEW, _AXIS, _CHARACTER = 1.05, 4.0, 0.65, 0.078


class _Bars(NamedTuple):
    """Times by position, as the horizontal axis counts them."""

    start: Floats
    finish: Floats
    due: Floats
    late: np.ndarray


def draw_gantt(plan: Plan) -> Figure:
    """Draw a short list in one panel, and a long one as an overview above close-ups that name each job."""
    count = len(plan.jobs)
    start, finish, due = (_on_axis(plan, key) for key in ("start", "finish", "due"))
    bars = _Bars(start, finish, due, np.array(plan.columns["tardiness"]) > 0)
    names = [_shortened(name) for name in plan.columns["job"]]
    margin = 0.3 + _CHARACTER * max(map(len, names), default=0)
    if count <= _PANEL_JOBS:
        height = max(count, 2) * (0.28 if count <= 20 else 0.19)
        figure = Figure(figsize=(9, _HEADER + height + _AXIS))
        axes = _add_axes(figure, margin, _HEADER, 8.7 - margin, height)
        _draw_close_up(axes, plan, bars, names, range(count))
    else:
        figure = _draw_long(plan, bars, names, margin)
    _draw_header(figure, plan)
    return figure


def _draw_long(plan: Plan, bars: _Bars, names: list[str], margin: float) -> Figure:
    count, row, gap = len(names), 0.15, _AXIS + 0.3
    panels = 2 * math.ceil(count / (2 * _PANEL_JOBS)) if count <= _MOST_NAMED_JOBS else 0
    size = math.ceil(count / panels) if panels else 0
    figure = Figure(figsize=(12, _HEADER + _OVERVIEW + _AXIS + panels // 2 * (size * row + gap)))
    overview = _add_axes(figure, 0.9, _HEADER, 10.8, _OVERVIEW)
    _draw_jobs(overview, plan, bars, range(count), close=False)
    overview.set_ylabel("Position in the order")
    for panel in range(panels):
        jobs = range(panel * size, min((panel + 1) * size, count))
        top = _HEADER + _OVERVIEW + gap + panel // 2 * (size * row + gap)
        axes = _add_axes(figure, panel % 2 * 6 + margin, top, 5.7 - margin, len(jobs) * row)
        _draw_close_up(axes, plan, bars, names, jobs)
        axes.set_title(f"Positions {jobs.start + 1} to {jobs.stop}")
        axes.tick_params(axis="y", labelsize=8)
    return figure


def _add_axes(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Place axes in inches from the top left. Automatic layout is slow with hundreds of labels."""
    across, down = figure.get_size_inches()
    return figure.add_axes((left / across, 1 - (top + height) / down, width / across, height / down))


def _draw_header(figure: Figure, plan: Plan) -> None:
    across, down = figure.get_size_inches()
    total, *rest = plan.summary()
    figure.text(0.2 / across, 1 - 0.3 / down, total, fontsize=12, fontweight="bold")
    figure.text(0.2 / across, 1 - 0.53 / down, ". ".join(rest) + ".", color=MUTED)
    key = [
        Patch(color=_ON_TIME, label="on time"),
        Patch(color=_LATE, label="late"),
        Line2D([], [], color=INK, marker="D", markersize=4, linestyle="", label="due date"),
        Line2D([], [], color=_LATENESS, linewidth=2, label="tardiness"),
    ]
    if len(figure.axes) > 1:
        key.append(
            Line2D([], [], color=MUTED, marker="<", markersize=4, linestyle="", label="due outside the panel")
        )
    figure.legend(
        handles=key, ncols=len(key), loc="upper left", bbox_to_anchor=(0.09 / across, 1 - 0.58 / down)
    )


def _draw_close_up(axes: Axes, plan: Plan, bars: _Bars, names: list[str], jobs: range) -> None:
    _draw_jobs(axes, plan, bars, jobs, close=True)
    axes.set_yticks([job + 1 for job in jobs], [names[job] for job in jobs])
    axes.tick_params(axis="y", length=0, labelcolor=INK)
    for job in jobs:
        if bars.late[job]:
            label = f"\xa0+{show_number(plan.columns['tardiness'][job])}"
            axes.text(bars.finish[job], job + 1, label, color=_LATE, fontsize=7.5, va="center")


def _draw_jobs(axes: Axes, plan: Plan, bars: _Bars, jobs: range, *, close: bool) -> None:
    start, finish, due, late = _Bars._make(values[jobs.start : jobs.stop] for values in bars)
    rows = np.array(jobs) + 1
    left, right = _time_span(start, finish, due, whole=len(jobs) == len(plan.jobs))
    shown_due = np.clip(due, left, right)
    # As shapes, so many jobs would make an SVG of many megabytes.
    dense = len(jobs) > _MOST_NAMED_JOBS
    width = 2 if close else 0.6
    axes.hlines(
        rows[late], shown_due[late], finish[late], _LATENESS, linewidth=width, zorder=1, rasterized=dense
    )
    corners = [(start, rows - 0.36), (finish, rows - 0.36), (finish, rows + 0.36), (start, rows + 0.36)]
    colours = np.where(late, _LATE, _ON_TIME).tolist()
    boxes = PolyCollection(list(np.transpose(corners, (2, 0, 1))), color=colours, zorder=3, rasterized=dense)
    boxes.set_linewidth(0.6 if close else 1.5)
    axes.add_collection(boxes)
    for marker, colour, chosen in (
        ("D", INK, due == shown_due),
        ("<", MUTED, due < left),
        (">", MUTED, due > right),
    ):
        points = axes.scatter(
            shown_due[chosen], rows[chosen], 16 if close else 3, colour, marker=marker, linewidths=0
        )
        points.set(zorder=4 if close else 2, clip_on=False, rasterized=dense)
    axes.set(xlim=(left, right), ylim=(max(jobs.stop, 1) + 0.6, jobs.start + 0.4))
    _label_time(axes, plan)


def _time_span(start: Floats, finish: Floats, due: Floats, *, whole: bool) -> tuple[float, float]:
    """Cover the bars, and the due dates too where that leaves the bars readable."""
    if not len(start):
        return 0.0, 1.0
    left, right = start[0], finish[-1]
    length = (right - left) or 1.0
    if whole:
        left, right = np.clip(due.min(), left - length, left), np.clip(due.max(), right, right + length)
    return left - 0.02 * length, max(right + 0.02 * length, finish[-1] + (0.08 if whole else 0.16) * length)


def _on_axis(plan: Plan, key: str) -> Floats:
    if plan.jobs.start is None:
        return np.array(plan.columns[key], float)
    return np.array(
        dates.date2num([at.replace(tzinfo=None) for at in plan.columns[f"calendar_{key}"]]), float
    )


def _label_time(axes: Axes, plan: Plan) -> None:
    axes.grid(axis="x")
    if plan.jobs.start is None:
        axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.12g}"))
        axes.set_xlabel(f"Time ({plan.jobs.unit})" if plan.jobs.unit else "Time")
    else:
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)
        axes.xaxis.set_major_locator(locator)
        days = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, formats=days))
        axes.set_xlabel(f"Tardiness is in {plan.jobs.unit}", color=MUTED)


def _shortened(name: str) -> str:
    """Cut the middle of a long name, since names often differ only at the end."""
    text, half = printable(name), _LONGEST_NAME // 2
    return text if len(text) <= _LONGEST_NAME else f"{text[:half]}…{text[1 - half :]}"
