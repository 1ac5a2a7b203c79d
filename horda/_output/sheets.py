"""Sheets that keep to Excel's limits, and print well."""

import io
import re
import textwrap
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, Literal, NamedTuple

from xlsxwriter import Workbook

from horda._base.errors import UsageError
from horda._output.column_sheet import ColumnSheet
from horda._output.own_files import MAKER
from horda._output.terminal import printable

_LONGEST_TITLE, _MOST_ROWS, _MOST_LINES = 31, 2**20, 12
_LINE, _PADDING = 13, 6  # In points.
_FILLS = {"plain": {}, "late": {"bg_color": "#FCE3D7"}, "header": {"bg_color": "#E4E7EB"}}

Look = Literal["plain", "late", "header"] | None


class Cells(NamedTuple):
    """A column, from its header down."""

    values: Sequence[Any]
    number_formats: Sequence[str]
    side: Literal["left", "right"] = "left"


class Book:
    """A workbook in the making."""

    def __init__(self, kept_titles: Sequence[str]) -> None:
        self._stream = io.BytesIO()
        self._book = Workbook(self._stream, {"in_memory": True})
        # A second early, so that any later saving states a later time.
        self._book.set_properties({"author": MAKER, "created": datetime.now(UTC) - timedelta(seconds=1)})
        self._titles = {title.casefold() for title in [*kept_titles, "History"]}
        self._formats: dict[tuple[Look, str, str], Any] = {}

    def content(self) -> bytes:
        self._book.close()
        return self._stream.getvalue()

    def free_title(self, name: str) -> str:
        """Take the nearest to a name that Excel allows, and that no other sheet has in any letter case."""
        stem = _cut(re.sub(r"[][:*?/\\]", "-", printable(name)), _LONGEST_TITLE).strip("' ") or "Machine"
        title, number = stem, 1
        while title.casefold() in self._titles:
            number += 1
            title = f"{_cut(stem, _LONGEST_TITLE - len(f' ({number})'))} ({number})"
        self._titles.add(title.casefold())
        return title

    def add_sheet(self, title: str, widths: Sequence[int]) -> Any:
        """It prints on the width of a page, with its name and its first row on each."""
        sheet = self._book.add_worksheet(title, ColumnSheet)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.4, right=0.4, top=1)
        sheet.set_header("&L&20&A&RPage &P")
        return sheet

    def fill(self, sheet: Any, columns: Sequence[Cells], looks: Sequence[Look]) -> None:
        """Write the columns from the top. A row without a look is as the spreadsheet program likes it."""
        if len(looks) > _MOST_ROWS:
            raise UsageError(f"a sheet holds {_MOST_ROWS - 1:,} jobs at most; write .csv or .parquet instead")
        for cells in columns:
            styles = list(zip(looks, cells.number_formats, strict=True))
            formats = {style: self._format(*style, cells.side) for style in set(styles)}
            sheet.add_column(cells.values, list(map(formats.__getitem__, styles)))

    def _format(self, look: Look, number_format: str, side: str) -> Any:
        if (key := (look, number_format, side)) not in self._formats:
            properties: dict[str, Any] = {"num_format": number_format}
            if look:
                properties |= {"font_name": "Arial", "font_size": 10, "bold": look != "plain", **_FILLS[look]}
                properties |= {"align": side, "valign": "vcenter", "indent": int(side == "left")}
                properties |= {"text_wrap": True, "bottom": 1, "bottom_color": "#CBD2D9"}
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]


def make_room(sheet: Any, columns: Sequence[Cells], widths: Sequence[int]) -> None:
    """Set the rows' heights, because not every program makes room for text that wraps."""
    lines = [1] * len(columns[0].values)
    for cells, width in zip(columns, widths, strict=True):
        texts = {value for value in set(cells.values) if isinstance(value, str)}
        wrapped = {text: _lines(text, width - 3) for text in texts if len(text) > width - 3 or "\n" in text}
        if wrapped:
            lines = [
                max(most, wrapped.get(value, 1)) for most, value in zip(lines, cells.values, strict=True)
            ]
    sheet.heights = [_PADDING + _LINE * min(count, _MOST_LINES) for count in lines]


def _lines(text: str, width: int) -> int:
    return sum(len(textwrap.wrap(line, width)) or 1 for line in text.split("\n"))


def _cut(text: str, length: int) -> str:
    """Excel counts in units of UTF-16, of which an emoji takes two."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", errors="ignore")
