"""The shapes that every format passes through: a grid of cells, a table with a header, and its columns."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from horda._base.errors import UsageError
from horda._joblists.findings import Answer, Findings, QuestionError
from horda._joblists.layout.guess import Guess
from horda._joblists.roles.vocabulary import Role

Cell = str | int | float | Decimal | date | time | timedelta | None
"""Text is trimmed, and a blank cell is None."""

COMMENT_MARKS = ("#", "//", "%")

_PADDING = " \t\r\n\v\f\xa0\u2007\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
_LONGEST_QUOTE = 60
_NOTHING = {"", "-", "–", "—", "none", "n/a", "na", "nan", "null"}


class Uncalculated(str):
    """A formula whose result was never saved. It counts as the number 0 while the layout is being found."""

    address: str

    @classmethod
    def at(cls, address: str) -> "Uncalculated":
        """Return that of a cell such as "C2"."""
        cell = cls("0")
        cell.address = address
        return cell


class Row(NamedTuple):
    """Cells, and their number in the file as an editor or a spreadsheet shows it."""

    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        """Return a cell; those past the end of a short row are blank."""
        return self.cells[column] if column < len(self.cells) else None

    @property
    def filled(self) -> list[Cell]:
        """The cells that are not blank."""
        return [cell for cell in self.cells if cell is not None]

    @property
    def text(self) -> str:
        """The cells as one line."""
        return " ".join(map(as_text, self.filled))


class Hidden(NamedTuple):
    """What a sheet does not show. Rows and columns both count from 1."""

    rows: frozenset[int] = frozenset()
    columns: frozenset[int] = frozenset()


class Grid(NamedTuple):
    """The rows of a text file or a sheet that are not blank. Only text has a `delimiter`."""

    source: str
    rows: list[Row]
    delimiter: str | None = None
    uncalculated: bool = False
    hidden: Hidden = Hidden()

    @property
    def decimal_point(self) -> bool:
        """Whether 1.250 is surely a fraction: decimal commas call for another delimiter."""
        return self.delimiter in (",", " ")


@dataclass
class Table:
    """One job list: a header, and rows that may still hold comments and totals."""

    source: str
    header: list[str]
    rows: list[Row]
    delimiter: str | None = None
    decimal_point: bool = True
    row_word: str = "row"
    column_word: str = "column"
    list_number: int | None = None
    """Its place, from 1, in a file of several lists."""
    stated_count: int | None = None
    stated: dict[str, Cell] = field(default_factory=dict)
    """The list's own "name" and "optimum", which a published set gives beside the jobs."""
    beside: dict[str, list[Cell]] = field(default_factory=dict)
    """What stands beside the jobs, by its title: how many machines there are, or a block of numbers."""
    hidden: Hidden = field(default_factory=Hidden)
    only_jobs: bool = False
    """Whether its format has no room for comments and totals, so that every row is a job."""
    titles: list[Row] = field(default_factory=list)
    """The rows above the header or the first job, other than comments."""
    guess: Guess | None = None
    """How it was found, if it comes from a grid."""
    uncalculated: bool = False
    """Whether any of its cells may be `Uncalculated`."""
    layout: str | None = None
    """For a file with no header, how it was understood."""
    findings: Findings = field(default_factory=Findings)
    steps: "Table | None" = None
    """Those that were nested in its jobs. Each row has the number of its job's row."""
    of_jobs: range = range(0)
    """Once each job's row has been repeated for its steps: the columns that hold for the whole job."""
    known: dict[Role, int] = field(default_factory=dict)
    """The columns whose roles that has settled."""
    keys: Sequence[int] = ()
    """The columns by which each job has found its routing."""
    shares_routings: bool = False
    """Whether the steps are those of a product, and not of one order."""
    unusable: dict[int, UsageError] = field(default_factory=dict)
    """By the number of a job's row: its fault, which counts unless the job is left out."""

    def add_beside(self, title: str, cells: list[Cell]) -> None:
        """Record what stands beside the jobs. A title may come more than once."""
        self.beside.setdefault(title, []).extend(cells)

    def label(self, column: int) -> str:
        """Name a column for a message."""
        title = self.header[column]
        return f"{self.column_word} {quote(title) if title and self.header.count(title) == 1 else column + 1}"

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        """Say where something is: file, list, row and column."""
        parts = [self.source]
        if self.list_number is not None:
            parts.append(f"list {self.list_number}")
        if row is not None:
            parts.append(f"{self.row_word} {row.number}")
        if column is not None:
            parts.append(self.label(column))
        return ", ".join(parts)

    def error(self, message: str, row: Row | None = None, column: int | None = None) -> UsageError:
        """Return the refusal to raise."""
        return UsageError(f"{self.place(row, column)}: {message}")

    def note(self, message: str) -> None:
        """Record how something was read."""
        self.findings.notes.append(f"{self.source}: {message}")

    def warn(self, message: str, row: Row | None = None) -> None:
        """Record a warning. One about the whole table reads the same for every list of a file."""
        self.findings.warnings.append(f"{self.place(row) if row else self.source}: {message}")

    def column(self, at: int, rows: list[Row]) -> "Column":
        """Return the cells that some of the rows have in one column."""
        title, number = self.header[at], str(at + 1)
        is_unique = title and self.header.count(title) == 1 and title == " ".join(title.split())

        def place(job: int | None) -> str:
            return self.place(None if job is None else rows[job], at)

        argument = title if is_unique else number
        return Column(title, self.label(at), argument, cells_of(rows, at), place, self, at + 1)


