"""How many labels there are of each size."""

import math
from collections import Counter

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from horda_jobs._report.plots.axes import panels

_MOST_BARS = 100


def draw_label_sizes(sizes: Counter[int]) -> Figure:
    """Draw a histogram whose bars each cover the same number of whole sizes."""
    width = math.ceil((max(sizes) - min(sizes) + 1) / _MOST_BARS)
    edges = np.arange(min(sizes), max(sizes) + width + 1, width) - 0.5
    figure, (axes,) = panels()
    axes.stairs(np.histogram(list(sizes), edges, weights=list(sizes.values()))[0], edges, fill=True)
    axes.set(xlabel="Jobs", ylabel="Labels" if width == 1 else f"Labels per {width} sizes")
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:,.10g}")
    return figure
