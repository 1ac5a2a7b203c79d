"""From a table to job lists: one, or one for each machine or person."""

from collections import Counter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._joblists.choosing import read_column, refuse_blanks, with_blanks
from horda._joblists.clock import Clock
from horda._joblists.constraints import (
    check_columns,
    check_groups,
    check_operations,
    check_settings,
    stated_machines,
    with_automatic,
)
from horda._joblists.layout.columns import Columns, TimeColumns, choose_columns, choose_names
from horda._joblists.layout.guess import trying
from horda._joblists.layout.headings import constraint_of
from horda._joblists.layout.roles import Role
from horda._joblists.layout.rows import job_rows
from horda._joblists.layout.surplus import warn_of_rows_below
from horda._joblists.layout.uncalculated import settle_formulas
from horda._joblists.limits import check_jobs
from horda._joblists.options import ReadOptions
from horda._joblists.shop.cells import first_spellings
from horda._joblists.shop.jobs import Jobs
from horda._joblists.table import Grid, Row, Table, cells_of, plain_spelling, quote, texts_of
from horda._joblists.times import JobTimes, read_times, timeline_of
from horda._joblists.values.dates import looks_like_date
from horda._joblists.values.durations import rough_sizes
from horda._joblists.values.numbers import decimal_mark_of, holds_value
from horda._model.joblist import JobList
from horda._model.timeline import Timeline

if TYPE_CHECKING:
    from horda._joblists.shop.arguments import Shop

_MOST_NUMBERS = 30


class _Whole(NamedTuple):
    """All that was read, before it is split into groups."""

    jobs: Jobs
    times: JobTimes
    shop: "Shop | None"
    timeline: Timeline | None
    carried: dict[str, list[str]]


def to_job_lists(table: Table, options: ReadOptions, changeovers: Grid | None) -> list[JobList]:
    """Turn a table into jobs, or refuse it with the place and the cause of each problem."""
    with trying(table.guess):
        columns = choose_columns(table, options)
    if table.uncalculated:
        settle_formulas(table, columns, options)
    with trying(table.guess):
        rows = job_rows(table, columns)
    check_jobs(table.place(), len(rows))
    rows, lists = _without_skipped(table, rows, columns), []
    with table.problems.noted():
        lists = _read_jobs(Clock(table, options), rows, columns, changeovers)
    problem, guess = table.problems.first, table.guess
    if problem and guess and rows and _belies_guess(rows, columns.times, sure=guess.sure):
        raise guess.refusal(problem)
    table.problems.refuse()
    return lists


def _belies_guess(jobs: list[Row], columns: TimeColumns, *, sure: bool) -> bool:
    """Whether the layout is more likely at fault than a cell: words or nothing where times should be."""
    if sure:
        return any(set(cells_of(jobs, column)) == {None} for column in columns)
    cells = [set(cells_of(jobs, column)) - {None} for column in columns]
    return not all(
        any(rough_sizes(cell) or looks_like_date(cell) for cell in column)
        and all(holds_value(cell) or looks_like_date(cell) for cell in column)
        for column in cells
    )


def _without_skipped(table: Table, rows: list[Row], columns: Columns) -> list[Row]:
    for column, marks in columns.skip:
        unwanted = set(map(plain_spelling, marks))
        kept = [row for row in rows if plain_spelling(row.at(column)) not in unwanted]
        table.notes.append(
            f"{table.source}: {len(rows) - len(kept)} of {len(rows)} rows are left out, "
            f"as {table.label(column)} has {' or '.join(map(quote, marks))}"
        )
        rows = kept
    return rows


