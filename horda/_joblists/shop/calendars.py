"""When each machine is closed: outside its hours unless it works overtime, and whenever it is down."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.plant.plant import Periods
from horda._joblists.roles.jobs import Jobs
from horda._joblists.shop.machines import ListedMachines
from horda._joblists.table import Cell, Column, as_text, is_nothing, quote, quote_some, squash
from horda._joblists.values.dates import looks_like_date
from horda._joblists.values.durations import clock_seconds
from horda._joblists.values.moments import Dates, ask_start
from horda._joblists.values.shifts import closed_dates, read_calendar
from horda._kernels.arrays import Floats
from horda._model.calendars import MOST_PERIODS
from horda._model.hours import WorkingHours
from horda._model.spans import Spans
from horda._model.timeline import steady

_WEEK = 7 * 86400
_MOST_LISTED = 12
_ALWAYS = "Mon-Sun 00:00-24:00"
_NEVER = re.compile("closed|none|never|off|0|geschlossen")
_BETWEEN_RULES = re.compile(r"[;\n]|(?<=[\dm]),\s*(?=[a-z]{2})", re.IGNORECASE)
# Weekly hours are written out until they have so many breaks, or have room for so many times the load.
_USUAL_PERIODS, _TIMES_THE_LOAD = 20_000, 4


class ClosedPeriods(NamedTuple):
    by_machine: list[list[tuple[float, float]]]
    known_until: float | None
    """Where the weekly hours end, if there are any. No plan may run past that."""


class Workload(NamedTuple):
    """In the unit of the results."""

    by_machine: Floats
    """The work and the setups, with those of each step shared evenly among its machines."""
    busiest_tool: float
    longest_delay: float
    """The latest release or free machine, and all waits."""


def closed_periods(jobs: Jobs, machines: ListedMachines, dates: Dates, load: Workload) -> ClosedPeriods:
    hours = _weekly_hours(jobs, machines)
    down, overtime = (
        _exceptions(jobs, machines, dates, each) for each in (jobs.plant.down, jobs.plant.overtime)
    )
    if (any(hours) or jobs.options.closed) and not dates.has_read:
        if jobs.options.start is None:
            ask_start(jobs.times[0], "there are working hours")
        dates.has_read = True
    if dates.has_read and dates.clock.unit_of(jobs.times[0]) is None:
        dates.clock.ask_unit(jobs.times[0], "to place the jobs on the calendar, their times need a unit")
    unit = dates.clock.unit and dates.clock.length(dates.clock.unit)
    if jobs.table.findings.refused or (dates.has_read and not unit):
        return ClosedPeriods([[] for _ in hours], None)
    if any(len(extra.starts) and own is None for extra, own in zip(overtime, hours, strict=True)):
        jobs.table.note("overtime has no effect on a machine that works round the clock")
    weeks = _weeks_needed(hours, down, load, float(unit or 1), len(jobs))

    def elapsed(seconds: Floats) -> Floats:
        return _elapsed(dates.start, seconds) * unit.denominator / unit.numerator if unit else seconds

    shut = {own: Spans.of(*map(elapsed, own.closed_from(dates.start, weeks))) for own in set(hours) if own}
    holidays = Spans.of(*map(elapsed, closed_dates(jobs.options.closed, dates.start)))
    closed = [
        (holidays | shut[own] if own else holidays) - extra | lost
        for own, extra, lost in zip(hours, overtime, down, strict=True)
    ]
    end = float(elapsed(np.array([weeks * _WEEK]))[0]) if shut else None
    return ClosedPeriods([each.pairs() for each in closed], end)


def _weekly_hours(jobs: Jobs, machines: ListedMachines) -> list[WorkingHours | None]:
    """By machine. Its own hours come before those of its work centre, and those before the shop's."""
    options, table = jobs.options, jobs.table
    chosen: list[tuple[str, ...]] = [tuple(options.shop_hours)] * len(machines.names)
    calendars = {chosen[0]: options.calendar.hours if options.calendar else None}
    blanks = []
    for names, values in jobs.plant.hours:
        own: dict[str, list[int]] = {}
        for row, name in enumerate(names.texts):
            own.setdefault(name, []).append(row)
        places = {name: _machines_of(machines, names, rows[0]) for name, rows in own.items()}
        for name in sorted(own, key=lambda name: (bool(name), -len(places[name]))):
            rows = own[name]
            rules = tuple(rule for row in rows for rule in _rules(values.texts[row]))
            if rules and rules not in calendars:
                calendars[rules] = _hours(rules, values, rows[0])
            elif not rules and any(_NEVER.fullmatch(squash(values.texts[row])) for row in rows):
                values.refuse(f"{quote(name)} never opens; give it hours, or take it out", rows[0])
            elif not rules and values.values:
                blanks += [(values, rows[0], at) for at in places[name]]
            for at in places[name] if rules else ():
                chosen[at] = rules
    for values, row, at in blanks:
        if not chosen[at]:
            fault = (
                f"{quote(machines.names[at])} has no hours; write 24/7, or give the shop some with --hours"
            )
            values.refuse(fault, row)
    for rules in (rules for rules in dict.fromkeys(chosen) if rules and rules != tuple(options.shop_hours)):
        users = [name for name, its in zip(machines.names, chosen, strict=True) if its == rules]
        table.note(f"the hours of {quote_some(users, _MOST_LISTED)} are {'; '.join(rules)}")
    return [calendars[rules] for rules in chosen]


