"""The look of every chart, and saving one. Nothing here needs a screen or changes Matplotlib's settings."""

import io
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.figure import Figure

from horda._output.own_files import MAKER

INK = "#1f2933"
MUTED = "#616e7c"

# Matplotlib's own font has no Chinese, Japanese or Korean; one of these is on most systems that need it.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Arial Unicode MS")
_STYLE = {
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": "#9aa5b1",
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "grid.color": "#e4e7eb",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "horda",
    "pdf.fonttype": 42,
}
# With no timestamp, the same plan gives the same file. Its maker tells a later run that it may replace it.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": MAKER},
    "svg": {"Creator": MAKER, "Date": None},
    "pdf": {"Creator": MAKER, "CreationDate": None},
}


def house_style() -> AbstractContextManager[None]:
    """Return the context in which to draw and save a figure."""
    installed = set(font_manager.get_font_names())
    fonts = ["DejaVu Sans", *(font for font in _FALLBACK_FONTS if font in installed), "sans-serif"]
    return matplotlib.style.context(["default", {**_STYLE, "font.family": fonts}])


def render(figure: Figure, kind: str) -> bytes:
    """Return a figure as "png", "svg" or "pdf"."""
    figure.savefig(stream := io.BytesIO(), format=kind, dpi=130, metadata=_METADATA[kind])
    return stream.getvalue()


def render_pages(figures: Iterable[Figure]) -> bytes:
    """Return a PDF with a page for each figure."""
    from matplotlib.backends.backend_pdf import PdfPages

    with PdfPages(stream := io.BytesIO(), metadata=_METADATA["pdf"]) as pages:
        for figure in figures:
            pages.savefig(figure, dpi=130)
    return stream.getvalue()
