"""The one place where all that a file holds meets one of three ends: it is used, asked about, or listed.

Something is used if its meaning is clear, and listed as not used if it describes the jobs or cannot change
the plan. All else is a question. There is no fourth end, in which the jobs are planned with a warning.
"""

from collections import defaultdict
from collections.abc import Mapping

from horda._joblists.findings import Answer, QuestionError
from horda._joblists.layout.header import is_written_plan
from horda._joblists.plant.plant import Plant
from horda._joblists.roles import progress, routings, statuses, words
from horda._joblists.roles.handouts import choose_names, choose_shown
from horda._joblists.roles.headings import likely_role, read_heading, titled
from horda._joblists.roles.jobs import Jobs, Verdict
from horda._joblists.roles.judges import has_unit_of_time, judge
from horda._joblists.roles.named import Named, missing
from horda._joblists.roles.priorities import is_in_words, priorities_question
from horda._joblists.roles.rows import JobRows
from horda._joblists.roles.surroundings import judge_beside, judge_sheets, stated_machines
from horda._joblists.roles.vocabulary import Role
from horda._joblists.steps.checks import check_steps
from horda._joblists.steps.finding import find_steps
from horda._joblists.steps.linking import link
from horda._joblists.steps.routes import Routes
from horda._joblists.table import Column, Grid, plain_spelling, quote
from horda._joblists.values.numbers import is_number

_RESULTS = {"position", "start", "finish", "tardiness", "cost", "setup"}
_RESULTS |= {"calendar_due", "calendar_start", "calendar_finish"}
_OF_LINKS = (Role.AFTER, Role.SUCCESSOR)
_MOST_NUMBERS = 30


def decide(everyone: JobRows, named: Named, plant: Plant, sheets: Mapping[str, Grid]) -> Jobs:
    """Return the jobs to plan, with the columns that are used. Any questions join the table's findings."""
    table, options = everyone.table, everyone.options
    named = find_steps(everyone, named)
    routes = Routes(everyone, named) if named.has_steps else None
    _decide_rows(everyone, named, routes)
    jobs = _planned_jobs(everyone, named, plant)
    uses = {jobs.columns[everyone.columns.index(column)]: role for column, role in everyone.uses.items()}
    taken = {*named.times, *named.machines, named.by, *named.given.values(), *named.types, *named.ignored}
    taken.update(table.keys)
    free = [column for at, column in enumerate(jobs.columns) if at not in taken and column not in uses]
    if names := jobs.used.get(Role.NAME) or choose_names(free, jobs.used.get(Role.TYPE)):
        jobs.used[Role.NAME] = names
        all_names = everyone.columns[jobs.columns.index(names)].cells
        jobs.finished = {plain_spelling(all_names[job]) for job in everyone.left_out}
    stated, jobs.stated_machines = stated_machines(jobs)
    asked = _decide_columns(
        jobs, [column for column in free if column is not names and _may_count(column, jobs)]
    )
    listed = [*judge_beside(jobs, stated), *judge_sheets(sheets, jobs)]
    for role, is_wanted in ((Role.WEIGHT, options.wants_weights), (Role.SETUP, options.wants_setups)):
        if is_wanted and role not in jobs.used and len(jobs) and not table.findings.questions:
            table.findings.add(table.error(missing(table, role)))
    jobs.operations = link(jobs, everyone, routes)
    if jobs.operations is not None:
        check_steps(jobs, jobs.operations, [column for column, role in uses.items() if role is Role.PROGRESS])
    jobs.shown = choose_shown(jobs, named.ignored)
    _report(jobs, uses, asked, listed)
    return jobs