def _read_jobs(clock: Clock, rows: list[Row], columns: Columns, changeovers: Grid | None) -> list[JobList]:
    """Read the whole table before it is split, so that all groups share its units and decimal mark."""
    table, options = clock.table, clock.options
    groups = _groups(table, rows, columns.by)
    grouped = [[rows[at] for at in group] for group in groups.values()]
    columns = with_automatic(table, grouped, columns, options)
    name_column = choose_names(table, rows, _for_names(columns), options)
    names = _names(table, rows, name_column, columns.by)
    if Role.MACHINE in columns.asked and columns.by is None:
        with table.problems.noted():
            check_operations(table, rows, names, columns.asked[Role.MACHINE])
    times, values = _read_values(clock, rows, columns)
    unused = [at for at in columns.spare if at != name_column]
    check_settings(table, options, columns)
    check_columns(clock, grouped, columns, columns.spare if options.name_column is None else unused)
    jobs = Jobs(clock, rows, columns, names, values)
    shop = _shop(jobs, times, changeovers)
    if table.problems.first:
        return []
    whole = _Whole(jobs, times, shop, timeline_of(clock, times), _carried(table, rows, unused))
    if not rows:
        table.warn("there are no jobs")
    elif options.start is not None and whole.timeline is None:
        table.warn("--start has no effect, since the times have no unit of fixed length; give --unit")
    if unused:
        from horda._joblists.suspects import warn_of_suspects

        warn_of_suspects(clock, rows, times.due, columns, unused)
    warn_of_rows_below(
        table, [at for at in unused if at > max(*columns.times, *columns.asked.values())], names
    )
    table.notes.insert(0, f"{table.source}: {table.layout or _usage(table, rows, columns, name_column)}")
    return [_job_list(whole, group, members) for group, members in groups.items()]


def _shop(jobs: Jobs, times: JobTimes, changeovers: Grid | None) -> "Shop | None":
    """Return the machines and all that concerns them, unless this is a plain list."""
    table, options = jobs.clock.table, jobs.clock.options
    has_columns = jobs.columns.asked.keys() & {Role.MACHINE, Role.RELEASE, Role.SETUP}
    if not (options.describes_machines or has_columns or stated_machines(table, options)):
        return None
    from horda._joblists.shop.arguments import Shop

    return Shop(jobs, times.processing, changeovers)


def _for_names(columns: Columns) -> list[int]:
    """The types may be the jobs' names too."""
    return [*columns.spare, *(at for at in columns.names if at == columns.asked.get(Role.TYPE))]


def _read_values(clock: Clock, rows: list[Row], columns: Columns) -> tuple[JobTimes, dict[Role, Any]]:
    table, asked, (processing, due) = clock.table, columns.asked, columns.times
    for column in [*columns.machines, *[due] * bool(clock.options.blank_due)]:
        rows = with_blanks(rows, column)
    if not columns.machines:
        refuse_blanks(table, rows, processing)
    if not clock.options.blank_due:
        refuse_blanks(table, rows, due, "; if such a job is never late, give --blank-due never")
    # A file has one decimal mark, so one column may settle what 1,250 is in another.
    numeric = [
        *columns.machines,
        *(at for role, at in asked.items() if role not in (Role.MACHINE, Role.TYPE)),
    ]
    if numeric:
        table.decimal_mark = decimal_mark_of(
            c for at in (processing, due, *numeric) for c in cells_of(rows, at)
        )
    quantities = (
        read_column(Role.QUANTITY, clock, rows, asked[Role.QUANTITY]) if Role.QUANTITY in asked else None
    )
    times = read_times(clock, rows, columns, quantities)
    others = (role for role in asked if role is not Role.QUANTITY)
    return times, {role: read_column(role, clock, rows, asked[role]) for role in others}


