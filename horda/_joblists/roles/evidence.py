"""What the values of a column look like. They are better evidence than a header, in any language."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from graphlib import CycleError, TopologicalSorter

from horda._joblists.roles import words
from horda._joblists.shop.choices import choices_in
from horda._joblists.table import Cell, Column, as_text, is_nothing, plain_spelling, words_of
from horda._joblists.values.dates import all_iso, date_readings, fitting_orders, looks_like_date
from horda._joblists.values.durations import rough_sizes
from horda._joblists.values.numbers import holds_value, is_number, is_whole, readings

_MOSTLY = 0.6
_MOST_MACHINES, _MOST_NUMBERED, _MOST_WORDS_IN_A_NAME = 50, 12, 4
_MOST_STEPS, _LAST_STEP = 30, 9990
_LEAST_SHARE_OF_DUE = 0.15
_ALREADY = re.compile(r"0+([.,]0*)?|now|\d.* ago", re.IGNORECASE)
_BACKWARDS = re.compile(r"\bago\b|\bsince .*(arriv|releas|ready|availab)")
_COMPANY = re.compile(r"@|\b(ltd|inc|llc|plc|corp|gmbh|sarl|srl|oy|bv)\b", re.IGNORECASE)


def size(cell: Cell) -> float:
    """Return how large a number or a length of time is, roughly. Anything else is 0."""
    return next(iter(rough_sizes(cell).values()), 0.0)


def comparable(cell: Cell) -> float | str:
    """Return what all ways to write a number or a word have in common."""
    number = next(iter(readings(as_text(cell)).values()), None)
    return plain_spelling(cell) if number is None else float(number)


def is_time(cell: Cell) -> bool:
    return bool(rough_sizes(cell)) or looks_like_date(cell)


def has_clock(cell: Cell) -> bool:
    return ":" in as_text(cell) and any(map(str.isdigit, as_text(cell)))


def is_amount(text: str) -> bool:
    """Whether it is a fraction, a duration or a date. "1,2" and "1/2/3" may be machines."""
    if not holds_value(text) or re.fullmatch(r"\d+([,;] ?\d+)*|\d\d?(/\d\d?)*/\d", text):
        return False
    return is_time(text) or text.endswith("%")


def is_already_here(cell: Cell) -> bool:
    """Whether a release date is blank, or such as "now" or "4 days ago"."""
    return is_nothing(cell) or bool(_ALREADY.fullmatch(as_text(cell)))


def counts_backwards(title: str) -> bool:
    """Whether a header such as "Arrived (days ago)" counts the time that has passed."""
    return bool(_BACKWARDS.search(" ".join(words_of(title))))


def rough_dates(column: Column, others: Iterable[Cell], start: datetime) -> dict[Cell, list[datetime]]:
    """Return the moments that each date may be, in any order of day and month that fits `others` too."""
    if days := all_iso(column.values):
        return {cell: [_moment(day)] for cell, day in zip(column.values, days, strict=True)}
    dates = [cell for cell in column.values if looks_like_date(cell)]
    orders = fitting_orders([*dates, *others], start.year, None) if dates else []
    return {cell: list(map(_moment, set(date_readings(cell, orders, start.year).values()))) for cell in dates}


def _moment(day: date) -> datetime:
    if not isinstance(day, datetime):
        return datetime(day.year, day.month, day.day)
    return day.replace(tzinfo=None) if day.tzinfo else day


def first_held_back(column: Column, due: Column, start: datetime) -> int | None:
    """Return the first job that would have to wait if the column held release dates."""
    dates, sign = rough_dates(column, due.values, start), -1 if counts_backwards(column.title) else 1
    for cell in column.values:
        if cell in dates:
            is_later = not dates[cell] or max(dates[cell]) > _moment(start)
        else:
            is_later = not is_already_here(cell) and (sign * size(cell) > 0 or not rough_sizes(cell))
        if is_later:
            return column.cells.index(cell)
    return None


def like_release_dates(column: Column, due: Column, start: datetime) -> bool:
    """Whether some dates lie after the start, and most of those before their jobs' due dates."""
    dates = rough_dates(column, due.values, start)
    later = {cell for cell, moments in dates.items() if moments and max(moments) > _moment(start)}
    dues = rough_dates(due, column.values, start) if later else {}
    pairs = [(cell, limit) for cell, limit in zip(column.cells, due.cells, strict=True) if cell in later]
    before = [
        not dues.get(limit) or min(dates[cell]).date() <= max(dues[limit]).date() for cell, limit in pairs
    ]
    is_copy = all(dates[cell] == dues.get(limit) for cell, limit in pairs)
    return not is_copy and sum(before) >= len(before) / 2


