"""The numbers of a table's jobs. All times are in one unit, and count from the start."""

from datetime import datetime, time, timedelta
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.findings import Answer
from horda._joblists.listing import pairs_as_texts
from horda._joblists.roles.evidence import counts_backwards, is_already_here
from horda._joblists.roles.headings import read_heading
from horda._joblists.roles.jobs import Jobs
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Column, plain_spelling, quote
from horda._joblists.values.amounts import decimal_mark_of
from horda._joblists.values.clock import Clock, typical, with_units
from horda._joblists.values.dates import is_end_of_day, looks_like_date
from horda._joblists.values.moments import Dates, Moments, ask_start, is_disguised_date, scattered
from horda._joblists.values.weights import read_numbers, read_weights, without_signs
from horda._kernels.arrays import Times
from horda._model.timeline import LAST_MOMENT, Timeline
from horda._model.units import DAYS, WEEKS, WORKING_DAYS

_DIGITS_OF_NEVER, _DIGITS_BEYOND_THE_CALENDAR = 9, 12
_FINEST_SHARE = 10**12
_HOUR, _DAY, _MOST_DAYS = timedelta(hours=1), timedelta(days=1), 1000
# Due dates in the unit of the work lie between a typical job and this many times all the work.
_MOST_SLACK = 10


class Values(NamedTuple):
    """By job. An optional column that is not used is None."""

    dates: Dates
    processing: Times
    """With a column for each machine, each job has a row, with NaN where it cannot run."""
    due: Times
    weights: Times | None
    release: Times | None
    setups: Times | None
    waits: Times | None
    timeline: Timeline | None


def least(processing: Times) -> Times:
    """Return each job's time on the machine that is quickest for it."""
    return processing if processing.ndim == 1 else np.fmin.reduce(processing, axis=1)


def read_values(jobs: Jobs) -> Values:
    used, options = jobs.used, jobs.options
    times = (
        [with_units(column, used[Role.UNIT]) for column in jobs.times] if Role.UNIT in used else jobs.times
    )
    timed = [
        *times,
        jobs.due,
        *(used[role] for role in (Role.RELEASE, Role.SETUP, Role.REMAINING) if role in used),
    ]
    lengths = [column for column in timed if not any(map(looks_like_date, column.values[:1]))] or times
    counted = [without_signs(used[role]) for role in (Role.WEIGHT, Role.QUANTITY) if role in used]
    counted += [used[Role.WAIT]] if Role.WAIT in used else []
    mark = options.decimal_mark or decimal_mark_of([*lengths, *counted])
    clock = Clock(lengths, options, mark, counts_all=jobs.counts_the_clock)
    dates = Dates(clock, jobs.start, [column for column in (jobs.due, used.get(Role.RELEASE)) if column])

    processing = _processing(jobs, clock, times)
    due = _due(jobs, dates, times[0], processing)
    release = _release(jobs, dates, bool(due.dates)) if Role.RELEASE in used else None
    setups = weights = None
    if Role.SETUP in used:
        setups = clock.lengths_beside(used[Role.SETUP].with_blanks(), "a setup", processing)
    if Role.WEIGHT in used:
        weights = read_weights(used[Role.WEIGHT], clock.mark, options.word_weights)
        if (rate := read_heading(used[Role.WEIGHT].title).unit) and clock.unit not in (None, rate):
            jobs.table.note(
                f"a job costs its weight times its tardiness, which is not counted in {rate.name}"
            )
    if len(jobs) and clock.hours and options.start is None and not dates.has_read:
        ask_start(times[0], "there are working hours")
    if len(jobs) and (clock.hours or dates.has_read) and clock.unit_of(times[0]) is None:
        clock.ask_unit(times[0], "to place the jobs on the calendar, their times need a unit")
    for column in (used[role] for role in (Role.WEIGHT, Role.SETUP, Role.RELEASE) if role in used):
        if any(f", {column.label}: " in problem for problem in jobs.table.findings.problems):
            column.refuse(f"to plan without it, give {options.flags_for(column.without().options)}")
    _warn_of_odd_times(jobs, least(processing), due)
    _check_days(jobs, clock, times[0])
    waits = _waits(jobs, clock, times[0]) if Role.WAIT in used else None
    timeline = _timeline(jobs, dates, processing, due)
    return Values(dates, processing, due.times, weights, release, setups, waits, timeline)


def _check_days(jobs: Jobs, clock: Clock, work: Column) -> None:
    """Only the hours of the whole shop say how long a day of work is."""
    has_own_hours = any(each.values.values for each in jobs.plant.hours)
    if has_own_hours and clock.hours is None and clock.unit_of(work) in (DAYS, WEEKS, WORKING_DAYS):
        work.refuse("beside hours by machine, a day of work has no one length; give the times in hours")
    if jobs.options.closed and not (clock.hours or has_own_hours):
        raise UsageError('--closed needs --hours; round the clock is --hours "Mon-Sun 00:00-24:00"')


