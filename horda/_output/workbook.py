"""A workbook: tables for programs to read, and then sheets to print and hand out."""

import io
import re
import textwrap
from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import accumulate, groupby
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from rich.cells import cell_len

from horda._output.lists import Column, Listing, lists_of
from horda._output.plan import Plan, day_ended, show_number
from horda._output.summary import summary
from horda._output.terminal import printable, printable_lines

Table = tuple[list[str], list[list[Any]]]
"""A header and its rows."""

_MOST_MACHINE_SHEETS, _LONGEST_TITLE, _LONGEST_FOOTER, _MOST_LINES = 1000, 31, 220, 12
_NOTES = "Notes"
_LINE, _PADDING = 13, 6  # In points.
# In characters. A page that is any wider would print too small to read.
_WIDEST_COLUMN, _WIDEST_PRINTED_COLUMN, _WIDEST_PAGE, _NOTES_WIDTH = 50, 30, 190, 105


def workbook(plans: Sequence[Plan], tables: Mapping[str, Table]) -> bytes:
    """Return the tables, the late orders and each machine's jobs if there is one list, and the notes."""
    book = Workbook(write_only=True)
    _add_styles(book)
    for title, table in tables.items():
        _add_table(book, title, *table)
    by_list = [list(groups) for _, groups in groupby(plans, lambda plan: plan.number)]
    if len(by_list) == 1:
        _add_lists(book, plans)
    _add_notes(book, by_list)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _add_styles(book: Workbook) -> None:
    rule = Border(bottom=Side("thin", color="CBD2D9"))
    for look, fill in ("plain", None), ("late", "FCE3D7"), ("header", "E4E7EB"):
        for side in "left", "right":
            style = NamedStyle(f"{look} {side}", Font("Arial", 10, bold=look != "plain"), border=rule)
            style.alignment = Alignment(side, "center", wrap_text=True, indent=int(side == "left"))
            style.fill = PatternFill("solid", fill) if fill else PatternFill()
            book.add_named_style(style)


def _add_table(book: Workbook, title: str, header: list[str], rows: list[list[Any]]) -> None:
    columns = zip(header, *rows, strict=True)
    widths = [min(max(len(str(value)) for value in column) + 2, _WIDEST_COLUMN) for column in columns]
    sheet = _add_sheet(book, title, widths)
    for row in (header, *rows):
        sheet.append([_cell(sheet, value) if isinstance(value, str) else _on_clock(value) for value in row])


def _add_lists(book: Workbook, plans: Sequence[Plan]) -> None:
    lists, said = lists_of(plans), summary(plans)
    footer = said.lines[0] + f". See the warnings on the sheet {_NOTES}." * bool(said.warnings)
    year = plans[0].timeline.start.year if plans[0].timeline else 0
    _add_listing(book, lists.late, (), footer, year)
    if len(lists.machines) <= _MOST_MACHINE_SHEETS:
        late = set(lists.late.jobs)
        for listing in lists.machines:
            _add_listing(book, listing, late, footer, year)


def _add_listing(book: Workbook, listing: Listing, marked: Container[int], footer: str, year: int) -> None:
    """Dates in the plan's own ``year`` are shown without it."""
    columns = listing.columns
    widths = [_width(column, listing.jobs, year) for column in columns]
    sheet = _add_sheet(book, _free_title(listing.title, [*book.sheetnames, _NOTES]), widths)
    sheet.oddFooter.left.text, sheet.oddFooter.left.size = footer[:_LONGEST_FOOTER].replace("&", "&&"), 10
    if sum(widths) > _WIDEST_PAGE:
        last = get_column_letter(sum(edge <= _WIDEST_PAGE for edge in accumulate(widths)))
        sheet.print_area = f"A1:{last}{len(listing.jobs) + 1}"
    _append(sheet, 1, [_cell(sheet, column.title, _style("header", column)) for column in columns], widths)
    for row, job in enumerate(listing.jobs, 2):
        _append(
            sheet, row, [_job_cell(sheet, column, job, job in marked, year) for column in columns], widths
        )
    sheet.close()  # Each holds a file open until then.


