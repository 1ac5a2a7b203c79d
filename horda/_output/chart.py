"""The Gantt chart as a file: a picture, or a page with the table of jobs below it."""

import warnings
from collections.abc import Sequence

from horda._output.plan import Plan
from horda._output.terminal import printable, warn
from horda._output.text import shown_columns

CHART_SUFFIXES = (".png", ".svg", ".pdf", ".html")
MOST_GROUPS = 100


def gantt_file(plans: Sequence[Plan], suffix: str) -> bytes:
    """Return the content of a chart file, for one list or for its groups."""
    # Matplotlib takes longer to import than a small list takes to solve.
    from horda._output.drawing import house_style, render
    from horda._output.gantt import draw_gantt
    from horda._output.page import fill_page

    kind = "svg" if suffix == ".html" else suffix[1:]
    with house_style(), warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        picture = render(draw_gantt(plans), kind)
    if kind != "svg" and any("missing from" in str(complaint.message) for complaint in complaints):
        warn("no font here has all the letters of the job names; .svg and .html use the browser's fonts")
    if suffix != ".html":
        return picture
    tables = []
    for plan in plans:
        columns = shown_columns(plan)
        rows = zip(zip(*columns.values(), strict=True), plan.columns["tardiness"], strict=True)
        tables.append((printable(plan.jobs.group or ""), list(columns), rows))
    return fill_page(
        __package__, "gantt.html", title=printable(plans[0].list_title), picture=picture, tables=tables
    )