def _waits(jobs: Jobs, clock: Clock, work: Column) -> Times:
    """A wait goes on while the shop is closed, so a day of it has 24 hours."""
    column = jobs.used[Role.WAIT].with_blanks()
    waits = clock.round_the_clock().lengths(column, "a wait")
    clock.check_units(column, work, fit=True)
    followed = jobs.operations.followed if jobs.operations else set()
    lead = jobs.operations.lead if jobs.operations else range(len(jobs))
    if any(lead[row] not in followed for row in np.flatnonzero(waits).tolist()):
        jobs.table.note("a wait after a job's last step does not count, since nothing follows it")
    if jobs.finished:
        jobs.table.note("any wait after a finished step counts as over")
    return waits


def _processing(jobs: Jobs, clock: Clock, columns: list[Column]) -> Times:
    """Return the time that each job still needs, for all its pieces."""
    if jobs.options.time_titles:
        times = _by_machine(clock, [column.with_blanks() for column in columns])
    else:
        columns[0].refuse_blanks()
        times = clock.lengths(columns[0], "a processing time")
    if Role.QUANTITY in jobs.used:
        times = _product(times, read_numbers(jobs.used[Role.QUANTITY], clock.mark, "quantity"))
    if jobs.shares_done and any(jobs.shares_done):
        times = _product(times, 1 - np.array(jobs.shares_done))
        jobs.table.findings.implied.add("progress")
    if Role.REMAINING in jobs.used:
        column = jobs.used[Role.REMAINING].with_blanks()
        left = clock.lengths_beside(column, "the time that remains", times)
        is_given = np.array([cell is not None for cell in column.cells], bool)
        times = np.where(is_given & (times.T == times.T), left, times.T).T  # NaN stays.
    return times


def _by_machine(clock: Clock, columns: list[Column]) -> Times:
    first = clock.lengths(columns[0], "a processing time")
    rows = np.array(
        [first, *(clock.lengths_beside(each, "a processing time", first) for each in columns[1:])], float
    ).T
    blank = np.array([[cell is None for cell in column.cells] for column in columns], bool).T
    # No job takes no time on one machine and some on another: there, 0 stands for a blank.
    zeros = (rows == 0) & ~blank & rows.any(axis=1, keepdims=True)
    if zeros.any():
        columns[0].table.note("a time of 0 on one machine means that the job cannot run there")
        columns[0].table.findings.implied.add("0 as cannot run")
    for job in np.flatnonzero(blank.all(axis=1)).tolist():
        columns[0].refuse("the job has no time on any machine", job)
    return np.where(blank | zeros, np.nan, rows)


def _product(times: Times, factors: Times) -> Times:
    """Multiply as on paper: three pieces of 0.1 take 0.3."""

    @cache
    def product(time: float, count: float) -> float:
        exact = (Fraction(factor).limit_denominator(_FINEST_SHARE) for factor in (time, count))
        return time if np.isnan(time) else float(next(exact) * next(exact))

    return np.vectorize(product, [float])(times.T.astype(float), factors.astype(float)).T


def _due(jobs: Jobs, dates: Dates, work: Column, processing: Times) -> Moments:
    whole, operations = jobs.due, jobs.operations
    if jobs.options.blank_due or operations or jobs.options.promise:
        whole = whole.with_blanks()
    rows = sorted(operations.last) if operations else range(len(jobs))
    filled = [job for job in rows if whole.cells[job] is not None]
    column = whole if len(filled) == len(jobs) else whole.taken(filled)
    if len(filled) < len(rows) and not jobs.options.blank_due:
        never = Answer("If a job without a due date is never late", blank_due="never")
        for job in (job for job in rows if whole.cells[job] is None and _needs_due_date(jobs, job)):
            whole.ask("the cell is blank", never, job=job)
            break
    due = dates.read(column, due=True)
    if not due.dates and filled:
        _check_due_numbers(dates.clock, column, work, due.times, least(processing))
    if column is whole:
        return due
    if due.dates:
        given, last = (
            dict(zip(filled, due.dates, strict=True)),
            LAST_MOMENT.replace(tzinfo=dates.start.tzinfo),
        )
        return dates.on_calendar(whole, [given.get(job, last) for job in range(len(jobs))])
    # A job without a due date gets one of all nines, far beyond any finish.
    reach = np.nansum(processing, dtype=float) + float(due.times.max(initial=0))
    digits = max(
        _DIGITS_BEYOND_THE_CALENDAR if jobs.options.start else _DIGITS_OF_NEVER, len(f"{reach:.0f}") + 3
    )
    return Moments(scattered(due.times, filled, len(jobs), 10**digits - 1), [])


