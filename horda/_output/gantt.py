"""The board as a picture. A long plan is cut into strips of time, one below the other."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from horda._explaining.explained import ExplainedPlan
from horda._output import strips
from horda._output.board import CLOSED, IDLE, LATE, board_of
from horda._output.drawing import INK, MUTED, house_style, render
from horda._output.lettering import inches, shortened, wrapped
from horda._output.numbers import in_larger_unit, lateness_labels, show_number
from horda._output.summary import summary
from horda._output.terminal import printable

_MOST_JOB_ROWS, _MOST_NAMED_JOBS, _MOST_ROWS, _MOST_WARNINGS = 50, 1200, 40, 12
_JOBS_ACROSS = 42  # Of the median length, which leaves most of them room for a name.
# In inches. A page has the shape of A4.
_WIDTH, _PAGE_HEIGHT, _EDGE, _ABOVE, _BELOW = 12.5, 8.8, 0.25, 0.27, 0.33
_ROW, _PRINTED_ROW, _LEAST_ROW, _KEY_ROW = 0.64, 0.42, 0.16, 0.2
_WARNING = "#9a4a00"

_Span = tuple[float, float]


class _Chart(Figure):
    def _repr_png_(self) -> bytes:
        """Let a notebook show it even if pyplot was never imported."""
        with house_style():
            return render(self, "png")


def draw_gantt(plans: Sequence[ExplainedPlan]) -> Figure:
    """Draw one list, or all its groups, in one figure."""
    with house_style():
        picture = _Picture(plans)
        return picture.draw(picture.spans)


def draw_pages(plans: Sequence[ExplainedPlan]) -> list[Figure]:
    """Draw the same with as many strips to a figure as fit on a page, or else with as many rows."""
    with house_style():
        picture = _Picture(plans)
        room = max(_PAGE_HEIGHT - picture.header_height, _PAGE_HEIGHT / 2)
        rows = np.arange(len(picture.names))
        spans = picture.spans
        if count := int(room / picture.strip_height(len(rows))):
            return [picture.draw(spans[at : at + count]) for at in range(0, len(spans), count)]
        if not picture.by_job:
            picture.row_height = _PRINTED_ROW
        most = int((room - _ABOVE - _BELOW) / picture.row_height)
        pages = np.array_split(rows, math.ceil(len(rows) / most))
        return [picture.draw([span], slice(page[0], page[-1] + 1)) for span in spans for page in pages]


class _Picture:
    """A short list for one machine has the room to give each job a row, with its due date."""

    def __init__(self, plans: Sequence[ExplainedPlan]) -> None:
        self.plan = plan = plans[0]
        self.by_job = plan.jobs.group is None and not plan.is_shop and 0 < len(plan.jobs) <= _MOST_JOB_ROWS
        self.board = board_of(plans, room=0.16) if self.by_job else board_of(plans)
        self.days, self.times = self.board.ruler.days(), self.board.ruler.times()
        if self.by_job:
            bars = self.board.bars._replace(row=np.arange(len(plan.jobs)))
            self.board, self.names = self.board._replace(bars=bars), _job_names(plan, bars.name)
            self.spans = [(0.0, self.board.ruler.length)]
            self.row_height = 0.28 if len(plan.jobs) <= 20 else 0.19
        else:
            self.names, self.spans = list(map(shortened, self.board.rows)), self._cut()
            self.row_height = max(_ROW * min(1, _MOST_ROWS / len(self.names)), _LEAST_ROW)
        self.names_width = max(inches(name, 9) for name in self.names)
        self.lines, self.key = _header_lines(plans), self._key()
        self.key_columns = _columns_that_fit([0.5 + inches(entry.get_label(), 7.5) for entry in self.key])
        self.text_height = _EDGE + sum(_line_height(look) for _, look in self.lines)
        self.header_height = self.text_height + 0.15 + _KEY_ROW * math.ceil(len(self.key) / self.key_columns)

    def strip_height(self, rows: int) -> float:
        return _ABOVE + self.row_height * rows + _BELOW

    def draw(self, spans: Sequence[_Span], rows: slice = slice(0, None)) -> Figure:
        names, board = self.names[rows], self.board.of_rows(rows.start, rows.stop or len(self.names))
        height = self.strip_height(len(names))
        figure = _Chart(figsize=(_WIDTH, self.header_height + len(spans) * height + 0.1))
        self._draw_header(figure)
        for number, span in enumerate(spans):
            axes = self._add_axes(figure, self.header_height + number * height, span, len(names))
            bars = strips.draw_strip(axes, board, names, span)
            strips.draw_marks(axes, self.days, self.times)
            if self.plan.unit and not self.days:
                axes.set_title(f"Time in {printable(self.plan.unit)}", size=8, color=MUTED, pad=3)
            if self.by_job:
                strips.draw_due_dates(axes, bars, _lateness(self.plan)[rows])
            else:
                strips.draw_names(axes, bars)
        return figure

    def _cut(self) -> list[_Span]:
        """Stretches of about one length, which begin with a day if one is near."""
        length, lengths = self.board.ruler.length, self.board.bars.finish - self.board.bars.start
        typical = np.median(lengths[lengths > 0]) if lengths.any() else length
        wanted = min(math.ceil(length / typical / _JOBS_ACROSS), math.ceil(len(lengths) / _JOBS_ACROSS))
        count = max(min(wanted, _MOST_ROWS // len(self.board.rows)), 1)
        if len(lengths) > _MOST_NAMED_JOBS:
            count = 1  # An overview. The page is the place to find one of so many.
        days = np.array(self.days[0].places if self.days else [np.inf])
        cuts = []
        for cut in np.linspace(0, length, count + 1)[1:-1]:
            nearest = days[np.abs(days - cut).argmin()]
            cuts.append(nearest if abs(nearest - cut) < 0.25 * length / count else cut)
        return list(pairwise([0.0, *cuts, length]))

    def _add_axes(self, figure: Figure, top: float, span: _Span, rows: int) -> Axes:
        """All strips have one scale. They are placed by hand, as automatic layout is slow."""
        across, down = figure.get_size_inches()
        left = _EDGE + 0.1 + self.names_width
        share = (span[1] - span[0]) / max(end - start for start, end in self.spans)
        width, height = (across - left - _EDGE - 0.1) * share, self.row_height * rows
        return figure.add_axes(
            (left / across, 1 - (top + _ABOVE + height) / down, width / across, height / down)
        )

    def _draw_header(self, figure: Figure) -> None:
        (across, down), top = figure.get_size_inches(), _EDGE
        for text, look in self.lines:
            figure.text(_EDGE / across, 1 - top / down, text, va="top", **look)
            top += _line_height(look)
        corner = _EDGE / across, 1 - (top + 0.07) / down
        spacing = {"borderpad": 0, "borderaxespad": 0, "columnspacing": 1.3, "handletextpad": 0.5}
        figure.legend(
            handles=self.key,
            ncols=self.key_columns,
            loc="upper left",
            bbox_to_anchor=corner,
            fontsize=8,
            **spacing,
        )

    def _key(self) -> list[Any]:
        board = self.board
        _, unit = in_larger_unit(board.bars.tardiness.tolist(), self.plan.unit)
        late = f"late (+{printable(unit)})" if unit else "late"
        key: list[Artist] = [
            Patch(facecolor=fill, edgecolor=INK, linewidth=0.4, label=shortened(kind))
            for kind, fill in board.fills
        ]
        if self.by_job:
            key += [
                Line2D([], [], **strips.DUE_LOOK, label="due date"),
                Line2D([], [], color=LATE, label=late),
            ]
        else:
            key.append(Line2D([], [], **strips.LATE_LOOK, label=late))
            key.append(Line2D([], [], color=IDLE, linestyle=":", label="idle"))
        if np.any(board.bars.setup_end > board.bars.setup_start):
            key.append(Patch(**strips.SETUP_LOOK, label="setup"))
        if board.free_from.any():
            key.append(Patch(**strips.BUSY_LOOK, label="not yet free"))
        if board.closed_label:
            key.append(Patch(color=CLOSED, label=board.closed_label))
        return key


def _header_lines(plans: Sequence[ExplainedPlan]) -> list[tuple[str, dict[str, Any]]]:
    """The summary and the warnings, line by line, each with its look."""
    said, source = summary(plans), shortened(printable(plans[0].heading), 50)
    warnings = [f"Warning: {warning}" for warning in said.warnings]
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"And {len(warnings) - _MOST_WARNINGS} more warnings."]
    parts: list[tuple[str, dict[str, Any]]] = [
        (f"{said.total}  ·  {source}" if source else said.total, {"size": 12, "weight": "bold"}),
        (f"{said.verdict[0].upper()}{said.verdict[1:]}.", {"size": 9}),
        (". ".join(said.figures) + ".", {"size": 9, "color": MUTED}),
        *((warning, {"size": 8, "color": _WARNING}) for warning in warnings),
    ]
    return [(line, look) for text, look in parts for line in wrapped(text, _WIDTH - 2 * _EDGE, look["size"])]


def _columns_that_fit(widths: list[float]) -> int:
    room = _WIDTH - 2 * _EDGE
    return len(widths) if sum(widths) <= room else int(room / max(widths))


def _line_height(look: dict[str, Any]) -> float:
    return 1.5 * look["size"] / 72


def _job_names(plan: ExplainedPlan, names: np.ndarray) -> list[str]:
    weights = [f"  ×{show_number(weight)}" for weight in plan.columns.get("weight", [])] or [""] * len(names)
    return [shortened(name) + weight for name, weight in zip(names, weights, strict=True)]


def _lateness(plan: ExplainedPlan) -> list[str]:
    times = lateness_labels(plan.columns["tardiness"], plan.unit)
    costs = [f", costs {show_number(cost)}" for cost in plan.columns.get("cost", [])] or [""] * len(times)
    return [time + cost for time, cost in zip(times, costs, strict=True)]
