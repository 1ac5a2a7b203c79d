"""Small job lists, and ways to save and read them."""

import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from horda import UsageError
from horda._joblists.findings import Findings
from horda._joblists.options import ReadOptions
from horda._joblists.reader import load, read_lists

SAMPLES = Path(__file__).parent / "samples"

NAMES = ["A", "B", "C", "D"]
PROCESSING = [17, 39, 36, 10]
DUE = [107, 31, 90, 63]
HEADER = ["job", "p", "d"]
ROWS = [list(job) for job in zip(NAMES, PROCESSING, DUE, strict=True)]
BODY = "A,17,107\nB,39,31\nC,36,90\nD,10,63\n"
CSV = "job,p,d\n" + BODY
PAIRS = "17 107\n39 31\n36 90\n10 63\n"


def read_many(content, name="jobs", **options):
    data = content.encode() if isinstance(content, str) else content
    return read_lists(data, name, ReadOptions(**options))


def read_one(content, name="jobs", **options):
    (jobs,) = read_many(content, name, **options)
    return jobs


def times(jobs):
    return jobs.processing.tolist(), jobs.due.tolist()


def refusal(content, **options):
    with pytest.raises(UsageError, match=r"^jobs") as caught:
        read_many(content, **options)
    return str(caught.value)


def questions(content, **options):
    """Each question's text, with the options of each of its answers."""
    findings = Findings()
    data = content.encode() if isinstance(content, str) else content
    with pytest.raises(UsageError):
        load(io.BytesIO(data), ReadOptions(**options), findings)
    assert not findings.problems
    return {str(each): [answer.options for answer in each.answers] for each in findings.questions.values()}


def workbook(*, formats=None, hidden=(), **sheets):
    """An xlsx file with a sheet for each keyword; `formats` gives number formats by column letter.

    `hidden` has the titles of sheets, the numbers of rows and the letters of columns.
    """
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for part in set(hidden) - set(sheets):
            (sheet.row_dimensions if isinstance(part, int) else sheet.column_dimensions)[part].hidden = True
        for column, number_format in (formats or {}).items():
            for cell in sheet[column]:
                cell.number_format = number_format
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def edited(data, member, pattern, replacement):
    """An xlsx file with a change to its XML, as another program would have written it."""
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream := io.BytesIO(), "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            if name == member:
                text, count = re.subn(pattern, replacement, text)
                assert count
            new.writestr(name, text)
    return stream.getvalue()
