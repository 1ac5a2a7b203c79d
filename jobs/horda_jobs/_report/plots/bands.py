"""A mean against the number of jobs, with a band of one deviation around it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from horda_jobs._benchmark.summary import size_bands
from horda_jobs._report.plots.axes import WIDTH, add_key, panels, small_title
from horda_jobs._report.series import Results

# More bands than this in one panel blur into one another.
_MOST_IN_A_PANEL = 4
_ACROSS = 4
_SMALL_PANEL_HEIGHT = 2.1

_Curves = dict[str, dict[str, pd.DataFrame]]
"""By shape and by series: the columns n, mean, low and high."""


def lines_by_size(results: Results, column: str, floor: float, scale: Callable[[Axes], None]) -> Figure:
    """Draw `column` against n for each shape. No band falls below `floor` times its mean."""
    curves: _Curves = {}
    known = results.rows.dropna(subset=column).sort_values(["family", "pmax"], kind="stable")
    for shape, rows in known.groupby("shape", sort=False):
        named = results.named(rows.assign(band=size_bands(rows["n"]))).groupby("series", sort=False)
        curves[shape] = {name: _curve(series, column, floor) for name, series in named}
    if known["n"].nunique() == 1:
        return _side_by_side(curves, results, scale)
    figure = (_together if len(results.looks) <= _MOST_IN_A_PANEL else _apart)(curves, results)
    for axes in figure.axes:
        axes.xaxis.set_major_locator(
            ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
        )
        axes.set_xlabel("Jobs")
        scale(axes)
        if (place := axes.get_subplotspec()) and not place.is_first_col():
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
    return figure


def _curve(series: pd.DataFrame, column: str, floor: float) -> pd.DataFrame:
    bands = series.groupby("band", observed=True)
    mean, deviation = bands[column].mean(), bands[column].std().fillna(0)
    low = np.maximum(mean - deviation, floor * mean)
    return pd.DataFrame({"n": bands["n"].mean(), "mean": mean, "low": low, "high": mean + deviation})


def _side_by_side(curves: _Curves, results: Results, scale: Callable[[Axes], None]) -> Figure:
    """With one size there is no line to draw, so each series gets a place of its own on the axis."""
    figure, column = panels(len(curves))
    for axes, (shape, series) in zip(column, curves.items(), strict=True):
        labels = results.labels(results.rows[results.rows["shape"] == shape])
        for place, (name, curve) in enumerate(series.items()):
            _draw_band(axes, curve.assign(n=place), results.looks[name], marker_size=7)
        axes.set_xticks(range(len(series)), [labels[name] for name in series], rotation=20, ha="right")
        axes.set(title=f"{shape}, {curve['n'].item():.0f} jobs", xlim=(-0.5, len(series) - 0.5))
        scale(axes)
    return figure


def _together(curves: _Curves, results: Results) -> Figure:
    figure, column = panels(len(curves))
    for axes, (shape, series) in zip(column, curves.items(), strict=True):
        axes.set_title(shape)
        for name, curve in series.items():
            _draw_band(axes, curve, {"label": name, **results.looks[name]})
    add_key(figure)
    return figure


def _apart(curves: _Curves, results: Results) -> Figure:
    """Give each series a small panel, with the others behind it in grey."""
    shown = [(shape, name) for shape, series in curves.items() for name in series]
    down = math.ceil(len(shown) / _ACROSS)
    figure = Figure(figsize=(WIDTH, down * _SMALL_PANEL_HEIGHT), layout="constrained")
    extent = pd.concat(curve for series in curves.values() for curve in series.values())
    for place, (shape, name) in enumerate(shown, 1):
        axes = figure.add_subplot(down, _ACROSS, place)
        for other in curves[shape].values():
            axes.plot(other["n"], other["mean"], color="#cbd2d9", linewidth=0.7, marker=".", markersize=1.5)
        _draw_band(axes, curves[shape][name], results.looks[name])
        # Every panel covers all the data, so that all have the same scales.
        axes.update_datalim(
            [(extent["n"].min(), extent["low"].min()), (extent["n"].max(), extent["high"].max())]
        )
        axes.grid()
        small_title(axes, name if len(curves) == 1 else f"{name}, {shape}")
    return figure


def _draw_band(axes: Axes, curve: pd.DataFrame, look: dict[str, Any], marker_size: float = 3.5) -> None:
    axes.plot(curve["n"], curve["mean"], markersize=marker_size, linewidth=1.4, **look)
    if len(curve) > 1:
        axes.fill_between(
            curve["n"], curve["low"], curve["high"], color=look["color"], alpha=0.15, linewidth=0
        )
    else:
        axes.vlines(curve["n"], curve["low"], curve["high"], color=look["color"], alpha=0.3, linewidth=4)
