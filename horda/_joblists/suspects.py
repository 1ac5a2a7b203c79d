"""Warnings of unused columns whose headers say nothing, but whose values look like constraints."""

from contextlib import suppress

from horda._base.errors import UsageError
from horda._joblists.choosing import chosen, how_to_use, on_trial
from horda._joblists.clock import Clock
from horda._joblists.layout.columns import Columns, as_argument
from horda._joblists.layout.header import is_written_plan
from horda._joblists.layout.headings import constraint_of, read_heading, rules_out
from horda._joblists.layout.resemblance import Sample, finished_words
from horda._joblists.layout.roles import Role
from horda._joblists.listing import items_as_text
from horda._joblists.table import Row, Table, quote, texts_of
from horda._kernels.arrays import Times

_SAMPLE_SIZE = 2000
_RESULTS = {
    "position",
    "start",
    "finish",
    "tardiness",
    "cost",
    "calendar_due",
    "calendar_start",
    "calendar_finish",
}


def warn_of_suspects(clock: Clock, jobs: list[Row], due: Times, columns: Columns, unused: list[int]) -> None:
    """Give one warning for each kind of constraint, which names the flag."""
    table = clock.table
    if is_written_plan(table.header):
        unused = [at for at in unused if table.header[at] not in _RESULTS]
    over = [at for at in unused if _warned_of_finished(table, jobs, at)]
    unknown = [at for at in unused if at not in over and _says_nothing(table.header[at])]
    has_machines = Role.MACHINE in columns.asked or columns.by is not None or columns.machines
    for role in (
        role for role in Role if role.value.resembles and not (role is Role.MACHINE and has_machines)
    ):
        if found := [at for at in unknown if _resembles(role, clock, jobs, due, at)]:
            if role in columns.asked:
                advice = f" beside {table.label(columns.asked[role])}"
            else:
                advice = how_to_use(role, clock, jobs, found[0])
            others = "".join(f"; so may {table.label(at)}" for at in found[1:])
            doubt = f"{table.label(found[0])} may hold {role.value.holds}, which the plan does not heed"
            table.warn(doubt + advice + others)


def _warned_of_finished(table: Table, jobs: list[Row], column: int) -> bool:
    if words := finished_words(table.header[column], texts_of(jobs, column)):
        title = as_argument(table, column).strip('"')
        table.warn(
            f"{table.label(column)} has {', '.join(map(quote, words))}, but those rows are planned too; "
            f'to leave them out, give --skip "{title}={items_as_text(words)}"'
        )
    return bool(words)


def _says_nothing(title: str) -> bool:
    heading = read_heading(title)
    return (heading.role is None or heading.vague) and constraint_of(title) is None


def _resembles(role: Role, clock: Clock, jobs: list[Row], due: Times, column: int) -> bool:
    step = len(jobs) // _SAMPLE_SIZE + 1
    if role.value.resembles and not rules_out(clock.table.header[column], role):
        with suppress(UsageError):
            return role.value.resembles(Sample(chosen(on_trial(clock), jobs[::step], column), due[::step]))
    return False
