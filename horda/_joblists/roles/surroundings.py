"""Use, ask or list, for what is not in the table: keys and blocks beside the jobs, and other sheets."""

from collections.abc import Mapping, Sequence

from horda._joblists.findings import Answer
from horda._joblists.layout.header import has_header
from horda._joblists.options import ReadOptions
from horda._joblists.roles import evidence, words
from horda._joblists.roles.headings import constraint_of, likely_role
from horda._joblists.roles.jobs import Jobs
from horda._joblists.roles.named import Named
from horda._joblists.roles.rows import JobRows
from horda._joblists.roles.vocabulary import Role
from horda._joblists.shop.choices import choices_in
from horda._joblists.table import Cell, Column, Grid, as_text, is_nothing, plain_spelling, quote, squash
from horda._joblists.values.dates import looks_like_date
from horda._joblists.values.numbers import holds_value, is_whole

_MOST_TYPES = 2000


def stated_machines(jobs: Jobs) -> tuple[str, list[str]]:
    """Return the title and the cells of a count of machines, or their names, that stands beside the jobs."""
    for title, cells in _heeded(jobs).items() if jobs.by is None else ():
        texts = list(map(as_text, cells))
        is_count = len(cells) == 1 and is_whole(cells[0]) and int(texts[0]) > 1
        # Numbers may be speeds, and as many names as jobs may be each job's machine.
        are_names = all(text[:1].isalpha() for text in texts) and 1 < len(set(texts)) == len(texts) != len(
            jobs
        )
        if likely_role(title) is Role.MACHINE_COUNT and (is_count or are_names):
            return title, texts
    return "", []


def judge_beside(jobs: Jobs, used: str) -> list[str]:
    """Ask about what could change the plan, and return the titles of the rest."""
    listed, table = [], jobs.table
    for title, cells in _heeded(jobs).items():
        role = constraint_of(title)
        column = Column(title, quote(title), title, cells, lambda _: table.place(), table)
        what = f"{quote(title)} is {as_text(cells[0])}, which" if len(cells) == 1 else quote(title)
        # A single list may be an answer, and so may anything under a label.
        is_block = len(cells) >= len(jobs) ** 2 > 1 or (len(cells) >= len(jobs) > 1 and not _is_label(title))
        if title == used:
            continue
        if role and _matters(role, column, jobs):
            doubt = f"{what} gives {role.holds} beside the jobs; only a value for each job can be used"
            column.ask(doubt, column.without())
        elif not role and is_block and all(map(holds_value, cells)) and not jobs.options.picks_times:
            column.ask(f"{what} has numbers that may be setups or release dates", column.without())
        else:
            listed.append(quote(title))
    return listed


def _heeded(jobs: Jobs) -> dict[str, list[Cell]]:
    ignored = {squash(str(title)) for title in jobs.options.ignore_columns}
    return {title: cells for title, cells in jobs.table.beside.items() if squash(title) not in ignored}


def _is_label(title: str) -> bool:
    return not any(letter.isdigit() for letter in title)


def _matters(role: Role, column: Column, jobs: Jobs) -> bool:
    values = set(map(evidence.comparable, column.values))
    match role:
        case Role.RELEASE:
            return evidence.first_held_back(column, jobs.due, jobs.start) is not None
        case Role.WEIGHT:
            return len(values) > 1 and Role.WEIGHT not in jobs.used
        case Role.MACHINE | Role.MACHINE_COUNT | Role.PEOPLE:
            is_split = jobs.by is not None and likely_role(jobs.by.title) is not Role.LIST
            several = len(values) > 1 or any(isinstance(value, float) and value > 1 for value in values)
            return several and not is_split and jobs.options.machines is None
        case Role.STAGE:
            # One number under a name such as "p1" or "m2" is a parameter, not a time for each job.
            return len(column.cells) > 1 and bool(values - {0})
    return bool(values - {0}) or (role is Role.AFTER and len(column.cells) > 1)


