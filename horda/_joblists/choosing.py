"""Reading a column by its role: for use, or only to see whether it could be used."""

from dataclasses import replace
from typing import Any

from horda._joblists.clock import Chosen, Clock
from horda._joblists.layout.columns import asking_flag
from horda._joblists.layout.headings import read_heading
from horda._joblists.layout.roles import Role
from horda._joblists.options import ReadOptions
from horda._joblists.problems import Problems
from horda._joblists.shop.cells import Choice
from horda._joblists.table import Row, Table, cells_of, is_nothing, plain_spelling
from horda._joblists.weights import words_to_weigh


def read_column(role: Role, clock: Clock, jobs: list[Row], column: int) -> Any:
    """Return a value for each job. Whatever is wrong goes to the table's problems."""
    assert role.value.read is not None
    if role.value.optional:
        jobs = with_blanks(jobs, column)
    else:
        refuse_blanks(clock.table, jobs, column)
    with clock.table.problems.noted():
        return role.value.read(chosen(clock, jobs, column))
    return None


def chosen(clock: Clock, jobs: list[Row], column: int) -> Chosen:
    heading = read_heading(clock.table.header[column])
    return Chosen(clock.table, jobs, column, clock, heading.vague, heading.unit)


def on_trial(clock: Clock) -> Clock:
    """Return a clock and a table whose warnings and problems reach nobody."""
    trial = Clock(replace(clock.table, warnings=[], notes=[], problems=Problems()), clock.options)
    trial.unit, trial.due_unit, trial.dated = clock.unit, clock.due_unit, clock.dated
    return trial


def how_to_use(role: Role, clock: Clock, jobs: list[Row], column: int) -> str:
    """Go on from "it is not used": name the flag that makes a column count, or why it would be refused."""
    cells, flag = cells_of(jobs, column), asking_flag(role, clock.table, column)
    if role is Role.WEIGHT and None not in cells and (words := words_to_weigh(cells)):
        return f" unless you give {flag} {words}"
    if role is Role.SETUP and clock.options.changeovers is not None:
        return " beside --changeovers"
    trial = on_trial(clock)
    distinct = dict(zip(cells[::-1], jobs[::-1], strict=True)).values()
    values = read_column(role, trial, sorted(distinct, key=lambda job: job.number), column)
    if problem := trial.table.problems.first:
        return f" (nor could it be read: {str(problem).removeprefix(clock.table.source).lstrip(',: ')})"
    if role is Role.MACHINE and not _agree_with_flag(values, clock.options):
        return f" unless you give {flag} in the place of --machines"
    return f" unless you give {flag}"


def _agree_with_flag(choices: list[Choice], options: ReadOptions) -> bool:
    names = {plain_spelling(name) for choice in choices for name in choice}
    if options.machine_names:
        return names <= set(map(plain_spelling, options.machine_names))
    return options.machine_count in (None, len(names))


def with_blanks(jobs: list[Row], column: int) -> list[Row]:
    """Return the jobs with a blank for each cell such as "-" or "n/a"."""
    return [
        Row(job.number, [*job.cells[:column], None, *job.cells[column + 1 :]])
        if cell and is_nothing(cell)
        else job
        for job, cell in zip(jobs, cells_of(jobs, column), strict=True)
    ]


def refuse_blanks(table: Table, jobs: list[Row], column: int, advice: str = "") -> None:
    cells = cells_of(jobs, column)
    for job, cell in zip(jobs, cells, strict=True) if None in cells else ():
        if cell is None:
            table.problems.add(table.error(f"the cell is blank{advice}", job, column))
