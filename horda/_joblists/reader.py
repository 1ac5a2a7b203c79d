"""The reader, as one straight line: bytes, a grid, a table, the role of each column, values, an instance."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from horda._base.errors import UsageError
from horda._base.paths import at_home
from horda._joblists.assembly import assemble
from horda._joblists.findings import Findings
from horda._joblists.formats.files import Contents, Fetch, grid_of, local_file, open_grid, open_job_lists
from horda._joblists.formats.frames import frame_tables, is_frame, record_tables
from horda._joblists.layout.guess import trying
from horda._joblists.layout.rows import check_guess, job_rows
from horda._joblists.layout.uncalculated import settle_formulas
from horda._joblists.limits import MAX_BYTES, check_jobs
from horda._joblists.options import OPTIONS, Changeovers, ReadOptions
from horda._joblists.roles.deciding import decide
from horda._joblists.roles.named import named_columns
from horda._joblists.table import Grid, Table
from horda._joblists.values.durations import rough_sizes
from horda._joblists.values.times import read_values
from horda._model.joblist import JobList

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = (
    "str | os.PathLike[str] | IO[bytes] | IO[str] | pd.DataFrame | Sequence[Mapping[str, Any]]"
)

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".json", ".jsonl", ".ndjson", ".parquet")
"""The files of a folder that are taken for job lists."""


def options_from(keywords: dict[str, Any]) -> ReadOptions:
    """Return the options that are given, over those of the file under ``settings``."""
    given = {key: value for key, value in keywords.items() if key != "settings"}
    if keywords.get("settings") is None:
        return ReadOptions(**given)
    from horda._joblists.settings import read_settings

    stored = {key: value for key, value in read_settings(keywords["settings"]).items() if key in OPTIONS}
    return ReadOptions(**(stored | given))


def load(source: Source, options: ReadOptions, findings: Findings | None = None) -> list[JobList]:
    """Return the job lists of a path, an open file, a DataFrame or standard input.

    The caller's `findings` keep the questions and each column's use, even if the file is refused.
    """
    findings = findings or Findings()
    lists = []
    with findings.noted():
        lists = _job_lists(_open(source, options), options, local_file, findings)
    findings.refuse(options.flags_for)
    return lists


def read_lists(data: bytes, name: str, options: ReadOptions, fetch: Fetch = local_file) -> list[JobList]:
    """Return the job lists in the bytes of a file. `fetch` gives the files that go with it."""
    findings = Findings()
    lists = []
    with findings.noted():
        lists = _job_lists(open_job_lists(data, name, options), options, fetch, findings)
    findings.refuse(options.flags_for)
    return lists


def _open(source: Source, options: ReadOptions) -> Contents:
    if is_frame(source):
        return Contents(frame_tables(source, options))
    if isinstance(source, Sequence) and not isinstance(source, str | bytes):
        return Contents(record_tables(source, options))
    if isinstance(source, str) and source == "-":
        if sys.stdin is None or sys.stdin.closed:
            raise UsageError("standard input is closed, so no jobs can be read from it")
        return _open_stream(getattr(sys.stdin, "buffer", sys.stdin), "standard input", options)
    if isinstance(source, str | os.PathLike):
        with at_home(source).open("rb") as file:
            return _open_stream(file, os.fspath(source), options)
    if isinstance(source, Sequence) or not hasattr(source, "read"):
        raise UsageError(
            "Jobs are read from a path, an open file, a DataFrame or a list of dicts, "
            f"not {type(source).__name__}."
        )
    return _open_stream(source, str(getattr(source, "name", "the input")), options)


def _open_stream(stream: IO[bytes] | IO[str], name: str, options: ReadOptions) -> Contents:
    data = stream.read(MAX_BYTES + 1)
    if isinstance(data, str):
        return open_job_lists(data.encode(), name, replace(options, encoding="utf-8"))
    return open_job_lists(data, name, options)


def _job_lists(contents: Contents, options: ReadOptions, fetch: Fetch, findings: Findings) -> list[JobList]:
    tables, lists = contents.tables, list(contents.instances)
    for question in options.calendar.questions if options.calendar else ():
        findings.add(question)
    changeovers = [_changeovers(each, contents, options, fetch) for each in options.each_changeovers]
    for number, table in enumerate(tables, 1):
        table.list_number = number if len(tables) > 1 else None
        with table.findings.noted():
            lists += _read_table(
                table, options, contents.workbook.others if contents.workbook else {}, changeovers
            )
        findings.take_over(table.findings)
    if options.previous is not None and not findings.refused:
        from horda._joblists.shop.previous import match_previous

        if (data := fetch(options.previous)) is None:
            raise UsageError(f"--previous {options.previous}: there is no such file")
        match_previous(lists, open_grid(data, options.previous, "^schedule$"))
    return lists


def _read_table(
    table: Table, options: ReadOptions, sheets: Mapping[str, Grid], changeovers: Sequence[Grid | str]
) -> list[JobList]:
    with trying(table.guess):
        named = named_columns(table, options)
    if table.uncalculated:
        settle_formulas(table, named)
    with trying(table.guess):
        rows = job_rows(table, named, options)
    check_jobs(table.place(), len(rows))
    jobs = decide(table, rows, named, options, sheets)
    values = read_values(jobs)
    check_guess(table, [jobs.times[0], jobs.due])
    return assemble(jobs, values, changeovers)


def _changeovers(given: Changeovers, contents: Contents, options: ReadOptions, fetch: Fetch) -> Grid | str:
    """Return the table that --changeovers gives or names, or else its one time."""
    workbook = contents.workbook
    if not isinstance(given, str):
        return grid_of("the changeovers", given)
    if rough_sizes(given.strip()):
        return given
    if workbook and (title := workbook.find(given)):
        return workbook.sheet(title)
    if (data := fetch(given)) is None:
        kinds = "a time, a sheet nor a file" if workbook else "a time nor a file"
        raise UsageError(f"{contents.tables[0].source}: --changeovers {given} is neither {kinds}")
    return open_grid(data, given, "change|set.?up", options.encoding)
