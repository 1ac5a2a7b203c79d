"""Where the labels lie in RDD and TF."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from horda._for_batch import Floats
from horda_jobs._report.plots.axes import panels

_CELLS = 60


def draw_label_classes(rdd: Floats, tf: Floats) -> Figure:
    """Draw a two-dimensional histogram. It covers the usual classes, and all but the outliers beyond them."""
    spans = [(min(np.quantile(values, 0.1), 0), max(np.quantile(values, 0.9), 1)) for values in (rdd, tf)]
    counts, across, up = np.histogram2d(np.clip(rdd, *spans[0]), np.clip(tf, *spans[1]), _CELLS, spans)
    figure, (axes,) = panels()
    scale = LogNorm(1, max(counts.max(), 10))
    cells = axes.pcolormesh(
        across, up, np.ma.masked_equal(counts.T, 0), cmap="YlGnBu", norm=scale, rasterized=True
    )
    figure.colorbar(cells, label="Labels", format="{x:,.0f}")
    axes.set(xlabel="Range of due dates (RDD)", ylabel="Tardiness factor (TF)")
    return figure
