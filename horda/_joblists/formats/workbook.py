"""From an xlsx workbook to the grids of its sheets."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import Any
from xml.etree import ElementTree

import openpyxl

from horda._base.errors import UsageError
from horda._joblists.findings import Answer, QuestionError
from horda._joblists.formats.formulas import (
    CellAddress,
    awaits_calculation,
    may_be_uncalculated,
    uncalculated_cells,
)
from horda._joblists.formats.sheet_cells import as_shown
from horda._joblists.layout.header import HEADER_SEARCH_ROWS, has_header, is_written_plan
from horda._joblists.limits import MAX_ROWS, check_jobs, check_unpacked, damage_refused
from horda._joblists.options import ReadOptions
from horda._joblists.table import Cell, Grid, Hidden, Row, plain_spelling, quote

_HIDES = re.compile(rb"""hidden=["'](?:1|true)|(?:ht|width)=["']0["']""")


class Workbook:
    """Sheets go by their titles. `others` has the first rows of those that the jobs are not on."""

    def __init__(self, data: bytes, name: str) -> None:
        self._data, self._name = data, name
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        check_unpacked(name, size=sum(member.file_size for member in self._archive.infolist()))
        self._sheets = self._load(results=True)
        self.others: dict[str, Grid] = {}

    def sheet_of_jobs(self, options: ReadOptions) -> Grid:
        """Return the sheet that the user names, or else the only visible one that holds a job list."""
        samples = self._samples
        title = self._of_jobs(samples, options) if options.sheet is None else self.find(str(options.sheet))
        if title is None:
            titles = " or ".join(map(quote, self._sheets))
            raise UsageError(
                f"{self._name}: there is no sheet {quote(options.sheet)}; --sheet can be {titles}"
            )
        if not _is_plan(samples[title]):
            self.others = {
                other: sample for other, sample in samples.items() if other != title and sample.rows
            }
        return self.sheet(title)

    def visible_samples(self) -> dict[str, Grid]:
        """Return the first rows of each sheet that is shown, unless there is only one or this is a plan."""
        if len(self._sheets) < 2 or any(map(_is_plan, self._samples.values())):
            return {}
        return {
            title: grid
            for title, grid in self._samples.items()
            if self._sheets[title].sheet_state == "visible"
        }

    def sheet_named(self, wanted: str) -> Grid | None:
        title = self.find(wanted)
        return None if title is None else self.sheet(title)

    def sheet_like(self, pattern: str) -> Grid:
        """Return the one sheet whose title fits a pattern, or else the only one that is not empty."""
        found = [title for title in self._sheets if re.search(pattern, title, re.IGNORECASE)]
        found = found or [title for title in self._sheets if self._samples[title].rows]
        if len(found) != 1:
            listed = " or ".join(map(quote, found)) or "none"
            advice = "save it in a workbook of its own"
            raise UsageError(f"{self._name}: the table could be on sheet {listed}; {advice}")
        return self.sheet(found[0])

    def find(self, wanted: str) -> str | None:
        """Return the title of a sheet, which is wanted by its name or by its number from 1."""
        titles = {str(number): title for number, title in enumerate(self._sheets, 1)}
        titles |= {title.strip().casefold(): title for title in self._sheets}
        return titles.get(wanted.strip().casefold())

    def sheet(self, title: str) -> Grid:
        sheet, stand_ins = self._sheets[title], {}
        with self._reading():
            # openpyxl tells neither of these things when it reads row by row.
            xml = self._archive.read(sheet._worksheet_path)
            hidden, awaiting = _hidden(xml), awaits_calculation(self._archive)
        if may_be_uncalculated(xml):
            # openpyxl gives either the formulas or their results.
            rows = zip(self._cells(self._load(results=False)[title]), self._cells(sheet), strict=True)
            stand_ins = uncalculated_cells(
                (pair for both in rows for pair in zip(*both, strict=True)), awaiting
            )
        return Grid(
            self._source(title), list(self._rows(sheet, stand_ins)), None, any(stand_ins.values()), hidden
        )

    def _of_jobs(self, samples: dict[str, Grid], options: ReadOptions) -> str:
        filled = [
            title for title in samples if samples[title].rows and self._sheets[title].sheet_state == "visible"
        ]
        taken = {plain_spelling(text) for text in options.companion_texts}
        filled = [title for title in filled if plain_spelling(title) not in taken] or filled
        if "Schedule" in filled and _is_plan(samples["Schedule"]):
            return "Schedule"
        found = [title for title in filled if has_header(samples[title], options)] or filled
        if not found:
            raise UsageError(f"{self._name}: the workbook is empty")
        if len(found) > 1:
            doubt = f"{self._name}: the jobs could be on sheet {' or '.join(map(quote, found))}"
            raise QuestionError(doubt, *(Answer(f"For {quote(title)}", sheet=title) for title in found))
        return found[0]

    def _source(self, title: str) -> str:
        return f"{self._name}, sheet {quote(title)}" if len(self._sheets) > 1 else self._name

    @cached_property
    def _samples(self) -> dict[str, Grid]:
        return {
            title: Grid(self._source(title), list(islice(self._rows(sheet, {}), HEADER_SEARCH_ROWS)))
            for title, sheet in self._sheets.items()
        }

    def _load(self, *, results: bool) -> dict[str, Any]:
        with self._reading():
            book = openpyxl.load_workbook(
                io.BytesIO(self._data), read_only=True, data_only=results, keep_links=False
            )
        return {sheet.title: sheet for sheet in book.worksheets}

    def _rows(self, sheet: Any, stand_ins: dict[CellAddress, Cell]) -> Iterator[Row]:
        count = 0
        for number, cells in enumerate(self._cells(sheet), 1):
            with damage_refused(self._name, "xlsx workbook"):
                row = Row(
                    number, [stand_ins.get((number, at), as_shown(cell)) for at, cell in enumerate(cells)]
                )
            if row.filled:
                count += 1
                check_jobs(self._name, count, MAX_ROWS)
                yield row

    def _cells(self, sheet: Any) -> Iterator[tuple[Any, ...]]:
        # Some programs state the wrong size for a sheet, and openpyxl would stop there.
        sheet.reset_dimensions()
        rows, count = sheet.iter_rows(), 0
        while True:
            with self._reading():
                cells = next(rows, None)
            if cells is None:
                return
            count += len(cells) + 1
            check_unpacked(self._name, cells=count)
            yield cells

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """openpyxl warns of each feature that it would drop on saving, and nothing is saved here."""
        with damage_refused(self._name, "xlsx workbook"), warnings.catch_warnings(action="ignore"):
            yield


def _is_plan(sample: Grid) -> bool:
    return bool(sample.rows) and is_written_plan(sample.rows[0].cells)


def _hidden(xml: bytes) -> Hidden:
    """Return the rows and columns that are hidden, filtered out or of no size."""
    rows: set[int] = set()
    columns: set[int] = set()
    number = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)) if _HIDES.search(xml) else ():
        tag, size = element.tag.rpartition("}")[2], element.get("ht") or element.get("width")
        is_hidden = element.get("hidden") in ("1", "true") or size == "0"
        if tag == "row":
            number = int(element.get("r", number + 1))
            rows.update([number] if is_hidden else [])
            element.clear()
        elif tag == "col" and is_hidden:
            columns.update(range(int(element.attrib["min"]), min(int(element.attrib["max"]), 2**14) + 1))
    return Hidden(frozenset(rows), frozenset(columns))