def _needs_due_date(jobs: Jobs, job: int) -> bool:
    is_promised = plain_spelling(jobs.names[job]) == plain_spelling(jobs.options.promise)
    return not is_promised and not (jobs.operations and job in jobs.operations.followed)


def _check_due_numbers(clock: Clock, column: Column, work: Column, due: Times, processing: Times) -> None:
    total, unit = np.nansum(processing, dtype=float), clock.unit_of(column)
    if unit is None and due.min() > total and all(map(is_disguised_date, column.values)):
        doubt = f"{quote(column.cells[0])} looks like a date saved as a number; write it as 2027-03-05"
        named = pairs_as_texts({column.argument: clock.unit.name if clock.unit else "min"})
        column.ask(doubt, Answer("If it is a number, with its unit", unit=named), job=0)
    elif total > 0 and (due > 0).any():
        clock.check_units(column, work, fit=typical(processing) <= typical(due) <= _MOST_SLACK * total)
    if unit and clock.unit and unit is not clock.unit:
        column.table.note(f"due dates converted from {unit.name} to {clock.unit.name}")
    if clock.hours:
        column.table.note("due dates count working time from the start")


def _release(jobs: Jobs, dates: Dates, dated: bool) -> Times | None:
    """A blank, or a time before the start, is 0. Numbers without a unit share that of the due dates."""
    whole, clock = jobs.used[Role.RELEASE], dates.clock
    later = [
        job for job, cell in enumerate(whole.cells) if not is_already_here(cell) and job not in jobs.running
    ]
    column = whole.taken(later)
    found = dates.read(column, None if dated else clock.unit_of(jobs.due))
    lacks_unit = dated and later and not found.dates and clock.unit_of(column) is None
    if lacks_unit and not any(map(is_disguised_date, column.values)):
        clock.ask_unit(column, "it has numbers without a unit, beside due dates on the calendar")
    release = np.maximum(
        scattered(-found.times if counts_backwards(whole.title) else found.times, later, len(jobs), 0), 0
    )
    return release if release.any() or jobs.options.release_column is not None else None


def _warn_of_odd_times(jobs: Jobs, processing: Times, due: Moments) -> None:
    last = np.array(sorted(jobs.operations.last), int) if jobs.operations else np.arange(len(jobs))
    if len(jobs) > 1 and not processing.any():
        jobs.table.warn(f"every processing time in {jobs.times[0].label} is 0")
    elif len(last) > 1 and np.all(processing[last] > due.times[last]):
        check = "--start and the unit" if due.dates else "that both are the right columns, and in one unit"
        jobs.table.warn(
            f"every job is late even if it runs first: {jobs.times[0].label} always exceeds "
            f"the time left by {jobs.due.label}; check {check}"
        )


def _timeline(jobs: Jobs, dates: Dates, processing: Times, due: Moments) -> Timeline | None:
    """Return where the times lie on the calendar, if that is known."""
    clock, start = dates.clock, jobs.options.start_time
    length = clock.length(clock.unit) if clock.unit else None
    if start and len(jobs) and not length and not clock.hours:
        jobs.table.warn("--start has no effect, since the times have no unit of fixed length; give --unit")
    elif clock.unit and not length and clock.hours:
        jobs.times[0].refuse(f"{clock.unit.name} have no fixed length, so they do not go with --hours")
    if not (start and length):
        return None
    typed = [
        cell for at, cell in zip(due.dates, jobs.due.cells, strict=False) if at.time() == time() and cell
    ]
    has_days = jobs.options.due_time_of_day == _DAY and dates.has_whole_days
    hours = None if clock.counts_all else clock.hours
    timeline = Timeline(start, length, hours, due.dates, has_days or all(map(is_end_of_day, typed)))
    if timeline.hours and start.dst() is not None:
        _check_shifts(
            jobs.times[0], timeline, due.times.min(initial=0), np.nansum(least(processing), dtype=float)
        )
    return timeline


def _check_shifts(column: Column, timeline: Timeline, earliest: float, latest: float) -> None:
    """Ask if the clocks change in a shift between two times, since that hour would be miscounted."""
    assert timeline.hours is not None
    try:
        first, last = timeline.moments([earliest, latest])
        day = datetime.combine(first, time(), timeline.start.tzinfo)
        days = (day + count * _DAY for count in range(min((last - day).days + 1, _MOST_DAYS)))
        changing = [day for day in days if day.utcoffset() != (day + _DAY).utcoffset()]
    except OverflowError:
        return
    for hour in (day + count * _HOUR for day in changing for count in range(24)):
        if hour.utcoffset() != (hour + _HOUR).utcoffset() and timeline.hours.until(hour, [hour + _HOUR])[0]:
            doubt = f"the clocks change for summer time during a shift on {hour.date()}"
            answer = Answer("To count the hours as they pass, and lateness round the clock", lateness="clock")
            column.ask(f"{doubt}, which working time cannot count", answer)
