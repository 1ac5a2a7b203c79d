"""Cells that hold a length of time: 17, "4,25", "90 min", "1h 30m", "1:30" or "PT1H30M"."""

import math
import re
from collections.abc import Callable
from datetime import time, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from horda._joblists.table import Cell
from horda._joblists.values.numbers import is_whole, readings, standardised
from horda._model.units import HOURS, MINUTES, Unit, find_unit

_CLOCK = re.compile(r"(-?)(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?")
_PART = re.compile(r"([\d.,]+) ?([^\W\d]+)\.?,? ?")
_ISO = re.compile(r"P(?=.)((?:[\d.]+[WD])*)(?:T((?:[\d.]+[HMS])+))?")
_LONGEST_DURATION = 60
_TOO_LARGE = 10**100

Lengths = Callable[[Unit], Fraction | None]
"""Gives the seconds in a unit, which for a day depend on the working hours."""


class Duration(NamedTuple):
    """An amount, with the unit that the cell itself gives."""

    amount: Fraction | int
    unit: Unit | None = None


def rough_sizes(cell: Cell) -> dict[str, float]:
    """Return how large a cell is under each decimal mark that fits it, well enough to recognise a sum."""
    found = duration_readings(cell, HOURS, lambda unit: unit.seconds)
    sizes = {mark: amount * ((unit and unit.seconds) or 1) for mark, (amount, unit) in found.items()}
    return {mark: float(size) for mark, size in sizes.items() if -_TOO_LARGE < size < _TOO_LARGE}


def clock_seconds(cell: Cell) -> Fraction | None:
    """Return the seconds in a time cell, or in text read as hours:minutes[:seconds]."""
    if isinstance(cell, time):
        cell = cell.replace(tzinfo=None).isoformat()
    match = _CLOCK.fullmatch(standardised(cell)) if isinstance(cell, str) else None
    if match is None:
        return None
    days, hours, minutes, seconds = (Fraction(part or 0) for part in match.groups()[1:])
    return (-1 if match[1] else 1) * (((days * 24 + hours) * 60 + minutes) * 60 + seconds)


def seconds_in(span: timedelta) -> Fraction | int:
    """Return a span's length exactly."""
    whole = span.days * 86400 + span.seconds
    return whole + Fraction(span.microseconds, 10**6) if span.microseconds else whole


def duration_readings(cell: Cell, unit: Unit | None, lengths: Lengths) -> dict[str, Duration]:
    """Return the duration that a cell is under each decimal mark that fits it."""
    if isinstance(cell, int) or (isinstance(cell, str) and is_whole(cell)):
        return dict.fromkeys(".,", Duration(int(cell)))
    if isinstance(cell, str) and (numbers := readings(cell)):
        return {mark: Duration(Fraction(number)) for mark, number in numbers.items()}
    if isinstance(cell, Decimal | float) and math.isfinite(cell):
        return dict.fromkeys(".,", Duration(Fraction(Decimal(str(cell)))))
    seconds = seconds_in(cell) if isinstance(cell, timedelta) else clock_seconds(cell)
    if seconds is None:
        return _in_words(cell, lengths) if isinstance(cell, str) and len(cell) <= _LONGEST_DURATION else {}
    if isinstance(cell, str) and cell.count(":") == 1 and unit != HOURS:
        # 1:30 is an hour and a half or a minute and a half, and only the column's unit can say which.
        return dict.fromkeys(".,", Duration(Fraction(seconds, 3600), MINUTES)) if unit == MINUTES else {}
    return dict.fromkeys(".,", Duration(Fraction(seconds, 3600), HOURS))


def _in_words(text: str, lengths: Lengths) -> dict[str, Duration]:
    text = standardised(text)
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text)
    if iso := _ISO.fullmatch(text):
        text = iso[1] + (iso[2] or "")
    text = re.sub(r"(?<=\dh)(\d\d)$", r"\1min", text)
    parts = [(readings(number), find_unit(word)) for number, word in _PART.findall(text)]
    known = [(numbers, unit, size) for numbers, unit in parts if unit and (size := lengths(unit))]
    if not parts or len(known) < len(parts) or _PART.sub("", text):
        return {}
    _, unit, length = known[0]
    return {
        mark: Duration(
            sign * sum(Fraction(numbers[mark]) * size for numbers, _, size in known) / length, unit
        )
        for mark in ".,"
        if all(mark in numbers for numbers, _, _ in known)
    }


def why_no_duration(cell: Cell) -> str:
    if clock_seconds(cell) is None:
        return "is not a number"
    return "could be hours:minutes or minutes:seconds; put (h) or (min) in the header, or give --unit"