def judge_sheets(sheets: Mapping[str, Grid], jobs: Jobs) -> list[str]:
    """Ask about the other sheets that look like a part of the shop, and return the labels of the rest."""
    options, listed = jobs.options, []
    settled = {plain_spelling(title) for title in options.ignore_sheets}
    for title, sample in sheets.items():
        if plain_spelling(title) in map(plain_spelling, jobs.plant.sources):
            continue
        is_answered = plain_spelling(title) in settled or has_header(sample, ReadOptions())
        answers = [Answer("To plan without it", ignore_sheets=title)]
        if is_answered:
            listed.append(f"sheet {quote(title)}")
        elif (types := _types_in(sample, jobs)) or constraint_of(title) is Role.SETUP:
            chosen = (
                {"type_column": types.argument} if types and types is not jobs.used.get(Role.NAME) else {}
            )
            answers.insert(0, Answer("If it is the table of changeovers", changeovers=title, **chosen))
            jobs.table.findings.ask(f"{sample.source}: it may hold the changeovers", *answers)
        elif constraint_of(title) or words.SHOP_SHEETS.are_in(title) or _speaks_of_the_shop(sample, jobs):
            doubt = "it looks like a part of the shop; to use it, give its name to the flag that fits"
            flags = "--routings, --machines, --hours, --down, --overtime, --tool-copies or --links"
            jobs.table.findings.ask(f"{sample.source}: {doubt}: {flags}", *answers)
        else:
            listed.append(f"sheet {quote(title)}")
    return listed


def with_types_of(changeovers: Sequence[Grid | str], rows: JobRows, named: Named) -> Named:
    """Without --type-column, the types are in the one column that has only labels of the changeovers."""
    if named.types or len(changeovers) != 1 or not isinstance(grid := changeovers[0], Grid):
        return named
    cells = {cell for row in grid.rows for cell in row.cells}
    labels = {plain_spelling(cell) for cell in cells if not holds_value(cell)}
    fitting = [
        at
        for at, column in enumerate(rows.columns)
        if column.values
        and likely_role(column.title) is not Role.MACHINE
        and at not in named.ignored
        and labels.issuperset(map(plain_spelling, column.values))
    ]
    if len(fitting) != 1 or rows.columns[fitting[0]].is_hidden:
        return named
    if likely_role(rows.columns[fitting[0]].title) is Role.NAME and not words.GOODS_MADE.are_in(
        rows.columns[fitting[0]].title
    ):
        return named
    return named._replace(types=fitting, given=named.given | {Role.TYPE: fitting[0]})


def _types_in(sample: Grid, jobs: Jobs) -> Column | None:
    """Return the column of the jobs whose labels stand both across and down a sheet of numbers."""
    rows = [[plain_spelling(cell) for cell in row.filled if not holds_value(cell)] for row in sample.rows]
    for column in jobs.columns if any(holds_value(cell) for row in sample.rows for cell in row.cells) else ():
        labels = set(map(plain_spelling, column.values)) if len(column.values) <= _MOST_TYPES else set()
        counts = [len(labels.intersection(row)) for row in rows]
        if max(counts) > 1 and sum(map(bool, counts)) > 1:
            return column
    return None


def _speaks_of_the_shop(sample: Grid, jobs: Jobs) -> bool:
    """Whether it has times for the machines, or dates to come that are not those of any job."""
    column = jobs.used.get(Role.MACHINE) or jobs.by
    choices = choices_in(column.texts if column else [], jobs.options).values()
    names = [*jobs.options.machine_names, *(name for choice in choices for name in choice)]
    machines = {plain_spelling(name) for name in names if not is_whole(name)}
    dates: list[Cell] = []
    for row in sample.rows:
        cells = {plain_spelling(cell) for cell in row.filled if not is_nothing(cell)}
        if cells & machines and any(looks_like_date(cell) or evidence.has_clock(cell) for cell in row.filled):
            return True
        dates += [] if cells & (jobs.plain_names | jobs.finished) else filter(looks_like_date, row.filled)
    found = evidence.rough_dates(Column("", "", "", dates, str, jobs.table), [], jobs.start)
    return sum(any(at.date() >= jobs.start.date() for at in moments) for moments in found.values()) > 1
