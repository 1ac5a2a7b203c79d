"""HORDA's gap on the validation instances as training goes on."""

import pandas as pd
from matplotlib.figure import Figure

from horda._for_batch import INK
from horda_jobs._report.plots.axes import add_key, panels, plain_ticks
from horda_jobs._train.progress.checkpoint import Check

_GAP = "validation_gap_percent"


def draw_validation_gap(history: pd.DataFrame, kept: Check) -> Figure:
    """Draw a line for each seed, and ring the check whose network is `kept`."""
    measured = history.dropna(subset=_GAP)
    figure, (axes,) = panels(key_lines=history["seed"].nunique())
    for seed, run in measured.groupby("seed"):
        axes.plot(run["step"], run[_GAP], marker=".", label=f"seed {seed}")
    axes.plot(kept.step, kept.validation_gap_percent, "o", color=INK, markersize=11, fillstyle="none")
    axes.set(xlabel="Step", ylabel="Gap to the reference plan (%)")
    if measured[_GAP].min() > 0:
        axes.set_yscale("log")
        plain_ticks(axes.yaxis)
    add_key(figure)
    return figure
