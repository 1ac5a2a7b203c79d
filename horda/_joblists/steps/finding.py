"""Which columns name the jobs and number their steps, if rows that share a name are one job."""

import re
from dataclasses import replace

from horda._joblists.findings import Answer
from horda._joblists.roles import evidence, words
from horda._joblists.roles.handouts import choose_names
from horda._joblists.roles.headings import is_clear, likely_role
from horda._joblists.roles.named import Named
from horda._joblists.roles.routings import is_order, is_unknown, stems_of
from horda._joblists.roles.rows import JobRows
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Cell, Column

_NUMBERED = re.compile(r"(\D*?)(\d{1,9}(?:[.,]\d{1,9})?)")


def step_numbers(column: Column) -> dict[str, float] | None:
    """Return the number of each label, if all are such as 20 or OP20."""
    found = {text: _NUMBERED.fullmatch(text) for text in dict.fromkeys(column.texts) if text}
    numbered = {text: match for text, match in found.items() if match}
    if len(numbered) < len(found) or len({match[1].casefold().strip() for match in numbered.values()}) > 1:
        return None
    return {text: float(match[2].replace(",", ".")) for text, match in numbered.items()}


def find_steps(rows: JobRows, named: Named) -> Named:
    """Return the columns with the names and the steps among the `given`, if the jobs have steps."""
    options, given = rows.options, dict(named.given)
    taken = {*named.times, *named.machines, named.by, *given.values(), *named.types, *named.ignored}
    free = [column for at, column in enumerate(rows.columns) if at not in taken and column.values]
    names = rows.columns[given[Role.NAME]] if Role.NAME in given else None
    keys = [names] if names else [column for column in free if likely_role(column.title) is Role.NAME]
    step: Column | None
    if Role.STEP in given:
        step = rows.columns[given[Role.STEP]]
        others = [] if names else [column for column in free if is_unknown(column) or _names_goods(column)]
        key = _repeated(keys, step) or _stem(rows, keys, step) or _numbering(others, step)
    elif options.separate_rows:
        return named
    else:
        step, key = _headed_steps(rows, free, [each for each in keys if each is names or is_order(each)])
    if step is None and not (options.rows_as or rows.table.of_jobs):
        return named
    if step is not None:
        given[Role.STEP] = (step.number or 1) - 1
    repeated = [each for each in keys if len(each.values) < len(each.cells) and is_order(each)]
    if (key := key or names or (None if step else _finest(repeated)) or choose_names(free)) is None:
        raise rows.table.error("the steps need the names of their jobs; give --name-column")
    given[Role.NAME] = (key.number or 1) - 1
    if step is None and options.rows_as is None and len(key.values) < len(key.cells):
        rows.table.findings.ask(
            f"{rows.table.place()}: a routing has several rows, and no column that numbers its steps",
            Answer("If they are steps, in the order listed", rows_as="steps"),
            Answer("If they are machines to choose from", rows_as="choices"),
        )
    return named._replace(given=given, has_steps=True)


def _names_goods(column: Column) -> bool:
    return words.GOODS_MADE.are_in(column.title)


def _headed_steps(
    rows: JobRows, free: list[Column], keys: list[Column]
) -> tuple[Column | None, Column | None]:
    """Return a column whose header and numbers say that it has steps, and the column of their jobs."""
    is_joined = bool(rows.table.of_jobs)
    headed = [
        column
        for column in free
        if likely_role(column.title) is Role.STEP
        and is_clear(column.title)
        and (column.number or 1) - 1 not in rows.table.of_jobs
    ]
    numbered = [column for column in headed if step_numbers(column) is not None]
    # Beside a column such as Step, one such as Operation ID only numbers the rows.
    numbered.sort(key=lambda column: len(column.values))
    if is_joined:
        return next(iter(numbered or headed), None), keys[0]
    pairs = [(step, key) for step in numbered if not step.is_hidden and (key := _repeated(keys, step))]
    if pairs and all(_ranking(*other) == _ranking(*pairs[0]) for other in pairs[1:]):
        return pairs[0]
    return None, None


def _ranking(step: Column, key: Column) -> list[int]:
    """Return the rows by job, and then by step."""
    numbers = step_numbers(step) or {}
    return sorted(range(len(step.cells)), key=lambda row: (key.texts[row], numbers.get(step.texts[row], 0)))


def _repeated(keys: list[Column], step: Column) -> Column | None:
    """Return the finest key that has several steps under one name. A clear header comes first."""
    found = [key for key in keys if _has_steps(key.texts, step)]
    return _finest([key for key in found if is_order(key)] or found)


def _finest(keys: list[Column]) -> Column | None:
    return max(keys, key=lambda key: len(key.values), default=None)


def _stem(rows: JobRows, keys: list[Column], step: Column) -> Column | None:
    """Where steps have names such as W1-10, cut those to the names of their jobs."""
    for key in keys:
        if _has_steps(stems := stems_of(key.texts), step):
            cells: list[Cell] = [stem or None for stem in stems]
            rows.row_names.append(key)
            rows.columns[rows.columns.index(key)] = jobs = replace(key, cells=cells)
            return jobs
    return None


def _numbering(columns: list[Column], step: Column) -> Column | None:
    """Return a column with an unknown header, within which the steps count up."""
    if not evidence.could_number_steps(step):
        return None
    return _finest(
        [each for each in columns if _has_steps(each.texts, step) and evidence.like_steps(step, each.texts)]
    )


def _has_steps(names: list[str], step: Column) -> bool:
    return any(len(set(run)) > 1 for run in evidence.runs_within(names, step))
