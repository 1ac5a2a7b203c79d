"""A file of any format as plain rows, for the tables that go with a job list."""

from collections.abc import Iterable, Mapping
from typing import Any

from horda._base.errors import UsageError, require_package
from horda._joblists.formats.decoding import decode_text
from horda._joblists.formats.delimited import split_text
from horda._joblists.formats.documents import parse_json
from horda._joblists.limits import check_size, check_text
from horda._joblists.listing import as_rows
from horda._joblists.options import ReadOptions
from horda._joblists.table import Grid, Row, to_cell

WORKBOOK = b"PK\x03\x04"


def file_grid(data: bytes, name: str, encoding: str | None, sheets: str) -> Grid:
    """Return a file's rows. Of several sheets it takes the one whose name fits the pattern `sheets`."""
    check_size(name, len(data))
    if data.startswith(WORKBOOK):
        from horda._joblists.formats.workbook import read_sheet, sheet_like

        return read_sheet(data, name, ReadOptions(sheet=sheet_like(data, name, sheets)))
    if data.startswith(b"PAR1"):
        require_package("pyarrow", f"{name}: reading Parquet")
        from horda._joblists.formats.parquet import parquet_columns

        header, columns = parquet_columns(data, name)
        return grid_of(name, [header, *zip(*columns, strict=True)])
    decoded, _ = decode_text(data, name, None if _is_utf8(data) else encoding)
    if decoded.lstrip().startswith(("{", "[")):
        return grid_of(name, as_rows(_records(parse_json(decoded, name), name)))
    check_text(name, decoded)
    return split_text(decoded, name, ReadOptions())


def grid_of(name: str, rows: Iterable[Iterable[Any]]) -> Grid:
    """Return rows that are in memory, numbered as a spreadsheet would."""
    numbered = (Row(number, list(map(to_cell, row))) for number, row in enumerate(rows, 1))
    return Grid(name, [row for row in numbered if row.filled], ",")


def _is_utf8(data: bytes) -> bool:
    """The job list's --encoding need not be that of another file."""
    return data.decode(errors="ignore").encode() == data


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
