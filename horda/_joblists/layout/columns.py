"""Which column holds what."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from horda._joblists.layout.headings import Role, read_heading, squash
from horda._joblists.options import ReadOptions
from horda._joblists.table import Row, Table, as_text, cells_of, quote
from horda._joblists.values.numbers import holds_value, is_whole

_FLAGS = {
    Role.NAME: "--name-column",
    Role.PROCESSING: "--processing-column",
    Role.DUE: "--due-column",
    Role.WEIGHT: "--weight-column",
}
_MASS = re.compile(r"\b(kgs?|lbs?|g|t|tons?|tonnes?|oz)\b", re.IGNORECASE)
_MOST_LISTED = 15


class TimeColumns(NamedTuple):
    """The positions of the two columns that every job list needs."""

    processing: int
    due: int


def names_both_times(titles: Iterable[str], options: ReadOptions) -> bool:
    """Whether these titles name both the processing times and the due dates."""
    return all(_times_named(list(titles), options))


def names_either_time(titles: Iterable[str], options: ReadOptions) -> bool:
    """Whether these titles name the processing times or the due dates."""
    return any(_times_named(list(titles), options))


def names_times_clearly(titles: Iterable[str], options: ReadOptions) -> bool:
    """Whether they name both even without such words as "Work" and "Delivery", which could name jobs."""
    return names_both_times([title for title in titles if not read_heading(title).vague], options)


def _times_named(titles: list[str], options: ReadOptions) -> list[bool]:
    if {"a", "b"} <= {title.casefold() for title in titles}:
        # Among jobs named A, B, C and so on, D and P are two more jobs.
        titles = [
            title
            for title in titles
            if len(title) > 1 or title in (options.processing_column, options.due_column)
        ]
    return [
        any(read_heading(title).role is role for title in titles)
        if wanted is None
        else bool(_titled(titles, wanted))
        for role, wanted in _wanted_times(options)
    ]


def _wanted_times(options: ReadOptions) -> list[tuple[Role, str | int | None]]:
    return [(Role.PROCESSING, options.processing_column), (Role.DUE, options.due_column)]


def column_number(wanted: str | int | None) -> int | None:
    """Return the position of a column that the user gave by its number from 1."""
    return int(str(wanted)) - 1 if is_whole(wanted) and int(str(wanted)) > 0 else None


def choose_times(table: Table, options: ReadOptions) -> TimeColumns:
    """Find the processing times and due dates, or refuse if there are none or several."""
    given = {role: _given(table, _FLAGS[role], wanted) for role, wanted in _wanted_times(options)}
    name = _given(table, _FLAGS[Role.NAME], options.name_column)
    free = [column for column in spare_columns(table, options) if column not in (*given.values(), name)]
    columns = TimeColumns(*(_guess(table, role, free) if at is None else at for role, at in given.items()))
    if columns.processing == columns.due:
        raise table.error("it cannot hold both the processing times and the due dates", column=columns.due)
    return columns


def choose_groups(table: Table, options: ReadOptions, times: TimeColumns) -> int | None:
    """Find the column that splits the jobs into lists of their own, if the user gave one."""
    column = _given(table, "--by", options.by)
    if column in times:
        raise table.error("it holds times, so --by cannot split the jobs by it", column=column)
    return column


def choose_weights(table: Table, options: ReadOptions, times: TimeColumns) -> int | None:
    """Find the weights, if the user asked for them."""
    if not options.wants_weights:
        return None
    wanted = options.weight_column
    spare = spare_columns(table, options, times)
    titled = [at for at in spare if read_heading(table.header[at]).role is Role.WEIGHT]
    if not (titled if wanted is None else _find(table, wanted)):
        _refuse_other_length(table, wanted)
    if (column := _given(table, _FLAGS[Role.WEIGHT], wanted)) is not None:
        if column in times:
            raise table.error("it cannot hold both times and the weights", column=column)
        return column
    clear = [at for at in titled if weight_flag(table.header[at]) == "--weighted"]
    if titled and not clear:
        raise table.error(
            "it may not be what lateness costs, as when 1 is the highest priority; "
            f"if a larger number counts more, give {weight_flag(table.header[titled[0]])}",
            column=titled[0],
        )
    return _guess(table, Role.WEIGHT, clear)


def weight_flag(title: str) -> str:
    """Return what makes a column count as weights. A rank or a mass does so only when it is named."""
    heading = read_heading(title)
    return (
        f"--weight-column {quote(title)}" if heading.vague or _MASS.search(heading.remark) else "--weighted"
    )


def _refuse_other_length(table: Table, wanted: str | int | None) -> None:
    """Refuse weights that stand beside the jobs, where they were left because they do not fit them."""
    for title, cells in table.settings.items():
        if read_heading(title).role is Role.WEIGHT if wanted is None else _titled([title], wanted):
            raise table.error(
                f"{quote(title)} has {len(cells)} values and there are {len(table.rows)} jobs; "
                "give each job its weight as it has its due date"
            )


def name_columns(table: Table, options: ReadOptions) -> list[int]:
    """Return the columns that the user or their headers say are names or numbers of jobs."""
    given = _given(table, _FLAGS[Role.NAME], options.name_column)
    headings = map(read_heading, table.header)
    return [at for at, heading in enumerate(headings) if heading.role is Role.NAME or at == given]


def choose_names(table: Table, jobs: list[Row], spare: list[int], options: ReadOptions) -> int | None:
    """Find the column that best tells the jobs apart, if any does."""
    if options.name_column is not None:
        return _given(table, _FLAGS[Role.NAME], options.name_column)
    ranks = {column: _rank_as_names(table.header[column], column, jobs) for column in spare}
    ranked = [(rank, column) for column, rank in ranks.items() if rank is not None]
    return min(ranked)[1] if ranked else None


def _rank_as_names(title: str, column: int, jobs: list[Row]) -> int | None:
    """Return how poor a source of job names a column is, or None if it is none at all."""
    heading = read_heading(title)
    if heading.role not in (Role.NAME, None):
        return None
    names = set(map(as_text, cells_of(jobs, column))) - {""}
    distinct = len(names) == len(jobs)
    if not names:
        return None
    if heading.role is Role.NAME and not heading.vague:
        return 0 if distinct else 1
    if not distinct:
        return None
    if heading.role is Role.NAME:
        return 2
    if not any(map(holds_value, names)):
        return 3
    is_index = column == 0 and not title
    return 4 if is_index else None


def spare_columns(table: Table, options: ReadOptions, used: Iterable[int] = ()) -> list[int]:
    """Return the columns that are neither used nor ignored."""
    taken = {*used, *(column for wanted in options.ignore_columns for column in _find(table, wanted))}
    return [column for column in range(len(table.header)) if column not in taken]


def _titled(titles: list[str], wanted: str | int) -> list[int]:
    if isinstance(wanted, int):
        return []
    exact = [column for column, title in enumerate(titles) if title == wanted.strip()]
    key = squash(wanted)
    return exact or [column for column, title in enumerate(titles) if key and squash(title) == key]


def _find(table: Table, wanted: str | int) -> list[int]:
    number = column_number(wanted)
    numbered = [number] if number is not None and number < len(table.header) else []
    return _titled(table.header, wanted) or numbered


def _given(table: Table, flag: str, wanted: str | int | None) -> int | None:
    if wanted is None:
        return None
    found = _find(table, wanted)
    if not found:
        raise table.error(f"{flag} {quote(wanted)} is not among {_listing(table)}")
    if len(found) > 1:
        raise table.error(f"{len(found)} columns are headed {quote(wanted)}; give {flag} a number")
    return found[0]


def _guess(table: Table, role: Role, free: list[int]) -> int:
    found = [column for column in free if read_heading(table.header[column]).role is role]
    found = [column for column in found if not read_heading(table.header[column]).vague] or found
    if len(found) > 1:
        found = [column for column in found if any(row.at(column) is not None for row in table.rows)] or found
    if not found:
        raise table.error(f"found no {role.value} among {_listing(table)}; name them with {_FLAGS[role]}")
    if len(found) > 1:
        labels = " or ".join(map(table.label, found))
        raise table.error(f"the {role.value} could be in {labels}; choose with {_FLAGS[role]}")
    return found[0]


def _listing(table: Table) -> str:
    titles = [quote(title) for title in table.header if title]
    more = ", ..." if len(titles) > _MOST_LISTED else ""
    listed = ", ".join(titles[:_MOST_LISTED]) or f"1 to {len(table.header)}"
    return f"the {table.column_word}s {listed}{more}"