def _decide_rows(rows: JobRows, named: Named, routes: Routes | None) -> None:
    """Leave out what is finished, and then ask about the rows that are in doubt."""
    rows.heed_marks()
    taken = {*named.times, *named.machines, named.by, *named.names, *named.types, *named.ignored}
    roles = {each: progress.role_by_values(each) for at, each in enumerate(rows.columns) if at not in taken}
    roles |= {rows.columns[at]: role for role, at in named.given.items()}
    states = {}
    for column, role in roles.items():
        if role is not None and role in statuses.YES_AND_NO:
            states[column] = statuses.cells_by_state(column, role, rows)
            rows.finish(column, states[column][statuses.State.FINISHED])
        elif role is Role.PROGRESS:
            progress.use_percentages(column, rows)
        elif role is Role.QUANTITY_LEFT:
            progress.leave_out_without_pieces(column, rows)
    for column in (column for column, role in roles.items() if role is Role.REMAINING):
        progress.judge_time_left(column, rows.columns[named.times.processing], rows)
    rows.judge_hidden()
    rows.refuse_unusable()
    if routes is not None:
        routes.use_progress(roles)
    for column, role in roles.items():
        is_open = column not in rows.skipped and not words.DESCRIPTIVE.are_in(column.title)
        if column in states:
            running = statuses.judge_unfinished(column, states[column], rows)
            if routes is not None and running:
                running = routes.really_running(column, running, roles)
            rows.running |= dict.fromkeys(running, column)
        elif role is Role.SPENT or (role in (None, Role.STEP) and is_open and column not in rows.uses):
            progress.judge_work_done(column, role, rows)
            statuses.judge_status_words(column, rows)
    if routes is not None:
        routes.settle_rows()


def _planned_jobs(rows: JobRows, named: Named, plant: Plant) -> Jobs:
    planned, shares = rows.planned, rows.shares_done
    columns = [column.taken(planned) if rows.left_out else column for column in rows.columns]
    used = {role: columns[at] for role, at in named.given.items()}
    for column, whole in zip(columns, rows.columns, strict=True):
        if rows.uses.get(whole) is Role.REMAINING:
            used.setdefault(Role.REMAINING, column)
    return Jobs(
        rows.table,
        rows.options,
        plant,
        columns,
        times=[columns[at] for at in named.machines or [named.times.processing]],
        due=columns[named.times.due],
        by=None if named.by is None else columns[named.by],
        used=used,
        types=[columns[at] for at in named.types],
        running={at: rows.running[job].taken([job]) for at, job in enumerate(planned) if job in rows.running},
        shares_done=shares and [shares[job] for job in planned],
        has_steps=named.has_steps,
    )


def _may_count(column: Column, jobs: Jobs) -> bool:
    """The results in a written plan cannot, nor numbers with no header once the user has picked the times."""
    if is_written_plan(jobs.table.header) and column.title in _RESULTS:
        return False
    return bool(column.title) or not jobs.options.picks_times or not all(map(is_number, column.values))


def _decide_columns(jobs: Jobs, free: list[Column]) -> list[Column]:
    """Return those that are asked about. The machines come first, as other verdicts depend on them."""
    first = [column for column in free if likely_role(column.title) in (Role.MACHINE, Role.MACHINE_COUNT)]
    asked = _settle(jobs, {column: judge(column, jobs) for column in first})
    others = [column for column in free if column not in first]
    keys = {each: None if jobs.has_steps else routings.numbered_within(each, jobs, others) for each in others}
    asked += _settle(jobs, {column: _verdict(column, keys[column], jobs) for column in others})
    if not any(keys.values()) and not jobs.has_steps:
        routings.judge_namesakes(jobs)
    _check_weights(jobs)
    _check_processing(jobs, [column for column in others if column not in asked])
    return asked


def _verdict(column: Column, key: Column | None, jobs: Jobs) -> Verdict:
    """`key` is that within which the column numbers the rows, if it does."""
    if key is not None:
        return routings.steps_question(column, key, jobs)
    if read_heading(column.title).role not in (None, Role.NAME) or likely_role(column.title) in _OF_LINKS:
        return judge(column, jobs)
    return routings.links_in(column, jobs) or (None if routings.is_order(column) else judge(column, jobs))


