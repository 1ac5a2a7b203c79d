"""Draws one stretch of the board's time on Matplotlib axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from horda._kernels.arrays import Floats
from horda._output.board import CLOSED, IDLE, LATE, SETUP, Bars, Board
from horda._output.drawing import INK, MUTED
from horda._output.lettering import fitted, inches
from horda._output.ruler import Marks, finest

# How each thing looks, here and in the key.
SETUP_LOOK: dict[str, Any] = {"facecolor": "white", "edgecolor": SETUP, "hatch": "//////", "linewidth": 0.4}
BUSY_LOOK: dict[str, Any] = {"facecolor": "white", "edgecolor": IDLE, "hatch": "....", "linewidth": 0.4}
LATE_LOOK: dict[str, Any] = {"color": LATE, "marker": "v", "markersize": 4, "linestyle": ""}
DUE_LOOK: dict[str, Any] = {"color": INK, "marker": "D", "markersize": 4, "linestyle": ""}

# Shares of a row. Above its bars stand the marks of the late jobs.
_TOP, _BOTTOM, _MARK = -0.27, 0.45, -0.385
_MOST_SHAPES = 1200  # More would make an SVG of many megabytes.
_SMALL = 6.5


def draw_strip(axes: Axes, board: Board, names: list[str], span: tuple[float, float]) -> Bars:
    """Draw the rows under these names, with their jobs, setups and breaks. Return the jobs that show."""
    left, right = span
    axes.set(xlim=span, ylim=(len(names) - 0.45, -0.55))
    axes.set_yticks(np.arange(len(names)) + (_TOP + _BOTTOM) / 2, names)
    axes.tick_params(axis="y", length=0, labelcolor=INK)
    bars = board.bars.chosen((board.bars.finish >= left) & (board.bars.setup_start <= right))
    _boxes(axes, bars.row, bars.start, bars.finish, facecolor=list(bars.fill), edgecolor=INK, linewidth=0.4)
    setups = bars.chosen(bars.setup_end > bars.setup_start)
    if len(setups.row):
        # Slivers have no room for hatching, which is also slow to draw.
        look = SETUP_LOOK if len(bars.row) <= _MOST_SHAPES else {"facecolor": IDLE}
        _boxes(axes, setups.row, setups.setup_start, setups.setup_end, **look)
    if len(busy := np.flatnonzero(board.free_from > left)):
        _boxes(axes, busy, np.zeros(len(busy)), board.free_from[busy], **BUSY_LOOK)
    closed = [(start, end - start) for start, end in board.ruler.closed if start < right and end > left]
    if closed:
        axes.broken_barh(closed, (-1, len(names) + 1), facecolor=CLOSED, alpha=0.88, linewidth=0, zorder=3)
    rows, starts, ends = board.closed[(board.closed[:, 1] < right) & (board.closed[:, 2] > left)].T
    if len(rows):
        _boxes(axes, rows, starts, ends, facecolor=CLOSED, alpha=0.88, linewidth=0).set_zorder(3)
    return bars


def draw_marks(axes: Axes, days: list[Marks], times: list[Marks]) -> None:
    """Name the days above the strip and the times below it."""
    (left, right), per_inch = axes.get_xlim(), _per_inch(axes)
    widest = max((inches(marks.labels[-1], 7.5) for marks in times if marks.labels), default=0)
    shown = _within(finest(times, (widest + 0.14) * per_inch), left, right)
    axes.set_xticks([place for place, _ in shown], [label for _, label in shown], fontsize=7.5)
    axes.grid(axis="x")
    marks = finest(days, 0.85 * per_inch)
    begun = [label for place, label in zip(marks.places, marks.labels, strict=True) if place <= left]
    shown = [(left, label) for label in begun[-1:]] + [
        at for at in _within(marks, left, right) if at[0] > left
    ]
    where = axes.get_xaxis_transform()
    for (place, label), end in zip(shown, [*(at for at, _ in shown[1:]), right + per_inch / 4], strict=False):
        axes.plot([place] * 2, [0, 1], color=MUTED, linewidth=0.6, transform=where, zorder=1)
        if end - place > inches(label, 8) * per_inch:
            axes.annotate(
                label, (place, 1), (1, 3), xycoords=where, textcoords="offset points", weight="bold", size=8
            )


def draw_names(axes: Axes, bars: Bars) -> None:
    """For a row to a machine: name each job on its bar, and mark those that are late, where there is room."""
    (left, right), per_inch = axes.get_xlim(), _per_inch(axes)
    rows = len(axes.get_yticks())
    axes.hlines(axes.get_yticks(), left, right, IDLE, ":", linewidth=0.8, zorder=1)
    height = (_BOTTOM - _TOP) * axes.bbox.height / axes.figure.dpi / rows
    start, finish = np.maximum(bars.start, left), np.minimum(bars.finish, right)
    middle, widths = (start + finish) / 2, (finish - start) / per_inch
    late = (bars.tardiness > 0) & ((widths > 0) | (bars.start == bars.finish))
    dense = len(middle) > _MOST_SHAPES
    axes.hlines(
        bars.row[late] + _TOP, start[late], finish[late], LATE, linewidth=2, zorder=2.5, rasterized=dense
    )
    axes.plot(
        middle[late], bars.row[late] + _MARK, **LATE_LOOK, markeredgewidth=0, zorder=4, rasterized=dense
    )
    for job in np.flatnonzero(widths > 0.08):
        if lettering := fitted(bars.name[job], widths[job], height):
            text, size, rotation = lettering
            level = bars.row[job] + (_TOP + _BOTTOM) / 2
            axes.text(
                middle[job], level, text, size=size, rotation=rotation, ha="center", va="center", zorder=4
            )
        by = f" {bars.late_by[job]}"
        if late[job] and height > 0.3 and inches(by, _SMALL) < widths[job] / 2:
            place = middle[job] + 0.02 * per_inch
            axes.text(place, bars.row[job] + _MARK, by, color=LATE, size=_SMALL, va="center", zorder=4)


def draw_due_dates(axes: Axes, bars: Bars, remarks: list[str]) -> None:
    """For a row to a job: show its due date, and by how much it misses that."""
    left, right = axes.get_xlim()
    due, level, late = np.clip(bars.due, left, right), axes.get_yticks(), bars.tardiness > 0
    axes.hlines(level[late], due[late], bars.finish[late], LATE, linewidth=1, zorder=1)
    for marker, which in ("D", bars.due == due), ("<", bars.due < left), (">", bars.due > right):
        (points,) = axes.plot(due[which], level[which], **DUE_LOOK, zorder=4, clip_on=False)
        points.set_marker(marker)
    for job in np.flatnonzero(late):
        axes.text(
            bars.finish[job], level[job], f"\xa0{remarks[job]}", color=LATE, size=7.5, va="center", zorder=4
        )


def _boxes(axes: Axes, rows: np.ndarray, start: Floats, end: Floats, **look: Any) -> PolyCollection:
    corners = [(start, rows + _TOP), (end, rows + _TOP), (end, rows + _BOTTOM), (start, rows + _BOTTOM)]
    boxes = PolyCollection(list(np.transpose(corners, (2, 0, 1))), zorder=2, **look)
    if len(rows) > _MOST_SHAPES:
        boxes.set(rasterized=True, linewidth=0)
    axes.add_collection(boxes)
    return boxes


def _within(marks: Marks, left: float, right: float) -> list[tuple[float, str]]:
    return [mark for mark in zip(marks.places, marks.labels, strict=True) if left <= mark[0] <= right]


def _per_inch(axes: Axes) -> float:
    left, right = axes.get_xlim()
    return (right - left) * axes.figure.dpi / axes.bbox.width