@dataclass(frozen=True, eq=False)
class Column:
    """Cells that are read alike: those of the jobs under one header, or the value of a flag."""

    title: str
    label: str
    """What messages call it."""
    argument: str
    """What names it after a flag."""
    cells: list[Cell]
    place: Callable[[int | None], str]
    """Says where the column is, or one of its cells."""
    table: Table
    number: int | None = None
    """Its place in the header, from 1."""

    @property
    def is_hidden(self) -> bool:
        return self.number in self.table.hidden.columns

    @classmethod
    def of_flag(cls, table: Table, flag: str, argument: str, text: str) -> "Column":
        return cls("", f"{flag} {quote(text)}", argument, [text or None], lambda _: flag, table)

    @cached_property
    def values(self) -> list[Cell]:
        """Each different cell once, without blanks and marks such as "-"."""
        return [cell for cell in dict.fromkeys(self.cells) if not is_nothing(cell)]

    @cached_property
    def texts(self) -> list[str]:
        """The cells as they were typed."""
        texts = [cell if type(cell) is str else as_text(cell) for cell in self.cells]
        if "".join(texts).isascii():
            return texts
        # JSON can spell half of a surrogate pair, which no output format can hold.
        return [text.encode(errors="backslashreplace").decode() for text in texts]

    def taken(self, jobs: Sequence[int]) -> "Column":
        """Return some of the cells, which keep their places in messages."""
        cells = [self.cells[job] for job in jobs]
        return replace(self, cells=cells, place=lambda at: self.place(None if at is None else jobs[at]))

    def with_blanks(self) -> "Column":
        """Return it with a blank for each cell such as "-" or "n/a"."""
        filled = set(self.values)
        return replace(self, cells=[cell if cell in filled else None for cell in self.cells])

    def refuse(self, message: str, job: int | None = None) -> None:
        """Note a problem, and let the reading go on to find the others."""
        self.table.findings.add(UsageError(f"{self.place(job)}: {message}"))

    def complain(self, complaint: str, job: int) -> None:
        """Note a problem that begins with its cell, as in '"x" is not a number'."""
        self.refuse(f"{quote(self.cells[job])} {complaint}", job)

    def refuse_blanks(self) -> None:
        for job, cell in enumerate(self.cells if None in self.cells else ()):
            if cell is None:
                self.refuse("the cell is blank", job)

    def ask(self, doubt: str, *answers: Answer, job: int | None = None) -> None:
        self.table.findings.add(self.question(doubt, *answers, job=job))

    def question(self, doubt: str, *answers: Answer, job: int | None = None) -> QuestionError:
        return QuestionError(f"{self.place(job)}: {doubt}", *answers)

    def without(self, meaning: str = "To plan without it") -> Answer:
        """Return the answer that leaves this column out."""
        return Answer(meaning, ignore_columns=self.argument)


def cells_of(rows: list[Row], column: int) -> list[Cell]:
    """Return a whole column, which is far quicker than asking each row."""
    try:
        return [cells[column] for _, cells in rows]
    except IndexError:
        return [row.at(column) for row in rows]


def is_nothing(cell: Cell) -> bool:
    """Whether a cell is blank, or says so as "-" and "n/a" do."""
    return cell.casefold() in _NOTHING if isinstance(cell, str) else cell is None or cell != cell


def text_cells(fields: list[str]) -> list[Cell]:
    """Return `to_cell` of each field of a line."""
    return [field.strip(_PADDING) or None for field in fields]


def to_cell(value: object) -> Cell:
    """Trim text, and turn what can be neither a name nor a time into text that will be refused."""
    if isinstance(value, str):
        return value.strip(_PADDING) or None
    if type(value) is int or (isinstance(value, Cell) and not isinstance(value, bool)):
        return value
    return str(value)


def as_text(cell: Cell) -> str:
    """Return a cell as it was typed."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)


def plain_spelling(cell: Cell) -> str:
    """Return what all spellings of one machine or person have in common: "crew  a." is "Crew A"."""
    return " ".join(unicodedata.normalize("NFKC", as_text(cell)).casefold().split()).rstrip(".")


def first_spellings(texts: list[str]) -> list[str]:
    """Return each text as it was first spelled: "crew  a." becomes "Crew A"."""
    firsts: dict[str, str] = {}
    spelled = {text: firsts.setdefault(plain_spelling(text), text) for text in dict.fromkeys(texts)}
    return [spelled[text] for text in texts]


def words_of(title: str) -> list[str]:
    """Return the words of a header, in lower case and without accents."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", title) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", letters).casefold())


def squash(title: str) -> str:
    """Return a header without case, accents, spaces and punctuation, for comparing."""
    return "".join(words_of(title))


def quote(cell: Cell) -> str:
    """Show a cell in a message."""
    text = " ".join(as_text(cell).split())
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}..."'


def quote_some(titles: list[str], most: int) -> str:
    """Show the first titles that are not blank."""
    quoted = [quote(title) for title in titles if title]
    return ", ".join([*quoted[:most], "..."] if len(quoted) > most else quoted)
