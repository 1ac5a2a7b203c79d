"""Working hours as people type them: "Mon-Fri 08:00-12:00,13:00-17:00" or "Sat 8am-1pm"."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.findings import Answer, QuestionError
from horda._kernels.arrays import Floats
from horda._model.hours import Span, WorkingHours

_HOUR, _NOON, _DAY = 3600, 12 * 3600, 24 * 3600
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_EXAMPLE = 'write it as in "Mon-Fri 08:00-12:00,13:00-17:00" or "Mon-Fri 8am-4:30pm"'
_DAYS_THEN_SHIFTS = re.compile(r"(\D+?)[\s:]*(\d.*)")
_TIME = re.compile(r"(\d\d?)(?:[:.]([0-5]\d))?(?:([ap])m?)?")
_DATES = re.compile(r"(\d{4}-\d\d-\d\d)(?:\s*(?:\.\.|/|:|to|[-–])\s*(\d{4}-\d\d-\d\d))?")


class Calendar(NamedTuple):
    """The hours under their likeliest reading, that reading in words, and what has to be asked first."""

    hours: WorkingHours
    described: str
    questions: list[QuestionError]


class _Rule(NamedTuple):
    """One value of --hours. Days count from Monday, and shifts in seconds from the day's beginning."""

    days: frozenset[int]
    shifts: list[Span]


def read_calendar(hours: Sequence[str], closed: Sequence[str | date]) -> Calendar:
    rules, as_typed, doubts = [], [], []
    for text in map(str, hours):
        days, parts = _days_and_shifts(text)
        readings: list[list[Span]] = []
        for part in parts:
            readings.append(_readings(text, part, readings[-1][0] if readings else (0, 0)))
        rules.append(_Rule(days, [found[0] for found in readings]))
        as_typed.append(_Rule(days, [found[-1] for found in readings]))
        doubts += [part for part, found in zip(parts, readings, strict=True) if len(found) > 1]
    questions = []
    if doubts:
        doubt = f"--hours: {', '.join(doubts)} could be in the afternoon or at night"
        answers = Answer("In the afternoon", hours=_texts(rules)), Answer("At night", hours=_texts(as_typed))
        questions.append(QuestionError(doubt, *answers))
    questions += _overlaps(rules)
    shifts = [(day * _DAY + start, day * _DAY + end) for day, (start, end) in _by_day(rules)]
    return Calendar(WorkingHours(shifts, list(map(_dates, closed))), "; ".join(_texts(rules)), questions)


def closed_dates(closed: Sequence[str | date], start: datetime) -> tuple[Floats, Floats]:
    """Return when each value of --closed begins and ends, in seconds on the clock from `start`."""
    origin = (start.replace(tzinfo=None) - datetime.min).total_seconds()
    spans = (np.reshape(list(map(_dates, closed)), (-1, 2)) - origin).clip(min=0)
    return spans[:, 0], spans[:, 1]


def _by_day(rules: list[_Rule]) -> list[tuple[int, Span]]:
    return [pair for rule in rules for pair in product(rule.days, rule.shifts)]


def _days_and_shifts(text: str) -> tuple[frozenset[int], list[str]]:
    tidy = re.sub(r"\s*[-–]\s*|\s+to\s+", "-", text.strip().lower())
    match = _DAYS_THEN_SHIFTS.fullmatch(re.sub(r"(?<=\d)\s*([ap])\.?m\b\.?", r"\1m", tidy))
    runs = [_weekdays(part) for part in _items(match[1])] if match else []
    if match is None or not runs or not all(runs):
        raise UsageError(f"--hours {text!r} is not days of the week and then times; {_EXAMPLE}")
    return frozenset().union(*runs), _items(match[2])


