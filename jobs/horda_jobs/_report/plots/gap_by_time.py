"""What each method's quality costs in time."""

from matplotlib.figure import Figure

from horda_jobs._benchmark.summary import size_bands
from horda_jobs._report.plots.axes import add_key, gap_axis, panels, plain_ticks
from horda_jobs._report.series import Results


def draw_gap_by_time(results: Results) -> Figure:
    """Draw a point for each series, at the largest size or band of sizes that has gaps."""
    rows = results.rows.dropna(subset="gap")
    bands = size_bands(rows["n"])
    figure, (axes,) = panels(key_lines=len(results.looks))
    rows = rows[bands == bands.max()]
    for point in results.summary(rows=rows).itertuples():
        look = results.looks[point.series]
        axes.plot(point.seconds_mean, point.gap_mean, markersize=8, linewidth=0, label=point.series, **look)
    axes.set(title=f"{bands.max()} jobs", xscale="log", xlabel="CPU time (s)")
    plain_ticks(axes.xaxis)
    gap_axis(axes, bounded=rows["bounded"].any())
    add_key(figure)
    return figure
