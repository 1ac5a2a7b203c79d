"""Figures that say how much of a job is left: a percentage, a time, or the pieces that are done."""

import re
from itertools import takewhile

from horda._joblists.findings import Answer
from horda._joblists.roles.evidence import is_time, size
from horda._joblists.roles.headings import likely_role, read_heading
from horda._joblists.roles.rows import JobRows
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Cell, Column, as_text, is_nothing
from horda._joblists.values.amounts import decimal_mark_of
from horda._joblists.values.numbers import is_number
from horda._joblists.values.weights import read_shares
from horda._model.units import DAYS, WEEKS

PARTLY_DONE = "some of the work is done; add a column Remaining with the time that each job still needs"


def role_by_values(column: Column) -> Role | None:
    """A header such as "Done" or "Progress" leaves open whether it has marks, words or percentages."""
    role = likely_role(column.title)
    if role not in (Role.FINISHED, Role.PROGRESS):
        return role
    if read_heading(column.title).vague and not _has_percent_sign(column):
        return Role.DUE  # As "Completion" is, when it holds times.
    if not (percentages := _percentages(column)):
        return Role.FINISHED if role is Role.FINISHED else Role.STATUS
    largest = 100 if role is Role.PROGRESS else 1
    return Role.PROGRESS if _has_percent_sign(column) or max(percentages) <= largest else Role.SPENT


def use_percentages(column: Column, rows: JobRows) -> None:
    shares = read_shares(column, rows.options.decimal_mark or decimal_mark_of([column])).tolist()
    rows.finish(column, [cell for cell, share in zip(column.cells, shares, strict=True) if share == 1])
    rows.uses[column], rows.shares_done = Role.PROGRESS, [share % 1 for share in shares]


def judge_time_left(column: Column, work: Column, rows: JobRows) -> None:
    """The header may also mean the pieces that are left, or the days until the due date."""
    left, whole = read_heading(column.title), read_heading(work.title)
    is_given = rows.options.remaining_column is not None
    is_countdown = left.unit in (DAYS, WEEKS) and whole.unit not in (left.unit, None)
    if not is_given and (not column.values or is_countdown or min(map(size, column.values)) < 0):
        return
    rows.uses[column] = Role.REMAINING
    own, theirs = (heading.unit and heading.unit.seconds for heading in (left, whole))
    ratio = float(own / theirs) if own and theirs else 1
    shares = [size(column.cells[job]) * ratio / (size(work.cells[job]) or 1) for job in rows.planned]
    is_longer = whole.role is not Role.PER_PIECE and max(shares, default=0) > 1.001
    may_count = left.vague and not left.unit and Role.QUANTITY in map(likely_role, rows.table.header)
    # Some systems give 0 to a job that has not begun, where others give a blank or its whole time.
    zeros = _zeros(column)
    may_be_unbegun = rows.having(column, zeros) and 1 not in shares and not any(map(is_nothing, column.cells))
    if is_given or not (is_longer or may_count or may_be_unbegun or column.is_hidden):
        rows.finish(column, zeros)
    else:
        answer = Answer("If it is, and 0 means finished", remaining_column=column.argument)
        column.ask("it may or may not be the time that the jobs still need", answer, column.without())


def leave_out_without_pieces(column: Column, rows: JobRows) -> None:
    """A job with no pieces left is finished, unless that holds for all, as in a column that nobody fills."""
    if len(_zeros(column)) < len(column.values):
        rows.finish(column, _zeros(column))


def judge_work_done(column: Column, role: Role | None, rows: JobRows) -> None:
    """Ask about other figures of progress, unless the time that is left is known."""
    if {Role.REMAINING, Role.PROGRESS} & set(rows.uses.values()):
        return
    answers = [column.without("To plan the times as they stand")]
    if 100 in _percentages(column):
        answers.insert(0, Answer("If it is the percentage that is done", progress_column=column.argument))
    if role is Role.SPENT and rows.having(column, list(filter(size, column.values))):
        column.ask(PARTLY_DONE, *answers)
    elif role is None and len(answers) > 1 and _has_percent_sign(column):
        column.ask("it may say how far each job has come", *answers)
    else:
        return
    rows.uses[column] = Role.SPENT


def _zeros(column: Column) -> list[Cell]:
    return [cell for cell in column.values if is_time(cell) and not size(cell)]


def _has_percent_sign(column: Column) -> bool:
    return bool(re.search(r"%|percent|pct", column.title.casefold()) or "%" in "".join(column.texts))


def _percentages(column: Column) -> list[float]:
    """Return the different numbers, with or without a percent sign, or none if there is anything else."""
    numbers = (as_text(cell).removesuffix("%").strip() for cell in column.values)
    found = list(takewhile(is_number, numbers))
    return list(map(size, found)) if len(found) == len(column.values) else []