def _rules(text: str) -> list[str]:
    if is_nothing(text) or _NEVER.fullmatch(squash(text)):
        return []
    return (
        [_ALWAYS]
        if squash(text) in ("247", "24x7")
        else list(filter(None, map(str.strip, _BETWEEN_RULES.split(text))))
    )


def _hours(rules: tuple[str, ...], column: Column, row: int) -> WorkingHours | None:
    try:
        calendar = read_calendar(rules, ())
    except UsageError as error:
        column.refuse(str(error).removeprefix("--hours "), row)
        return None
    for question in calendar.questions:
        readings = " or ".join(quote("; ".join(answer.options["hours"])) for answer in question.answers)
        column.refuse(f"{quote('; '.join(rules))} could mean two things; write {readings}", row)
    return calendar.hours


def _machines_of(machines: ListedMachines, names: Column, row: int) -> list[int]:
    if not (name := names.texts[row]):
        return list(range(len(machines.names)))
    if not (places := machines.named(name)):
        names.complain(f"is no machine or work centre; {machines.listing()}", row)
    return places


def _exceptions(jobs: Jobs, machines: ListedMachines, dates: Dates, given: list[Periods]) -> list[Spans]:
    """By machine."""
    periods: list[list[tuple[float, float]]] = [[] for _ in machines.names]
    for each in given:
        for row, period in enumerate(_read_periods(jobs, each, dates)):
            for at in _machines_of(machines, each.machines, row):
                periods[at].append(period)
    return [Spans.of(*np.reshape(own, (-1, 2)).T.clip(min=0)) for own in periods]


def _read_periods(jobs: Jobs, given: Periods, dates: Dates) -> Iterator[tuple[float, float]]:
    """An end that is a date includes that day, and one that is a time of day is the first after the start."""
    starts, ends = given.starts, given.ends
    if None in starts.cells:
        return
    likely = None if dates.has_read else dates.clock.unit_of(jobs.due)
    dates.add([starts, ends])
    first = dates.read(starts, likely)
    if first.dates:
        cells = [
            _end_after(start, cell, ends, row, has_time=looks_like_date(typed) and ":" in as_text(typed))
            for row, (start, typed, cell) in enumerate(
                zip(first.dates, starts.cells, ends.cells, strict=True)
            )
        ]
        last = dates.read_ends(replace(ends, cells=list(cells)))
    else:
        ends.refuse_blanks()
        last = dates.read(ends, likely)
    for row, period in enumerate(zip(first.times.tolist(), last.times.tolist(), strict=True)):
        if period[1] <= period[0] and not jobs.table.findings.refused:
            ends.complain(f"is not after {quote(starts.cells[row])}", row)
        yield period


def _end_after(start: datetime, cell: Cell, column: Column, row: int, *, has_time: bool) -> Cell:
    if cell is None:
        if has_time and start.time() != time():
            column.refuse("the period has no end", row)
        return start.date()
    if (seconds := clock_seconds(cell)) is None:
        return cell
    end = datetime.combine(start, time(), start.tzinfo) + timedelta(seconds=float(seconds))
    return end if end > start else end + timedelta(days=1)


def _weeks_needed(
    hours: list[WorkingHours | None], down: list[Spans], load: Workload, unit: float, steps: int
) -> int:
    """Return for how many weeks to write the hours out. No small plan can need more."""
    if not (weekly := [own for own in hours if own]):
        return 0
    rates = np.array([own.seconds_a_week if own else _WEEK for own in hours])
    in_turn = load.by_machine.sum() * unit / rates.min()
    busiest = max((load.by_machine / rates).max(), load.busiest_tool / rates.min()) * unit
    delay = (load.longest_delay + sum(each.length for each in down)) * unit / _WEEK
    periods = sum(own.shifts_a_week for own in weekly)
    usual = max(_USUAL_PERIODS / periods, _TIMES_THE_LOAD * busiest)
    return int(min(delay + in_turn + 2 * steps, usual + min(delay, usual), MOST_PERIODS / 2 / periods)) + 2


def _elapsed(start: datetime, seconds: Floats) -> Floats:
    """Return the time that has passed when the shop's clock has gone on by so many seconds."""
    if start.dst() is None:
        return seconds
    moments = (start + timedelta(seconds=each) for each in seconds.tolist())
    return np.array([(moment - steady(start)).total_seconds() for moment in moments])
