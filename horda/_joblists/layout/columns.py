"""Which column holds what."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from horda._joblists.layout.headings import read_heading, without_asides
from horda._joblists.layout.roles import Role
from horda._joblists.listing import pairs_in
from horda._joblists.options import ReadOptions
from horda._joblists.table import Row, Table, as_text, cells_of, quote, quote_some, squash
from horda._joblists.values.numbers import holds_value, is_whole
from horda._joblists.weights import words_to_weigh

_TIMES = (Role.PROCESSING, Role.DUE)
_MASS = re.compile(r"\b(kgs?|lbs?|g|t|tons?|tonnes?|oz)\b", re.IGNORECASE)
_MOST_LISTED = 15


class TimeColumns(NamedTuple):
    """The positions of the two columns that every job list needs."""

    processing: int
    due: int


class Columns(NamedTuple):
    """The positions of a table's columns, by what becomes of them."""

    times: TimeColumns
    by: int | None
    asked: dict[Role, int]
    names: list[int]  # Those that the user or their headers say are names or numbers of jobs.
    spare: list[int]  # Those that are neither used so far nor ignored.
    machines: list[int]  # Those with the times on each machine. The first is also among `times`.
    skip: list[tuple[int, list[str]]]  # Those that mark rows to leave out, each with its marks.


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
        named = (options.processing_column, options.due_column)
        titles = [title for title in titles if len(title) > 1 or title in named]
    return [_is_among(titles, role, options) for role in _TIMES]


def _is_among(titles: list[str], role: Role, options: ReadOptions) -> bool:
    """Whether one of the titles is the one that the user gave for a role, or else has that role."""
    if role is Role.PROCESSING and options.time_titles:
        return any(_titled(titles, wanted) for wanted in options.time_titles)
    if (wanted := getattr(options, role.option)) is not None:
        return bool(_titled(titles, wanted))
    return any(read_heading(title).role is role for title in titles)


def column_number(wanted: str | int | None) -> int | None:
    """Return the position of a column that the user gave by its number from 1."""
    return int(str(wanted)) - 1 if is_whole(wanted) and int(str(wanted)) > 0 else None


def choose_columns(table: Table, options: ReadOptions) -> Columns:
    """Find the columns that are to be used, or refuse if one is missing or could be any of several."""
    given = {role: _named(table, role, options) for role in (*_TIMES, Role.NAME)}
    machines = [_given(table, "--time-columns", wanted) for wanted in options.time_titles]
    given[Role.PROCESSING] = machines[0] if machines else given[Role.PROCESSING]
    ignored = {at for wanted in options.ignore_columns for at in _find(table, wanted)}
    spare = [at for at in range(len(table.header)) if at not in ignored and at not in machines]
    free = [at for at in spare if at not in given.values()]
    times = TimeColumns(*(_guess(table, r, free) if (at := given[r]) is None else at for r in _TIMES))
    if times.due in (times.processing, *machines):
        raise table.error("it cannot hold both the processing times and the due dates", column=times.due)
    by = None if options.by is None else _given(table, "--by", options.by)
    if by in (*times, *machines):
        raise table.error("it holds times, so --by cannot split the jobs by it", column=by)
    spare = [at for at in spare if at not in times]
    asked = {role: _asked(table, role, options, times, spare) for role in Role if is_asked_for(role, options)}
    roles = enumerate(read_heading(title).role for title in table.header)
    names = [at for at, role in roles if (role is Role.NAME or at == given[Role.NAME]) and at not in times]
    skip = [(_given(table, "--skip", str(title)), marks) for title, marks in pairs_in(options.skip)]
    spare = [at for at in spare if at not in (by, *asked.values())]
    return Columns(times, by, asked, names, spare, machines, skip)


