"""Calendar dates as people write them."""

import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from datetime import MAXYEAR, date, datetime, timedelta

from horda._joblists.table import Cell
from horda._joblists.values.iso import parse_iso, with_colons
from horda._joblists.values.numbers import standardised

_NUMERIC = re.compile(r"(\d{1,4})([-/.年]) ?(\d{1,2})[-/.月] ?(\d{1,4})[.日]?(?:[ T,]+(.+))?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_MONTH_NAME = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_FRACTION_OF_TIME = re.compile(r"\d[ T,]+\d\d?(:\d\d)?\.\d+(?![\d.])")
_LONGEST_DATE = 60
_END_OF_DAY = r"(?<=[ T])24:00(?=(:00)?(Z|[-+][\d:]+)?$)"
# 27/03/05 is not in 2005 when the machine starts in 2027.
_NEAR_YEARS = 5


def looks_like_date(cell: Cell) -> bool:
    """Whether a cell is meant as a calendar date, valid or not."""
    if not isinstance(cell, str):
        return isinstance(cell, date)
    if cell.replace(".", "", 1).isdecimal() or len(cell) > _LONGEST_DATE:
        return False
    numeric = _NUMERIC.fullmatch(standardised(cell))
    return bool(numeric or re.match(r"\d{8}T", cell) or (_MONTH_NAME.search(cell) and re.search(r"\d", cell)))


def fitting_orders(cells: Iterable[Cell], year: int, given: str | None) -> list[str]:
    """Return the orders of day, month and year that fit the dates of a file, which has one throughout."""
    orders = [given] if given else ["dmy", "mdy", "ymd"]
    for cell in cells:
        if len(orders) > 1 and isinstance(cell, str) and not _ISO.match(cell) and _NUMERIC.match(cell):
            orders = list(date_readings(cell, orders, year)) or orders
    return orders


def all_iso(cells: list[Cell]) -> list[date] | None:
    """Return the dates if all cells are such as 2027-03-05 17:00, which is quick to read."""
    if all(isinstance(cell, str) and _ISO.fullmatch(cell) for cell in cells):
        with suppress(ValueError):
            return [(datetime if ":" in text else date).fromisoformat(text) for text in map(str, cells)]
    return None


def is_end_of_day(cell: Cell) -> bool:
    """Whether it is such as "2027-03-05 24:00"."""
    return isinstance(cell, str) and "24:00" in cell and bool(re.search(_END_OF_DAY, cell))


def date_readings(cell: Cell, orders: list[str], year: int) -> dict[str, date]:
    """Return the date that a cell is under each order that fits it."""
    if isinstance(cell, date):
        return dict.fromkeys(orders, cell)
    text = standardised(str(cell))
    if is_end_of_day(text):
        begun = date_readings(re.sub(_END_OF_DAY, "00:00", text), orders, year)
        return {order: at + timedelta(days=at.year < MAXYEAR) for order, at in begun.items()}
    numeric = _NUMERIC.fullmatch(text)
    if numeric and len(numeric[1]) < 4:
        found = {order: _numeric(numeric, order) for order in orders}
        valid = {order: moment for order, moment in found.items() if moment}
        if numeric[2] == "." and "dmy" in valid:
            # Where dates take dots, the day comes before the month.
            valid.pop("mdy", None)
        return {order: at for order, at in valid.items() if abs(at.year - year) <= _NEAR_YEARS} or valid
    moment = parse_iso(text) or (_numeric(numeric, "ymd") if numeric else _in_words(text))
    return dict.fromkeys(orders, moment) if moment else {}


def _numeric(match: re.Match[str], order: str) -> date | None:
    parts = dict(zip(order, match.group(1, 3, 4), strict=True))
    if len(parts["y"]) not in (2, 4) or len(parts["d"]) > 2:
        return None
    day = f"{parts['y'].rjust(3, '0').rjust(4, '2')}-{parts['m']:0>2}-{parts['d']:0>2}"
    if match[5] is None or parse_iso(day) is None:
        return parse_iso(day)
    return parse_iso(f"{day}T{match[5]}") or _in_words(f"{day} {match[5]}")


def _in_words(text: str) -> date | None:
    """Read "5 March 2027" or "Mar 5, 2027 5:00 PM", but nothing that leaves a part to be guessed."""
    from dateutil import parser

    text = with_colons(text)
    # 17.5 could be 17:05, 17:30 or 17:50.
    if not looks_like_date(text) or _FRACTION_OF_TIME.search(text):
        return None
    # A parser would take this machine's own zone for a name such as EST, and turn UTC+2 into UTC-2.
    text = re.sub(r"\b(?:UTC|GMT)(?=[-+]\d)", "", text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            first, second = (
                parser.parse(text, default=default, dayfirst=not text[:4].isdecimal(), tzinfos=_offset_only)
                for default in (datetime(2000, 1, 1, 0), datetime(2004, 3, 3, 1))
            )
    except (ValueError, ArithmeticError, Warning):
        return None
    if first.date() != second.date():
        return None
    return first if first.hour == second.hour else first.date()


def _offset_only(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:
        raise ValueError(f"the time zone {name} is ambiguous")
    if offset and abs(offset) >= 86400:
        raise ValueError("no time zone is a day away")
    return offset
