"""Finds the entries of a table of changeovers, which is square or has a row for each pair."""

import re
from collections.abc import Callable
from typing import NamedTuple

from horda._base.errors import UsageError
from horda._joblists.layout.headings import read_heading, without_asides
from horda._joblists.layout.roles import Role
from horda._joblists.layout.totals import names_a_total
from horda._joblists.table import Grid, Row, Table, as_text, cells_of, is_nothing, plain_spelling, words_of
from horda._joblists.values.numbers import count_values, holds_value
from horda._model.units import Unit, find_unit

_FROM = re.compile(
    r"\b(from|prev(ious)?|before|predecessor|preceding|source|origin|old|current|last|von|vorher)"
)
_TO = re.compile(
    r"\b(to\b|next|after|successor|following|target|dest|new|nach)|^to(type|family|product|colou?r|job)"
)
_TIME = re.compile(r"time|duration|setup|set up|change ?over|zeit|dauer")
_HEADER_SEARCH_ROWS = 20


class Entry(NamedTuple):
    """A changeover and its cell. Without a `machine`, it holds for all."""

    before: str
    after: str
    machine: str
    row: Row
    column: int


class Layout(NamedTuple):
    """`machine` is the column of the machines, if there is one, and `unit` is that of the times."""

    table: Table
    entries: list[Entry]
    machine: int | None
    unit: Unit | None
    described: str


def find_layout(grid: Grid, beside: Table, is_machine: Callable[[str], bool]) -> Layout:
    """Return the entries. Warnings and problems join those of the jobs' table, `beside`."""
    rows = [row for row in grid.rows if len(row.filled) > 1]
    tables = [_headed(grid, rows, at, beside) for at in range(_possible_headers(rows))]
    for table in tables:
        if layout := _long_by_headers(table, is_machine) or _square(table):
            return layout
    for table in tables:
        if layout := _long_by_order(table, is_machine):
            return layout
    raise UsageError(
        f"{grid.source}: found no changeovers; they need the columns from, to and time, "
        "or a square table with the types down the side and along the top"
    )


def _possible_headers(rows: list[Row]) -> int:
    """Return how many rows could be the header: none below the first whole row with a number in it."""
    width = max((len(row.filled) for row in rows), default=0)
    whole = (at for at, row in enumerate(rows) if len(row.filled) == width and count_values(row.cells))
    return min(next(whole, len(rows)) + 1, len(rows) - 1, _HEADER_SEARCH_ROWS)


def _headed(grid: Grid, rows: list[Row], at: int, beside: Table) -> Table:
    header, body = list(map(as_text, rows[at].cells)), rows[at + 1 :]
    width = max(len(row.cells) for row in rows[at:])
    if grid.delimiter == " " and len(header) == width - 1:
        header.insert(0, "")  # Spaces cannot show a blank corner.
    header += [""] * (width - len(header))
    table = Table(grid.source, header, body, grid.delimiter, grid.decimal_point)
    table.titles = [row for row in grid.rows if row.number < rows[at].number]
    table.warnings, table.problems = beside.warnings, beside.problems
    return table


def _filled_columns(table: Table) -> list[int]:
    return [at for at in range(len(table.header)) if any(row.at(at) is not None for row in table.rows)]


def _words(table: Table, column: int) -> str:
    return " ".join(words_of(table.header[column]))


def _holds_times(table: Table, column: int) -> bool:
    cells = [cell for cell in cells_of(table.rows, column) if not is_nothing(cell)]
    return 2 * sum(map(holds_value, cells)) >= len(cells)


def _machine_column(table: Table, columns: list[int], is_machine: Callable[[str], bool]) -> int | None:
    """Find it by its header, or else by the names in it."""
    titled = [
        at for at in columns if read_heading(table.header[at]).role in (Role.MACHINE, Role.MACHINE_COUNT)
    ]
    named = [at for at in columns if not _holds_times(table, at)]
    named = [at for at in named if any(is_machine(as_text(cell)) for cell in set(cells_of(table.rows, at)))]
    return next(iter(titled or named), None)


def _long_by_headers(table: Table, is_machine: Callable[[str], bool]) -> Layout | None:
    columns = _filled_columns(table)
    found = {
        at: (bool(_FROM.search(_words(table, at))), bool(_TO.search(_words(table, at)))) for at in columns
    }
    before, after = ([at for at in columns if found[at] == kind] for kind in ((True, False), (False, True)))
    if not before or not after or len(after) > 2:
        return None
    others = [at for at in columns if at not in (before[0], after[0])]
    if _are_labels(table, before[0], [after[0], *others]):
        return None
    machine = _machine_column(table, others, is_machine)
    times = [at for at in others if at != machine and _holds_times(table, at)]
    times = [at for at in times if _names_a_time(table, at)] or times
    if len(times) > 1:
        raise table.error(f"the changeovers could be in {' or '.join(map(table.label, times))}; keep one")
    return _long(table, before[0], after[0], times[0], machine) if times else None


def _names_a_time(table: Table, column: int) -> bool:
    named = _TIME.search(_words(table, column)) or read_heading(table.header[column]).unit
    return bool(named) and not re.search(r"cost|\bid\b", _words(table, column))


