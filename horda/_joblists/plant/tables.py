"""A small table with known headers. Each of its other columns is asked about, or listed as not used."""

import re
from collections.abc import Callable, Mapping

from horda._base.errors import UsageError
from horda._joblists.findings import Answer, Findings
from horda._joblists.layout.header import HEADER_SEARCH_ROWS
from horda._joblists.layout.rows import is_comment, of_right_width
from horda._joblists.layout.uncalculated import ADVICE
from horda._joblists.options import ReadOptions
from horda._joblists.roles import evidence, words
from horda._joblists.roles.headings import constraint_of, titled, without_asides
from horda._joblists.roles.judges import describes
from horda._joblists.table import Column, Grid, Table, Uncalculated, as_text, quote, squash

MACHINE = (
    "(machine|resource|equipment|asset|press|line|(work)?station|maschine|maquina|macchina|arbeitsplatz)"
    "(id|name|no|nr|number|code)?"
)
CENTRE = (
    "(workcent(er|re)s?|wc|(machine|resource)?(groups?|type)|pool|cell|stage|process|maschinengruppe)"
    "(id|name|no|nr|number|code)?"
)
COUNT = "count|copies|qty|quantity|number|units|anzahl|(n|num|numberof|noof)(machines|copies)"


def headed(
    grid: Grid, is_known: Callable[[str], bool], options: ReadOptions, findings: Findings
) -> Table | None:
    """Return the table below the first row that has a known header, and is as wide as no title is."""
    least = min(max((len(row.filled) for row in grid.rows), default=0), 2)
    tops = (
        at
        for at, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS])
        if len(row.filled) >= least and any(is_known(as_text(cell)) for cell in row.filled)
    )
    if (top := next(tops, None)) is None:
        return None
    header, rows = list(map(as_text, grid.rows[top].cells)), grid.rows[top + 1 :]
    table = Table(grid.source, header, rows, grid.delimiter, grid.decimal_point, findings=findings)
    table.hidden = grid.hidden
    for row in rows if grid.uncalculated else ():
        for cell in (cell for cell in row.cells if isinstance(cell, Uncalculated)):
            raise table.error(f"the formula in cell {cell.address} was never calculated; {ADVICE}", row)
    hidden = [row for row in rows if row.number in grid.hidden.rows]
    if hidden and options.hidden_rows is None:
        findings.ask(
            f"{table.place(hidden[0])}: {len(hidden)} of the rows are hidden or filtered out",
            Answer("To leave them out", hidden_rows="skip"),
            Answer("To use them too", hidden_rows="keep"),
        )
    elif options.hidden_rows == "skip":
        table.rows = [row for row in rows if row.number not in grid.hidden.rows]
    return table


class Fields:
    """The columns of one table, by what they hold."""

    def __init__(self, table: Table, patterns: Mapping[str, str], options: ReadOptions) -> None:
        """A header has the first of the ``patterns`` that it fits."""
        header = [title for title in table.header if title]
        rows = [row for row in table.rows if row.filled != header and not is_comment(row)]
        # A line of a single cell below several columns is a note.
        rows = [row for row in rows if len(row.filled) > 1 or len(row.cells) >= len(header)]
        self.table = table
        self._rows = rows if table.delimiter is None else of_right_width(table, rows)
        self._found: dict[str | None, list[Column]] = {}
        self._used: dict[Column, str] = {}
        ignored = {at for title in options.ignore_columns for at in titled(table.header, title)}
        self._ignored = [quote(table.header[at]) for at in sorted(ignored)]
        for at, title in enumerate(table.header):
            if at not in ignored:
                self._found.setdefault(_field_of(title, patterns), []).append(table.column(at, self._rows))

    @classmethod
    def of(
        cls, grid: Grid, patterns: Mapping[str, str], options: ReadOptions, findings: Findings, needs: str
    ) -> "Fields":
        table = headed(grid, lambda title: _field_of(title, patterns) is not None, options, findings)
        if table is None:
            raise UsageError(f"{grid.source}: found no header; {needs}")
        return cls(table, patterns, options)

    def take(self, field: str) -> Column | None:
        """Return the next column of a kind, which then counts as used."""
        if not (columns := self._found.get(field)):
            return None
        self._used[columns[0]] = field
        return columns.pop(0)

    def blank(self) -> Column:
        """Return what stands in for a column that the table lacks."""
        return Column("", "", "", [None] * len(self._rows), lambda _: self.table.place(), self.table)

    def settle_others(self, *, has_names: bool = True) -> None:
        """In a table without a column of machines, any column that does not describe may be that one."""
        listed = self._ignored
        for field, columns in self._found.items():
            for column in (column for column in columns if column.values):
                if _could_count(column, is_known=field is not None):
                    column.ask("it may say something of the shop that Horda cannot use", column.without())
                elif not has_names and not _describes(column):
                    column.ask("if it names machines, give it the header Machine", column.without())
                listed.append(quote(column.title) if column.title else column.label)
        said = ", ".join(f"{field} from {column.label}" for column, field in self._used.items())
        self.table.note(f"{said}; not used: {', '.join(listed)}" if listed else said)


def _field_of(title: str, patterns: Mapping[str, str]) -> str | None:
    key = squash(without_asides(title))
    return next((field for field, pattern in patterns.items() if re.fullmatch(pattern, key)), None)


def _describes(column: Column) -> bool:
    return describes(column.title) or squash(column.title) in ("id", "reason", "cause", "grund", "holiday")


def _could_count(column: Column, *, is_known: bool) -> bool:
    """Whether it has speeds, or times, dates or numbers under a header that does not describe."""
    if words.RATES.are_in(column.title):
        return not {evidence.comparable(as_text(cell).removesuffix("%")) for cell in column.values} <= {
            1,
            100,
        }
    if _describes(column):
        return False
    has_figures = any(evidence.is_time(cell) or evidence.has_clock(cell) for cell in column.values)
    return has_figures or (not is_known and constraint_of(column.title) is not None)