def like_release_times(column: Column, due: Column) -> bool:
    """Whether it has numbers on the scale of the due dates, which mostly come before them."""
    if (
        not all(map(is_time, column.values))
        or any(map(looks_like_date, due.values[:1]))
        or _counts_up(column)
    ):
        return False
    pairs = [(size(cell), size(limit)) for cell, limit in zip(column.cells, due.cells, strict=True) if cell]
    if not pairs or sum(time < limit or not time for time, limit in pairs) <= _MOSTLY * len(pairs):
        return False
    early_due = sorted(limit for _, limit in pairs)[len(pairs) // 4]
    return max(time for time, _ in pairs) > max(_LEAST_SHARE_OF_DUE * early_due, 0)


def _counts_up(column: Column) -> bool:
    """Whether it just numbers the rows."""
    if not all(map(is_whole, column.cells)):
        return False
    numbers = sorted(map(int, column.texts))
    return numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def like_machines(column: Column) -> bool:
    """Whether it has a few labels that repeat, or lists of them."""
    texts = list(map(as_text, column.values))
    if len(texts) > len(column.cells) // 2 + _MOST_MACHINES or any(map(is_amount, texts)):
        return False
    choices = choices_in(column.texts)
    names = {plain_spelling(name) for choice in choices.values() for name in choice}
    mentions = sum(len(choices[text]) for text in column.texts)
    if len(names) < 2 or all(name in words.YES or name in words.NO for name in names):
        return False
    if any(len(name.split()) > _MOST_WORDS_IN_A_NAME or _COMPANY.search(name) for name in names):
        return False
    if 2 * sum(name in words.PROPERTIES for name in names) >= len(names):
        return False
    if all(map(is_whole, names)):
        # Numbers under a plural, such as "Cavities", are counts.
        may_name = bool(column.title) and not column.title.endswith("s") and "0" not in names
        return may_name and len(names) <= min(mentions / 2, _MOST_NUMBERED)
    return len(names) <= min(mentions * 3 / 4, _MOST_MACHINES)


def named_in(cell: Cell, names: set[str]) -> list[str]:
    """Return the names that a cell lists, or nothing if it has anything else."""
    text = plain_spelling(cell).strip("[]")
    for between in ("\n", r"[,;|/+&]| and ", r"[\s,;]"):
        parts = [part.strip("'\" ") for part in re.split(between, text) if part.strip()]
        if names.issuperset(parts):
            return parts
    return []


def first_link(column: Column, names: Column, planned: set[str], finished: set[str]) -> int | None:
    """Return the first job whose cell names another, if most filled cells do and they form no circle."""
    everyone, misses = planned | finished, 0
    known: dict[Cell, list[str]] = {}
    for cell in (cell for cell in column.values if cell not in (0, "0") or "0" in everyone):
        known[cell] = named_in(cell, everyone)
        misses += not known[cell]
        if misses > min(len(column.values) / 2, 100):
            return None
    before = [planned.intersection(known.get(cell, ())) for cell in column.cells]
    try:
        TopologicalSorter(dict(zip(map(plain_spelling, names.cells), before, strict=True))).prepare()
    except CycleError:
        # A copy of the names is a circle, and so are small numbers such as quantities beside numbered jobs.
        is_copy = any(plain_spelling(name) in links for name, links in zip(names.cells, before, strict=True))
        if is_copy or all(map(is_number, column.values)):
            return None
    return next((job for job, links in enumerate(before) if links), None)


def runs_within(keys: Sequence[str], column: Column) -> list[list[Cell]]:
    """Return the cells of each key that has several rows."""
    runs: dict[str, list[Cell]] = defaultdict(list)
    for key, cell in zip(keys, column.cells, strict=True):
        runs[key].append(cell)
    return [run for key, run in runs.items() if key and len(run) > 1]


def could_number_steps(column: Column) -> bool:
    """Whether it has small whole numbers, or tens, and does not just number the rows."""
    if not 1 < len(column.values) <= 10 * _MOST_STEPS or not all(map(is_whole, map(as_text, column.values))):
        return False
    numbers = [int(as_text(cell)) for cell in column.values]
    return max(numbers) <= _MOST_STEPS or (
        max(numbers) <= _LAST_STEP and not any(each % 5 for each in numbers)
    )


def like_steps(column: Column, keys: Sequence[str]) -> bool:
    """Whether the numbers of each repeated key rise, or would run on from the first if they were sorted."""
    runs = [[int(as_text(cell)) for cell in run if not is_nothing(cell)] for run in runs_within(keys, column)]
    numbers = sorted({int(as_text(cell)) for cell in column.values})
    is_counter = len(numbers) == len(column.cells) and len(set(keys)) > 2
    rising = (run == sorted(set(run)) or set(run) == set(numbers[: len(run)]) for run in runs)
    return not is_counter and any(len(run) > 1 for run in runs) and all(rising)


def machine_names(column: Column) -> list[str]:
    return list({name: None for choice in choices_in(column.texts).values() for name in choice})