def _add_notes(book: Workbook, by_list: Iterable[Sequence[Plan]]) -> None:
    sheet = _add_sheet(book, _NOTES, [_NOTES_WIDTH])
    lines = []
    for plans in by_list:
        said = summary(plans)
        lines += [(plans[0].heading, "header"), *((line, "plain") for line in said.lines)]
        lines += [(f"Warning: {warning}", "late") for warning in said.warnings]
    for row, (line, look) in enumerate(lines, 1):
        _append(sheet, row, [_cell(sheet, line, f"{look} left")], [_NOTES_WIDTH])


def _add_sheet(book: Workbook, title: str, widths: Sequence[int]) -> Any:
    """It prints on the width of a page, with its name and its first row on each."""
    sheet = book.create_sheet(title)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation, sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = (
        "landscape",
        1,
        0,
    )
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.oddHeader.left.text, sheet.oddHeader.left.size = "&A", 20
    sheet.oddHeader.right.text = "Page &P"
    return sheet


def _free_title(name: str, taken: Iterable[str]) -> str:
    """The nearest to a name that Excel allows, and that no other sheet has in any letter case."""
    used = {title.casefold() for title in [*taken, "History"]}
    stem = re.sub(r"[][:*?/\\]", "-", printable(name))[:_LONGEST_TITLE].strip("' ") or "Machine"
    title, number = stem, 1
    while title.casefold() in used:
        number += 1
        title = f"{stem[: _LONGEST_TITLE - len(f' ({number})')]} ({number})"
    return title


def _append(sheet: Any, row: int, cells: list[Any], widths: Sequence[int]) -> None:
    """Not every program makes room for text that wraps."""
    lines = [
        sum(len(textwrap.wrap(line, width - 3)) or 1 for line in cell.value.split("\n"))
        for cell, width in zip(cells, widths, strict=True)
        if isinstance(cell.value, str) and (len(cell.value) > width - 3 or "\n" in cell.value)
    ]
    sheet.row_dimensions[row].height = _PADDING + _LINE * min(max(lines, default=1), _MOST_LINES)
    sheet.append(cells)


def _width(column: Column, jobs: Sequence[int], year: int) -> int:
    """A header may take two lines."""
    header = max([cell_len(column.title) // 2 + 2, *map(cell_len, column.title.split())])
    longest = max((_length(column.values[job], year) for job in jobs), default=0)
    return min(max(header, longest) + 3, _WIDEST_PRINTED_COLUMN)


def _length(value: Any, year: int) -> int:
    if isinstance(value, datetime):
        return len("Mon 10 May 08:00") + len(" 2027") * (value.year != year) + len(":30") * bool(value.second)
    return 0 if value is None else cell_len(value if isinstance(value, str) else show_number(value)) + 1


def _style(look: str, column: Column) -> str:
    return f"{look} {'right' if column.kind == 'number' else 'left'}"


def _job_cell(sheet: Any, column: Column, job: int, is_late: bool, year: int) -> Any:
    value, style = column.values[job], _style("late" if is_late else "plain", column)
    if not isinstance(value, datetime):
        return _cell(sheet, round(value, 4) if isinstance(value, float) and value >= 0.01 else value, style)
    clock = "hh:mm:ss" if value.second else "hh:mm"
    if column.kind == "end" and day_ended(value):
        # A workbook has no 24:00, so the day's last second stands for it.
        value, clock = value - timedelta(seconds=1), '"24:00"'
    cell = _cell(sheet, _on_clock(value), style)
    cell.number_format = f"ddd d mmm{' yyyy' * (value.year != year)} {clock}"
    return cell


def _cell(sheet: Any, value: Any, style: str | None = None) -> Any:
    """Text stays text, even if it looks like a formula or a number."""
    cell = WriteOnlyCell(sheet, printable_lines(value) if isinstance(value, str) else value)
    if style:
        cell.style = style
    if isinstance(value, str):
        cell.data_type, cell.number_format = "s", "@"
    return cell


def _on_clock(value: Any) -> Any:
    """A workbook has no time zones, so it shows the time on the clock of --start."""
    return value.replace(tzinfo=None) if isinstance(value, datetime) else value
