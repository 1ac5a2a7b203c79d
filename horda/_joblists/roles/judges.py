"""What becomes of one column, by the role of its header. A judge gives one of three verdicts."""

import re
from collections.abc import Callable

from horda._joblists.findings import Answer, QuestionError
from horda._joblists.listing import items_as_text
from horda._joblists.roles import evidence, words
from horda._joblists.roles.evidence import is_time, size
from horda._joblists.roles.headings import is_clear, likely_role, read_heading
from horda._joblists.roles.jobs import Jobs, Verdict
from horda._joblists.roles.priorities import judge_weights, like_priorities, priorities_question
from horda._joblists.roles.progress import PARTLY_DONE
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Column, as_text, quote
from horda._joblists.values.amounts import unit_of_cells
from horda._joblists.values.dates import looks_like_date
from horda._joblists.values.numbers import is_number, is_whole
from horda._model.units import find_unit

_MOST_DECIMAL_NAMES = 12
_METRES = re.compile(r"(?<![^\W\d_])m\W*$", re.IGNORECASE)


def judge(column: Column, jobs: Jobs) -> Verdict:
    role = likely_role(column.title)
    if not column.values:
        return None
    if role and role.value.constrains and role not in _JUDGES:
        return _out_of_scope(column, role.holds)
    verdict = _JUDGES.get(role, _unknown)(column, jobs)
    if isinstance(verdict, Role) and column.is_hidden and verdict is not Role.UNIT:
        return column.question(
            f"it is hidden, and may hold the {verdict.holds}", *_yes_or_no(column, verdict)
        )
    return verdict


def describes(title: str) -> bool:
    """Whether a header says that its column only describes the jobs."""
    if any(known.are_in(title) for known in (words.AMOUNTS, words.FREE_TEXT, words.NO_STATIONS)):
        return True
    return not words.STATIONS.are_in(title) and (words.DESCRIPTIVE.are_in(title) or words.SIZES.are_in(title))


def has_unit_of_time(column: Column) -> bool:
    """Whether its header or its cells give one. An m may be metres."""
    if read_heading(column.title).unit:
        return not _METRES.search(column.title)
    return unit_of_cells(column) is not None and not all(
        _METRES.search(as_text(cell)) for cell in column.values
    )


def _yes_or_no(column: Column, role: Role) -> list[Answer]:
    return [Answer(f"To use it as the {role.holds}", **{role.option: column.argument}), column.without()]


def _out_of_scope(column: Column, what: str, job: int | None = None) -> QuestionError:
    return column.question(f"it holds {what}, which Horda cannot plan with", column.without(), job=job)


def _first_length(column: Column) -> int | None:
    """Return the first job with a time above 0, unless the header speaks of money or pieces."""
    if words.AMOUNTS.are_in(column.title) and not has_unit_of_time(column):
        return None
    return next(
        (column.cells.index(cell) for cell in column.values if size(cell) or looks_like_date(cell)), None
    )


def _listed(column: Column, jobs: Jobs) -> Verdict:
    return None


def _quantities(column: Column, jobs: Jobs) -> Verdict:
    """The quantity that is left comes before the one that was ordered."""
    roles = {likely_role(other.title): other for other in jobs.columns if other.values}
    if read_heading(jobs.times[0].title).role is Role.PER_PIECE:
        is_best = likely_role(column.title) is Role.QUANTITY_LEFT or Role.QUANTITY_LEFT not in roles
        return Role.QUANTITY if is_best and Role.QUANTITY not in jobs.used else None
    ordered = roles.get(Role.QUANTITY, column)
    is_known = Role.REMAINING in jobs.used or jobs.shares_done is not None
    if likely_role(column.title) is Role.QUANTITY_LEFT and column.cells != ordered.cells and not is_known:
        return column.question(PARTLY_DONE, column.without("To plan the times as they stand"))
    return None


def _release_dates(column: Column, jobs: Jobs) -> Verdict:
    is_amount = words.AMOUNTS.are_in(column.title) and not any(map(looks_like_date, column.values))
    if not any(map(is_time, column.values)) or is_amount or "%" in column.title:
        return None
    if (job := evidence.first_held_back(column, jobs.due, jobs.start)) is None:
        return None
    if is_clear(column.title):
        return Role.RELEASE
    return column.question("it may hold release dates", *_yes_or_no(column, Role.RELEASE), job=job)


