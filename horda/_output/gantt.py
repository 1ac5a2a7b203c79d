"""A plan as a Gantt chart: a row to a job, with its due date and the time by which it is late."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from horda._base.errors import UsageError
from horda._kernels.arrays import Floats
from horda._output.drawing import INK, MUTED, house_style, render
from horda._output.plan import Plan, show_number, summary
from horda._output.terminal import printable

_ON_TIME, _LATE, _LATENESS, _CLOSED = "#2f7ebc", "#d9480f", "#f2b49b", "#e9ecefcc"
_MOST_BREAKS = 300
_PANEL_JOBS = 50
_MOST_NAMED_JOBS = 1000
_LONGEST_NAME = 24
# Matplotlib looks for ticks beyond the ends of an axis, and fails where there are no dates.
_FIRST_DAY, _LAST_DAY = dates.date2num([date(2, 1, 1), date(9998, 12, 31)])
# In inches.
_HEADER, _OVERVIEW, _AXIS, _CHARACTER = 1.05, 4.0, 0.65, 0.078

_Span = tuple[float, float]


class _Bars(NamedTuple):
    """Times by position, as the horizontal axis counts them."""

    start: Floats
    finish: Floats
    due: Floats
    late: np.ndarray

    def of(self, jobs: range) -> "_Bars":
        return _Bars._make(values[jobs.start : jobs.stop] for values in self)


class _Chart(Figure):
    def _repr_png_(self) -> bytes:
        """Let a notebook show it even if pyplot was never imported."""
        with house_style():
            return render(self, "png")


def draw_gantt(plans: Sequence[Plan]) -> Figure:
    """Draw a short list or each group in a panel, and a long list as an overview above close-ups."""
    with house_style():
        bars = list(map(_bars, plans))
        names = list(map(_names, plans))
        margin = 0.3 + _CHARACTER * max((len(name) for group in names for name in group), default=0)
        if len(plans) == 1 and len(names[0]) > _PANEL_JOBS:
            figure = _draw_long(plans[0], bars[0], names[0], margin)
        else:
            figure = _draw_panels(plans, bars, names, margin)
        shaded = [_shade_breaks(axes, plans[0]) for axes in figure.axes]
        _draw_header(figure, plans, shaded=any(shaded))
    return figure


def _names(plan: Plan) -> list[str]:
    names = [_shortened(str(name)) for name in plan.columns["job"]]
    if "weight" not in plan.columns:
        return names
    return [
        f"{name}  ×{show_number(weight)}" for name, weight in zip(names, plan.columns["weight"], strict=True)
    ]


def _bars(plan: Plan) -> _Bars:
    start, finish, due = (_on_axis(plan, key) for key in ("start", "finish", "due"))
    return _Bars(start, finish, due, np.array(plan.columns["tardiness"]) > 0)


def _draw_panels(plans: Sequence[Plan], bars: list[_Bars], names: list[list[str]], margin: float) -> Figure:
    """Stack a panel for each plan, all over the same stretch of time."""
    counts = list(map(len, names))
    row = 0.28 if sum(counts) <= 20 else 0.19
    heights = [max(count, 2) * row if count <= _PANEL_JOBS else _OVERVIEW for count in counts]
    margin = margin if max(counts) <= _PANEL_JOBS else max(margin, 0.9)
    caption = 0.0 if plans[0].jobs.group is None else 0.3
    figure = _Chart(figsize=(9, _HEADER + sum(heights) + len(plans) * (caption + _AXIS)))
    span = _time_span(_Bars._make(map(np.concatenate, zip(*bars, strict=True))), whole=True)
    top = _HEADER + caption
    for plan, own, labels, height in zip(plans, bars, names, heights, strict=True):
        axes = _add_axes(figure, margin, top, 8.7 - margin, height)
        if len(labels) <= _PANEL_JOBS:
            _draw_close_up(axes, plan, own, labels, range(len(labels)), span)
        else:
            _draw_overview(axes, plan, own, span)
        if plan.jobs.group is not None:
            axes.set_title(f"{_shortened(plan.jobs.group)}  ·  {summary([plan])[0]}")
        top += height + _AXIS + caption
    return figure


def _draw_long(plan: Plan, bars: _Bars, names: list[str], margin: float) -> Figure:
    count, row, gap = len(names), 0.15, _AXIS + 0.3
    panels = 2 * math.ceil(count / (2 * _PANEL_JOBS)) if count <= _MOST_NAMED_JOBS else 0
    size = math.ceil(count / panels) if panels else 0
    figure = _Chart(figsize=(12, _HEADER + _OVERVIEW + _AXIS + panels // 2 * (size * row + gap)))
    overview = _add_axes(figure, 0.9, _HEADER, 10.8, _OVERVIEW)
    _draw_overview(overview, plan, bars, _time_span(bars, whole=True))
    for panel in range(panels):
        jobs = range(panel * size, min((panel + 1) * size, count))
        top = _HEADER + _OVERVIEW + gap + panel // 2 * (size * row + gap)
        axes = _add_axes(figure, panel % 2 * 6 + margin, top, 5.7 - margin, len(jobs) * row)
        _draw_close_up(axes, plan, bars, names, jobs, _time_span(bars.of(jobs), whole=False))
        axes.set_title(f"Positions {jobs.start + 1} to {jobs.stop}")
        axes.tick_params(axis="y", labelsize=8)
    return figure


def _add_axes(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Place axes in inches from the top left. Automatic layout is slow with hundreds of labels."""
    across, down = figure.get_size_inches()
    return figure.add_axes((left / across, 1 - (top + height) / down, width / across, height / down))


