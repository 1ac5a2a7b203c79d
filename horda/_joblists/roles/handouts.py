"""Which of a file's own columns reach the handouts. The shop floor need not see margins or addresses."""

from horda._joblists.listing import items_in
from horda._joblists.roles import words
from horda._joblists.roles.headings import likely_role, read_heading, without_asides
from horda._joblists.roles.jobs import Jobs
from horda._joblists.roles.judges import describes
from horda._joblists.roles.named import find_column
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Column, words_of
from horda._joblists.values.numbers import holds_value


def choose_names(free: list[Column], types: Column | None = None) -> Column | None:
    """Return the column that best tells the jobs apart, if any does. The types may be the names too."""
    candidates = [*free, types] if types and likely_role(types.title) is Role.NAME else free
    ranks = {
        column: _rank_as_names(column) for column in candidates if column.values and not column.is_hidden
    }
    return min((column for column in ranks if ranks[column]), key=ranks.__getitem__, default=None)


def _rank_as_names(column: Column) -> int:
    """Return how poor a source of job names a column is, from 1 up, or 0 if it is none at all."""
    role, is_distinct = likely_role(column.title), len(set(column.texts) - {""}) == len(column.cells)
    if role is Role.NAME and not read_heading(column.title).vague:
        return 1 if is_distinct else 2
    if not is_distinct or role not in (Role.NAME, None):
        return 0
    if role is Role.NAME:
        return 3
    if _is_for_the_floor(column) or not (describes(column.title) or _has_addresses(column)):
        if not any(map(holds_value, column.cells)):
            return 4
        return 5 if column.number == 1 and not column.title else 0
    return 0


def choose_shown(jobs: Jobs, ignored: set[int]) -> list[Column]:
    """Return those of --show, or else the customer, the product, the description and the quantity."""
    if jobs.options.show is None:
        printed = [*map(jobs.used.get, (Role.NAME, Role.STEP, Role.TOOL)), *jobs.types]
        heeded = [column for at, column in enumerate(jobs.columns) if at not in ignored]
        found = [column for column in heeded if column not in printed and _is_for_the_floor(column)]
        return [column for column in found if column.values and not column.is_hidden]
    titles = filter(None, items_in(jobs.options.show))
    shown = [jobs.columns[find_column(jobs.table, "--show", title)] for title in titles]
    for column in (column for column in shown if column.is_hidden):
        column.refuse("it is hidden, so --show cannot hand it out; unhide it first")
    return shown


def _is_for_the_floor(column: Column) -> bool:
    """Whether its header is such as "Customer name" or "Artikelnummer", and not "Customer e-mail"."""
    if read_heading(column.title).role in (Role.QUANTITY, Role.QUANTITY_LEFT):
        return True
    if likely_role(column.title) is Role.STEP:
        return not any(map(holds_value, column.values))
    parts = [word for word in words_of(without_asides(column.title)) if word not in words.FILLERS]
    bare = [word.removesuffix("nummer").removesuffix("name").removesuffix("nr") for word in parts]
    return bool(bare) and all(word in words.HANDED_OUT for word in bare) and not _has_addresses(column)


def _has_addresses(column: Column) -> bool:
    return any("@" in text and "." in text.partition("@")[2] for text in column.texts)
