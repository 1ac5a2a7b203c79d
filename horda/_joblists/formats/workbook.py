"""From an xlsx workbook to the grid of the sheet that holds the jobs."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any

import openpyxl

from horda._base.errors import UsageError
from horda._joblists.formats.formulas import (
    Place,
    awaits_calculation,
    may_be_uncalculated,
    uncalculated_cells,
)
from horda._joblists.formats.sheet_cells import as_shown
from horda._joblists.layout.header import HEADER_SEARCH_ROWS, has_header, is_written_plan
from horda._joblists.limits import MAX_ROWS, check_jobs, check_unpacked, damage_refused
from horda._joblists.options import ReadOptions
from horda._joblists.table import Cell, Grid, Row, quote

_KIND = "xlsx workbook"


def read_sheet(data: bytes, name: str, options: ReadOptions) -> Grid:
    """Return the sheet that the user names, or else the only visible one that holds a job list."""
    with damage_refused(name, _KIND), zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    check_unpacked(name, size=size)
    with damage_refused(name, _KIND), zipfile.ZipFile(io.BytesIO(data)) as archive:
        doubtful, awaiting = may_be_uncalculated(archive), awaits_calculation(archive)
    with _opened(data, name, results=True) as sheets:
        sheet = _choose(sheets, name, options)
        source = f"{name}, sheet {quote(sheet.title)}" if len(sheets) > 1 else name
        stand_ins = {}
        if doubtful:
            # openpyxl gives either the formulas or their results.
            with _opened(data, name, results=False) as written:
                rows = zip(_cells(written[sheets.index(sheet)], source), _cells(sheet, source), strict=True)
                pairs = (pair for both in rows for pair in zip(*both, strict=True))
                stand_ins = uncalculated_cells(pairs, awaiting)
        return Grid(source, list(_rows(sheet, source, stand_ins)), uncalculated=any(stand_ins.values()))


def sheet_names(data: bytes, name: str) -> list[str]:
    """Return the names of all sheets."""
    with damage_refused(name, _KIND), zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    check_unpacked(name, size=size)
    with _opened(data, name, results=True) as sheets:
        return [sheet.title for sheet in sheets]


def sheet_like(data: bytes, name: str, pattern: str) -> str:
    """Return the one sheet whose name fits a pattern, or else the only one that is not empty."""
    found = [title for title in sheet_names(data, name) if re.search(pattern, title, re.IGNORECASE)]
    if len(found) != 1:
        with _opened(data, name, results=True) as sheets:
            found = found or [sheet.title for sheet in sheets if any(_rows(sheet, name, {}))]
    if len(found) != 1:
        listed = " or ".join(map(quote, found)) or "none"
        raise UsageError(f"{name}: the table could be on sheet {listed}; save it in a workbook of its own")
    return found[0]


@contextmanager
def _opened(data: bytes, name: str, *, results: bool) -> Iterator[list[Any]]:
    with warnings.catch_warnings():
        # openpyxl warns of each feature that it would drop on saving, and nothing is saved here.
        warnings.simplefilter("ignore")
        with damage_refused(name, _KIND):
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=results, keep_links=False
            )
        with closing(book):
            yield book.worksheets


def _choose(sheets: list[Any], name: str, options: ReadOptions) -> Any:
    if options.sheet is not None:
        return _named(sheets, name, str(options.sheet))
    samples = {
        sheet: Grid(name, list(islice(_rows(sheet, name, {}), HEADER_SEARCH_ROWS)))
        for sheet in sheets
        if sheet.sheet_state == "visible"
    }
    filled = [sheet for sheet, sample in samples.items() if sample.rows]
    for sheet in filled:
        if sheet.title == "Schedule" and is_written_plan(samples[sheet].rows[0].cells):
            return sheet
    candidates = [sheet for sheet in filled if has_header(samples[sheet], options)] or filled
    if not candidates:
        raise UsageError(f"{name}: the workbook is empty")
    if len(candidates) > 1:
        raise UsageError(f"{name}: the jobs could be on sheet {_titles(candidates)}; choose with --sheet")
    return candidates[0]


def _named(sheets: list[Any], name: str, wanted: str) -> Any:
    for sheet in sheets:
        if sheet.title.strip().casefold() == wanted.strip().casefold():
            return sheet
    if wanted.isdecimal() and 1 <= int(wanted) <= len(sheets):
        return sheets[int(wanted) - 1]
    raise UsageError(f"{name}: there is no sheet {quote(wanted)}; --sheet can be {_titles(sheets)}")


def _titles(sheets: list[Any]) -> str:
    return " or ".join(quote(sheet.title) for sheet in sheets)


def _rows(sheet: Any, name: str, stand_ins: dict[Place, Cell]) -> Iterator[Row]:
    count = 0
    for number, cells in enumerate(_cells(sheet, name), 1):
        with damage_refused(name, _KIND):
            shown = [as_shown(cell) for cell in cells]
        row = Row(number, [stand_ins.get((number, at), cell) for at, cell in enumerate(shown)])
        if row.filled:
            count += 1
            check_jobs(name, count, MAX_ROWS)
            yield row


def _cells(sheet: Any, name: str) -> Iterator[tuple[Any, ...]]:
    count = 0
    for cells in _undamaged(sheet, name):
        count += len(cells) + 1
        check_unpacked(name, cells=count)
        yield cells


def _undamaged(sheet: Any, name: str) -> Iterator[tuple[Any, ...]]:
    # Some programs state the wrong size for a sheet, and openpyxl would stop there.
    sheet.reset_dimensions()
    with damage_refused(name, _KIND):
        yield from sheet.iter_rows()
