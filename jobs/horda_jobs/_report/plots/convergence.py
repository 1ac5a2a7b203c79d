"""How each method's best plan improves as its time passes."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from horda_jobs._benchmark.gaps import Gap, gaps_between
from horda_jobs._report.plots.axes import add_key, best_known_axis, panels, plain_ticks
from horda_jobs._report.series import Results

_MOST_STEPS = 400


def draw_convergence(results: Results) -> Figure:
    """Draw the mean gap of the best plan so far for each series that has traces, at the largest size."""
    size, rows = results.largest("trace_seconds")
    figure, (axes,) = panels(key_lines=len(results.looks))
    labels = results.labels(rows)
    traced = results.named(rows.dropna(subset=["gap", "trace_seconds"]))
    for name, series in traced.groupby("series", sort=False):
        curve = mean_curve(series, results.gap)
        axes.step(curve.index, curve, where="post", markevery=[-1], label=labels[name], **results.looks[name])
    axes.set(title=f"{size} jobs", xscale="log", xlabel="Time on the clock (s)")
    plain_ticks(axes.xaxis)
    best_known_axis(axes, rows)
    add_key(figure)
    return figure


def mean_curve(rows: pd.DataFrame, gap: Gap) -> pd.Series:
    """The mean gap by seconds: from when every instance has a plan, until the last solve ends."""
    plans = rows.reset_index(drop=True).explode(["trace_seconds", "trace_objective"])
    plans = plans.astype({"trace_seconds": float, "trace_objective": float})
    # A plan that came after the time limit does not count.
    plans = plans[plans["trace_objective"] >= plans["objective"]]
    # A weak bound would flatten every curve.
    gaps = gaps_between(plans["trace_objective"], plans["optimum"].fillna(plans["best_objective"]), gap)
    changes = gaps - gaps.groupby(level=0).shift(fill_value=0.0)
    curve = changes.groupby(plans["trace_seconds"].to_numpy()).sum().cumsum().clip(lower=0) / len(rows)
    times = curve.index[curve.index >= plans["trace_seconds"].groupby(level=0).min().max()]
    if len(times) > _MOST_STEPS:
        times = np.geomspace(times[0], times[-1], _MOST_STEPS)
    return curve.reindex(np.union1d(times, [max(rows["seconds"].max(), times[-1])]), method="ffill")
