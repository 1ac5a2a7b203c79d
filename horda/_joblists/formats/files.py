"""From the bytes of any file to its tables, or to the plain rows of one that goes with a job list."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from horda._base.errors import UsageError, require_package
from horda._base.paths import at_home
from horda._joblists.formats.decoding import decode_text
from horda._joblists.formats.delimited import split_text
from horda._joblists.formats.documents import column_tables, document_tables, parse_json
from horda._joblists.formats.instances import instances_in
from horda._joblists.formats.labelled import labelled_table, refuse_model_data
from horda._joblists.layout.header import grid_tables
from horda._joblists.limits import check_size, check_text
from horda._joblists.listing import as_rows
from horda._joblists.options import ReadOptions
from horda._joblists.plant.sheets import is_plain_name, settings_on, with_plain_sheets
from horda._joblists.table import Grid, Row, Table, quote, to_cell
from horda._model.joblist import JobList

if TYPE_CHECKING:
    from horda._joblists.formats.workbook import Workbook

Fetch = Callable[[str], bytes | None]
"""Gives the content of a file, or None if there is none."""

_SIGNATURES = {b"PK\x03\x04": "xlsx", b"PAR1": "parquet"}
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "this is an old xls workbook, or one with a password; save it as plain xlsx or CSV",
    b"\x1f\x8b": "this is a gzip file; unpack it first",
    b"%PDF": "this is a PDF file; save the table as xlsx or CSV",
}
# JSON has no comments, but a file that starts with some is better refused as JSON than read as a table.
_STARTS_JSON = re.compile(r'(\s*+(//|#|/\*).*+)*+\s*(\{|\[\s*[\[\]{"]|\[[-\d. ]++,[-\d., ]++\]\s*+\[)')
_MARKDOWN_FENCE = re.compile(r"^```\w*$", re.MULTILINE)


class Contents(NamedTuple):
    """The job lists of a file, and its other sheets."""

    tables: list[Table]
    options: ReadOptions
    """With the sheets whose names say what they hold."""
    others: Mapping[str, Grid] = MappingProxyType({})
    """The first rows of each sheet that the jobs are not on."""
    sheet: Callable[[str], Grid | None] | None = None
    """Gives a whole sheet by its name, in a file that has sheets."""
    instances: Sequence[JobList] = ()
    """Lists that need no table."""


def local_file(path: str) -> bytes | None:
    file = at_home(path)
    if not file.exists() or file.is_dir():
        return None
    check_size(path, file.stat().st_size)
    return file.read_bytes()


def open_job_lists(data: bytes, name: str, options: ReadOptions) -> Contents:
    """The content decides the format."""
    match _binary_format(data, name) or options.format:
        case "xlsx":
            workbook = _workbook(data, name)
            options = with_plain_sheets(options, workbook.visible_samples())
            tables = grid_tables(workbook.sheet_of_jobs(options), options)
            others = {
                title: grid for title, grid in workbook.others.items() if settings_on(title, grid) is None
            }
            return Contents(tables, options, others, workbook.sheet_named)
        case "parquet":
            return Contents(column_tables(*_parquet_columns(data, name), name, options), options)
    text, encoding = decode_text(data, name, options.encoding)
    text, keyed = _MARKDOWN_FENCE.sub("", text), {}
    if _is_json(text, options):
        with _nesting_refused(name):
            document = parse_json(text, name)
            if instances := instances_in(document, name, options):
                return Contents([], options, instances=instances)
            keyed = _keyed_tables(document, name)
            options = with_plain_sheets(options, keyed)
            keyed = {key: grid for key, grid in keyed.items() if key in options.companion_texts}
            document = {key: document[key] for key in document if key not in keyed} if keyed else document
            tables = document_tables(document, name, options)
    else:
        tables = _text_tables(text, name, options)
    for table in tables if options.encoding is None and not encoding.startswith(("utf", "ascii")) else ():
        table.warn(f"not UTF-8, so it was read as {encoding}; if job names look wrong, give --encoding")
    return Contents(tables, options, sheet=keyed.get if keyed else None)


def _keyed_tables(document: Any, name: str) -> dict[str, Grid]:
    """Return the lists of objects at the top of a document, which are like the sheets of a workbook."""
    if not isinstance(document, dict) or not any(map(is_plain_name, document)):
        return {}
    return {
        key: grid_of(f"{name}, key {quote(key)}", as_rows(rows), first=0)
        for key, rows in document.items()
        if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)
    }


def open_grid(data: bytes, name: str, sheets: str, code_page: str | None = None) -> Grid:
    """Return a file's rows. Of several sheets it takes the one whose name fits the pattern `sheets`."""
    match _binary_format(data, name):
        case "xlsx":
            return _workbook(data, name).sheet_like(sheets)
        case "parquet":
            header, columns = _parquet_columns(data, name)
            return grid_of(name, [header, *zip(*columns, strict=True)])
    text = decode_text(data, name, None, code_page).text
    if text.lstrip().startswith(("{", "[")):
        with _nesting_refused(name):
            return grid_of(name, as_rows(_records(parse_json(text, name), name)))
    check_text(name, text)
    return split_text(text, name, ReadOptions())


