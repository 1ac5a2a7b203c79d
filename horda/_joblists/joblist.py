"""A job list: an instance, with the names and units that its file gave."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime

from horda._errors import UsageError
from horda._instance import Instance
from horda._joblists.layout.columns import TimeColumns, choose_names, choose_times, spare_columns
from horda._joblists.layout.constraints import check_constraints
from horda._joblists.layout.rows import job_rows
from horda._joblists.limits import check_jobs
from horda._joblists.options import ReadOptions
from horda._joblists.table import Row, Table, as_text, quote
from horda._joblists.times import read_times

_MOST_LISTED = 8


class JobList(Instance):
    """An `Instance` read from a file. Pass it to `horda.solve`.

    Attributes
    ----------
    names
        The job names as typed, or "1", "2", ... if the file has none.
    source
        The file, and the sheet if the workbook has several.
    unit
        The unit of all times, such as ``"hours"``, or None if the file does not say.
    start
        The moment that time 0 stands for, if one was given and the unit is known.
    notes
        How the file was understood: the columns that were used and the totals that were skipped.
    warnings
        Whatever was assumed or left out and could change the answer.
    """

    def __init__(
        self,
        processing: Sequence[float],
        due: Sequence[float],
        names: Sequence[str],
        *,
        source: str = "",
        unit: str | None = None,
        start: datetime | None = None,
    ) -> None:
        super().__init__(processing, due)
        if len(names) != len(self):
            raise UsageError(f"There are {len(self)} jobs and {len(names)} names.")
        self.names = list(names)
        self.source = source
        self.unit = unit
        self.start = start
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def __repr__(self) -> str:
        return f"<JobList of {len(self)} jobs from {self.source}>"


def to_job_list(table: Table, options: ReadOptions) -> JobList:
    """Turn a table into jobs, or refuse it with the place and the cause."""
    columns = choose_times(table, options)
    jobs = job_rows(table, columns)
    check_jobs(table.place(), len(jobs))
    spare = spare_columns(table, options, columns)
    name_column = choose_names(table, jobs, spare, options)
    spare = [column for column in spare if column != name_column]
    _refuse_blanks(table, jobs, [*columns] if name_column is None else [*columns, name_column])
    check_constraints(table, jobs, spare, options)
    processing, due, unit = read_times(table, jobs, columns, options)
    names = _names(table, jobs, name_column)
    start = options.start_time if unit and unit.seconds else None
    try:
        result = JobList(
            processing, due, names, source=table.source, unit=unit.name if unit else None, start=start
        )
    except UsageError as error:
        raise table.error(str(error)) from None
    if not jobs:
        table.warn("there are no jobs")
    elif options.start is not None and start is None:
        table.warn("--start has no effect, since the times have no unit of fixed length; give --unit")
    if result.rounded:
        table.warn(f"the times have too many digits and were rounded to steps of {result.resolution:g}")
    result.notes = [
        f"{table.source}: {table.layout or _usage(table, columns, name_column, spare)}",
        *table.notes,
    ]
    result.warnings = table.warnings
    return result


def _refuse_blanks(table: Table, jobs: list[Row], columns: list[int]) -> None:
    for job in jobs:
        for column in columns:
            if job.at(column) is None:
                raise table.error("the cell is blank", job, column)


def _names(table: Table, jobs: list[Row], column: int | None) -> list[str]:
    if column is None:
        return [str(number) for number in range(1, len(jobs) + 1)]
    # JSON can spell half of a surrogate pair, which no output format can hold.
    names = [as_text(job.at(column)).encode(errors="backslashreplace").decode() for job in jobs]
    for name, count in Counter(names).most_common(1):
        if count > 1:
            table.warn(f"{count} jobs are named {quote(name)}; each was kept")
    return names


def _usage(table: Table, columns: TimeColumns, name_column: int | None, spare: list[int]) -> str:
    used = {"job names": name_column, "processing times": columns.processing, "due dates": columns.due}
    text = ", ".join(f"{what} from {table.label(at)}" for what, at in used.items() if at is not None)
    unused = [quote(table.header[column]) for column in spare if table.header[column]]
    more = ", ..." if len(unused) > _MOST_LISTED else ""
    return f"{text}; not used: {', '.join(unused[:_MOST_LISTED])}{more}" if unused else text
