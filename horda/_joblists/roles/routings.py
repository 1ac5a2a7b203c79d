"""Rows that depend on one another: steps or links under headers that do not say so, which are asked about."""

import re
from collections import Counter

from horda._joblists.findings import Answer, QuestionError
from horda._joblists.roles import evidence, words
from horda._joblists.roles.headings import is_clear, likely_role
from horda._joblists.roles.jobs import Jobs
from horda._joblists.roles.judges import describes
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Column, plain_spelling, quote
from horda._joblists.values.numbers import is_number

_SEPARATE = Answer("If the rows may run in any order, even at once", separate_rows=True)
_NUMBERED = re.compile(r"(.+?)[-_/. ]+(\d{1,4})")


def links_in(column: Column, jobs: Jobs) -> QuestionError | None:
    """Return a question if the cells of a column name other rows."""
    if Role.NAME not in jobs.used or (describes(column.title) and all(map(is_number, column.values))):
        return None
    job = evidence.first_link(column, jobs.used[Role.NAME], jobs.plain_names, jobs.finished)
    if job is None:
        return None
    answer = Answer("If that must be finished first", after_column=column.argument)
    doubt = f"{quote(column.cells[job])} may name a predecessor"
    return column.question(doubt, answer, column.without(), job=job)


def numbered_within(column: Column, jobs: Jobs, free: list[Column]) -> Column | None:
    """Return any repeated key within which a column numbers or names the rows."""
    is_known = likely_role(column.title) is Role.STEP
    may_number = is_known or words.LINES.are_in(column.title) or is_unknown(column)
    is_numbered = may_number and evidence.could_number_steps(column)
    names = jobs.used.get(Role.NAME)
    for key in (other for other in [names, *free] if other and other is not column):
        names_jobs = key is names or is_order(key)
        for texts in _readings_as_key(key, names_jobs) if is_known or is_numbered else ():
            differs = any(len(set(run)) > 1 for run in evidence.runs_within(texts, column))
            if differs and (
                (is_known and names_jobs) or (is_numbered and evidence.like_steps(column, texts))
            ):
                return key
    return None


def _readings_as_key(column: Column, names_jobs: bool) -> list[list[str]]:
    if names_jobs:
        return [column.texts, stems_of(column.texts)]
    return [column.texts] if is_unknown(column) else []


def steps_question(column: Column, key: Column, jobs: Jobs) -> QuestionError | None:
    if jobs.options.separate_rows or words.LINES.are_in(column.title):
        return None
    order = "its numbers" if evidence.could_number_steps(column) else "the file"
    answer = Answer(
        f"If they run in the order of {order}", step_column=column.argument, name_column=key.argument
    )
    doubt = f"it seems to give the steps within {key.label}"
    if _due_dates_differ(key, jobs):
        return column.question(f"{doubt}, though their due dates differ", _SEPARATE)
    return column.question(doubt, answer, _SEPARATE)


def judge_namesakes(jobs: Jobs) -> None:
    """Ask about rows of one name that could run at once, or that are alike in every cell."""
    names = jobs.used.get(Role.NAME)
    if names is None or jobs.options.separate_rows:
        return
    # The instances of one file number their jobs alike.
    is_set = jobs.by is not None and likely_role(jobs.by.title) is Role.LIST
    lists = jobs.by.texts if jobs.by is not None and is_set else [""] * len(jobs)
    in_tens = all(name.endswith("0") for name in names.texts)
    keys = list(map(str.__add__, lists, stems_of(names.texts) if in_tens else names.texts))
    if len(set(keys)) == len(keys):
        return
    rows = Counter(zip(*(column.texts for column in jobs.columns), strict=True))
    twice = next(
        (job for job, row in enumerate(zip(*(c.texts for c in jobs.columns), strict=True)) if rows[row] > 1),
        None,
    )
    if (job := jobs.first_shared(keys)) is not None:
        doubt = f"{quote(names.cells[job])} may be a step of a job with several rows"
        answers = [
            Answer("If they are steps, in the order listed", rows_as="steps", name_column=names.argument),
            Answer("If they are machines to choose from", rows_as="choices", name_column=names.argument),
        ]
        if _due_dates_differ(names, jobs):
            doubt, answers = f"{doubt}, though their due dates differ", []
        is_repeated = names.texts.count(names.texts[job]) > 1
        names.ask(doubt, *(answers if is_repeated else ()), _SEPARATE, job=job)
    elif twice is not None:
        doubt = f"{quote(names.cells[twice])} has two rows that are alike; delete one if it is a copy"
        names.ask(doubt, Answer("If they are two jobs", separate_rows=True), job=twice)
    elif not in_tens:
        name, count = Counter(names.texts).most_common(1)[0]
        jobs.table.note(f"{count} rows are named {quote(name)}, and each is a job of its own")


def _due_dates_differ(key: Column, jobs: Jobs) -> bool:
    return any(len(set(run) - {None}) > 1 for run in evidence.runs_within(key.texts, jobs.due))


def is_order(column: Column) -> bool:
    """Whether its header says clearly that it names or numbers jobs."""
    return likely_role(column.title) is Role.NAME and is_clear(column.title)


def is_unknown(column: Column) -> bool:
    return likely_role(column.title) is None and not describes(column.title)


def stems_of(names: list[str]) -> list[str]:
    """Return W1 for W1-10 and W1-20. A prefix without a digit that all names share is no order."""
    stems = [found[1] if (found := _NUMBERED.fullmatch(name)) else name for name in names]
    is_prefix = len(set(map(plain_spelling, stems))) == 1 and not re.search(r"\d", stems[0])
    return names if is_prefix else stems