def grid_of(name: str, rows: Iterable[Iterable[Any]], first: int = 1) -> Grid:
    """Return rows that are in memory, numbered as a spreadsheet would."""
    numbered = (Row(number, list(map(to_cell, row))) for number, row in enumerate(rows, first))
    return Grid(name, [row for row in numbered if row.filled], ",")


def _binary_format(data: bytes, name: str) -> str | None:
    check_size(name, len(data))
    for signature, advice in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise UsageError(f"{name}: {advice}")
    return _SIGNATURES.get(data[:4])


def _workbook(data: bytes, name: str) -> "Workbook":
    """openpyxl and PyArrow take longer to import than a small list takes to solve."""
    from horda._joblists.formats.workbook import Workbook

    return Workbook(data, name)


def _parquet_columns(data: bytes, name: str) -> tuple[list[str], list[list[Any]]]:
    require_package("pyarrow", f"{name}: reading Parquet")
    from horda._joblists.formats.parquet import parquet_columns

    return parquet_columns(data, name)


@contextmanager
def _nesting_refused(name: str) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise UsageError(f"{name}: it is nested too deeply to be a table") from None


def _is_json(text: str, options: ReadOptions) -> bool:
    if options.format in ("json", "jsonl"):
        return True
    return options.format not in ("csv", "tsv", "wt") and bool(_STARTS_JSON.match(text))


def _text_tables(text: str, name: str, options: ReadOptions) -> list[Table]:
    check_text(name, text)
    if options.format == "wt":
        from horda._joblists.formats.orlibrary import wt_tables

        return wt_tables(text, name, options.jobs_per_list)
    if options.format not in ("csv", "tsv"):
        refuse_model_data(text, name)
        if table := labelled_table(text, name, options):
            return [table]
    return grid_tables(split_text(text, name, options), options)


def _records(document: Any, name: str) -> Any:
    """Return the table in a document. The jobs of written plans gain their plan's list and group."""
    plans = document if isinstance(document, list) else [document]
    if plans and all(isinstance(plan, Mapping) and isinstance(plan.get("jobs"), list) for plan in plans):
        jobs = [(plan, job) for plan in plans for job in plan["jobs"] if isinstance(job, Mapping)]
        return [
            {key: plan[key] for key in ("list", "group") if key in plan} | dict(job) for plan, job in jobs
        ]
    if isinstance(document, Mapping) and not all(isinstance(value, Mapping) for value in document.values()):
        tables = [value for value in document.values() if isinstance(value, list)]
        if len(tables) != 1:
            raise UsageError(f"{name}: found no table in it; it needs a list of objects, one for each row")
        return tables[0]
    return document
