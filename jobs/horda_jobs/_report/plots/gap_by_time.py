"""What each method's quality costs in time."""

from matplotlib.figure import Figure

from horda_jobs._benchmark.summary import to_best_known
from horda_jobs._report.plots.axes import add_key, best_known_axis, panels, plain_ticks
from horda_jobs._report.series import Results


def draw_gap_by_time(results: Results) -> Figure:
    """Draw a point for each series at the largest size, hollow if it leaves out failures."""
    size, rows = results.largest("gap_to_known")
    figure, (axes,) = panels(key_lines=len(results.looks))
    labels = results.labels(rows)
    for point in results.summary(rows=to_best_known(rows)).itertuples():
        look = {**results.looks[point.series], "label": labels[point.series], "linestyle": "none"}
        place = point.seconds_mean, point.gap_mean
        axes.plot(*place, markersize=8, fillstyle="none" if point.failed else "full", **look)
    axes.set(title=f"{size} jobs", xscale="log", xlabel="CPU time (s)")
    plain_ticks(axes.xaxis)
    best_known_axis(axes, rows)
    add_key(figure)
    return figure
