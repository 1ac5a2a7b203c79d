"""Columns of plain numbers: weights, quantities and percentages."""

import unicodedata
from dataclasses import replace

import numpy as np

from horda._joblists.table import Cell, Column, as_text, plain_spelling, quote
from horda._joblists.values.amounts import read_durations, read_in_bulk
from horda._joblists.values.numbers import is_number
from horda._kernels.arrays import Times
from horda._model.values import TICK_LIMIT


def read_weights(column: Column, mark: str | None, words: dict[str, float]) -> Times:
    """Read numbers from 0 up, or else the `words` of --weight-values."""
    if not words:
        return read_numbers(without_signs(column), mark, "weight")
    given = {plain_spelling(word): weight for word, weight in words.items()}
    weights = {cell: given.get(plain_spelling(cell)) for cell in dict.fromkeys(column.cells)}
    for cell in (cell for cell, weight in weights.items() if weight is None):
        known = ", ".join(map(quote, words))
        column.complain(f"has no weight; --weight-values has {known}", column.cells.index(cell))
    return np.array([weights[cell] or 0 for cell in column.cells])


def read_numbers(column: Column, mark: str | None, what: str) -> Times:
    """Read numbers from 0 up, of which none may be blank."""
    column.refuse_blanks()
    if (bulk := read_in_bulk(column, mark)) is not None:
        amounts = bulk.tolist()
    else:
        words = {cell for cell in column.cells if cell is not None and not is_number(cell)}
        for job in (job for job, cell in enumerate(column.cells) if cell in words):
            column.complain(f"is not a number, as a {what} must be", job)
        numbers = replace(column, cells=[None if cell in words else cell for cell in column.cells])
        amounts = [each.amount for each in read_durations(numbers, mark, None, lambda _: None)]
    for job, amount in enumerate(amounts):
        if not 0 <= amount <= TICK_LIMIT:
            column.refuse(f"a {what} cannot be negative" if amount < 0 else f"the {what} is too large", job)
            amounts[job] = 0
    return np.array([float(amount) if amount % 1 else int(amount) for amount in amounts])


def read_shares(column: Column, mark: str | None) -> Times:
    """Read percentages as shares of 1. A blank is 0, and a spreadsheet keeps 40% as 0.4."""
    bare: list[Cell] = [as_text(cell).removesuffix("%").strip() or 0 for cell in column.with_blanks().cells]
    numbers = read_numbers(replace(column, cells=bare), mark, "percentage")
    in_percent = numbers.max(initial=0) > 1 or any("%" in text for text in column.texts)
    return np.minimum(numbers / 100 if in_percent else numbers, 1)


def without_signs(column: Column) -> Column:
    """Strip the first sign of money that is found. Any other then makes its cell no number."""
    ends = (end for cell in column.values if isinstance(cell, str) for end in (cell[0], cell[-1]))
    sign = next((end for end in ends if unicodedata.category(end) == "Sc"), None)
    if sign is None:
        return column
    return replace(column, cells=[as_text(cell).replace(sign, "").strip() or None for cell in column.cells])
