"""Which way a table of changeovers runs, by its own labels."""

import re

from horda._base.errors import UsageError
from horda._joblists.table import Column, Table, as_text, words_of

FROM, TO = "from", "to"

_WORDS = {
    FROM: re.compile(
        r"\b(from|prev|before|predecessor|preced|source|origin|old\b|current|last|von|vorher|vorgang|alte?\b"
        r"|anterior|desde|depuis|van\b)|^d[ae]\b"
    ),
    TO: re.compile(
        r"\b(to\b|next|after|success|follow|target|dest|new|nach|neue?\b|vers\b|suivant|siguiente|hasta|naar)"
        r"|^to(type|family|product|colou?r|job)"
    ),
}
_ROWS = re.compile(r"\b(rows?|down|left|zeilen?|lignes?|filas?)\b|[↓▼]", re.IGNORECASE)
_COLUMNS = re.compile(r"\b(col(umn)?s?|across|top|spalten?|colonnes?|columnas?)\b|[→►]", re.IGNORECASE)
_BETWEEN = re.compile(r"[/\\,;|\n]")


def direction_of(text: str) -> str | None:
    """Return whether a label speaks of the type before or of the one after, if of just one."""
    ways = [way for way, pattern in _WORDS.items() if pattern.search(" ".join(words_of(text)))]
    return ways[0] if len(ways) == 1 else None


def rows_come_first(table: Table, side: Column, given: str | None) -> bool | None:
    """Whether a square table leads from a row's type to a column's, or None if its labels leave that open.

    One with no labels does, as every published table has it so.
    """
    if given is not None:
        if given not in ("rows", "columns"):
            raise UsageError(f"--changeovers-from {given!r}: for a square table it is rows or columns")
        return given == "rows"
    at = (side.number or 1) - 1
    above = [as_text(cell) for row in table.titles for cell in row.cells[at + 1 :] if cell is not None]
    left = [as_text(cell) for row in table.rows for cell in row.cells[:at] if isinstance(cell, str)]
    parts = [
        part for text in (side.title, *(row.text for row in table.titles)) for part in _BETWEEN.split(text)
    ]
    of_rows = [*left, *(part for part in parts if _ROWS.search(part))]
    of_columns = [*above, *(part for part in parts if _COLUMNS.search(part))]
    said = {way == FROM for way in map(direction_of, of_rows) if way}
    said |= {way == TO for way in map(direction_of, of_columns) if way}
    if said:
        return said.pop() if len(said) == 1 else None
    # In a corner such as "From/To", the rows are named first. A lone "To" may be above or beside its types.
    first, second = (pattern.search(" ".join(words_of(side.title))) for pattern in _WORDS.values())
    if first:
        return not second or first.start() < second.start()
    return None if second or (above and left) or re.search(r"\w ?[/\\] ?\w", side.title) else True