def _settle(jobs: Jobs, verdicts: dict[Column, Verdict]) -> list[Column]:
    """Use or ask as the verdicts say, and return the columns that are asked about."""
    claims: dict[Role, list[Column]] = defaultdict(list)
    asked = []
    for column, verdict in verdicts.items():
        if isinstance(verdict, QuestionError):
            jobs.table.findings.add(verdict)
            asked.append(column)
        elif verdict is not None:
            claims[verdict].append(column)
    for role, columns in claims.items():
        if role in jobs.used:
            for column in columns:
                column.ask(f"it may hold {role.holds} too, beside {jobs.used[role].label}", column.without())
        elif len(columns) > 1:
            answers = [
                Answer(
                    f"For {one.label}",
                    ignore_columns=[other.argument for other in columns if other is not one],
                )
                for one in columns
            ]
            labels = " or ".join(column.label for column in columns)
            jobs.table.findings.ask(f"{jobs.table.place()}: the {role.holds} could be in {labels}", *answers)
        asked += columns if role in jobs.used or len(columns) > 1 else []
        jobs.used.setdefault(role, columns[0])
    return asked


def _check_weights(jobs: Jobs) -> None:
    """Ask for the weights of words, in a column that the user has named."""
    column = jobs.used.get(Role.WEIGHT)
    if column and column.values and not jobs.options.weight_values and is_in_words(column):
        jobs.table.findings.add(priorities_question(column))
        del jobs.used[Role.WEIGHT]


def _check_processing(jobs: Jobs, listed: list[Column]) -> None:
    """Ask if the processing times may be something else, or may be for one piece of an unknown quantity."""
    column, options = jobs.times[0], jobs.options
    heading = read_heading(column.title)
    if heading.role is Role.PER_PIECE and Role.QUANTITY not in jobs.used:
        counts = [each for each in listed if each.values and all(map(is_number, each.values))]
        counts = [
            each for each in counts if likely_role(each.title) is None and not words.SIZES.are_in(each.title)
        ]
        if counts:
            answers = [Answer(f"For {each.label}", quantity_column=each.argument) for each in counts]
            whole = Answer("If each job is one piece", ignore_columns=[each.argument for each in counts])
            column.ask("it is for one piece, and the quantities could be in another column", *answers, whole)
    is_size = words.SIZES.are_in(column.title) and jobs.has_beside(column, words.SIZES)
    is_given = options.processing_column is not None or options.time_titles
    has_unit = has_unit_of_time(column) or Role.UNIT in jobs.used or (None in options.units and not is_size)
    has_unit = has_unit or any(titled([column.title], title) for title in options.units if title)
    if heading.vague and not is_given and not has_unit:
        answer = Answer("If it holds them", processing_column=column.argument)
        column.ask("it has no unit of time, so it may not hold the processing times", answer)


def _report(jobs: Jobs, of_rows: dict[Column, Role], asked: list[Column], others: list[str]) -> None:
    """Say what each column is used for, and list all else."""
    table = jobs.table
    uses = {column: role.holds for role, column in jobs.used.items() if role is Role.NAME}
    uses |= dict.fromkeys(jobs.times, Role.PROCESSING.holds) | {jobs.due: Role.DUE.holds}
    uses |= {column: role.holds for column, role in of_rows.items()}
    uses |= {column: role.holds for role, column in jobs.used.items() if column not in [*uses, *asked]}
    uses |= {column: Role.TYPE.holds for column in jobs.types if column not in uses}
    uses |= {jobs.columns[at]: "routings" for at in table.keys if jobs.columns[at] not in uses}
    uses |= {jobs.by: "groups"} if jobs.by else {}
    unused = [column for column in jobs.columns if column not in uses and (column.title or column.values)]
    table.findings.uses = [
        (column.label, uses.get(column) or ("see the questions" if column in asked else "not used"))
        for column in jobs.columns
        if column in uses or column in unused
    ]
    listed = [quote(column.title) for column in unused if column.title] + others
    if bare := [str(column.number) for column in unused if not column.title]:
        numbers = bare if len(bare) <= _MOST_NUMBERS else [f"{len(bare)} from {bare[0]} to {bare[-1]}"]
        word = f"{table.column_word}s" if len(bare) > 1 else table.column_word
        listed.insert(0, f"{word} {', '.join(numbers)}")
    said = table.layout or ", ".join(f"{use} from {column.label}" for column, use in uses.items())
    if listed:
        said += f"; not used: {', '.join(listed)}"
    table.findings.notes.insert(0, f"{table.source}: {said}")
