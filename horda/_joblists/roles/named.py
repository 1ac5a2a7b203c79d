"""The columns that the user names, and the two that every job list needs. The rows are found by these."""

from collections.abc import Sequence
from typing import NamedTuple

from horda._joblists.findings import Answer
from horda._joblists.options import CHANGEOVERS, ReadOptions, flag_of
from horda._joblists.roles.headings import TIMES_OF_WORK, column_number, read_heading, titled
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Table, quote, quote_some

_MOST_LISTED = 15


class TimeColumns(NamedTuple):
    processing: int
    due: int


class Named(NamedTuple):
    """Positions in a table's header."""

    times: TimeColumns
    machines: list[int]
    """Those of --time-columns. The first is also among `times`."""
    by: int | None
    given: dict[Role, int]
    """Those that any other option names."""
    names: list[int]
    """Those that the user or their headers say are the names or the numbers of jobs."""
    ignored: set[int]
    types: list[int]
    """Those of --type-column. The first is also among the `given`."""
    has_steps: bool = False
    """Whether rows that share a name are one job."""


def named_columns(table: Table, options: ReadOptions) -> Named:
    """Find the columns, or refuse if one is missing."""
    wanted = {role: getattr(options, role.option, None) for role in Role if role is not Role.TYPE}
    given: dict[Role, int] = {
        role: find_column(table, flag_of(role.option), title)
        for role, title in wanted.items()
        if title is not None
    }
    types = [find_column(table, "--type-column", title) for title in options.type_columns]
    if types:
        given[Role.TYPE] = types[0]
    machines = [find_column(table, options.time_flag, title) for title in options.time_titles]
    if machines:
        given[Role.PROCESSING] = machines[0]
    ignored = {at for title in options.ignore_columns for at in matching_columns(table, title)}
    free = [at for at in range(len(table.header)) if at not in {*ignored, *machines, *types, *given.values()}]
    for roles in (TIMES_OF_WORK, [Role.DUE]):
        if roles[0] not in given:
            given[roles[0]] = _by_header(table, roles, _of_own_table(table, roles, free))
    times = TimeColumns(given.pop(Role.PROCESSING), given.pop(Role.DUE))
    if times.due in (times.processing, *machines):
        raise table.error("it cannot hold both the processing times and the due dates", column=times.due)
    for role, at in [*given.items(), *((Role.TYPE, at) for at in types)]:
        if at in times and role is not Role.NAME:
            raise table.error(f"it cannot hold both times and the {role.holds}", column=at)
    by = None if options.by is None else find_column(table, "--by", options.by)
    if by in (*times, *machines):
        raise table.error("it holds times, so --by cannot split the jobs by it", column=by)
    for title in options.units.keys() - {None, CHANGEOVERS}:
        find_column(table, "--unit", str(title))
    given = table.known | given
    names = sorted({*_headed(table, Role.NAME), given.get(Role.NAME, times.due)} - {*times})
    return Named(times, machines, by, given, names, ignored, types)


def half_of_a_list(table: Table, options: ReadOptions, roles: Sequence[Role]) -> Named:
    """Find the columns that tell the rows of a table of orders, or of steps, from its totals and notes.

    It has only the times of one of `roles`. Any quantities stand in for the processing times of orders.
    """
    ignored = {at for title in options.ignore_columns for at in matching_columns(table, title)}
    is_of_steps = roles[0] is Role.PROCESSING
    titles = options.time_titles if is_of_steps or options.routings is None else []
    machines = [find_column(table, options.time_flag, title) for title in titles]
    if (wanted := getattr(options, roles[0].option)) is not None:
        own = find_column(table, flag_of(roles[0].option), wanted)
    elif is_of_steps and machines:
        own = machines[0]
    else:
        own = _by_header(table, roles, [at for at in range(len(table.header)) if at not in ignored])
    amounts = [] if is_of_steps else [*machines, *_headed(table, Role.QUANTITY)]
    times = TimeColumns(next(iter(amounts), own), own)
    names = [at for role in (Role.NAME, Role.STEP, Role.MACHINE) for at in _headed(table, role)]
    return Named(times, machines, None, {}, names, ignored, [])


def _headed(table: Table, role: Role) -> list[int]:
    return [at for at, title in enumerate(table.header) if read_heading(title).role is role]


def _of_own_table(table: Table, roles: Sequence[Role], free: list[int]) -> list[int]:
    """In a joined table, the due dates are those of the orders and the times those of the steps."""
    own = [at for at in free if (at in table.of_jobs) == (roles[0] is Role.DUE)]
    return own if any(read_heading(table.header[at]).role in roles for at in own) else free


def matching_columns(table: Table, wanted: str | int) -> list[int]:
    number = column_number(wanted)
    numbered = [number] if number is not None and number < len(table.header) else []
    return titled(table.header, wanted) or numbered


def find_column(table: Table, flag: str, wanted: str | int) -> int:
    """Return the one column that the value of a flag names."""
    found = matching_columns(table, wanted)
    if not found:
        raise table.error(f"{flag} {quote(wanted)} is not among {_listing(table)}")
    if len(found) > 1:
        raise table.error(f"{len(found)} columns are headed {quote(wanted)}; give {flag} a number")
    return found[0]


def missing(table: Table, role: Role) -> str:
    advice = f"name them with {flag_of(role.option)}"
    if role is Role.PROCESSING:
        advice += ", or for jobs of several steps give --step-columns or --routings"
    return f"found no {role.holds} among {_listing(table)}; {advice}"


def _by_header(table: Table, roles: Sequence[Role], free: list[int]) -> int:
    """Return the column whose header is clearest, and ask if there are several."""
    headings = {at: read_heading(table.header[at]) for at in free}
    ranks = {
        at: (heading.vague, roles.index(heading.role))
        for at, heading in headings.items()
        if heading.role is not None and heading.role in roles
    }
    found = [at for at, rank in ranks.items() if rank == min(ranks.values())]
    if len(found) > 1:
        found = [at for at in found if any(row.at(at) is not None for row in table.rows)] or found
    if not found:
        raise table.error(missing(table, roles[0]))
    if len(found) > 1:
        columns = [table.column(at, []) for at in found]
        labels = " or ".join(column.label for column in columns)
        answers = [Answer(f"For {each.label}", **{roles[0].option: each.argument}) for each in columns]
        table.findings.ask(f"{table.place()}: the {roles[0].holds} could be in {labels}", *answers)
    return found[0]


def _listing(table: Table) -> str:
    listed = quote_some(table.header, _MOST_LISTED) or f"1 to {len(table.header)}"
    return f"the {table.column_word}s {listed}"