def is_asked_for(role: Role, options: ReadOptions) -> bool:
    """Whether the user wants a column that is read only on request."""
    if role is Role.WEIGHT:
        return options.wants_weights
    switched = bool(role.value.switch and getattr(options, role.value.switch))
    return switched or (role.value.read is not None and getattr(options, role.option) is not None)


def _asked(table: Table, role: Role, options: ReadOptions, times: TimeColumns, spare: list[int]) -> int:
    """Find a column that the user asked for."""
    wanted = getattr(options, role.option)
    titled = [at for at in spare if read_heading(table.header[at]).role is role]
    # Values that do not fit the jobs were left beside them.
    missing = not (titled if wanted is None else _find(table, wanted))
    for title, cells in table.settings.items():
        if missing and _is_among([title], role, options):
            raise table.error(
                f"{quote(title)} has {len(cells)} values and there are {len(table.rows)} jobs; "
                f"give each job its {role.name.lower()} as it has its due date"
            )
    if (column := _named(table, role, options)) is not None:
        if column in times:
            raise table.error(f"it cannot hold both times and the {role.value.holds}", column=column)
        return column
    clear = [at for at in titled if not _is_doubtful(table.header[at])]
    clear = clear or (titled if role is Role.WEIGHT and options.weight_values else [])
    if titled and not clear:
        flag = asking_flag(role, table, titled[0])
        words = words_to_weigh(cells_of(table.rows, titled[0])) if role is Role.WEIGHT else ""
        advice = f"it holds words, so give {words}" if words else f"{role.value.doubt}, give {flag}"
        raise table.error(advice, column=titled[0])
    return _guess(table, role, clear)


def asking_flag(role: Role, table: Table, column: int) -> str:
    """Return the flag that makes a column count."""
    titled = [at for at, each in enumerate(table.header) if read_heading(each).role is role]
    by_header = role.value.switch and [at for at in titled if not _is_doubtful(table.header[at])] == [column]
    return f"--{role.value.switch}" if by_header else f"{role.flag} {as_argument(table, column)}"


def as_argument(table: Table, column: int) -> str:
    """Return what names a column after a flag."""
    title = table.header[column]
    return (
        quote(title) if title and _titled(table.header, quote(title)[1:-1]) == [column] else str(column + 1)
    )


def _is_doubtful(title: str) -> bool:
    """A rank or a mass counts only when the user names it."""
    return read_heading(title).vague or bool(_MASS.search(read_heading(title).remark))


def choose_names(table: Table, jobs: list[Row], spare: list[int], options: ReadOptions) -> int | None:
    """Find the column that best tells the jobs apart, if any does."""
    if options.name_column is not None:
        return _named(table, Role.NAME, options)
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


def _titled(titles: list[str], wanted: str | int) -> list[int]:
    if isinstance(wanted, int):
        return []
    exact = [column for column, title in enumerate(titles) if title == wanted.strip()]
    key = squash(wanted)
    alike = exact or [column for column, title in enumerate(titles) if key and squash(title) == key]
    return alike or [at for at, title in enumerate(titles) if key and squash(without_asides(title)) == key]


def _find(table: Table, wanted: str | int) -> list[int]:
    number = column_number(wanted)
    numbered = [number] if number is not None and number < len(table.header) else []
    return _titled(table.header, wanted) or numbered


def _named(table: Table, role: Role, options: ReadOptions) -> int | None:
    wanted = getattr(options, role.option)
    return None if wanted is None else _given(table, role.flag, wanted)


def _given(table: Table, flag: str, wanted: str | int) -> int:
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
        raise table.error(f"found no {role.value.holds} among {_listing(table)}; name them with {role.flag}")
    if len(found) > 1:
        labels = " or ".join(map(table.label, found))
        raise table.error(f"the {role.value.holds} could be in {labels}; choose with {role.flag}")
    return found[0]


def _listing(table: Table) -> str:
    listed = quote_some(table.header, _MOST_LISTED) or f"1 to {len(table.header)}"
    return f"the {table.column_word}s {listed}"
