"""What a report is made of: sections of plots and tables, each with its files."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from horda._for_batch import render
from horda_jobs._benchmark.gaps import gap_format, gap_text

_MISSING, _AT_MOST = "–", "≤ "
_LATEX_ESCAPES = str.maketrans(
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", _MISSING: "--"}
    | {"[": "{[}", "<": r"\textless{}", ">": r"\textgreater{}", "≤": r"$\le$", "±": r"$\pm$"}
)


@dataclass(frozen=True)
class Exhibit:
    """A plot, or a table if it has a `header`. `files` holds its content by file extension."""

    name: str
    title: str
    caption: str
    files: dict[str, bytes]
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    text_columns: int = 0
    quoted: Sequence[int] = ()
    """The rows whose figures come from the paper."""


@dataclass(frozen=True)
class Section:
    """What the report shows of one folder. `warning` says that the folder is incomplete, or worse."""

    title: str
    summary: str
    exhibits: list[Exhibit] = field(default_factory=list)
    warning: str | None = None

    def of_root(self, name: str, number: int) -> "Section":
        """The same as one of several, with a title and files of its own."""
        exhibits = [replace(each, name=f"{each.name}-{number}") for each in self.exhibits]
        return replace(self, title=f"{self.title}: {name}", exhibits=exhibits)


def plot(name: str, title: str, caption: str, figure: Figure) -> Exhibit:
    """Save a figure for the page, for slides and for LaTeX."""
    files = {"svg": render(figure, "svg")}
    # The layout is settled now, and is most of the cost of each further file.
    figure.set_layout_engine(None)
    return Exhibit(name, title, caption, files | {kind: render(figure, kind) for kind in ("png", "pdf")})


def table(
    name: str,
    title: str,
    caption: str,
    frame: pd.DataFrame,
    formats: Mapping[str, Callable[[Any], str]],
    quoted: Sequence[int] = (),
    at_most: Collection[tuple[int, str]] = (),
) -> Exhibit:
    """Lay out a table. Its first columns have no `formats`, and are text. CSV keeps every digit.

    The cells of `at_most`, by row and title, are marked as upper limits.
    All gaps have the precision that the first column of them needs.
    """
    header = list(frame.columns)
    gaps = [title for title, show in formats.items() if show is show_gap]
    formats = dict(formats) | {title: gap_format(frame[gaps[0]].dropna(), decimals=3) for title in gaps}
    rows = [
        [_MISSING if pd.isna(value) else formats.get(title, str)(value) for title, value in row.items()]
        for row in frame.to_dict("records")
    ]
    for row, column in at_most:
        rows[row][header.index(column)] = _AT_MOST + rows[row][header.index(column)]
    text_columns = len(header) - len(formats)
    files = {"csv": frame.to_csv(index=False).encode(), "tex": _latex(header, rows, text_columns).encode()}
    return Exhibit(name, title, caption, files, header, rows, text_columns, quoted)


def show_count(count: float) -> str:
    """Write a whole number with its digits in groups."""
    return f"{count:,.0f}"


def show_gap(percent: float) -> str:
    """Write a gap, with enough decimals to tell the best methods apart."""
    return gap_text(percent, decimals=3, digits=3) if percent < 10 else f"{percent:.1f}"


def show_seconds(seconds: float) -> str:
    """Write a time with two or three significant digits and no exponent."""
    if seconds >= 100:
        return show_count(seconds)
    return np.format_float_positional(seconds, 3 if seconds >= 1 else 2, fractional=False, trim="-")


def _latex(header: list[str], rows: list[list[str]], text_columns: int) -> str:
    top, *body = (
        " & ".join(cell.translate(_LATEX_ESCAPES) for cell in row) + r" \\" for row in (header, *rows)
    )
    alignment = "l" * text_columns + "r" * (len(header) - text_columns)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", top, r"\midrule", *body, r"\bottomrule"]
    return "\n".join([*lines, r"\end{tabular}", ""])
