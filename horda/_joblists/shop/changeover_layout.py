"""Finds the entries of a table of changeovers, which is square or has a row for each pair."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from horda._base.errors import UsageError
from horda._joblists.findings import Answer, Findings
from horda._joblists.layout.totals import names_a_total
from horda._joblists.options import CHANGEOVERS, ReadOptions
from horda._joblists.roles import words
from horda._joblists.roles.headings import read_heading, without_asides
from horda._joblists.roles.named import find_column
from horda._joblists.roles.vocabulary import Role
from horda._joblists.shop.direction import FROM, TO, direction_of, rows_come_first
from horda._joblists.table import Column, Grid, Row, Table, as_text, plain_spelling, words_of
from horda._joblists.values.clock import with_units
from horda._joblists.values.numbers import count_values, holds_value
from horda._joblists.values.weights import without_signs
from horda._model.units import find_unit

_TIME = re.compile(r"time|duration|setup|set up|change ?over|zeit|dauer|temps|tiempo|tempo")
_UNIT_IN_WORDS = re.compile(r"\b(minutes|hours|seconds|mins?|minuten|stunden|minutos|horas|heures)\b")
_HEADER_SEARCH_ROWS = 20


class Entries(NamedTuple):
    """A changeover leads from a type `before` to one `after`. Without a machine, it holds for all."""

    before: list[str]
    after: list[str]
    times: Column
    machines: Column | None


def find_entries(
    grid: Grid, options: ReadOptions, findings: Findings, is_machine: Callable[[str], bool]
) -> Entries:
    rows = [row for row in grid.rows if len(row.filled) > 1]
    for at in range(_possible_headers(rows)):
        table = _headed(grid, rows, at, findings)
        columns = [table.column(index, table.rows) for index in range(len(table.header))]
        columns = [column for column in columns if column.title or column.values]
        if entries := _square(table, columns, options) or _long(table, columns, options, is_machine):
            return entries._replace(times=replace(entries.times, argument=CHANGEOVERS, number=None))
    raise UsageError(
        f"{grid.source}: found no changeovers; they need the columns from, to and time, "
        "or a square table with the types down the side and along the top"
    )


def _possible_headers(rows: list[Row]) -> int:
    """Return how many rows could be the header: none below the first whole row with a number in it."""
    width = max((len(row.filled) for row in rows), default=0)
    whole = (at for at, row in enumerate(rows) if len(row.filled) == width and count_values(row.cells))
    return min(next(whole, len(rows)) + 1, len(rows) - 1, _HEADER_SEARCH_ROWS)


def _headed(grid: Grid, rows: list[Row], at: int, findings: Findings) -> Table:
    header = list(map(as_text, rows[at].cells))
    body = [row for row in rows[at + 1 :] if row.cells != rows[at].cells and not _is_total(row)]
    width = max(len(row.cells) for row in rows[at:])
    if grid.delimiter == " " and len(header) == width - 1:
        header.insert(0, "")  # Spaces cannot show a blank corner.
    header += [""] * (width - len(header))
    titles = [row for row in grid.rows if row.number < rows[at].number]
    return Table(
        grid.source, header, body, grid.delimiter, grid.decimal_point, titles=titles, findings=findings
    )


def _is_total(row: Row) -> bool:
    return None in row.cells[:3] and names_a_total(row.filled[0])


def _holds_times(column: Column) -> bool:
    return 2 * sum(map(holds_value, column.values)) >= len(column.values)


def _is_money(column: Column) -> bool:
    signs = "".join([column.title, *map(as_text, column.values[:9])])
    is_timed = read_heading(column.title).unit is not None
    return not is_timed and (words.AMOUNTS.are_in(column.title) or "Sc" in map(unicodedata.category, signs))


def _long(
    table: Table, columns: list[Column], options: ReadOptions, is_machine: Callable[[str], bool]
) -> Entries | None:
    if len(columns) == 3 and holds_value(columns[2].title) and not table.titles:
        # With no header, the columns are from, to and time.
        table.rows.insert(0, Row(table.rows[0].number - 1, [title or None for title in table.header]))
        table.header = [""] * len(table.header)
        columns = [table.column(at, table.rows) for at in range(len(table.header))]
        columns = [column for column in columns if column.values]
    machines = next((each for each in columns if read_heading(each.title).role is Role.MACHINE), None)
    units = next((each for each in columns if each.values and all(map(find_unit, each.texts))), None)
    labels = [each for each in columns if each not in (machines, units) and len(columns) > 2]
    pair = _pair_of_types(labels)
    others = [each for each in labels if each not in pair]
    machines = machines or next(
        (each for each in others if any(map(is_machine, set(each.texts))) and not _holds_times(each)), None
    )
    numeric = [
        each for each in others if _holds_times(without_signs(each)) and (each.title or not pair[0].title)
    ]
    if len(pair) < 2 or not numeric:
        return None
    timed = [each for each in numeric if not _is_money(each)]
    if not timed:
        raise UsageError(
            f"{numeric[0].place(None)}: it holds amounts of money, and a changeover needs a time"
        )
    named = [each for each in timed if _TIME.search(each.title.casefold()) or read_heading(each.title).unit]
    if len(timed := named or timed) > 1:
        raise table.error(
            f"the changeovers could be in {' or '.join(each.label for each in timed)}; keep one"
        )
    for column in (each for each in columns if pair[0].title and not each.title and _holds_times(each)):
        job = column.cells.index(column.values[0])
        column.complain("stands under no header; put quotes around a decimal comma", job)
    for column in pair:
        column.refuse_blanks()
    before, after = _in_direction(table, pair, timed[0], options)
    unused = [each.label for each in columns if each not in (*pair, timed[0], machines, units)]
    used = f"changeovers from {before.label} to {after.label}, times from {timed[0].label}"
    table.note(f"{used}; not used: {', '.join(unused)}" if unused else used)
    return Entries(before.texts, after.texts, with_units(timed[0], units) if units else timed[0], machines)


def _pair_of_types(columns: list[Column]) -> list[Column]:
    """Return the two columns whose headers say from and to, or else the first two that share labels."""
    headed = [next((each for each in columns if direction_of(each.title) == way), None) for way in (FROM, TO)]
    if headed[0] and headed[1]:
        return [headed[0], headed[1]]
    for at, one in enumerate(columns):
        for other in columns[at + 1 :]:
            is_said = one in headed or other in headed
            if (is_said or not any(headed)) and {*map(plain_spelling, one.values)} & {
                *map(plain_spelling, other.values)
            }:
                return [one, other]
    return columns[:2] if len(columns) == 3 else []


def _in_direction(table: Table, pair: list[Column], times: Column, options: ReadOptions) -> list[Column]:
    if options.changeovers_from is not None:
        first = find_column(table, "--changeovers-from", options.changeovers_from) + 1
        return sorted(pair, key=lambda column: column.number != first)
    ways = [direction_of(column.title) for column in pair]
    if not any(ways) and pair[0].title and not _is_symmetric(pair[0].texts, pair[1].texts, times):
        answers = [Answer(f"If {each.label} comes first", changeovers_from=each.argument) for each in pair]
        table.findings.ask(f"{table.source}: the headers do not say which type comes first", *answers)
    return pair[::-1] if ways[0] == TO or ways[1] == FROM else pair


def _is_symmetric(before: list[str], after: list[str], times: Column) -> bool:
    entries = set(zip(before, after, times.texts, strict=True))
    return all((second, first, time) in entries for first, second, time in entries)


def _square(table: Table, columns: list[Column], options: ReadOptions) -> Entries | None:
    side = next((each for each in columns if _heads_the_others(each, columns)), None)
    if side is None:
        return None
    down = set(map(plain_spelling, side.cells))
    others = [each for each in columns if each is not side]
    machines = next((each for each in others if read_heading(each.title).role is Role.MACHINE), None)
    top = [
        each for each in others if plain_spelling(each.title) in down or (each.values and _holds_times(each))
    ]
    top = [each for each in top if each is not machines]
    # Where types are numbers, a row of a long table looks like a row of labels.
    is_long = machines is None and len(top) <= 3 and len(side.cells) > len(down) and _holds_times(side)
    if is_long or not all(map(_holds_times, top)):
        return None
    for column in (each for each in top if not each.title):
        raise UsageError(f"{column.place(None)}: it has times, but no type above them")

    count, texts = len(side.cells), [side.title, *(row.text for row in table.titles), table.source]
    title = next(filter(None, map(_unit_in, texts)), "")
    if not title and any(_is_money(replace(side, title=text)) for text in texts[:-1]):
        raise table.error("it holds amounts of money, and a changeover needs a time")

    def place(at: int | None) -> str:
        return table.source if at is None else top[at // count].place(at % count)

    times = Column(title, "the table", "", [cell for each in top for cell in each.cells], place, table)
    rows, above = side.texts * len(top), [each.title for each in top for _ in range(count)]
    is_upright = rows_come_first(table, side, options.changeovers_from)
    if is_upright is None and not _is_symmetric(rows, above, times):
        answers = [
            Answer(f"If the {where} come first", changeovers_from=where) for where in ("rows", "columns")
        ]
        table.findings.ask(
            f"{table.source}: the rows or the columns could be the types that come first", *answers
        )
    before, after = (above, rows) if is_upright is False else (rows, above)
    table.note(
        "changeovers from the "
        + ("column's type to the row's" if is_upright is False else "row's type to the column's")
    )
    return Entries(before, after, times, machines and machines.taken([*range(count)] * len(top)))


def _heads_the_others(side: Column, columns: list[Column]) -> bool:
    """Whether half of the other headers, or of the cells down the side, are among the others."""
    if _holds_times(side) and any(_holds_times(each) for each in columns[: columns.index(side)]):
        return False
    down = set(map(plain_spelling, side.values))
    across = {plain_spelling(each.title) for each in columns if each is not side and each.title}
    return 2 * len(down & across) >= max(min(len(down), len(across)), 1)


def _unit_in(text: str) -> str:
    """Return the unit of a corner, a title or a sheet's name, as a header would give it."""
    unit = find_unit(text) or (without_asides(text) != text and read_heading(text.strip('"')).unit)
    said = _UNIT_IN_WORDS.search(" ".join(words_of(text.rpartition("/")[2])))
    return f"({unit.name})" if unit else f"({said[1]})" if said else ""
