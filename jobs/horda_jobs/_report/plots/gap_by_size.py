"""Gap against the number of jobs."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from horda_jobs._report.plots.axes import gap_axis
from horda_jobs._report.plots.bands import lines_by_size
from horda_jobs._report.series import Results


def draw_gap_by_size(results: Results) -> Figure:
    """Draw a line for each series."""
    return lines_by_size(
        results, "gap", 0, lambda axes: gap_axis(axes, bounded=results.rows["bounded"].any())
    )


def draw_gap_to_best(results: Results) -> Figure:
    """The same for the gap to the best plan found on each instance."""
    return lines_by_size(results, "gap_to_best", 0, _best_axis)


def _best_axis(axes: Axes) -> None:
    gap_axis(axes, bounded=False)
    axes.set_ylabel("Gap to the best found (%)")
