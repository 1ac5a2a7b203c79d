"""Text in which labels say what the values are: "Due: 9" for each job, or "Due dates:" above them all."""

import re
from collections import Counter
from itertools import compress

from horda._base.errors import UsageError
from horda._joblists.layout.bare import stated_count
from horda._joblists.layout.header import SETTING
from horda._joblists.limits import check_jobs, check_unpacked
from horda._joblists.options import ReadOptions
from horda._joblists.roles.headings import names_both_times, read_heading
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import COMMENT_MARKS, Cell, Row, Table, quote, squash, to_cell
from horda._joblists.values.numbers import holds_value, is_number

_LABEL = r"[^\W\d][^:=,;\t]{0,40}"
_PAIR = re.compile(rf"({_LABEL})[:=](.*)")
_NEXT_PAIR = re.compile(rf"[,;\t|]\s*+(?={_LABEL}[:=])")
_JOB_HEADING = re.compile(r"(job|task|order) #?([a-z]*\d\w*|[a-z])(?::\s*|$)", re.IGNORECASE)
_SEVERAL_NUMBERS = re.compile(r"\d[ \t;]+-?[\d.]+(?:[ \t;]|$)|\d, |^[,;|]")
_SECTION = re.compile(r"^[ \t]*+\[?([^\W\d][^\n\d:=,;\t\]]{0,40}+)[:=\]]?[ \t]*+\n(?=\s*+-?\d)", re.MULTILINE)
_INSIDE = r"[^][(){}]*+"
_LIST = re.compile(
    r"^[-* \t]*+([^\W\d][^\n:=,;\t]{0,40})[:=]\s*+"
    rf"[\[({{]({_INSIDE}(?:[\[({{]{_INSIDE}[\])}}]{_INSIDE})*+)[\])}}][;,.]?[ \t]*+(?:#.*)?$",
    re.MULTILINE,
)
_SAVE_AS = (
    "which Horda does not read; save the processing times and due dates as CSV under a header, "
    "or as plain numbers for --format pairs or --format rows"
)
_MODEL_DATA = {
    "AMPL data": re.compile(r"^[ \t]*+(param|set)\b[^\n,]*:=", re.MULTILINE),
    "program or model data (OPL, MiniZinc)": re.compile(r"^[ \t]*+\w++ *= *\[[\s\[|<]*+-?\d", re.MULTILINE),
}

Pair = tuple[int, str, Cell]
"""A line's number, a label and its value."""


def labelled_table(text: str, name: str, options: ReadOptions) -> Table | None:
    """Return the jobs of a labelled text, or None if it is not one."""
    return (
        _from_lists(text, name, options)
        or _from_pairs(text, name, options)
        or _from_sections(text, name, options)
    )


def refuse_model_data(text: str, name: str) -> None:
    """Refuse the data file of a modelling language as what it is."""
    for layout, pattern in _MODEL_DATA.items():
        if "=" in text and (match := pattern.search(text)):
            raise UsageError(f"{name}, row {_row_at(text, match.start())}: this is {layout}, {_SAVE_AS}")


def _row_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _pairs(text: str) -> list[Pair]:
    """Return the labels and their values, or nothing if any line is something else."""
    pairs: list[Pair] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if heading := _JOB_HEADING.match(line):
            pairs.append((number, heading[1], heading[2]))
            line = line[heading.end() :]
        for part in _NEXT_PAIR.split(line) if line and not line.startswith(COMMENT_MARKS) else ():
            if not (pair := _PAIR.fullmatch(part)):
                return []
            pairs.append((number, pair[1].strip(), to_cell(pair[2])))
    return pairs


def _from_pairs(text: str, name: str, options: ReadOptions) -> Table | None:
    pairs = _pairs(text)
    is_lekin = any(label == "Oper" for _, label, _ in pairs)
    pairs = _lekin_pairs(pairs, name) if is_lekin else pairs
    counts = Counter(label for _, label, _ in pairs)
    times = (value for _, label, value in pairs if read_heading(label).role is Role.PROCESSING)
    if not names_both_times(counts, options) or _SEVERAL_NUMBERS.search(str(next(times, ""))):
        return None
    # Each job begins with "Job" or the first label that comes again. What is before that is about all jobs.
    first = next((at for at, (_, label, _) in enumerate(pairs) if counts[label] > 1 or label == "Job"), 0)
    jobs: list[tuple[int, dict[str, Cell]]] = []
    for number, label, value in pairs[first:]:
        if label == pairs[first][1]:
            jobs.append((number, {}))
        elif label in jobs[-1][1]:
            what = "more than one operation, but Horda schedules one" if is_lekin else f"{quote(label)} twice"
            raise UsageError(f"{name}, row {number}: the job of row {jobs[-1][0]} has {what}")
        jobs[-1][1][label] = value
    header = list({label: None for _, job in jobs for label in job})
    check_jobs(name, len(jobs))
    check_unpacked(name, cells=len(header) * len(jobs))
    rows = [Row(number, [job.get(label) for label in header]) for number, job in jobs]
    table = Table(name, header, rows, column_word="label", only_jobs=True)
    table.beside = {label: [value] for _, label, value in pairs[:first]}
    return table


