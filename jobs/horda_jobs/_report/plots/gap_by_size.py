"""Gap against the number of jobs."""

from matplotlib.figure import Figure

from horda_jobs._report.plots.axes import gap_axis
from horda_jobs._report.plots.bands import lines_by_size
from horda_jobs._report.series import Results


def draw_gap_by_size(results: Results) -> Figure:
    """Draw a line for each series."""
    return lines_by_size(
        results, "gap", 0, lambda axes: gap_axis(axes, bounded=results.rows["bounded"].any())
    )
