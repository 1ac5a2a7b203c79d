"""A workbook's cell as the spreadsheet shows it: its value, with what its number format adds."""

import re
from contextlib import suppress
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any

from openpyxl.utils.datetime import from_excel, to_excel

from horda._joblists.table import Cell, to_cell

# Such a format shows the number 7 as 00007 or J-007, which is then the job's name.
_PADDED_FORMAT = re.compile(r'(?:"([^"]*)")?(00+)')
# Locales, colours and literal text, whose letters are no parts of a date: [$-en-US], [Red], "h", \s.
_DECORATION = re.compile(r'\[(?![hms]+\])[^\]]*\]|"[^"]*"|[\\_*].|am/pm|a/p')
# Excel's built-in dates and times for East Asia and Thailand, which openpyxl takes for plain numbers.
_ASIAN_FORMATS = {*range(27, 37), *range(50, 59), *range(71, 82)}
_ASIAN_TIMES = {32, 33, 75, 76, 78, 79, 80}
# No job is due in the first years of a spreadsheet's calendar, so a number below this is a length of time.
_LONGEST_DAYS = 1827


def as_shown(cell: Any) -> Cell:
    """Return the value of a cell that openpyxl has read."""
    value = cell.value
    if isinstance(value, datetime):
        return _moment(cell, value, _parts_shown(cell.number_format))
    if type(value) in (int, float) and (number := cell.style_array.numFmtId) in _ASIAN_FORMATS:
        return _in_asian_format(cell, number)
    if isinstance(value, float):
        # Spreadsheets keep 15 digits; the rest is the noise of their formulas.
        return float(f"{value:.15g}")
    if type(value) is int and value >= 0 and (padded := _PADDED_FORMAT.fullmatch(cell.number_format)):
        return (padded[1] or "") + str(value).zfill(len(padded[2]))
    return to_cell(value)


@lru_cache(maxsize=256)
def _parts_shown(number_format: str) -> tuple[bool, bool]:
    """Return whether a format shows a date, and whether it shows a time."""
    letters = set(_DECORATION.sub("", number_format.lower()))
    return bool(letters & set("dy")), bool(letters & set("hs"))


def _moment(cell: Any, value: datetime, shown: tuple[bool, bool]) -> Cell:
    has_date, has_time = shown
    if has_time and not has_date and (days := to_excel(value, cell.parent.parent.epoch)) < _LONGEST_DAYS:
        return timedelta(seconds=round(days * 86400))
    return value.date() if not has_time and value.time() == time() else value


def _in_asian_format(cell: Any, number: int) -> Cell:
    """Some of these formats are dates in one country and times in the next, so the value decides."""
    days = cell.value
    with suppress(OverflowError, ValueError):
        if days < _LONGEST_DAYS and not 0 <= days < 1:
            return timedelta(seconds=round(days * 86400))
        moment = from_excel(days, cell.parent.parent.epoch)
        return _moment(cell, moment, (True, number in _ASIAN_TIMES)) if days >= 1 else moment
    return days
