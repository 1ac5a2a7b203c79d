"""A heat map of the gap over RDD and TF."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from horda._for_batch import INK
from horda_jobs._report.exhibits import show_gap
from horda_jobs._report.plots.axes import WIDTH, small_title
from horda_jobs._report.series import Results

_PALEST_GAP = 0.001
_CELLS_ACROSS = 12


def draw_gap_by_class(results: Results, rows: pd.DataFrame) -> Figure:
    """Draw a map of `rows` for each series, all on one colour scale."""
    summary = results.summary(["rdd", "tf"], rows)
    maps = {
        name: part.pivot(index="rdd", columns="tf", values="gap_mean")
        for name, part in summary.groupby("series", sort=False)
    }
    across = min(len(maps), 4, max(_CELLS_ACROSS // summary["tf"].nunique(), 1))
    down = math.ceil(len(maps) / across)
    size = (
        WIDTH * max(across, 2) / 4 if across > 1 else WIDTH,
        down * (0.85 + 0.27 * summary["rdd"].nunique()),
    )
    figure = Figure(figsize=size, layout="constrained")
    scale = LogNorm(_PALEST_GAP, max(summary["gap_mean"].max(), 1.0), clip=True)
    for place, (name, gaps) in enumerate(maps.items(), 1):
        _draw_map(figure.add_subplot(down, across, place), name, gaps, scale)
    return figure


def _draw_map(axes: Axes, name: str, gaps: pd.DataFrame, scale: LogNorm) -> None:
    shades = np.ma.masked_invalid(np.maximum(gaps.to_numpy(), _PALEST_GAP))
    axes.pcolormesh(shades, cmap="YlOrRd", norm=scale, edgecolor="white")
    for (row, column), gap in np.ndenumerate(gaps.to_numpy()):
        if not np.isnan(gap):
            colour = "white" if scale(shades[row, column]) > 0.65 else INK
            axes.text(
                column + 0.5, row + 0.5, show_gap(gap), ha="center", va="center", color=colour, fontsize=8
            )
    axes.set_xticks(np.arange(gaps.shape[1]) + 0.5, [f"{tf:g}" for tf in gaps.columns])
    axes.set_yticks(np.arange(gaps.shape[0]) + 0.5, [f"{rdd:g}" for rdd in gaps.index])
    axes.set(xlabel="TF", ylabel="RDD", frame_on=False)
    small_title(axes, name)
    axes.tick_params(length=0)
