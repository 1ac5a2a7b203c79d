"""Columns and settings that describe a problem other than the one Horda solves."""

from collections.abc import Sequence

from horda._joblists.layout.columns import asking_flag, is_asked_for
from horda._joblists.layout.headings import constraint_of, read_heading
from horda._joblists.layout.roles import Role
from horda._joblists.layout.unused import Unused
from horda._joblists.options import ReadOptions
from horda._joblists.table import Cell, Row, Table, as_text, cells_of, plain_spelling, quote, squash
from horda._joblists.values.numbers import holds_value

_NOTHING = {"", "-", "none", "n/a", "na", "null"}


def check_columns(table: Table, groups: Sequence[list[Row]], spare: list[int], options: ReadOptions) -> None:
    """Refuse a column that would make a group's schedule wrong, and warn of one that makes it less apt."""
    for column in spare:
        title = table.header[column]
        if (role := constraint_of(title)) is None or is_asked_for(role, options):
            continue
        hint = f"; to solve the jobs of each on their own, give --by {quote(title)}"
        hint = hint if role.value.queues and options.by is None else ""
        for jobs in groups:
            cells = cells_of(jobs, column)
            if (at := _first_that_matters(role, title, cells, options)) is None:
                continue
            if role.value.refusal:
                is_count = role is Role.MACHINE_COUNT and len(set(cells)) == 1
                objection = _objection(role, title, "" if is_count else hint)
                raise table.error(f"it holds {objection}", jobs[at], column)
            hint = f" unless you give {asking_flag(role, title)}" if role.value.read else hint
            table.warn(f"{table.label(column)} holds {role.value.warning}{hint}")
            break
        if role is Role.MACHINE:
            _check_sharing(table, groups, column)


def check_settings(table: Table, options: ReadOptions, by: int | None) -> None:
    """Do the same for what stands beside the jobs. `by` is the column that splits them, if any."""
    ignored = {squash(str(title)) for title in options.ignore_columns}
    split = by is not None and constraint_of(table.header[by]) is not Role.LIST
    for title, cells in table.settings.items():
        role = constraint_of(title)
        if not role or role in (Role.LIST, Role.UNIT) or squash(title) in ignored:
            continue
        # One number under a name such as "p1" or "m2" is a parameter, not a time for each job.
        if (role is Role.STAGE and len(cells) == 1) or (split and role.value.queues):
            continue
        if not is_asked_for(role, options) and _first_that_matters(role, title, cells, options) is not None:
            what = f"{quote(title)} is {as_text(cells[0])}: that" if len(cells) == 1 else quote(title)
            if role.value.refusal:
                hint = "; if a column names each job's machine, give it to --by" if role.value.queues else ""
                raise table.error(f"{what} gives {_objection(role, title, hint)}")
            table.warn(f"{what} gives {role.value.warning}")


def _objection(role: Role, title: str, hint: str) -> str:
    return (
        f"{role.value.holds}, but {role.value.refusal}, so the schedule would be wrong{hint}; "
        f"to solve without it, give --ignore-column {quote(title)}"
    )


def _check_sharing(table: Table, groups: Sequence[list[Row]], column: int) -> None:
    machines = [set(map(plain_spelling, set(cells_of(jobs, column)))) - _NOTHING for jobs in groups]
    if sum(map(len, machines)) > len(set().union(*machines)):
        table.warn(
            f"groups share a machine in {table.label(column)}, but each is solved as if it had its own"
        )


def _first_that_matters(role: Role, title: str, cells: list[Cell], options: ReadOptions) -> int | None:
    distinct = [cell for cell in dict.fromkeys(cells) if as_text(cell).casefold() not in _NOTHING]
    hinted = role.value.timed and read_heading(title).role is None
    if role.value.matters is None or (hinted and not any(map(holds_value, distinct))):
        return None
    matters = role.value.matters(Unused(title, distinct, options.start_time))
    return cells.index(distinct[matters.index(True)]) if any(matters) else None
