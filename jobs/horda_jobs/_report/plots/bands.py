"""A mean against the number of jobs, with a band of one deviation around it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from horda_jobs._benchmark.summary import size_bands
from horda_jobs._report.plots.axes import add_key, panels
from horda_jobs._report.series import Results


def lines_by_size(results: Results, column: str, floor: float, scale: Callable[[Axes], None]) -> Figure:
    """Draw `column` against n, a panel to each pmax. No band falls below `floor` times its mean."""
    rows = results.rows.dropna(subset=column)
    figure, column_of_axes = panels(rows["pmax"].nunique(), len(results.looks))
    for axes, (pmax, part) in zip(column_of_axes, rows.groupby("pmax"), strict=True):
        for name, series in results.named(part.assign(band=size_bands(part["n"]))).groupby(
            "series", sort=False
        ):
            _draw_band(axes, series, column, floor, {"label": name, **results.looks[name]})
        axes.set(title=f"pmax {pmax}", xlabel="Jobs")
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
        scale(axes)
    add_key(figure)
    return figure


def _draw_band(axes: Axes, series: pd.DataFrame, column: str, floor: float, look: dict[str, Any]) -> None:
    bands = series.groupby("band", observed=True)
    n, mean, deviation = bands["n"].mean(), bands[column].mean(), bands[column].std().fillna(0)
    low, high = np.maximum(mean - deviation, floor * mean), mean + deviation
    axes.plot(n, mean, markersize=4, linewidth=1.3, **look)
    if len(n) > 1:
        axes.fill_between(n, low, high, color=look["color"], alpha=0.1, linewidth=0)
    else:
        axes.vlines(n, low, high, color=look["color"], alpha=0.3, linewidth=4)
