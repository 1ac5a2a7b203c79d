"""Once the columns have their roles: what could be said of a whole job, of one step or of one piece."""

from horda._joblists.findings import Answer
from horda._joblists.roles.evidence import comparable, size
from horda._joblists.roles.headings import likely_role, read_heading
from horda._joblists.roles.jobs import Jobs, RowOperations
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Column, quote

_OF_ONE_STEP = (Role.REMAINING, Role.SETUP, Role.WAIT)
_ALIKE_IN_A_STEP = (Role.TOOL, Role.WAIT, Role.RELEASE)


def check_steps(jobs: Jobs, operations: RowOperations, progress: list[Column]) -> None:
    """``progress`` has the columns of percentages that are used."""
    table, options = jobs.table, jobs.options
    partial = progress if any(jobs.shares_done or ()) and options.progress_column is None else []
    for role, column in [*jobs.used.items(), *((Role.PROGRESS, column) for column in partial)]:
        is_unnamed = role in (*_OF_ONE_STEP, Role.PROGRESS) and getattr(options, role.option) is None
        if is_unnamed and (column.number or 1) - 1 in table.of_jobs and any(map(size, column.values)):
            each = Answer("If it holds for each of its steps", **{role.option: column.argument})
            column.ask("it is given for a whole job, which has several steps", each, column.without())
    if operations.steps and Role.MACHINE not in jobs.used and not options.describes_machines:
        for column in (each for each in jobs.columns if likely_role(each.title) is Role.MACHINE):
            if len(jobs) and not column.values and column.argument not in options.ignore_columns:
                column.ask("no step has a machine", column.without("If there is only one"), job=0)
    if table.shares_routings:
        _check_pieces(jobs)
    if Role.WEIGHT in jobs.used and operations.steps:
        _require_alike(
            jobs.used[Role.WEIGHT], _first_of_each_job(jobs), "another step, and a job has one weight"
        )
    for column in filter(None, [*map(jobs.used.get, _ALIKE_IN_A_STEP), *jobs.types]):
        _require_alike(column, operations.lead, "another choice of machine, and a step can have only one")


def _check_pieces(jobs: Jobs) -> None:
    """The times of a product are mostly for one piece, whatever their header says."""
    work = jobs.times[0]
    if Role.QUANTITY in jobs.used or read_heading(work.title).role is Role.PER_PIECE:
        return
    counts = [
        column
        for column in jobs.columns
        if likely_role(column.title) in (Role.QUANTITY, Role.QUANTITY_LEFT)
        and column.argument not in jobs.options.ignore_columns
        and set(map(comparable, column.values)) - {1}
    ]
    if counts:
        answers = [
            Answer(f"For one piece, times {each.label}", quantity_column=each.argument) for each in counts
        ]
        whole = Answer("For the whole order", ignore_columns=[each.argument for each in counts])
        work.ask("it may be for one piece or for the whole order", *answers, whole)


def _first_of_each_job(jobs: Jobs) -> list[int]:
    firsts: dict[tuple[str, str], int] = {}
    return [
        firsts.setdefault(key, row) for row, key in enumerate(zip(jobs.group_names, jobs.names, strict=True))
    ]


def _require_alike(column: Column, firsts: list[int], other: str) -> None:
    cells = column.cells
    for row, first in enumerate(firsts):
        if cells[row] != cells[first] and comparable(cells[row]) != comparable(cells[first]):
            column.complain(f"differs from {quote(cells[first])} on {other}", row)
