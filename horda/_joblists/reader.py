"""The way in: from a file or its bytes to job lists."""

import os
import re
import sys
import warnings
from pathlib import Path
from typing import IO, Any

from horda._errors import UsageError, require_package
from horda._joblists.formats.decoding import decode_text
from horda._joblists.formats.delimited import split_text
from horda._joblists.formats.documents import document_tables, parse_json
from horda._joblists.formats.orlibrary import wt_tables
from horda._joblists.joblist import JobList, to_job_list
from horda._joblists.layout.header import grid_tables
from horda._joblists.limits import MAX_BYTES, check_size
from horda._joblists.options import ReadOptions
from horda._joblists.table import Table

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".json", ".jsonl", ".ndjson", ".parquet")
"""The files of a folder that are taken for job lists."""

_SIGNATURES = {b"PK\x03\x04": "xlsx", b"PAR1": "parquet"}
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "this is an old xls workbook, or one with a password; save it as plain xlsx or CSV",
    b"\x1f\x8b": "this is a gzip file; unpack it first",
    b"%PDF": "this is a PDF file; save the table as xlsx or CSV",
}
# JSON has no comments, but a file that starts with some is better refused as JSON than read as a table.
_STARTS_JSON = re.compile(r'(\s*+(//|#|/\*).*+)*+\s*(\{|\[\s*[\[\]{"])')
_MARKDOWN_FENCE = re.compile(r"^```\w*$", re.MULTILINE)


def read(source: Source, **options: Any) -> JobList:
    """Read a job list from CSV, TSV, xlsx, JSON, JSON Lines, Parquet or a plain-text research format.

    Parameters
    ----------
    source
        A path, an open file, or ``"-"`` for standard input.
    **options
        Needed only where a guess is impossible, and named as the flags of ``horda solve`` are: ``format``,
        ``sheet``, ``name_column``, ``processing_column``, ``due_column``, ``ignore_columns``, ``start``,
        ``due_time``, ``unit``, ``decimal``, ``date_order``, ``encoding``, ``separator``, ``jobs_per_list``.

    Returns
    -------
    JobList
        The jobs, ready for `horda.solve`.

    Raises
    ------
    UsageError
        If the file is ambiguous or damaged, describes another problem, or holds several lists.
        The message names the file, the row and the column.

    Warns
    -----
    UserWarning
        For each of the result's ``warnings``, such as unequal weights.
    """
    lists = load(source, ReadOptions(**options))
    if len(lists) > 1:
        raise UsageError(f"{lists[0].source}: it holds {len(lists)} job lists; use horda.read_all")
    return _warned(lists)[0]


def read_all(source: Source, **options: Any) -> list[JobList]:
    """Read every job list of a file that may hold several. The parameters are those of `read`."""
    return _warned(load(source, ReadOptions(**options)))


def load(source: Source, options: ReadOptions) -> list[JobList]:
    """Return the job lists of a path, an open file or standard input."""
    if source == "-":
        return _read_stream(sys.stdin.buffer, "standard input", options)
    if isinstance(source, str | os.PathLike):
        with Path(source).expanduser().open("rb") as file:
            check_size(os.fspath(source), os.fstat(file.fileno()).st_size)
            return _read_stream(file, os.fspath(source), options)
    return _read_stream(source, str(getattr(source, "name", "the input")), options)


def read_lists(data: bytes, name: str, options: ReadOptions) -> list[JobList]:
    """Return the job lists in the bytes of a file. The content decides the format."""
    check_size(name, len(data))
    try:
        tables = _tables(data, name, options)
    except RecursionError:
        raise UsageError(f"{name}: it is nested too deeply to be a job list") from None
    if len(tables) > 1:
        for number, table in enumerate(tables, 1):
            table.list_number = number
    return [to_job_list(table, options) for table in tables]


def _read_stream(stream: IO[bytes] | IO[str], name: str, options: ReadOptions) -> list[JobList]:
    data = stream.read(MAX_BYTES + 1)
    # The byte-order mark of "utf-8-sig" overrules the option `encoding`, as this text is already decoded.
    return read_lists(data.encode("utf-8-sig") if isinstance(data, str) else data, name, options)


def _warned(lists: list[JobList]) -> list[JobList]:
    for message in dict.fromkeys(message for jobs in lists for message in jobs.warnings):
        warnings.warn(message, stacklevel=3)
    return lists


def _tables(data: bytes, name: str, options: ReadOptions) -> list[Table]:
    for signature, advice in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise UsageError(f"{name}: {advice}")
    # openpyxl and PyArrow take longer to import than a small list takes to solve.
    match _SIGNATURES.get(data[:4], options.format):
        case "xlsx":
            from horda._joblists.formats.workbook import read_sheet

            return grid_tables(read_sheet(data, name, options), options)
        case "parquet":
            require_package("pyarrow", f"{name}: reading Parquet")
            from horda._joblists.formats.parquet import parquet_tables

            return parquet_tables(data, name, options)
    text, doubts = decode_text(data, name, options.encoding)
    tables = _text_tables(_MARKDOWN_FENCE.sub("", text), name, options)
    for table in tables:
        table.warnings += doubts
    return tables


def _text_tables(text: str, name: str, options: ReadOptions) -> list[Table]:
    if options.format == "wt":
        return wt_tables(text, name, options.jobs_per_list)
    if options.format in ("json", "jsonl") or (
        options.format not in ("csv", "tsv") and _STARTS_JSON.match(text)
    ):
        return document_tables(parse_json(text, name), name, options)
    return grid_tables(split_text(text, name, options), options)
