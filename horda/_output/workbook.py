"""A workbook: tables for programs to read, and then sheets to print and hand out."""

from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import accumulate, groupby
from typing import Any

from rich.cells import cell_len

from horda._explaining.explained import ExplainedPlan
from horda._output.answers import answer_tables
from horda._output.lists import ListColumn, Listing, lists_of
from horda._output.numbers import day_ended, show_number
from horda._output.sheets import Book, Cells, Look, make_room
from horda._output.summary import summary
from horda._output.terminal import printable

_PlainTable = tuple[list[str], list[list[Any]]]
"""A header and its rows."""

_MOST_MACHINE_SHEETS, _LONGEST_FOOTER = 1000, 220
_NOTES = "Notes"
_TEXT, _NUMBER = "@", "General"
_NUMBER_FORMATS = {str: _TEXT, datetime: "yyyy-mm-dd h:mm:ss"}
# In characters. A page that is any wider would print too small to read.
_WIDEST_COLUMN, _WIDEST_PRINTED_COLUMN, _WIDEST_PAGE, _NOTES_WIDTH = 50, 30, 190, 105


def workbook(plans: Sequence[ExplainedPlan], tables: Mapping[str, _PlainTable]) -> bytes:
    """Return the tables, the lists and the answers if there is one job list, and the notes."""
    book = Book(kept_titles=[*tables, _NOTES])
    for title, table in tables.items():
        _add_table(book, title, *table)
    by_list = [list(groups) for _, groups in groupby(plans, lambda plan: plan.number)]
    if len(by_list) == 1:
        _add_lists(book, plans)
    _add_notes(book, by_list)
    return book.content()


def _add_table(book: Book, title: str, header: list[str], rows: list[list[Any]]) -> None:
    columns = list(zip(header, *rows, strict=True))
    widths = [min(max(map(_length, set(values))) + 2, _WIDEST_COLUMN) for values in columns]
    cells = [Cells(each, [_NUMBER_FORMATS.get(type(value), _NUMBER) for value in each]) for each in columns]
    book.fill(book.add_sheet(title, widths), cells, [None] * (len(rows) + 1))


def _length(value: Any) -> int:
    return len(_NUMBER_FORMATS[datetime]) + 1 if isinstance(value, datetime) else len(str(value))


def _add_lists(book: Book, plans: Sequence[ExplainedPlan]) -> None:
    lists, said = lists_of(plans), summary(plans)
    footer = said.lines[0]
    if said.warnings:
        footer += f". See the warnings on the sheet {_NOTES}."
    year = plans[0].timeline.start.year if plans[0].timeline else 0
    _add_listing(book, lists.late, (), footer, year)
    for table in answer_tables(plans):
        _add_listing(book, table.listing, (), printable(table.remark), year)
    if len(lists.machines) <= _MOST_MACHINE_SHEETS:
        for listing in lists.machines:
            _add_listing(book, listing, lists.marked, footer, year)


def _add_listing(book: Book, listing: Listing, marked: Container[int], footer: str, year: int) -> None:
    """Dates in the plan's own ``year`` are shown without it."""
    columns = [_cells(column, listing.jobs, year) for column in listing.columns]
    widths = list(map(_width, columns))
    sheet = book.add_sheet(book.free_title(listing.title), widths)
    sheet.set_footer("&L&10" + footer[:_LONGEST_FOOTER].replace("&", "&&"))
    if sum(widths) > _WIDEST_PAGE:
        fitting = sum(edge <= _WIDEST_PAGE for edge in accumulate(widths))
        sheet.print_area(0, 0, len(listing.jobs), fitting - 1)
    looks: list[Look] = ["late" if job in marked else "plain" for job in listing.jobs]
    book.fill(sheet, columns, ["header", *looks])
    make_room(sheet, columns, widths)


def _add_notes(book: Book, by_list: Iterable[Sequence[ExplainedPlan]]) -> None:
    lines: list[tuple[str, Look]] = []
    for plans in by_list:
        said = summary(plans)
        lines += [(plans[0].heading, "header"), *((line, "plain") for line in said.lines)]
        lines += [
            (printable(table.remark), "plain") for table in answer_tables(plans) if table.operations is None
        ]
        lines += [(f"Warning: {warning}", "late") for warning in said.warnings]
    sheet = book.add_sheet(_NOTES, [_NOTES_WIDTH])
    cells = Cells([line for line, _ in lines], [_TEXT] * len(lines))
    book.fill(sheet, [cells], [look for _, look in lines])
    make_room(sheet, [cells], [_NOTES_WIDTH])


def _cells(column: ListColumn, jobs: Sequence[int], year: int) -> Cells:
    own = list(map(column.values.__getitem__, jobs))
    shown = {value: _shown(value, column.kind, year) for value in set(own)}
    values, number_formats = zip((column.title, _TEXT), *map(shown.__getitem__, own), strict=True)
    return Cells(values, number_formats, "right" if column.kind == "number" else "left")


def _shown(value: Any, kind: str, year: int) -> tuple[Any, str]:
    """Return the value for a cell, and its number format."""
    if isinstance(value, str):
        return value, _TEXT
    if not isinstance(value, datetime):
        return round(value, 4) if isinstance(value, float) and value >= 0.01 else value, _NUMBER
    clock = "hh:mm:ss" if value.second else "hh:mm"
    if kind == "end" and day_ended(value):
        # A workbook has no 24:00, so the day's last second stands for it.
        value, clock = value - timedelta(seconds=1), '"24:00"'
    return value, f"ddd d mmm {clock}" if value.year == year else f"ddd d mmm yyyy {clock}"


def _width(cells: Cells) -> int:
    """A header may take two lines. A date is about as long as its format."""
    title, *values = cells.values
    texts = [
        value if isinstance(value, str) else show_number(value) for value in set(values) if _is_plain(value)
    ]
    texts += [form.replace('"', "") for form in set(cells.number_formats) - {_TEXT, _NUMBER}]
    header = max([cell_len(title) // 2 + 2, *map(cell_len, title.split())])
    return min(max(header, max(map(cell_len, texts), default=0) + 1) + 3, _WIDEST_PRINTED_COLUMN)


def _is_plain(value: Any) -> bool:
    return value is not None and not isinstance(value, datetime)