def _lekin_pairs(pairs: list[Pair], name: str) -> list[Pair]:
    """Spell out the operations of a LEKIN job file, each written as work centre;time;type."""
    spelled: list[Pair] = []
    for number, label, value in pairs:
        if label == "Oper":
            parts = map(to_cell, str(value).split(";"))
            titles = ("Work center", "Processing time", "Setup type")
            spelled += [(number, title, part) for title, part in zip(titles, parts, strict=False)]
        elif label == "Shop" and re.search("parallel|flex", str(value), re.IGNORECASE):
            raise UsageError(f"{name}, row {number}: the shop is {quote(value)}, whose machines are not read")
        elif label != "Shop":
            spelled.append((number, label, value))
    return spelled


def _values(text: str) -> list[str]:
    """A comma is a decimal mark only where something else separates the values."""
    words = re.split(r"[\s;]+|,\s+", text)
    return words if len(words) > 1 else text.split(",")


def _from_sections(text: str, name: str, options: ReadOptions) -> Table | None:
    """Read sections that each give one value for every job, under a label on a line of its own."""
    sections = list(_SECTION.finditer(text))
    header = [section[1].strip() for section in sections]
    ends = [*(section.start() for section in sections[1:]), len(text)]
    columns = [text[section.end() : end] for section, end in zip(sections, ends, strict=False)]
    for section, title, column in zip(sections, header, columns, strict=True):
        is_matrix = sum(sum(map(is_number, line.split())) > 1 for line in column.split("\n", 3)[:3]) > 1
        if is_matrix and re.match("setup|changeover", squash(title)) and " due" not in title.lower():
            row = _row_at(text, section.start())
            raise UsageError(f"{name}, row {row}: this is a section with a matrix of setup times, {_SAVE_AS}")
    if not names_both_times(header, options) or any(names_both_times([title], options) for title in header):
        return None
    values = [_values(column.strip()) for column in columns]
    if not all(holds_value(value) for column in values for value in column):
        return None
    return _by_job(name, header, values, text[: sections[0].start()].split("\n"))


def _from_lists(text: str, name: str, options: ReadOptions) -> Table | None:
    """Read lists in brackets that each give one value for every job, as in "Due dates: [6, 5, 8]"."""
    if not any(bracket in text for bracket in "[({") or not (lists := list(_LIST.finditer(text))):
        return None
    header = [found[1].strip() for found in lists]
    if not names_both_times(header, options):
        return None
    values = [_items(found[2]) for found in lists]
    table = _by_job(name, header, values, (others := _LIST.sub("", text).split("\n")))
    for line in map(str.strip, others):
        known = line.startswith(COMMENT_MARKS) or _PAIR.fullmatch(line) or stated_count(Row(0, [line]))
        if not known and re.search(r"\d", line):
            table.add_beside(line, [*line.split()])
    return table


def _items(text: str) -> list[str]:
    """In brackets a comma parts values, unless semicolons do. A matrix gives its numbers one by one."""
    text = re.sub(r"[][(){}]", " ", text).strip().removesuffix(",")
    separator = next((mark for mark in ";," if mark in text), None)
    return [item.strip().strip("'\"") for item in text.split(separator)]


def _by_job(name: str, header: list[str], values: list[list[str]], beside: list[str]) -> Table:
    """Make a job of the first value under each label, and so on. `beside` are the file's other lines."""
    timed = [read_heading(title).role in (Role.PROCESSING, Role.DUE) for title in header]
    count = max(map(len, list(compress(values, timed)) or values))
    check_jobs(name, count)
    table = Table(name, [], [], row_word="job", column_word="section", only_jobs=True)
    for line in beside:
        if (stated := stated_count(Row(0, [line.strip()]))) is not None:
            table.stated_count = stated
        elif pair := _PAIR.fullmatch(line.strip()) or SETTING.fullmatch(line.strip()):
            table.add_beside(pair[1].strip(), [to_cell(pair[2])])
    kept = []
    for title, cells, is_time in zip(header, values, timed, strict=True):
        if len(cells) == count:
            table.header.append(title)
            kept.append(cells)
        elif len(cells) in (1, count**2) and not is_time:
            table.beside[title] = [*cells]
        else:
            raise table.error(f"section {quote(title)} has {len(cells)} values, but another has {count}")
    table.rows = [
        Row(number, list(map(to_cell, job))) for number, job in enumerate(zip(*kept, strict=True), 1)
    ]
    return table