def _items(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _weekdays(text: str) -> list[int]:
    """Return the days of "tue" or "sat-mon", counting from Monday, or none if that is not what it is."""
    ends = [
        next((day for day, name in enumerate(_WEEKDAYS) if len(word) > 1 and name.startswith(word)), -1)
        for word in text.split("-", 1)
    ]
    return [] if -1 in ends else [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]


def _readings(text: str, part: str, earlier: Span = (0, 0)) -> list[Span]:
    """Return what a shift can be. If there are two, the one in the afternoon comes first."""
    times = [time for time in map(_TIME.fullmatch, part.split("-")) if time]
    starts, ends = map(_seconds, times) if len(times) == 2 == part.count("-") + 1 else ([], [])
    shifts = [
        (start, end + _DAY if end < start else end)
        for start, end in product(starts, ends)
        if start < _DAY and end <= _DAY and start != end
    ]
    is_stated = any(time[3] for time in times)
    if not shifts or not (is_stated or shifts[0][0] == starts[0] != ends[0] <= _DAY):
        raise UsageError(f"--hours {text!r}: {part!r} is not a shift from 00:00 to 24:00; {_EXAMPLE}")
    if is_stated:
        # In "9-5pm", the time without am or pm is the one that makes the shorter shift.
        return [min(shifts, key=lambda shift: shift[1] - shift[0])]
    start, end = shifts[0]
    if _DAY < end < _DAY + _NOON and start < _NOON + _HOUR and start + _NOON < end:
        return [(start, end - _NOON), (start, end)]
    is_small_hours = _HOUR <= start < 6 * _HOUR and end < _NOON
    goes_back = end <= earlier[0] and earlier[1] <= start + _NOON
    if start < end < _NOON and (goes_back or (is_small_hours and part[0] != "0")):
        return [(start + _NOON, end + _NOON), (start, end)]
    return [(start, end)]


def _seconds(time: re.Match[str]) -> list[int]:
    """Return what a time of day can be: first as it reads on a clock of 24 hours, and then 12 hours on."""
    hour, minutes = int(time[1]), int(time[2] or 0) * 60
    if time[3]:
        return [hour % 12 * _HOUR + minutes + (_NOON if time[3] == "p" else 0)] if 1 <= hour <= 12 else []
    return [hour * _HOUR + minutes] + ([(hour + 12) % 24 * _HOUR + minutes] if 1 <= hour <= 12 else [])


def _overlaps(rules: list[_Rule]) -> Iterator[QuestionError]:
    """Ask about hours such as Friday's after those of Monday to Friday, which may replace them."""
    narrowed, merged = list(rules), False
    for pair in combinations(range(len(rules)), 2):
        # Of two rules for equally many days, the later one is the exception.
        wide, narrow = sorted(pair, key=lambda at: -len(rules[at].days))
        shifts = product(rules[wide].shifts, rules[narrow].shifts)
        if rules[wide].days != rules[narrow].days and any(a < d and c < b for (a, b), (c, d) in shifts):
            merged = merged or bool(rules[wide].days & rules[narrow].days)
            narrowed[wide] = narrowed[wide]._replace(days=narrowed[wide].days - rules[narrow].days)
    if merged:
        shared = frozenset().union(*(old.days - new.days for old, new in zip(rules, narrowed, strict=True)))
        both = [rule._replace(days=rule.days - shared) for rule in rules]
        for day in sorted(shared):
            both.append(_Rule(frozenset([day]), [shift for at, shift in _by_day(rules) if at == day]))
        yield QuestionError(
            f"--hours gives {_days_text(shared)} two sets of hours that overlap; replace your --hours",
            Answer("If the hours for fewer days replace the others", hours=_texts(narrowed)),
            Answer("If both hold", hours=_texts(both)),
        )


def _texts(rules: list[_Rule]) -> list[str]:
    """Write the rules so that they can be read in only one way."""
    return [
        f"{_days_text(rule.days)} {','.join(map(_shift_text, sorted(rule.shifts)))}"
        for rule in rules
        if rule.days
    ]


def _days_text(days: frozenset[int]) -> str:
    firsts = [day for day in sorted(days) if day - 1 not in days]
    lasts = [day for day in sorted(days) if day + 1 not in days]
    runs = (dict.fromkeys(ends) for ends in zip(firsts, lasts, strict=True))
    return ",".join("-".join(_WEEKDAYS[day][:3].title() for day in run) for run in runs)


def _shift_text(shift: Span) -> str:
    start, end = shift[0], shift[1] - _DAY if shift[1] > _DAY else shift[1]
    text = "-".join(f"{time // _HOUR:02}:{time % _HOUR // 60:02}" for time in (start, end))
    if len(_readings(text, text)) == 1:
        return text
    return "-".join(
        f"{time // _HOUR % 12 or 12}:{time % _HOUR // 60:02}{'am' if time < _NOON else 'pm'}"
        for time in (start, end)
    )


def _dates(closed: str | date) -> Span:
    # pandas gives a date as its midnight.
    text = f"{closed:%Y-%m-%d}" if isinstance(closed, date) else str(closed)
    match = _DATES.fullmatch(text.strip())
    try:
        first, last = map(date.fromisoformat, (match[1], match[2] or match[1]) if match else ("", ""))
    except ValueError:
        raise UsageError(
            f"--closed {text!r} is not a date such as 2027-03-08, or a range such as 2027-08-02..2027-08-13"
        ) from None
    if last < first:
        raise UsageError(f"--closed {text!r} ends before it begins")
    return (first.toordinal() - 1) * _DAY, last.toordinal() * _DAY
