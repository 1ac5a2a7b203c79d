"""The weights and the quantities of a table, when the user asks for them."""

import unicodedata

import numpy as np

from horda._joblists.clock import Chosen
from horda._joblists.table import Cell, Row, as_text, cells_of, plain_spelling, quote
from horda._joblists.values.durations import read_durations
from horda._joblists.values.numbers import is_number
from horda._joblists.values.plain import read_plain
from horda._kernels.arrays import Times
from horda._model.values import TICK_LIMIT

_MOST_WORDS = 8


def read_weights(chosen: Chosen) -> Times:
    """Read numbers from 0 up, or the words of --weight-values."""
    if chosen.clock.options.weight_values:
        return _weights_of_words(chosen)
    cells = _without_currency(cells_of(chosen.jobs, chosen.column))
    advice = words_to_weigh(cells)
    weights = _read_numbers(chosen, cells, "weight", advice and f"; give {advice}")
    _explain(chosen)
    return weights


def read_quantities(chosen: Chosen) -> Times:
    """Read how many pieces each job has."""
    return _read_numbers(chosen, cells_of(chosen.jobs, chosen.column), "quantity", "")


def words_to_weigh(cells: list[Cell]) -> str:
    """Return the flag that would give these cells weights, if they are words."""
    words = {plain_spelling(cell): as_text(cell) for cell in dict.fromkeys(cells) if cell is not None}
    if any(map(is_number, _without_currency(list(words.values())))):
        return ""
    listed = [f"{word}=N" for word in words.values()]
    some = ",".join(listed[:_MOST_WORDS] + ["..."] * (len(listed) > _MOST_WORDS))
    return f'--weight-values "{some}" with a number for each N'


def _read_numbers(chosen: Chosen, cells: list[Cell], what: str, advice: str) -> Times:
    table, jobs, column, mark = chosen.table, chosen.jobs, chosen.column, chosen.clock.options.decimal_mark
    words = [cell for cell in dict.fromkeys(cells) if cell is not None and not is_number(cell)]
    for cell in words[:1] if advice else words[:100]:
        table.complain(f"is not a number, as a {what} must be{advice}", jobs[cells.index(cell)], column)
    unread, before = set(words), [None] * column
    rows = [
        Row(job.number, [*before, None if cell in unread else cell])
        for job, cell in zip(jobs, cells, strict=True)
    ]
    if plain := read_plain(table, rows, [column], mark):
        amounts = plain[column].tolist()
    else:
        found = read_durations(table, rows, {column: None}, mark, lambda _: None)
        amounts = [each.amount for each in found[column]]
    for at, amount in enumerate(amounts):
        if not 0 <= amount <= TICK_LIMIT:
            complaint = f"a {what} cannot be negative" if amount < 0 else f"the {what} is too large"
            table.problems.add(table.error(complaint, jobs[at], column))
            amounts[at] = 0
    return np.array([float(amount) if amount % 1 else int(amount) for amount in amounts])


def _weights_of_words(chosen: Chosen) -> Times:
    given = {plain_spelling(word): weight for word, weight in chosen.clock.options.word_weights.items()}
    weights: dict[Cell, float] = {None: 0}
    cells = cells_of(chosen.jobs, chosen.column)
    for job, cell in zip(chosen.jobs, cells, strict=True):
        if cell not in weights:
            weights[cell] = given.get(plain_spelling(cell), 0)
            if plain_spelling(cell) not in given:
                known = ", ".join(map(quote, chosen.clock.options.word_weights))
                chosen.table.complain(f"has no weight; --weight-values has {known}", job, chosen.column)
    return np.array([weights[cell] for cell in cells])


def _explain(chosen: Chosen) -> None:
    """Say what the weights were taken to mean, where the header leaves room for doubt."""
    table, label, unit = chosen.table, chosen.table.label(chosen.column), chosen.clock.unit
    if chosen.vague:
        table.warn(
            f"{label} was read as weights, so a larger number counts more, even if 1 means the highest"
        )
    if unit and chosen.unit and chosen.unit is not unit:
        table.warn(
            f"{label} is not for each of the {unit.name} that tardiness is counted in; "
            f"the order is not affected, but a cost is the weight times the {unit.name} late"
        )


def _without_currency(cells: list[Cell]) -> list[Cell]:
    """Strip the first sign of money that is found. Any other then makes its cell no number."""
    ends = (end for cell in cells if isinstance(cell, str) for end in (cell[0], cell[-1]))
    sign = next((end for end in ends if unicodedata.category(end) == "Sc"), None)
    if sign is None:
        return cells
    return [as_text(cell).replace(sign, "").strip() if isinstance(cell, str) else cell for cell in cells]
