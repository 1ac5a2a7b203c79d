"""From a table to job lists: one, or one for each machine or person."""

from collections import Counter

from horda._base.errors import UsageError
from horda._joblists.layout.columns import Columns, TimeColumns, choose_columns, choose_names
from horda._joblists.layout.constraints import check_columns, check_settings
from horda._joblists.layout.guess import trying
from horda._joblists.layout.headings import constraint_of, read_heading
from horda._joblists.layout.roles import Role
from horda._joblists.layout.rows import job_rows
from horda._joblists.layout.surplus import warn_of_rows_below
from horda._joblists.layout.uncalculated import settle_formulas
from horda._joblists.limits import check_jobs
from horda._joblists.options import ReadOptions
from horda._joblists.table import Chosen, Row, Table, as_text, cells_of, plain_spelling, quote, quote_some
from horda._joblists.times import JobTimes, read_times
from horda._joblists.values.dates import looks_like_date
from horda._joblists.values.durations import rough_sizes
from horda._joblists.values.numbers import holds_value
from horda._kernels.arrays import Times
from horda._model.joblist import JobList

_MOST_LISTED = 8
_Values = dict[str, Times]  # Columns by their keywords in `JobList`.


def to_job_lists(table: Table, options: ReadOptions) -> list[JobList]:
    """Turn a table into jobs, or refuse it with the place and the cause."""
    with trying(table.guess):
        columns = choose_columns(table, options)
    if table.uncalculated:
        settle_formulas(table, columns, options)
    with trying(table.guess):
        jobs = job_rows(table, columns.times, columns.names, columns.by)
    check_jobs(table.place(), len(jobs))
    try:
        return _read_jobs(table, jobs, columns, options)
    except UsageError as error:
        if table.guess and jobs and _belies_guess(jobs, columns.times, sure=table.guess.sure):
            raise table.guess.refusal(error) from None
        raise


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


def _read_jobs(table: Table, jobs: list[Row], chosen: Columns, options: ReadOptions) -> list[JobList]:
    """Read the whole table before it is split, so that all groups share its units and decimal mark."""
    columns, by, asked, _, spare = chosen
    name_column = choose_names(table, jobs, spare, options)
    roles = {Role.NAME: name_column, Role.PROCESSING: columns.processing, Role.DUE: columns.due, **asked}
    used = {role.value.holds: at for role, at in roles.items()} | {"groups": by}
    _refuse_blanks(table, jobs, [at for at in used.values() if at is not None])
    groups = _groups(jobs, by)
    check_settings(table, options, by)
    checked = spare if options.name_column is None else [at for at in spare if at != name_column]
    check_columns(table, [[jobs[at] for at in group] for group in groups.values()], checked, options)
    times = read_times(table, jobs, columns, options)
    values = {}
    for role, at in asked.items():
        _, vague, unit, _ = read_heading(table.header[at])
        if read := role.value.read:
            column = Chosen(table, jobs, at, options, vague, unit, columns.processing, times.unit)
            values[role.value.keyword] = read(column)
    names = _names(table, jobs, name_column, by)
    if not jobs:
        table.warn("there are no jobs")
    elif options.start is not None and times.timeline is None:
        table.warn("--start has no effect, since the times have no unit of fixed length; give --unit")
    usage = ", ".join(f"{what} from {table.label(at)}" for what, at in used.items() if at is not None)
    unused = [at for at in spare if at != name_column]
    usage += _not_used(table, jobs, unused)
    warn_of_rows_below(table, [at for at in unused if at > max(*columns, *asked.values())], names)
    table.notes.insert(0, f"{table.source}: {table.layout or usage}")
    carried = {table.header[at]: _texts(jobs, at) for at in unused if table.header[at]}
    lists = [_job_list(table, times, values, names, group, members) for group, members in groups.items()]
    for each, members in zip(lists, groups.values(), strict=True):
        each._carried = {title: [texts[at] for at in members] for title, texts in carried.items()}
    return lists


def _job_list(
    table: Table, times: JobTimes, values: _Values, names: list[str], group: str | None, members: list[int]
) -> JobList:
    timeline = times.timeline
    if timeline and timeline.due:
        timeline = timeline._replace(due=[timeline.due[at] for at in members])
    try:
        jobs = JobList(
            times.processing[members],
            times.due[members],
            [names[at] for at in members],
            source=table.source,
            unit=times.unit.name if times.unit else None,
            start=timeline.start if timeline else None,
            **{keyword: column[members] for keyword, column in values.items()},
        )
    except UsageError as error:
        raise table.error(str(error)) from None
    jobs.list_number, jobs.group, jobs._timeline = table.list_number or 1, group, timeline
    jobs.notes, jobs.warnings = list(table.notes), list(table.warnings)
    if jobs.rounded:
        what = " or ".join(["times", *values])
        jobs.warnings.append(
            f"{table.source}: the {what} have too many digits and were rounded; "
            f"time counts in steps of {jobs.resolution:g}"
        )
    return jobs


def _refuse_blanks(table: Table, jobs: list[Row], columns: list[int]) -> None:
    blanks = [(cells.index(None), column) for column in columns if None in (cells := cells_of(jobs, column))]
    if blanks:
        at, column = min(blanks, key=lambda blank: blank[0])
        raise table.error("the cell is blank", jobs[at], column)


def _groups(jobs: list[Row], column: int | None) -> dict[str | None, list[int]]:
    """Return the places of each group's jobs, under its first spelling."""
    if column is None or not jobs:
        return {None: list(range(len(jobs)))}
    names = _texts(jobs, column)
    firsts: dict[str, str] = {}
    group_of = {name: firsts.setdefault(plain_spelling(name), name) for name in dict.fromkeys(names)}
    groups: dict[str | None, list[int]] = {}
    for at, name in enumerate(names):
        groups.setdefault(group_of[name], []).append(at)
    return groups


def _texts(jobs: list[Row], column: int) -> list[str]:
    # JSON can spell half of a surrogate pair, which no output format can hold.
    return [
        text if text.isascii() else text.encode(errors="backslashreplace").decode()
        for text in map(as_text, cells_of(jobs, column))
    ]


def _names(table: Table, jobs: list[Row], column: int | None, by: int | None) -> list[str]:
    if column is None:
        return [str(number) for number in range(1, len(jobs) + 1)]
    names = _texts(jobs, column)
    if len(set(names)) == len(names):
        return names
    # Instances number their jobs alike. On two machines, one name may be two steps of one job.
    apart = by is not None and constraint_of(table.header[by]) is Role.LIST
    lists = _texts(jobs, by) if by is not None and apart else [""] * len(jobs)
    for (_, name), count in Counter(zip(lists, names, strict=True)).most_common(1):
        if count > 1:
            how = "" if by is None else " as a job that waits for no other"
            table.warn(f"{count} jobs are named {quote(name)}; each was kept{how}")
    return names


def _not_used(table: Table, jobs: list[Row], columns: list[int]) -> str:
    """List what was left out, by its number if the file has no header."""
    listed = quote_some([*(table.header[at] for at in columns), *table.settings], _MOST_LISTED)
    if not any(table.header) and (filled := [at for at in columns if set(cells_of(jobs, at)) - {None}]):
        numbers = [str(at + 1) for at in filled[:_MOST_LISTED]] + ["..."] * (len(filled) > _MOST_LISTED)
        word = table.column_word + "s" * (len(filled) > 1)
        listed = f"{word} {', '.join([*numbers, *filter(None, [listed])])}"
    return f"; not used: {listed}" if listed else ""
