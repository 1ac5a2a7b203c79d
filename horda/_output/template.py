"""A workbook to fill in. Its sheets have the plain names that the reader knows, and a made-up example."""

from datetime import date, datetime, time, timedelta
from typing import Any

from horda._output.sheets import Book, Cells, Look

_FORMATS = {str: "@", datetime: "yyyy-mm-dd hh:mm"}
_WIDTH, _WIDE = 20, 44
_DAY_SHIFT = "Mon-Fri 07:00-12:00,12:30-15:30"


def template_workbook(today: date) -> bytes:
    book = Book(kept_titles=[])
    for title, rows in _sheets(today + timedelta(days=7 - today.weekday())).items():
        columns = list(zip(*rows, strict=True))
        sheet = book.add_sheet(title, [_WIDE if header == "Hours" else _WIDTH for header in rows[0]])
        cells = [Cells(each, [_FORMATS.get(type(value), "General") for value in each]) for each in columns]
        looks: list[Look] = [None] * (len(rows) - 1)
        book.fill(sheet, cells, ["header", *looks])
    return book.content()


def _sheets(monday: date) -> dict[str, list[tuple[Any, ...]]]:
    def on(day: int, hour: int) -> datetime:
        return datetime.combine(monday + timedelta(days=day), time(hour))

    return {
        "Orders": [
            ("Order", "Customer", "Product", "Qty", "Colour", "Due", "Release", "Weight", "Next step"),
            ("1001", "Acme", "Shaft", 40, "red", on(1, 15), None, 1, None),
            ("1002", "Brightline", "Flange", 25, "white", on(2, 12), on(0, 10), 3, None),
            ("1003", "Acme", "Shaft", 15, "white", on(0, 15), None, 1, 20),
        ],
        "Routings": [
            ("Product", "Step", "Work centre", "Setup (min)", "Time per piece (min)", "Wait after (h)"),
            ("Shaft", 10, "Saw", 10, 1.5, None),
            ("Shaft", 20, "Turning", 30, 6, None),
            ("Shaft", 30, "Paint", 0, 2, None),
            ("Flange", 10, "Turning", 45, 8, 2),
            ("Flange", 20, "Paint", 0, 3, None),
        ],
        "Machines": [
            ("Machine", "Work centre", "Hours", "Status", "Free from", "Set up for"),
            ("Saw 1", "Saw", _DAY_SHIFT, "OK", None, None),
            ("Lathe 1", "Turning", "Mon-Fri 06:00-22:00; Sat 06:00-12:00", "OK", on(0, 9), None),
            ("Lathe 2", "Turning", _DAY_SHIFT, "OK", None, None),
            ("Booth", "Paint", _DAY_SHIFT, "OK", None, "red"),
        ],
        "Changeovers": [
            ("Machine", "From", "To", "Time (min)"),
            ("Booth", "red", "white", 40),
            ("Booth", "white", "red", 15),
        ],
        "Downtime": [("Machine", "Start", "End", "Reason"), ("Lathe 2", on(1, 7), on(1, 11), "Service")],
        "Settings": [("Setting", "Value"), ("Start", "now")],
    }
