"""The look of charts and pages, which the report shares."""

from horda._output.drawing import INK, house_style, render
from horda._output.page import fill_page

__all__ = ["INK", "fill_page", "house_style", "render"]