def _draw_header(figure: Figure, plans: Sequence[Plan], *, shaded: bool) -> None:
    across, down = figure.get_size_inches()
    total, *rest = summary(plans)
    figure.text(0.2 / across, 1 - 0.3 / down, total, fontsize=12, fontweight="bold")
    figure.text(0.2 / across, 1 - 0.53 / down, ". ".join(rest) + ".", color=MUTED)
    key = [
        Patch(color=_ON_TIME, label="on time"),
        Patch(color=_LATE, label="late"),
        Line2D([], [], color=INK, marker="D", markersize=4, linestyle="", label="due date"),
        Line2D([], [], color=_LATENESS, linewidth=2, label="tardiness"),
    ]
    if shaded:
        key.append(Patch(color=_CLOSED, label="closed"))
    if len(figure.axes) > len(plans):
        key.append(
            Line2D([], [], color=MUTED, marker="<", markersize=4, linestyle="", label="due outside the panel")
        )
    figure.legend(
        handles=key, ncols=len(key), loc="upper left", bbox_to_anchor=(0.09 / across, 1 - 0.58 / down)
    )


def _draw_overview(axes: Axes, plan: Plan, bars: _Bars, span: _Span) -> None:
    _draw_jobs(axes, plan, bars, range(len(plan.jobs)), span, close=False)
    axes.set_ylabel("Position in the order")


def _draw_close_up(axes: Axes, plan: Plan, bars: _Bars, names: list[str], jobs: range, span: _Span) -> None:
    room_for_costs = 0.15 * (span[1] - span[0]) * ("cost" in plan.columns)
    _draw_jobs(axes, plan, bars, jobs, (span[0], span[1] + room_for_costs), close=True)
    axes.set_yticks([job + 1 for job in jobs], [names[job] for job in jobs])
    axes.tick_params(axis="y", length=0, labelcolor=INK)
    for job in jobs:
        if bars.late[job]:
            label = f"\xa0+{show_number(plan.columns['tardiness'][job])}"
            if "cost" in plan.columns:
                label += f", costs {show_number(plan.columns['cost'][job])}"
            axes.text(bars.finish[job], job + 1, label, color=_LATE, fontsize=7.5, va="center", zorder=5)


def _draw_jobs(axes: Axes, plan: Plan, bars: _Bars, jobs: range, span: _Span, *, close: bool) -> None:
    start, finish, due, late = bars.of(jobs)
    rows = np.array(jobs) + 1
    left, right = span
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
        points.set(
            zorder=4 if close or (plan.timeline and plan.timeline.hours) else 2,
            clip_on=False,
            rasterized=dense,
        )
    if plan.timeline and not _FIRST_DAY <= left <= right <= _LAST_DAY:
        raise UsageError(
            f"{plan.title}: a chart can show only the years 2 to 9998; check --start and the unit"
        )
    axes.set(xlim=(left, right), ylim=(max(jobs.stop, 1) + 0.6, jobs.start + 0.4))
    _label_time(axes, plan)


def _shade_breaks(axes: Axes, plan: Plan) -> bool:
    """Veil the hours without work, so that a job is seen to pause. Too many would be a grey blur."""
    if plan.timeline is None or plan.timeline.hours is None:
        return False
    epoch = dates.num2date(0).replace(tzinfo=None)
    try:
        left, right = (epoch + timedelta(seconds=round(day * 86400)) for day in axes.get_xlim())
        if (right - left).days > 7 * _MOST_BREAKS:
            return False
        breaks = list(islice(plan.timeline.hours.breaks(left, right), _MOST_BREAKS + 1))
    except OverflowError:
        return False
    if not 0 < len(breaks) <= _MOST_BREAKS:
        return False
    spans = [(start, end - start) for start, end in dates.date2num(breaks)]
    where = axes.get_xaxis_transform()
    axes.broken_barh(spans, (0, 1), transform=where, facecolor=_CLOSED, linewidth=0, zorder=3.5)
    return True


def _time_span(bars: _Bars, *, whole: bool) -> _Span:
    """Cover the bars, and the due dates too where that leaves the bars readable."""
    start, finish, due, _ = bars
    if not len(start):
        return 0.0, 1.0
    left, right = start.min(), finish.max()
    length = (right - left) or 1.0
    if whole:
        left, right = np.clip(due.min(), left - length, left), np.clip(due.max(), right, right + length)
    return left - 0.02 * length, max(right + 0.02 * length, finish.max() + (0.08 if whole else 0.16) * length)


def _on_axis(plan: Plan, key: str) -> Floats:
    if plan.timeline is None:
        return np.array(plan.columns[key], float)
    return np.array(
        dates.date2num([at.replace(tzinfo=None) for at in plan.columns[f"calendar_{key}"]]), float
    )


def _label_time(axes: Axes, plan: Plan) -> None:
    axes.grid(axis="x")
    if plan.timeline is None:
        axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.12g}"))
        axes.set_xlabel(f"Time ({plan.jobs.unit})" if plan.jobs.unit else "Time")
    else:
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)
        axes.xaxis.set_major_locator(locator)
        days = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, formats=days))
        axes.set_xlabel(f"Tardiness is in {plan.unit}", color=MUTED)


def _shortened(name: str) -> str:
    """Cut the middle of a long name, since names often differ only at the end."""
    text, half = printable(name), _LONGEST_NAME // 2
    return text if len(text) <= _LONGEST_NAME else f"{text[:half]}…{text[1 - half :]}"
