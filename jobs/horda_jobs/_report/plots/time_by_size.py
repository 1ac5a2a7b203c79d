"""Time against the number of jobs."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from horda_jobs._report.plots.axes import plain_ticks
from horda_jobs._report.plots.bands import lines_by_size
from horda_jobs._report.series import Results

# A logarithmic axis cannot show a band that reaches 0.
_LOWEST_SHARE_OF_MEAN = 0.1


def draw_time_by_size(results: Results) -> Figure:
    """Draw a line for each series."""
    return lines_by_size(results, "cpu_seconds", _LOWEST_SHARE_OF_MEAN, _time_axis)


def _time_axis(axes: Axes) -> None:
    axes.set(yscale="log", ylabel="CPU time (s)")
    plain_ticks(axes.yaxis)
