"""The loss as training goes on."""

import pandas as pd
from matplotlib.figure import Figure

from horda_jobs._report.plots.axes import add_key, panels, plain_ticks


def draw_loss(history: pd.DataFrame) -> Figure:
    """Draw the training and the validation loss of each seed."""
    figure, (axes,) = panels(key_lines=2 * history["seed"].nunique())
    for index, (seed, run) in enumerate(history.groupby("seed")):
        for kind, dash in (("training", "-"), ("validation", "--")):
            loss = run.set_index("step")[f"{kind}_loss"].dropna()
            axes.plot(loss, color=f"C{index}", linestyle=dash, marker=".", label=f"seed {seed}, {kind}")
    axes.set(xlabel="Step", ylabel="Loss")
    if history[["training_loss", "validation_loss"]].min(axis=None) > 0:
        axes.set_yscale("log")
        plain_ticks(axes.yaxis)
    add_key(figure)
    return figure