def _machines(column: Column, jobs: Jobs) -> Verdict:
    amounts = [text for text in set(column.texts) if evidence.is_amount(text)]
    # Numbers such as 1.1 and 1.10 name machines, unless hardly any repeats or they are quarters of hours.
    are_quarters = bool(amounts) and not any(size(text) % 0.25 for text in amounts)
    are_many = len(amounts) > max(_MOST_DECIMAL_NAMES, 3 * len(jobs) / 4)
    are_times = are_quarters or are_many or read_heading(column.title).unit
    if all(map(is_number, amounts)) and not are_times:
        return Role.MACHINE
    return column.question("it may hold machines or times", *_yes_or_no(column, Role.MACHINE))


def _machine_count(column: Column, jobs: Jobs) -> Verdict:
    if not all(map(is_whole, column.values)):
        return _machines(column, jobs)
    count = max(int(as_text(cell)) for cell in column.values)
    if count < 2 or jobs.options.machines is not None:
        return None
    as_count = Answer("If the shop has that many", machines=count)
    return column.question("it may hold a number of machines", as_count, *_yes_or_no(column, Role.MACHINE))


def _stages(column: Column, jobs: Jobs) -> Verdict:
    job = _first_length(column)
    doubt = "it may hold the times of a step (--step-columns), or of a choice of machine (--time-columns)"
    return None if job is None else column.question(doubt, column.without(), job=job)


def _predecessors(column: Column, jobs: Jobs) -> Verdict:
    for cell in column.values:
        is_none = as_text(cell) in words.NO and as_text(cell) not in jobs.plain_names and not jobs.has_steps
        if is_none or evidence.named_in(cell, jobs.finished - jobs.plain_names):
            continue
        if is_clear(column.title):
            return Role.AFTER
        job = column.cells.index(cell)
        return column.question("it may hold predecessors", *_yes_or_no(column, Role.AFTER), job=job)
    return None


def _successors(column: Column, jobs: Jobs) -> Verdict:
    if Role.AFTER in map(likely_role, jobs.table.header) or Role.AFTER in jobs.used:
        return None
    return column.question("it holds successors; list each job's predecessors instead", column.without())


def _setups(column: Column, jobs: Jobs) -> Verdict:
    if not any(map(is_time, column.values)):
        return _setup_types(column, jobs)
    if (job := _first_length(column)) is None and not jobs.options.setups:
        return None
    if is_clear(column.title):
        return Role.SETUP
    return column.question("it may hold setup times", *_yes_or_no(column, Role.SETUP), job=job)


def _setup_types(column: Column, jobs: Jobs) -> Verdict:
    if Role.TYPE in jobs.used or not jobs.varies(column):
        return None
    has_times = Role.SETUP in map(likely_role, jobs.table.header)
    if jobs.options.changeovers is not None or (has_times and likely_role(column.title) is Role.TYPE):
        answer = Answer("If jobs of one type share a setup", type_column=column.argument)
    else:
        meaning = "If a change of it takes time, with a time or a table of your own"
        answer = Answer(meaning, type_column=column.argument, changeovers="30 min")
    return column.question("it may say which jobs need a setup between them", answer, column.without())


def _tools(column: Column, jobs: Jobs) -> Verdict:
    """Whoever does not count their tools may have enough of them."""
    if jobs.plant.tool_copies:
        return Role.TOOL
    if (job := jobs.first_shared(column.texts)) is None:
        return None
    one = Answer("If there is one of each; --tool-copies counts any more", tool_column=column.argument)
    doubt = "it holds tools that several machines share"
    return column.question(doubt, one, column.without("If there are enough"), job=job)


def _waits(column: Column, jobs: Jobs) -> Verdict:
    if is_clear(column.title) and _first_length(column) is not None:
        return Role.WAIT
    return _other_times(column, jobs)


def _other_times(column: Column, jobs: Jobs) -> Verdict:
    if (job := _first_length(column)) is None:
        return None
    answers = [
        Answer("If the machine needs that time before each job", setup_column=column.argument),
        Answer("If it is the time that each job still needs", remaining_column=column.argument),
    ]
    if jobs.has_steps or Role.AFTER in map(likely_role, jobs.table.header):
        answers.insert(
            0, Answer("If the next step waits so long after this one", wait_column=column.argument)
        )
    return column.question("it holds times that could change the plan", *answers, column.without(), job=job)


