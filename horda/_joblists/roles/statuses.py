"""Words, marks and dates that say whether a job is open, running, finished or on hold."""

import re
from datetime import datetime
from enum import Enum, auto

from horda._joblists.findings import Answer
from horda._joblists.listing import pairs_as_texts
from horda._joblists.roles import words
from horda._joblists.roles.evidence import is_time, rough_dates
from horda._joblists.roles.rows import MOST_LISTED, JobRows
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Cell, Column, as_text, quote, quote_some, squash

_MOST_STATES = 100


class State(Enum):
    OPEN = auto()
    RUNNING = auto()
    FINISHED = auto()
    HELD = auto()
    UNKNOWN = auto()


_BY_WORD = {
    State.OPEN: words.OPEN,
    State.RUNNING: words.RUNNING,
    State.FINISHED: words.FINISHED,
    State.HELD: words.HELD,
}
YES_AND_NO = {
    Role.STATUS: (State.UNKNOWN, State.UNKNOWN),
    Role.FINISHED: (State.FINISHED, State.OPEN),
    Role.STARTED: (State.RUNNING, State.OPEN),
    Role.HELD: (State.HELD, State.OPEN),
    Role.RELEASE: (State.OPEN, State.HELD),
}
"""The roles that give a status, with what a yes or a past date means under each, and what a no means."""


def cells_by_state(column: Column, role: Role, rows: JobRows) -> dict[State, list[Cell]]:
    yes, no = YES_AND_NO[role]
    start = rows.options.start_time or datetime.max
    # Under "Released", times are release dates.
    cells = [] if role is Role.RELEASE and any(map(is_time, column.values)) else column.values
    dates = rough_dates(column, [], start) if cells else {}
    found: dict[State, list[Cell]] = {state: [] for state in State}
    for cell in cells:
        text = as_text(cell)
        if cell in dates:
            state = yes if any(moment.date() <= start.date() for moment in dates[cell]) else no
        elif text in words.YES or text in words.NO:
            state = yes if text in words.YES else no
        elif role in (Role.HELD, Role.RELEASE) and _state_of(text) is not State.HELD:
            state = yes  # Any reason holds a job, and "Released by" has names.
        else:
            state = _state_of(text)
        found[state].append(cell)
    if len(found[State.OPEN]) < sum(map(len, found.values())):
        rows.uses[column] = Role.STATUS
    return found


def judge_unfinished(column: Column, cells: dict[State, list[Cell]], rows: JobRows) -> list[int]:
    """Return the jobs that are running, and ask about those on hold and about words that we do not know."""
    marks = set(rows.marks_in(column))
    running, held, unknown = (
        rows.having(column, marks.intersection(cells[state]))
        for state in (State.RUNNING, State.HELD, State.UNKNOWN)
    )
    if held:
        texts = _texts(column, held)
        column.ask(
            f"the jobs with {quote_some(texts, MOST_LISTED)} may be on hold",
            Answer("To leave them out", skip=pairs_as_texts({column.argument: texts})),
            Answer("To plan them as any others", keep=pairs_as_texts({column.argument: texts})),
            job=held[0],
        )
    # Whoever skips a word that we do not know has said which ones are finished.
    is_taught = any(_state_of(mark) is State.UNKNOWN for mark in rows.skipped.get(column, ()))
    if unknown and not is_taught and len(set(column.cells)) > 1:
        texts = _texts(column, unknown)
        answers = [Answer("If all are still to do", keep=pairs_as_texts({column.argument: texts}))]
        for text in texts[:MOST_LISTED]:
            answers.append(
                Answer(f"If {quote(text)} is finished", skip=pairs_as_texts({column.argument: text}))
            )
        column.ask(f"the jobs with {quote_some(texts, MOST_LISTED)} may or may not be still to do", *answers)
    return running


def judge_status_words(column: Column, rows: JobRows) -> None:
    """Under any other header, "Completed" may be said of the job, or of its proof or its invoice."""
    cells = rows.marks_in(column) if len(column.values) <= _MOST_STATES else []
    stated = [cell for cell in cells if _state_of(as_text(cell)) not in (State.OPEN, State.UNKNOWN)]
    if jobs := rows.having(column, stated):
        answer = Answer("If it is the status of the job itself", status_column=column.argument)
        column.ask(f"{quote(column.cells[jobs[0]])} may be a status", answer, column.without(), job=jobs[0])
        rows.uses[column] = Role.STATUS


def _texts(column: Column, jobs: list[int]) -> list[str]:
    return list(dict.fromkeys(column.texts[job] for job in jobs))


def _state_of(text: str) -> State:
    """Understand "Completed", "30 - completed" or "Order completed"."""
    word = re.sub(r"^\d*(job|order(?=.{3}))?", "", squash(text))
    return next((state for state, known in _BY_WORD.items() if word in known), State.UNKNOWN)
