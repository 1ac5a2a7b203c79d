"""A sheet that is filled by columns. XlsxWriter takes three times as long if it gets the cells one by one."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from xlsxwriter.utility import xl_col_to_name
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
        letter = xl_col_to_name(len(self._columns))
        contents = {value: self._content(value) for value in dict.fromkeys(values)}
        styles = {style: style._get_xf_index() for style in dict.fromkeys(formats)}
        cells = enumerate(zip(values, formats, strict=True), 1)
        self._columns.append(
            [
                f'<c r="{letter}{row}" s="{styles[style]}"{contents[value]}</c>'
                for row, (value, style) in cells
            ]
        )

    def _content(self, value: Any) -> str:
        if isinstance(value, datetime):
            # A workbook has no time zones, so it shows the time on the clock of --start.
            moment = value.replace(tzinfo=None)
            value = moment.isoformat(" ") if moment < _FIRST_MOMENT else (moment - _DAY_ZERO) / _DAY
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
