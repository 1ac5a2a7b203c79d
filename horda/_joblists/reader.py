"""The reader, as one straight line: bytes, a grid, a table, the role of each column, values, an instance."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from horda._base.errors import UsageError
from horda._base.paths import at_home
from horda._joblists.assembly import assemble
from horda._joblists.declaring import Companion, is_file_name
from horda._joblists.findings import Findings
from horda._joblists.formats.files import Contents, Fetch, grid_of, local_file, open_grid, open_job_lists
from horda._joblists.formats.frames import frame_tables, is_frame, record_tables
from horda._joblists.layout.guess import trying
from horda._joblists.layout.rows import check_guess, job_rows
from horda._joblists.layout.uncalculated import settle_formulas
from horda._joblists.limits import MAX_BYTES, check_jobs
from horda._joblists.options import OPTIONS, ReadOptions, flag_of
from horda._joblists.plant.reading import Find, read_plant
from horda._joblists.plant.sheets import sheet_pattern
from horda._joblists.roles.deciding import decide
from horda._joblists.roles.named import named_columns
from horda._joblists.roles.rows import JobRows
from horda._joblists.roles.surroundings import with_types_of
from horda._joblists.steps.joining import with_a_row_for_each_step
from horda._joblists.table import Grid, Table
from horda._joblists.values.durations import rough_sizes
from horda._joblists.values.times import read_values
from horda._model.joblist import JobList

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = (
    "str | os.PathLike[str] | IO[bytes] | IO[str] | pd.DataFrame | Sequence[Mapping[str, Any]]"
)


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
        lists = _job_lists(_open(source, options), local_file, findings)
    findings.refuse(options.flags_for)
    return lists


def read_lists(data: bytes, name: str, options: ReadOptions, fetch: Fetch = local_file) -> list[JobList]:
    """Return the job lists in the bytes of a file. `fetch` gives the files that go with it."""
    findings = Findings()
    lists = []
    with findings.noted():
        lists = _job_lists(open_job_lists(data, name, options), fetch, findings)
    findings.refuse(options.flags_for)
    return lists


def _open(source: Source, options: ReadOptions) -> Contents:
    if is_frame(source):
        return Contents(frame_tables(source, options), options)
    if isinstance(source, Sequence) and not isinstance(source, str | bytes):
        return Contents(record_tables(source, options), options)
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
        contents = open_job_lists(data.encode(), name, replace(options, encoding="utf-8"))
        return contents._replace(options=replace(contents.options, encoding=options.encoding))
    return open_job_lists(data, name, options)


def _job_lists(contents: Contents, fetch: Fetch, findings: Findings) -> list[JobList]:
    tables, options, lists = contents.tables, contents.options, list(contents.instances)
    for question in options.calendar.questions if options.calendar else ():
        for answer in question.answers:
            answer.options["hours"] += [each for each in options.hours if "=" in each]
        findings.add(question)
    find = cache(partial(_companion, contents, fetch))
    for number, table in enumerate(tables, 1):
        table.list_number = number if len(tables) > 1 else None
        with table.findings.noted():
            lists += _read_table(table, options, contents.others, find)
        findings.take_over(table.findings)
    if options.previous is not None and not findings.refused:
        from horda._joblists.shop.previous import match_previous

        if (data := fetch(options.previous)) is None:
            raise UsageError(f"--previous {options.previous}: there is no such file")
        match_previous(lists, open_grid(data, options.previous, "^schedule$"))
    return lists


def _read_table(table: Table, options: ReadOptions, sheets: Mapping[str, Grid], find: Find) -> list[JobList]:
    changeovers = [find("changeovers", each) or str(each) for each in options.each_changeovers]
    plant, options = read_plant(table, options, find)
    routings = None if options.routings is None else find("routings", options.routings)
    table = with_a_row_for_each_step(table, options, routings)
    with trying(table.guess):
        named = named_columns(table, options)
    if table.uncalculated:
        settle_formulas(table, named)
    with trying(table.guess):
        rows = job_rows(table, named, options)
    check_jobs(table.place(), len(rows))
    everyone = JobRows(table, rows, options)
    jobs = decide(everyone, with_types_of(changeovers, everyone, named), plant, sheets)
    values = read_values(jobs)
    check_guess(table, [jobs.times[0], jobs.due])
    return assemble(jobs, values, changeovers)


def _companion(contents: Contents, fetch: Fetch, option: str, given: Companion) -> Grid | None:
    """Return the table that the value of an option is or names. A time, a count or a name is none."""
    if not isinstance(given, str):
        return grid_of(f"the {option.replace('_', ' ')}", given)
    needs_table = option in ("routings", "links", "changeovers")
    if rough_sizes(given.strip()) and option not in ("routings", "links"):
        return None
    if contents.sheet and (grid := contents.sheet(given)):
        return grid
    if not needs_table and not is_file_name(given):
        return None
    if (data := fetch(given)) is None:
        kinds = ["a time"] if option == "changeovers" else []
        kinds += ["a sheet"] if contents.sheet else []
        fault = f"is neither {', '.join(kinds)} nor a file" if kinds else "is no file"
        raise UsageError(f"{contents.tables[0].source}: {flag_of(option)} {given} {fault}")
    return open_grid(data, given, sheet_pattern(option), contents.options.encoding)
