"""The board as a file: a picture, or a page in which to zoom and search."""

import warnings
from collections.abc import Sequence

from horda._explaining.explained import ExplainedPlan
from horda._output.terminal import warn

CHART_SUFFIXES = (".png", ".svg", ".pdf", ".html")
MOST_GROUPS = 100


def gantt_file(plans: Sequence[ExplainedPlan], suffix: str) -> bytes:
    """Return the content of a chart file, for one list or for its groups."""
    # Matplotlib takes longer to import than a small list takes to solve.
    from horda._output.board_page import board_page
    from horda._output.drawing import house_style, render, render_pages
    from horda._output.gantt import draw_gantt, draw_pages

    with house_style(), warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        if suffix == ".html":
            return board_page(plans, [render(page, "svg") for page in draw_pages(plans)])
        picture = (
            render_pages(draw_pages(plans)) if suffix == ".pdf" else render(draw_gantt(plans), suffix[1:])
        )
    if suffix != ".svg" and any("missing from" in str(complaint.message) for complaint in complaints):
        warn("no font here has all the letters of the job names; .svg and .html use the browser's fonts")
    return picture
