"""A sheet that is filled by columns. XlsxWriter takes three times as long if it gets the cells one by one."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from xlsxwriter.worksheet import Worksheet

from horda._output.terminal import printable_lines

# Excel has no days before 1900, and counts one too many in that year's February.
_DAY_ZERO, _FIRST_MOMENT, _DAY = datetime(1899, 12, 30), datetime(1900, 3, 1), timedelta(days=1)
_LONGEST_TEXT = 32767


class ColumnSheet(Worksheet):
    """Text stays text, even if it looks like a formula or a number."""

    def __init__(self) -> None:
        super().__init__()
        self.heights: Sequence[int] = ()
        self._columns: list[list[str]] = []

    def add_column(self, values: Sequence[Any], formats: Sequence[Any]) -> None:
        self._check_dimensions(0, 0)
        self._check_dimensions(len(values) - 1, len(self._columns))
        # A cell needs no address where none is left out, so those that are alike share their text.
        cells = list(zip(values, formats, strict=True))
        styles = {style: style._get_xf_index() for style in dict.fromkeys(formats)}
        texts = {
            cell: f'<c s="{styles[cell[1]]}"{self._content(cell[0])}</c>' for cell in dict.fromkeys(cells)
        }
        self._columns.append(list(map(texts.__getitem__, cells)))

    def _content(self, value: Any) -> str:
        if type(value) is int:
            return f"><v>{value}</v>"
        if isinstance(value, datetime):
            # A workbook has no time zones, so it shows the time on the clock of --start.
            moment = value.replace(tzinfo=None) if value.tzinfo else value
            if moment >= _FIRST_MOMENT:
                return f"><v>{(moment - _DAY_ZERO) / _DAY}</v>"
            value = moment.isoformat(" ")
        if isinstance(value, str):
            text = printable_lines(value)[:_LONGEST_TEXT]
            return f' t="s"><v>{self.str_table._get_shared_string_index(text)}</v>'
        if isinstance(value, bool):
            return f' t="b"><v>{value:d}</v>'
        return ">" if value is None or not math.isfinite(value) else f"><v>{value}</v>"

    def _write_sheet_data(self) -> None:
        self.fh.write("<sheetData>")
        for row, cells in enumerate(zip(*self._columns, strict=True)):
            height = f' ht="{self.heights[row]}" customHeight="1"' if self.heights else ""
            self.fh.write(f'<row r="{row + 1}"{height}>{"".join(cells)}</row>')
        self.fh.write("</sheetData>")
        self._columns = []