def _people(column: Column, jobs: Jobs) -> Verdict:
    if not jobs.varies(column) and Role.MACHINE not in jobs.used:
        return None
    if Role.MACHINE in jobs.used or jobs.by is not None:
        job = jobs.first_shared(column.texts)
        return (
            None if job is None else _out_of_scope(column, "people or crews that several machines share", job)
        )
    return column.question(
        "it holds several people or crews",
        Answer("If each works through their own jobs", by=column.argument),
        Answer("To plan them as the machines of one shop", machine_column=column.argument),
        column.without("If that makes no difference to the plan"),
    )


def _units(column: Column, jobs: Jobs) -> Verdict:
    units = {find_unit(as_text(cell)) for cell in column.values if as_text(cell).casefold() != "m"}
    if not units or None in units or has_unit_of_time(jobs.times[0]):
        return None
    due_is_plain = not (has_unit_of_time(jobs.due) or any(map(looks_like_date, jobs.due.values)))
    if len(units) > 1 and due_is_plain:
        doubt = 'it gives each job a unit, which may hold for its due date too; write cells such as "90 min"'
        return column.question(doubt, column.without())
    return Role.UNIT


def _lists(column: Column, jobs: Jobs) -> Verdict:
    if not jobs.varies(column):
        return None
    apart = Answer("To solve each on its own", by=column.argument)
    return column.question("it holds several job lists", apart, column.without("To solve them as one"))


def _unknown(column: Column, jobs: Jobs) -> Verdict:
    """Judge by the values. A header that describes the jobs rules out all but dates and urgent orders."""
    title, options = column.title, jobs.options
    if not words.LATE_DATES.are_in(title) and evidence.like_release_dates(column, jobs.due, jobs.start):
        doubt = "its dates lie between the start and the due dates, as release dates do"
        return column.question(doubt, *_yes_or_no(column, Role.RELEASE))
    may_rank = not options.wants_weights and not words.FREE_TEXT.are_in(title)
    if may_rank and like_priorities(column, describes=describes(title)) and jobs.varies(column):
        return priorities_question(column)
    if describes(title) or (jobs.has_steps and likely_role(title) is Role.STEP):
        return None
    if has_unit_of_time(column) and not words.LATE_DATES.are_in(title):
        return _other_times(column, jobs)
    has_machines = Role.MACHINE in jobs.used or jobs.by is not None or len(jobs.times) > 1
    if not has_machines and evidence.like_machines(column):
        answers = _yes_or_no(column, Role.MACHINE)
        if options.machines is not None:
            answers[0].options["machines"] = items_as_text(evidence.machine_names(column))
        return column.question("its few labels may be machines", *answers)
    if not words.LATE_DATES.are_in(title) and evidence.like_release_times(column, jobs.due):
        doubt = f"numbers such as {quote(column.values[0])} may be release dates"
        return column.question(doubt, *_yes_or_no(column, Role.RELEASE))
    return None


_JUDGES: dict[Role | None, Callable[[Column, Jobs], Verdict]] = {
    **dict.fromkeys([Role.PROCESSING, Role.PER_PIECE, Role.DUE], _listed),
    **dict.fromkeys([Role.STATUS, Role.FINISHED, Role.STARTED, Role.HELD], _listed),
    **dict.fromkeys([Role.REMAINING, Role.PROGRESS, Role.SPENT], _listed),
    Role.WEIGHT: judge_weights,
    Role.QUANTITY: _quantities,
    Role.QUANTITY_LEFT: _quantities,
    Role.RELEASE: _release_dates,
    Role.MACHINE: _machines,
    Role.MACHINE_COUNT: _machine_count,
    Role.STAGE: _stages,
    Role.AFTER: _predecessors,
    Role.SUCCESSOR: _successors,
    Role.TYPE: _setup_types,
    Role.SETUP: _setups,
    Role.TOOL: _tools,
    Role.CALENDAR: _other_times,
    Role.WAIT: _waits,
    Role.PEOPLE: _people,
    Role.UNIT: _units,
    Role.LIST: _lists,
}