def _long_by_order(table: Table, is_machine: Callable[[str], bool]) -> Layout | None:
    """Under unknown headers, or none, the columns are taken to be from, to and time."""
    columns = _filled_columns(table)
    machine = _machine_column(table, columns, is_machine) if len(columns) == 4 else None
    columns = [at for at in columns if at != machine]
    if (
        len(columns) != 3
        or not _holds_times(table, columns[2])
        or not all(table.header[at] for at in columns)
    ):
        return None
    if holds_value(table.header[columns[2]]):
        table.rows.insert(0, Row(table.rows[0].number - 1, [title or None for title in table.header]))
        table.header = [""] * len(table.header)
    table.warn(f"a changeover was taken to go from {table.label(columns[0])} to {table.label(columns[1])}")
    return _long(table, columns[0], columns[1], columns[2], machine)


def _long(table: Table, before: int, after: int, time: int, machine: int | None) -> Layout:
    entries = []
    for row in table.rows:
        if list(map(as_text, row.cells)) == table.header:
            continue
        if table.delimiter == "," and holds_value(row.at(time + 1)) and not table.header[time + 1]:
            table.complain("stands under no header; put quotes around a decimal comma", row, time + 1)
        blank = [at for at in (before, after) if row.at(at) is None]
        if blank and names_a_total(row.filled[0]):
            table.warn("skipped as a total", row)
        elif blank:
            table.problems.add(table.error("the cell is blank", row, blank[0]))
        else:
            entries.append(
                Entry(as_text(row.at(before)), as_text(row.at(after)), _on(row, machine), row, time)
            )
    used = f"changeovers from {table.label(before)} to {table.label(after)}, times from {table.label(time)}"
    used += "" if machine is None else f", machines from {table.label(machine)}"
    unused = [table.label(at) for at in _filled_columns(table) if at not in (before, after, time, machine)]
    used += f"; not used: {', '.join(unused)}" if unused else ""
    return Layout(table, entries, machine, read_heading(table.header[time]).unit, used)


def _on(row: Row, machine: int | None) -> str:
    return "" if machine is None or is_nothing(row.at(machine)) else as_text(row.at(machine))


def _are_labels(table: Table, side: int, top: list[int]) -> bool:
    """Whether half of the headers, or of the cells down the side, are among the others."""
    down = set(map(plain_spelling, cells_of(table.rows, side))) - {""}
    across = {plain_spelling(table.header[at]) for at in top}
    return 2 * len(down & across) >= max(min(len(down), len(across)), 1)


def _square(table: Table) -> Layout | None:
    columns = _filled_columns(table)
    headed = [at for at, title in enumerate(table.header) if title]
    side = next(
        (at for at in columns if _are_labels(table, at, [each for each in headed if each != at])), None
    )
    if side is None or (side != columns[0] and _holds_times(table, side)):
        return None
    down = list(map(plain_spelling, cells_of(table.rows, side)))
    titled = (at for at in columns if at != side and read_heading(table.header[at]).role is Role.MACHINE)
    machine = next((at for at in titled if plain_spelling(table.header[at]) not in down), None)
    others = [at for at in headed if at not in (side, machine)]
    top = [at for at in others if plain_spelling(table.header[at]) in down or _holds_times(table, at)]
    # Where types are numbers, a row of a long table looks like a row of labels.
    is_long = machine is None and len(top) <= 3 and len(down) > len(set(down)) and _holds_times(table, side)
    if is_long or not all(_holds_times(table, at) for at in top):
        return None
    for at in (at for at in columns if at > side and not table.header[at] and _holds_times(table, at)):
        raise table.error("it has times, but no type above them", column=at)
    turned = _is_turned(table, side)
    entries = []
    for row in table.rows:
        for at in top:
            before, after = (as_text(row.at(side)), table.header[at])[:: -1 if turned else 1]
            entries.append(Entry(before, after, _on(row, machine), row, at))
    way = "column's type to the row's" if turned else "row's type to the column's"
    return Layout(table, entries, machine, _unit_of_square(table, side), f"changeovers from the {way}")


def _is_turned(table: Table, side: int) -> bool:
    """Whether the corner says that the rows are the types that come next."""
    words = _words(table, side)
    before, after = _FROM.search(words), _TO.search(words)
    if after and not before:
        raise table.error(
            'the rows or the columns could be the types that come next; write "From/To" or "To/From" here, '
            "rows first",
            column=side,
        )
    return bool(before and after and after.start() < before.start())


def _unit_of_square(table: Table, side: int) -> Unit | None:
    """It may stand in the corner, in a title or in the sheet's name."""
    texts = [table.header[side], *(row.text for row in table.titles), table.source.partition(", sheet ")[2]]
    for text in (text.strip('"') for text in texts if text):
        if unit := find_unit(text) or (without_asides(text) != text and read_heading(text).unit):
            return unit
        if said := re.search(r"\b(minutes|hours|seconds|mins?)\b", text.replace("_", " "), re.IGNORECASE):
            return find_unit(said[1])
    return None
