"""The columns on which orders and their routings are joined."""

from horda._joblists.findings import Answer, QuestionError
from horda._joblists.options import ReadOptions
from horda._joblists.roles import words
from horda._joblists.roles.headings import is_clear, likely_role, titled
from horda._joblists.roles.named import find_column, matching_columns
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Table, plain_spelling, quote_some

_MOST_ANSWERS = 6


def key_columns(orders: Table, steps: Table, options: ReadOptions) -> dict[int, int]:
    """Return each key's place among the orders' columns, with its place among those of the steps."""
    if (given := options.key_column) is not None:
        ours, _, theirs = (given, "", given) if titled(orders.header, given) else given.partition("=")
        return {find_column(orders, "--key-column", ours): find_column(steps, "--key-column", theirs or ours)}
    ours_by_place, theirs_by_place = _labels(orders, options), _labels(steps, options)
    pairs = [(at, other) for at in ours_by_place for other in theirs_by_place]
    overlapping = [(at, other) for at, other in pairs if ours_by_place[at] & theirs_by_place[other]]
    alike = [(at, other) for at, other in pairs if titled([orders.header[at]], steps.header[other])]
    shared = [pair for pair in alike if pair in overlapping] or alike
    if shared:
        return _telling(orders, dict(shared), ours_by_place)
    doubt = f"it has no column in common with {steps.source}"
    if not overlapping:
        raise orders.error(f"{doubt}, which has {quote_some(steps.header, 12)}; give --key-column")
    titles = [(orders.header[at], steps.header[other]) for at, other in overlapping[:_MOST_ANSWERS]]
    answers = [Answer(f"If {ours} is {theirs}", key_column=f"{ours}={theirs}") for ours, theirs in titles]
    raise QuestionError(f"{orders.place()}: {doubt}", *answers)


def _telling(orders: Table, shared: dict[int, int], values: dict[int, set[str]]) -> dict[int, int]:
    """Return an order's number if that is enough, or else all but prose: a product and its revision."""
    for at, other in shared.items():
        if _names_orders(orders.header[at]) and len(values[at]) == len(orders.rows):
            return {at: other}
    return {at: other for at, other in shared.items() if not _is_prose(orders.header[at])} or shared


def _labels(table: Table, options: ReadOptions) -> dict[int, set[str]]:
    """Return the values of each column that may name an order or a product."""
    ignored = {at for title in options.ignore_columns for at in matching_columns(table, title)}
    return {
        at: set(map(plain_spelling, table.column(at, table.rows).values))
        for at, title in enumerate(table.header)
        if title
        and at not in ignored
        and likely_role(title) in (None, Role.NAME)
        and not words.AMOUNTS.are_in(title)
    }


def _names_orders(title: str) -> bool:
    """A bare ID or Name is that of the row, and not of an order."""
    return likely_role(title) is Role.NAME and is_clear(title) and title not in words.ROW_LABELS


def _is_prose(title: str) -> bool:
    return words.FREE_TEXT.are_in(title) or words.DESCRIBING.are_in(title) or title in words.ROW_LABELS
