"""Gives each step a row, if the file has a row for each job: with routings, step columns or nested steps."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from horda._base.errors import UsageError
from horda._joblists.layout.guess import trying
from horda._joblists.layout.rows import job_rows
from horda._joblists.layout.uncalculated import settle_formulas
from horda._joblists.limits import check_jobs
from horda._joblists.options import ReadOptions
from horda._joblists.plant.tables import headed
from horda._joblists.roles.handouts import choose_names
from horda._joblists.roles.headings import TIMES_OF_WORK, likely_role, read_heading, titled, without_asides
from horda._joblists.roles.judges import describes
from horda._joblists.roles.named import Named, find_column, half_of_a_list, matching_columns
from horda._joblists.roles.vocabulary import Role
from horda._joblists.steps.keys import key_columns
from horda._joblists.table import (
    Cell,
    Column,
    Grid,
    Hidden,
    Row,
    Table,
    as_text,
    is_nothing,
    plain_spelling,
    quote,
)
from horda._joblists.values.durations import rough_sizes


@dataclass
class JoinedTable(Table):
    """Each row has the cells of a job, then those of a step, and last the number of that step's own row."""

    sources: list[tuple[Table, int]] = field(default_factory=list)
    """By column: the table that it comes from, and its place there."""

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        if column is None or column in self.of_jobs:
            return super().place(row, column)
        table, at = self.sources[column]
        return table.place(row and Row(int(as_text(row.cells[-1])), []), at)

    def column(self, at: int, rows: list[Row]) -> Column:
        """It has the decimal mark of its own file."""
        found, table = super().column(at, rows), self.sources[at][0]
        return replace(found, table=replace(self, decimal_point=table.decimal_point))


def with_a_row_for_each_step(table: Table, options: ReadOptions, routings: Grid | None) -> Table:
    """Return the table itself, unless its steps are in columns, in `routings` or nested in its jobs."""
    if table.steps is not None and routings is None:
        return _with_nested_steps(table, table.steps, options)
    if routings is None and options.step_columns is None:
        return table
    with trying(table.guess):
        named = half_of_a_list(table, options, [Role.DUE])
    table.rows = _own_rows(table, named, options)
    if routings is None:
        return _with_step_columns(table, named.machines, options)
    return _with_routings(table, _routings_table(routings, table, options), options)


def _own_rows(table: Table, named: Named, options: ReadOptions) -> list[Row]:
    if table.uncalculated:
        settle_formulas(table, named)
    return job_rows(table, named, options)


def _routings_table(grid: Grid, orders: Table, options: ReadOptions) -> Table:
    wanted = [options.processing_column, *options.time_titles]

    def is_time(title: str) -> bool:
        is_wanted = any(titled([title], each) for each in wanted if each is not None)
        return is_wanted or read_heading(title).role in TIMES_OF_WORK

    table = headed(grid, is_time, options, orders.findings) or headed(grid, bool, options, orders.findings)
    if table is None:
        raise UsageError(f"{grid.source}: it has no routings")
    table.rows = _own_rows(table, half_of_a_list(table, options, TIMES_OF_WORK), options)
    return table


def _with_nested_steps(jobs: Table, steps: Table, options: ReadOptions) -> Table:
    own: dict[int, list[Row]] = defaultdict(list)
    for step in steps.rows:
        own[step.number].append(step)
    joined = _joined(jobs, steps, [own[job.number] for job in jobs.rows], range(len(steps.header)), options)
    joined.known[Role.STEP] = len(joined.of_jobs) + steps.known[Role.STEP]
    for job in (job for job in jobs.rows if not own[job.number]):
        joined.unusable[job.number] = jobs.error("it has no steps", job)
    return joined


def _with_step_columns(jobs: Table, columns: list[int], options: ReadOptions) -> Table:
    """In each row only its own step's time is left, as if the step had a choice of one machine."""
    names = [without_asides(jobs.header[at]) or f"M{at + 1}" for at in columns]
    steps, own = Table(jobs.source, ["Step"], []), []
    for job in jobs.rows:
        visited = [step for step, at in enumerate(columns) if _takes_time(job.at(at))]
        own.append([Row(step, [names[step]]) for step in visited or [0]])
    joined = _joined(jobs, steps, own, [0], options)
    for row in joined.rows:
        for step, at in enumerate(columns):
            row.cells[at] = row.cells[at] if step == row.cells[-1] else None
    joined.known[Role.STEP] = len(joined.of_jobs)
    return joined


def _takes_time(cell: Cell) -> bool:
    """What is no time at all counts, so that it is refused in its place."""
    return any(rough_sizes(cell).values()) or not (rough_sizes(cell) or is_nothing(cell))


