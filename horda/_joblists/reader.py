"""The way in: from a file or its bytes to job lists."""

import os
import re
import sys
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from horda._base.errors import UsageError, require_package
from horda._joblists.assembly import to_job_lists
from horda._joblists.formats.decoding import decode_text
from horda._joblists.formats.delimited import split_text
from horda._joblists.formats.documents import document_tables, parse_json
from horda._joblists.formats.frames import frame_tables, is_frame, record_tables
from horda._joblists.formats.labelled import labelled_table, refuse_model_data
from horda._joblists.layout.header import grid_tables
from horda._joblists.limits import MAX_BYTES, check_size, check_text
from horda._joblists.options import ReadOptions
from horda._joblists.table import Table
from horda._model.joblist import JobList

if TYPE_CHECKING:
    import pandas as pd

    from horda._joblists.companions import Fetch

Source: TypeAlias = (
    "str | os.PathLike[str] | IO[bytes] | IO[str] | pd.DataFrame | Sequence[Mapping[str, Any]]"
)

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".json", ".jsonl", ".ndjson", ".parquet")
"""The files of a folder that are taken for job lists."""

_SIGNATURES = {b"PK\x03\x04": "xlsx", b"PAR1": "parquet"}
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "this is an old xls workbook, or one with a password; save it as plain xlsx or CSV",
    b"\x1f\x8b": "this is a gzip file; unpack it first",
    b"%PDF": "this is a PDF file; save the table as xlsx or CSV",
}
# JSON has no comments, but a file that starts with some is better refused as JSON than read as a table.
_STARTS_JSON = re.compile(r'(\s*+(//|#|/\*).*+)*+\s*(\{|\[\s*[\[\]{"]|\[[-\d. ]++,[-\d., ]++\]\s*+\[)')
_MARKDOWN_FENCE = re.compile(r"^```\w*$", re.MULTILINE)


def read(source: Source, **options: Any) -> JobList:
    """Read a job list from CSV, TSV, xlsx, JSON, JSON Lines, Parquet, plain text, a DataFrame or dicts.

    Parameters
    ----------
    source
        A path, an open file, a pandas DataFrame, a list of dicts, or ``"-"`` for standard input.
    **options
        Needed only where a guess is impossible, and named as the flags of ``horda solve`` are: ``format``,
        ``sheet``, ``name_column``, ``processing_column``, ``due_column``, ``ignore_columns``, ``start``,
        ``due_time``, ``unit``, ``decimal``, ``date_order``, ``encoding``, ``separator``, ``jobs_per_list``.
        ``hours`` and ``closed`` give working hours, each as one value or a list. ``by`` splits the jobs
        into several lists, so it goes with `read_all`. Weights are read only with ``weighted=True``, or
        from a ``weight_column``, with ``weight_values`` for words. ``skip``, ``quantity_column`` and
        ``blank_due`` tidy an export. A shop takes ``release_column``, ``machines``, ``machine_column``,
        ``time_columns``, ``setups``, ``setup_column``, ``type_column``, ``changeovers``, ``free_from``,
        ``set_up_for``, ``pin`` and ``previous``. Where a flag takes ``A,B`` or ``A=J1``, a list or a dict
        will do. ``settings`` is a TOML file of any of these.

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
        For each of the result's ``warnings``, such as unequal weights or a row that was skipped.
    """
    lists = load(source, options_from(options))
    if len(lists) > 1:
        raise UsageError(f"{lists[0].source}: it holds {len(lists)} job lists; use horda.read_all")
    return _warned(lists)[0]


def read_all(source: Source, **options: Any) -> list[JobList]:
    """Read every job list of a file, or with ``by`` every group. The parameters are those of `read`."""
    return _warned(load(source, options_from(options)))


def options_from(keywords: dict[str, Any]) -> ReadOptions:
    """Return the options that are given, over those of the file under ``settings``."""
    given = {key: value for key, value in keywords.items() if key != "settings"}
    if keywords.get("settings") is None:
        return ReadOptions(**given)
    from horda._joblists.settings import READING, read_settings

    stored = {key: value for key, value in read_settings(keywords["settings"]).items() if key in READING}
    return ReadOptions(**(stored | given))


def load(source: Source, options: ReadOptions) -> list[JobList]:
    """Return the job lists of a path, an open file, a DataFrame or standard input."""
    if is_frame(source):
        return _job_lists(frame_tables(source, options), options)
    if isinstance(source, Sequence) and not isinstance(source, str | bytes):
        return _job_lists(record_tables(source, options), options)
    if isinstance(source, str) and source == "-":
        if sys.stdin is None or sys.stdin.closed:
            raise UsageError("standard input is closed, so no jobs can be read from it")
        return _read_stream(getattr(sys.stdin, "buffer", sys.stdin), "standard input", options)
    if isinstance(source, str | os.PathLike):
        with Path(source).expanduser().open("rb") as file:
            check_size(os.fspath(source), os.fstat(file.fileno()).st_size)
            return _read_stream(file, os.fspath(source), options)
    if isinstance(source, Sequence) or not hasattr(source, "read"):
        raise UsageError(
            "Jobs are read from a path, an open file, a DataFrame or a list of dicts, "
            f"not {type(source).__name__}."
        )
    return _read_stream(source, str(getattr(source, "name", "the input")), options)


def read_lists(data: bytes, name: str, options: ReadOptions, fetch: "Fetch | None" = None) -> list[JobList]:
    """Return the job lists in the bytes of a file. The content decides the format."""
    check_size(name, len(data))
    try:
        tables = _tables(data, name, options)
    except RecursionError:
        raise UsageError(f"{name}: it is nested too deeply to be a job list") from None
    return _job_lists(tables, options, data, name, fetch)


def _job_lists(
    tables: list[Table], options: ReadOptions, data: bytes = b"", name: str = "", fetch: "Fetch | None" = None
) -> list[JobList]:
    changeovers = None
    if options.changeovers is not None:
        from horda._joblists.companions import changeover_grid

        changeovers = changeover_grid(options, data, name or tables[0].source, fetch)
    if len(tables) > 1:
        for number, table in enumerate(tables, 1):
            table.list_number = number
    lists = [jobs for table in tables for jobs in to_job_lists(table, options, changeovers)]
    if options.previous is not None:
        from horda._joblists.companions import previous_grid
        from horda._joblists.shop.previous import start_from_previous

        start_from_previous(lists, previous_grid(options.previous, fetch))
    return lists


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
    if options.format in ("json", "jsonl") or (
        options.format not in ("csv", "tsv", "wt") and _STARTS_JSON.match(text)
    ):
        return document_tables(parse_json(text, name), name, options)
    check_text(name, text)
    if options.format == "wt":
        from horda._joblists.formats.orlibrary import wt_tables

        return wt_tables(text, name, options.jobs_per_list)
    if options.format not in ("csv", "tsv"):
        refuse_model_data(text, name)
        if table := labelled_table(text, name, options):
            return [table]
    return grid_tables(split_text(text, name, options), options)
