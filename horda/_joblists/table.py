"""The two shapes that every format passes through: a grid of cells, then a table with a header."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from horda._base.errors import UsageError
from horda._joblists.layout.guess import Guess
from horda._joblists.problems import Problems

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


class Grid(NamedTuple):
    """The rows of a text file or a sheet that are not blank. Only text has a `delimiter`."""

    source: str
    rows: list[Row]
    delimiter: str | None = None
    uncalculated: bool = False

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
    settings: dict[str, list[Cell]] = field(default_factory=dict)
    """What stands beside the jobs, such as how many machines there are."""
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
    decimal_mark: str | None = None
    date_orders: list[str] = field(default_factory=list)
    """This and the mark are what some columns have shown, and they settle others that leave it open."""
    problems: Problems = field(default_factory=Problems)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add_setting(self, title: str, cells: list[Cell]) -> None:
        """Record what stands beside the jobs. A title may come more than once."""
        self.settings.setdefault(title, []).extend(cells)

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

    def cell_error(self, complaint: str, row: Row, column: int) -> UsageError:
        """Return a refusal that begins with the cell, as in '"x" is not a number'."""
        return self.error(f"{quote(row.at(column))} {complaint}", row, column)

    def complain(self, complaint: str, row: Row, column: int) -> None:
        """Note such a refusal, and let the reading go on to find the others."""
        self.problems.add(self.cell_error(complaint, row, column))

    def warn(self, message: str, row: Row | None = None) -> None:
        """Record a doubt. One about the whole table reads the same for every list of a file."""
        self.warnings.append(f"{self.place(row) if row else self.source}: {message}")


class Given(Table):
    """The value of a flag as a table of one cell, so that it is read as cells are."""

    @classmethod
    def beside(cls, table: Table, flag: str, text: str) -> "Given":
        return cls(flag, [""], [Row(1, [text])], warnings=table.warnings, problems=table.problems)

    def label(self, column: int) -> str:
        return quote(self.rows[0].at(0))

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        return self.source


class Stacked(Table):
    """Cells from all over a table as one column, whose rows are numbered from 0."""

    origin: Table
    places: list[tuple[Row, int]]

    @classmethod
    def of(cls, table: Table, places: list[tuple[Row, int]]) -> "Stacked":
        stacked = cls(table.source, [""], [], table.delimiter, table.decimal_point)
        stacked.warnings, stacked.problems = table.warnings, table.problems
        stacked.origin, stacked.places = table, places
        return stacked

    def label(self, column: int) -> str:
        return "the table"

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        return self.source if row is None else self.origin.place(*self.places[row.number])


def cells_of(rows: list[Row], column: int) -> list[Cell]:
    """Return a whole column, which is far quicker than asking each row."""
    try:
        return [row.cells[column] for row in rows]
    except IndexError:
        return [row.at(column) for row in rows]


def texts_of(rows: list[Row], column: int) -> list[str]:
    """Return a whole column as text."""
    # JSON can spell half of a surrogate pair, which no output format can hold.
    return [
        text if text.isascii() else text.encode(errors="backslashreplace").decode()
        for text in map(as_text, cells_of(rows, column))
    ]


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
    return ", ".join(quoted[:most] + ["..."] * (len(quoted) > most))
