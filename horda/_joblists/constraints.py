"""Columns and settings that nobody asked for, but whose headers say that they could change the plan."""

from collections.abc import Sequence

from horda._joblists.choosing import how_to_use
from horda._joblists.clock import Clock
from horda._joblists.layout.columns import Columns, as_argument, is_asked_for
from horda._joblists.layout.headings import constraint_of, read_heading
from horda._joblists.layout.resemblance import is_amount
from horda._joblists.layout.roles import Role
from horda._joblists.layout.unused import Unused
from horda._joblists.options import ReadOptions
from horda._joblists.shop.cells import choices_in, may_be_one_name
from horda._joblists.table import (
    Cell,
    Row,
    Table,
    as_text,
    cells_of,
    is_nothing,
    plain_spelling,
    quote,
    squash,
    texts_of,
)
from horda._joblists.values.dates import looks_like_date
from horda._joblists.values.numbers import holds_value, is_whole

Groups = Sequence[list[Row]]


def with_automatic(table: Table, groups: Groups, columns: Columns, options: ReadOptions) -> Columns:
    """Also use the release dates and the machines under known headers, if they make a difference."""
    asked = dict(columns.asked)
    for role in (role for role in Role if role.value.automatic and role not in asked):
        titled = [at for at in columns.spare if _role_by_header(table, groups, at) is role]
        found = [at for at in titled if _first_job(role, table, groups, at, options)]
        is_shop = options.describes_machines or bool(asked.keys() & {Role.RELEASE, Role.SETUP})
        if role is Role.MACHINE and is_shop and not found:
            found = [at for at in titled if any(any(cells_of(jobs, at)) for jobs in groups)][:1]
        if len(found) > 1:
            labels = " or ".join(map(table.label, found))
            table.problems.add(
                table.error(f"the {role.value.holds} could be in {labels}; choose with {role.flag}")
            )
        if found:
            asked[role] = found[0]
    return columns._replace(asked=asked, spare=[at for at in columns.spare if at not in asked.values()])


def _role_by_header(table: Table, groups: Groups, column: int) -> Role | None:
    role = constraint_of(title := table.header[column])
    if role is None or read_heading(title).role is None:
        return None
    cells = {cell for jobs in groups for cell in cells_of(jobs, column) if not is_nothing(cell)}
    if role is Role.MACHINE_COUNT and not all(map(is_whole, cells)):
        return Role.MACHINE
    if role is Role.MACHINE and (read_heading(title).unit or any(map(is_amount, map(as_text, cells)))):
        return None
    return None if role is Role.RELEASE and not any(map(_is_time, cells)) else role


def check_columns(clock: Clock, groups: Groups, columns: Columns, spare: list[int]) -> None:
    """Refuse a column that would make a group's schedule wrong, and warn of one that makes it less apt."""
    table, options = clock.table, clock.options
    for column in spare:
        role = _role_by_header(table, groups, column) or constraint_of(table.header[column])
        if role is None or (role is Role.WEIGHT and role in columns.asked):
            continue
        if role is Role.MACHINE_COUNT and options.machines is not None:
            continue
        if (job := _first_job(role, table, groups, column, options)) is None:
            continue
        label, holds = table.label(column), role.value.holds
        if role is Role.RELEASE and not any(
            _is_time(cell) for jobs in groups for cell in cells_of(jobs, column)
        ):
            table.warn(
                f"{label} holds no times, so it holds no job back; --skip leaves out rows by their values"
            )
        elif role in columns.asked:
            table.warn(f"{label} may hold {holds} too, but only {table.label(columns.asked[role])} is used")
        elif role.value.refusal:
            objection = _objection(role, _advice(role, clock, groups, column), as_argument(table, column))
            table.problems.add(table.error(f"it holds {objection}", job, column))
        else:
            table.warn(f"{label} holds {role.value.warning}{_advice(role, clock, groups, column)}")
    for column in [*spare, *columns.asked.values()]:
        if constraint_of(table.header[column]) is Role.MACHINE and column != columns.by:
            _check_sharing(table, groups, column)


def _advice(role: Role, clock: Clock, groups: Groups, column: int) -> str:
    jobs = [job for group in groups for job in group]
    if role.value.read:
        return how_to_use(role, clock, jobs, column)
    cells = set(cells_of(jobs, column))
    if role is Role.MACHINE_COUNT and len(cells) == 1:
        return f"; give --machines {as_text(cells.pop())}"
    if role.value.queues and clock.options.by is None and None not in cells:
        return f"; to solve the jobs of each on their own, give --by {as_argument(clock.table, column)}"
    return ""