def _with_routings(orders: Table, steps: Table, options: ReadOptions) -> Table:
    keys = key_columns(orders, steps, options)
    routes: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for step, key in zip(steps.rows, _keys(steps, list(keys.values())), strict=True):
        routes[key].append(step)
    for at in keys.values():
        steps.column(at, steps.rows).refuse_blanks()
    wanted = _keys(orders, list(keys))
    own = [routes.get(key, []) for key in wanted]
    check_jobs(orders.place(), sum(map(len, own)))
    kept = [at for at in range(len(steps.header)) if at not in keys.values()]
    kept = [at for at in kept if not _repeats_the_orders(orders, steps, at, own)]
    joined = _joined(orders, steps, own, kept, options, list(keys))
    joined.shares_routings = joined.known[Role.NAME] not in keys
    first, seen = min(keys), set()
    for order, key, route in zip(orders.rows, wanted, own, strict=True):
        label = " ".join(quote(order.at(at)) for at in keys)
        if not route:
            joined.unusable[order.number] = orders.error(
                f"{label} has no routing in {steps.source}", order, first
            )
        elif key in seen and not joined.shares_routings:
            fault = f"{label} is here twice, so its steps in {steps.source} would match both rows"
            orders.findings.add(orders.error(fault, order, first))
        seen.add(key)
    labels = " and ".join(orders.label(at) for at in keys)
    orders.note(f"the steps come from {steps.source}, by {labels}")
    return joined


def _keys(table: Table, columns: list[int]) -> list[tuple[str, ...]]:
    texts = [table.column(at, table.rows).texts for at in columns]
    plain = {text: plain_spelling(text) for each in texts for text in set(each)}
    return list(zip(*(map(plain.__getitem__, each) for each in texts), strict=True))


def _repeats_the_orders(orders: Table, steps: Table, column: int, own: list[list[Row]]) -> bool:
    """Whether the orders have a column with the same header and the same cells."""
    pairs = list(zip(orders.rows, own, strict=True))
    return any(
        all(as_text(step.at(column)) in ("", as_text(job.at(at))) for job, route in pairs for step in route)
        for at in titled(orders.header, steps.header[column])
    )


def _joined(
    jobs: Table,
    steps: Table,
    own: list[list[Row]],
    kept: Sequence[int],
    options: ReadOptions,
    keys: Sequence[int] = (),
) -> JoinedTable:
    """``own`` has each job's steps. A job without any gets one of blanks."""
    name, names = _job_names(jobs, options, keys)
    header = [*jobs.header, "Job"] if name == len(jobs.header) else list(jobs.header)
    width, rows = len(header), []
    for job, label, route in zip(jobs.rows, names, own, strict=True):
        cells = [label if at == name else job.at(at) for at in range(width)]
        rows += [
            Row(job.number, [*cells, *map(step.at, kept), step.number]) for step in route or [Row(0, [])]
        ]
    hidden = {width + place for place, at in enumerate(kept, 1) if at + 1 in steps.hidden.columns}
    return JoinedTable(
        jobs.source,
        header + [_title_of_step(steps.header[at], header) for at in kept],
        rows,
        row_word=jobs.row_word,
        column_word=jobs.column_word,
        list_number=jobs.list_number,
        stated=jobs.stated,
        beside=jobs.beside,
        hidden=Hidden(jobs.hidden.rows, jobs.hidden.columns | hidden),
        only_jobs=True,
        findings=jobs.findings,
        of_jobs=range(width),
        known={Role.NAME: name},
        keys=keys,
        sources=[*((jobs, at) for at in range(width)), *((steps, at) for at in kept)],
    )


def _title_of_step(title: str, header: list[str]) -> str:
    """A step's description is told from that of its job."""
    is_label = likely_role(title) is Role.NAME or (likely_role(title) is None and describes(title))
    return f"Step {title}" if is_label and titled(header, title) else title


def _job_names(jobs: Table, options: ReadOptions, keys: Sequence[int]) -> tuple[int, list[Cell]]:
    """Return the place of the names, which is past the header if there are none, and a name for each job.

    The lines of one order go by their products too.
    """
    if options.name_column is not None:
        at = find_column(jobs, "--name-column", options.name_column)
    else:
        ignored = {at for title in options.ignore_columns for at in matching_columns(jobs, title)}
        columns = [jobs.column(at, jobs.rows) for at in range(len(jobs.header)) if at not in ignored]
        if (chosen := choose_names(columns)) is None:
            return len(jobs.header), list(range(1, len(jobs.rows) + 1))
        at = (chosen.number or 1) - 1
    column = jobs.column(at, jobs.rows)
    names, uses = list(column.cells), Counter(map(plain_spelling, column.cells))
    seen = set()
    for job, row in enumerate(jobs.rows if at not in keys and len(uses) < len(names) else ()):
        if uses[plain_spelling(names[job])] > 1 and names[job] is not None:
            names[job] = " ".join(as_text(row.at(each)) for each in (at, *keys))
        if (key := plain_spelling(names[job])) in seen and key:
            column.complain("names two jobs; give --name-column a column that tells them apart", job)
        seen.add(key)
    return at, names
