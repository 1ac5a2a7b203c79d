"""What the plots share: their size, their scales and their key."""

import math
import textwrap

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

WIDTH = 9.5
_PANEL_HEIGHT = 4.0
_KEY_LINE_HEIGHT = 0.2
_SMALL_TITLE_WIDTH = 28
_LINEAR_GAPS = 0.01


def panels(count: int = 1, key_lines: int = 0) -> tuple[Figure, list[Axes]]:
    """Return a figure with panels above one another, tall enough for its key."""
    height = max(count * _PANEL_HEIGHT, key_lines * _KEY_LINE_HEIGHT + 0.3)
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    column = list(figure.subplots(count, squeeze=False)[:, 0])
    for axes in column:
        axes.grid()
    return figure, column


def add_key(figure: Figure) -> None:
    """List every labelled line once, to the right of the panels."""
    lines = {
        str(line.get_label()): line for axes in figure.axes for line in axes.get_legend_handles_labels()[0]
    }
    figure.legend(lines.values(), lines, loc="outside right upper", handlelength=3)


def small_title(axes: Axes, title: str) -> None:
    """Title one of many small panels."""
    axes.set_title(textwrap.fill(title, _SMALL_TITLE_WIDTH), fontsize=9)


def plain_ticks(axis: Axis) -> None:
    """Label a logarithmic axis 0.01, 0.1, 1, with steps between if it spans little."""
    low, high = axis.get_view_interval()
    decades = math.log10(high / low) if low > 0 else math.inf
    if decades < 1:
        axis.set_major_locator(ticker.AutoLocator())
    elif low > 0:
        axis.set_major_locator(ticker.LogLocator(subs=(1,) if decades > 2.5 else (1, 2, 5), numticks=12))
    axis.set_major_formatter(
        ticker.FuncFormatter(
            lambda value, _: np.format_float_positional(value, 4, fractional=False, trim="-")
        )
    )
    axis.set_minor_formatter(ticker.NullFormatter())


def gap_axis(axes: Axes, *, bounded: bool) -> None:
    """Gaps run from exactly 0 to many percent, so the scale is logarithmic except near 0."""
    top = max(axes.dataLim.ymax, _LINEAR_GAPS)
    axes.set_yscale("symlog", linthresh=_LINEAR_GAPS, linscale=0.5)
    axes.set_ylim(-_LINEAR_GAPS / 5, 1.5 * top)
    axes.set_ylabel("Gap to optimum or bound (%)" if bounded else "Gap to the optimum (%)")
    plain_ticks(axes.yaxis)


def best_known_axis(axes: Axes, rows: pd.DataFrame) -> None:
    """For gaps to the optimum, or where that is unknown to the best plan."""
    gap_axis(axes, bounded=False)
    if rows["optimum"].isna().any():
        axes.set_ylabel("Gap to the optimum or the best found (%)")