def stated_machines(table: Table, options: ReadOptions) -> tuple[str, list[Cell]] | None:
    """Return the title and the cells of a count of machines, or their names, that stands beside the jobs."""
    for title, cells in table.settings.items() if options.by is None else ():
        if constraint_of(title) is not Role.MACHINE_COUNT or _is_ignored(title, options):
            continue
        is_count = len(cells) == 1 and is_whole(cells[0]) and int(as_text(cells[0])) > 1
        # Numbers may be speeds, and as many names as jobs may be each job's machine.
        are_names = all(as_text(cell)[:1].isalpha() for cell in cells) and 1 < len(set(cells)) == len(cells)
        if is_count or (are_names and len(cells) != len(table.rows)):
            return title, cells
    return None


def check_settings(table: Table, options: ReadOptions, columns: Columns) -> None:
    """Do the same for what stands beside the jobs."""
    split = columns.by is not None and constraint_of(table.header[columns.by]) is not Role.LIST
    stated = stated_machines(table, options)
    for title, cells in table.settings.items():
        role = constraint_of(title)
        if not role or role in (Role.LIST, Role.UNIT) or _is_ignored(title, options):
            continue
        # One number under a name such as "p1" or "m2" is a parameter, not a time for each job.
        if (role is Role.STAGE and len(cells) == 1) or (split and role.value.queues):
            continue
        if stated == (title, cells) or (role is Role.MACHINE_COUNT and options.machines is not None):
            continue
        if role is Role.WEIGHT and is_asked_for(role, options):
            continue
        if _first_that_matters(role, title, cells, options) is not None:
            what = f"{quote(title)} is {as_text(cells[0])}: that" if len(cells) == 1 else quote(title)
            if role.value.refusal:
                hint = "; give each job its own, in a column" if role.value.read else ""
                table.problems.add(table.error(f"{what} gives {_objection(role, hint, quote(title))}"))
            else:
                table.warn(f"{what} gives {role.value.warning}")


def check_groups(table: Table, jobs: list[Row], by: int) -> None:
    """Refuse a cell of --by that lists several machines. "Smith, Ann" is one person."""
    texts = texts_of(jobs, by)
    choices = choices_in(texts)
    are_machines = constraint_of(table.header[by]) in (Role.MACHINE, Role.MACHINE_COUNT)
    alone = {plain_spelling(choice[0]) for choice in choices.values() if len(choice) == 1}
    for text, choice in choices.items():
        listed = (
            not may_be_one_name(text, choices) if are_machines else alone & set(map(plain_spelling, choice))
        )
        if len(choice) > 1 and listed:
            advice = f"in its place give --machine-column {as_argument(table, by)}"
            table.complain(
                f"lists several machines, and --by needs one; {advice}", jobs[texts.index(text)], by
            )
            return


def check_operations(table: Table, jobs: list[Row], names: list[str], machines: int) -> None:
    """Refuse a job that has rows for different machines. They are its steps, or else a choice."""
    firsts: dict[str, Row] = {}
    for name, job in zip(names, jobs, strict=True) if len(set(names)) < len(names) else ():
        first = firsts.setdefault(name, job)
        if plain_spelling(first.at(machines)) != plain_spelling(job.at(machines)):
            raise table.error(
                f"the job {quote(name)} is on another machine in {table.row_word} {first.number}, but Horda "
                "schedules jobs of one operation; list a choice of machines in one cell, and give separate "
                "jobs different names",
                job,
                machines,
            )


def _is_ignored(title: str, options: ReadOptions) -> bool:
    return squash(title) in {squash(str(each)) for each in options.ignore_columns}


def _objection(role: Role, advice: str, column: str) -> str:
    return (
        f"{role.value.holds}, but {role.value.refusal}, so the schedule would be wrong{advice}; "
        f"to solve without it, give --ignore-column {column}"
    )


def _check_sharing(table: Table, groups: Groups, column: int) -> None:
    choices = [choices_in(texts_of(jobs, column)).values() for jobs in groups] if len(groups) > 1 else []
    machines = [{plain_spelling(name) for choice in each for name in choice} for each in choices]
    if sum(map(len, machines)) > len(set().union(*machines)):
        table.warn(
            f"groups share a machine in {table.label(column)}, but each is solved as if it had its own"
        )


def _first_job(role: Role, table: Table, groups: Groups, column: int, options: ReadOptions) -> Row | None:
    """Return the first job whose cell would change the plan of its group."""
    for jobs in groups:
        if (
            at := _first_that_matters(role, table.header[column], cells_of(jobs, column), options)
        ) is not None:
            return jobs[at]
    return None


def _first_that_matters(role: Role, title: str, cells: list[Cell], options: ReadOptions) -> int | None:
    distinct = [cell for cell in dict.fromkeys(cells) if not is_nothing(cell)]
    hinted = role.value.timed and read_heading(title).role is None
    if role.value.matters is None or (hinted and not any(map(_is_time, distinct))):
        return None
    matters = role.value.matters(Unused(title, distinct, options.start_time))
    return cells.index(distinct[matters.index(True)]) if any(matters) else None


def _is_time(cell: Cell) -> bool:
    return (holds_value(cell) or looks_like_date(cell)) and not as_text(cell).endswith("%")