def _job_list(whole: _Whole, group: str | None, members: list[int]) -> JobList:
    (clock, _, _, names, values), timeline = whole.jobs, whole.timeline
    table = clock.table
    if timeline and timeline.due:
        timeline = timeline._replace(due=[timeline.due[at] for at in members])
    arguments = {role.value.keyword: _of(members, values[role]) for role in values if role.value.keyword}
    arguments["processing"] = whole.times.least[members]
    try:
        if whole.shop and members:
            arguments |= whole.shop.arguments(members)
        jobs = JobList(
            due=whole.times.due[members],
            names=_of(members, names),
            source=table.source,
            unit=clock.unit.name if clock.unit else None,
            start=timeline.start if timeline else None,
            **arguments,
        )
    except UsageError as error:
        raise table.error(str(error)) from None
    jobs.list_number, jobs.group, jobs._timeline = table.list_number or 1, group, timeline
    if len(members) == len(names):  # An optimum of the whole list is not that of a group.
        jobs._stated = table.stated
    jobs.notes, jobs.warnings = list(table.notes), list(dict.fromkeys(table.warnings))
    jobs._carried = {title: _of(members, texts) for title, texts in whole.carried.items()}
    if jobs.rounded:
        what = "times or weights" if Role.WEIGHT in values else "times"
        jobs.warnings.append(
            f"{table.source}: the {what} have too many digits and were rounded; "
            f"time counts in steps of {jobs.resolution:g}"
        )
    return jobs


def _of(members: list[int], values: Any) -> Any:
    return values[members] if isinstance(values, np.ndarray) else [values[at] for at in members]


def _groups(table: Table, jobs: list[Row], column: int | None) -> dict[str | None, list[int]]:
    """Return the places of each group's jobs, under its first spelling."""
    if column is None or not jobs:
        return {None: list(range(len(jobs)))}
    refuse_blanks(table, jobs, column)
    check_groups(table, jobs, column)
    groups: dict[str | None, list[int]] = {}
    for at, name in enumerate(first_spellings(texts_of(jobs, column))):
        groups.setdefault(name, []).append(at)
    return groups


def _names(table: Table, jobs: list[Row], column: int | None, by: int | None) -> list[str]:
    if column is None:
        return [str(number) for number in range(1, len(jobs) + 1)]
    refuse_blanks(table, jobs, column)
    names = texts_of(jobs, column)
    if len(set(names)) == len(names):
        return names
    # Instances number their jobs alike. On two machines, one name may be two steps of one job.
    apart = by is not None and constraint_of(table.header[by]) is Role.LIST
    lists = texts_of(jobs, by) if by is not None and apart else [""] * len(jobs)
    for (_, name), count in Counter(zip(lists, names, strict=True)).most_common(1):
        if count > 1:
            how = "" if by is None else " as a job that waits for no other"
            table.warn(f"{count} jobs are named {quote(name)}; each was kept{how}")
    return names


def _carried(table: Table, jobs: list[Row], unused: list[int]) -> dict[str, list[str]]:
    """Return the unused columns that have a header and any content."""
    carried: dict[str, list[str]] = {}
    for at in unused:
        if (title := table.header[at]) and any(texts := texts_of(jobs, at)):
            carried[f"{title} ({at + 1})" if title in carried else title] = texts
    return carried


def _usage(table: Table, jobs: list[Row], columns: Columns, name_column: int | None) -> str:
    """Say what each column is used for, and list all the others."""
    labels = {Role.NAME: "" if name_column is None else table.label(name_column)}
    labels[Role.PROCESSING] = " and ".join(map(table.label, columns.machines or [columns.times.processing]))
    labels |= {role: table.label(at) for role, at in {Role.DUE: columns.times.due, **columns.asked}.items()}
    used = [f"{role.value.holds} from {label}" for role, label in labels.items() if label]
    used += [] if columns.by is None else [f"groups from {table.label(columns.by)}"]
    unused = [at for at in columns.spare if at not in (name_column, *dict(columns.skip))]
    listed = [quote(title) for title in (*(table.header[at] for at in unused), *table.settings) if title]
    if bare := [str(at + 1) for at in unused if not table.header[at] and set(cells_of(jobs, at)) - {None}]:
        numbers = bare if len(bare) <= _MOST_NUMBERS else [f"{len(bare)} from {bare[0]} to {bare[-1]}"]
        listed.insert(0, f"{table.column_word}{'s' * (len(bare) > 1)} {', '.join(numbers)}")
    return ", ".join(used) + (f"; not used: {', '.join(listed)}" if listed else "")
