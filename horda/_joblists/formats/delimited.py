"""From text to a grid: finds the delimiter and splits the lines."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import takewhile

from horda._base.errors import UsageError
from horda._joblists.formats.aligned import split_neighbours, split_touching
from horda._joblists.layout.header import has_header
from horda._joblists.limits import MAX_ROWS, check_jobs
from horda._joblists.options import ReadOptions
from horda._joblists.roles.headings import names_either_time
from horda._joblists.table import Grid, Row, as_text, text_cells
from horda._joblists.values.numbers import count_values, is_whole

_ALIGNED = "  "
"""Columns lined up with two or more spaces, so that a name may hold single ones."""
_MARKS = "\t;|,"
_SAMPLE_ROWS, _SAMPLE_WIDTH = 120, 5000
_STARTS_A_VALUE = re.compile(r'(?<![^\s;|,"])[-+.]?\d')
_DECIMAL_COMMA = re.compile(r"^-?\d+,\d+(?= )|(?<= )-?\d+,\d+(?!\S)")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
_RULE = re.compile(r"[\s|+:,;]*+[-=_]{3}[-=_\s|+:,;]*+")
_ONLY_WORDS = re.compile(r"[-\w., \t]*")
_LABELLED = re.compile(r"([^\W\d][^\d:=]*?) ?[:=][\s\[({]*(-?\d.*)")
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')


def split_text(text: str, name: str, options: ReadOptions) -> Grid:
    """Split text at the delimiter that the user or the file names, or else the one that fits best."""
    delimiter = options.delimiter
    if hint := _EXCEL_HINT.match(text):
        text, delimiter = text[hint.end() :], delimiter or hint[1]
    delimiter = delimiter or _find_delimiter(text, name, options)
    try:
        rows = _all_rows(_split(text, delimiter, strict=True), name)
    except csv.Error:
        rows = _rows_with_stray_quotes(text, name, delimiter)
    grid = _grid(name, rows, delimiter, text)
    rows = split_touching(grid.rows, text) if grid.delimiter == " " else _with_labels_apart(rows, options)
    return grid._replace(rows=rows)


def _with_labels_apart(rows: list[Row], options: ReadOptions) -> list[Row]:
    """In "Due: 6, 5, 8" no delimiter follows the label, which would take the first job's value with it."""
    if len(rows) > _SAMPLE_ROWS:
        return rows
    found = {row.number: m for row in rows if row.cells[1:] and (m := _LABELLED.fullmatch(str(row.cells[0])))}
    # Under a header, or if a label comes again, these are the names of jobs.
    others = (as_text(cell) for row in rows if row.number not in found for cell in row.cells[1:])
    if len({match[1] for match in found.values()}) < max(len(found), 2) or names_either_time(others, options):
        return rows
    return [Row(at, [*found[at].groups(), *cells[1:]] if at in found else cells) for at, cells in rows]


def _grid(name: str, rows: list[Row], delimiter: str, text: str) -> Grid:
    if delimiter == _ALIGNED:
        return Grid(name, split_neighbours(rows, text), " ")
    return Grid(name, rows, delimiter)


def _find_delimiter(text: str, name: str, options: ReadOptions) -> str:
    lines = [line[:_SAMPLE_WIDTH] for line in text.lstrip("\n").split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]]
    sniffer = csv.Sniffer()
    sniffer.preferred = list(_MARKS)
    try:
        return sniffer.sniff(*_header_and_marks(lines)).delimiter
    except csv.Error:
        return _kind_of_spaces("\n".join(lines), name, options)


def _header_and_marks(lines: list[str]) -> tuple[str, str]:
    """Return the header, or a typical job if there is none, and the marks that stand in that job.

    The sniffer needs lines that are all alike, so titles, totals and comments must be kept from it.
    """
    lines = [_DECIMAL_COMMA.sub("0", line.strip()) for line in lines if not _RULE.fullmatch(line)]
    jobs = [line for line in lines if len(_STARTS_A_VALUE.findall(line)) > 1]
    job = sorted(jobs, key=_count_marks)[len(jobs) // 2] if jobs else max(lines, key=_count_marks, default="")
    marks = "".join(mark for mark in _MARKS if mark in job)
    above = takewhile(job.__ne__, lines)
    headers = [line for line in above if line not in jobs and set(marks) & set(line) and line[:2] != "# "]
    return [job, *headers][-1], marks


def _count_marks(line: str) -> int:
    return sum(map(line.count, _MARKS))


def _kind_of_spaces(head: str, name: str, options: ReadOptions) -> str:
    """Single spaces part the cells, unless wider gaps give more rows of values or a header that is known."""

    def fit(delimiter: str) -> tuple[int, bool, float]:
        sample = _grid(name, list(_split(head, delimiter, strict=False)), delimiter, head)
        values = [count_values(row.cells) for row in sample.rows]
        cells = sum(len(row.filled) for row in sample.rows)
        return sum(count > 1 for count in values), has_header(sample, options), sum(values) / max(cells, 1)

    return max(_ALIGNED, " ", key=fit) if _ALIGNED in head else " "


def _all_rows(rows: Iterator[Row], name: str) -> list[Row]:
    kept = []
    since_count = 0
    for row in rows:
        kept.append(row)
        # A count line starts another list, and the limit on jobs holds for each.
        since_count = 0 if len(row.cells) == 1 and is_whole(row.cells[0]) else since_count + 1
        if since_count > MAX_ROWS:
            check_jobs(name, since_count)
    return kept


def _rows_with_stray_quotes(text: str, name: str, delimiter: str) -> list[Row]:
    """Forgive text after a closing quote, but not a quote that swallows the lines below."""
    try:
        rows = _all_rows(_split(text, delimiter, strict=False), name)
    except csv.Error as error:
        raise UsageError(f"{name}: a quote is never closed, or a cell is too long ({error})") from None
    for row in rows:
        for column, cell in enumerate(row.cells, 1):
            if isinstance(cell, str) and "\n" in cell:
                raise UsageError(f"{name}, row {row.number}, column {column}: a quote is never closed")
    return rows


def _split(text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    for number, fields in _fields(text, delimiter, strict):
        cells = text_cells(fields)
        if any(cells) and (fields[-1].isalnum() or not _RULE.fullmatch(" ".join(fields))):
            yield Row(number, cells)


def _fields(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text)
    if delimiter.strip(" "):
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
        number = 1
        for fields in reader:
            yield number, fields
            number = reader.line_num + 1
    else:
        for number, line in enumerate(lines, 1):
            yield number, _words(line.strip(), aligned=delimiter == _ALIGNED)


def _words(line: str, *, aligned: bool) -> list[str]:
    line = line.partition(" # ")[0].rstrip()
    if aligned:
        return [word.removeprefix('"').removesuffix('"') for word in re.split(r"[ \t]{2,}|\t", line)]
    if _ONLY_WORDS.fullmatch(line):
        return line.split()
    # In "Due dates: 107 31 90", all before the colon is one label.
    label = re.match(r"([^\d:=#]+)[:=](?=\s*-?\d)", line)
    words = [quoted or bare for quoted, bare in _WORD.findall(line, label.end() if label else 0)]
    return [label[1], *words] if label else words
