"""The weights of a table, when the user asks for them."""

import unicodedata

import numpy as np

from horda._joblists.table import Cell, Chosen, Row, as_text, cells_of
from horda._joblists.values.durations import read_durations
from horda._joblists.values.numbers import is_number
from horda._joblists.values.plain import read_plain
from horda._kernels.arrays import Times
from horda._model.units import Unit
from horda._model.values import TICK_LIMIT


def read_weights(chosen: Chosen) -> Times:
    """Read the column, or refuse its first cell that is no number from 0 up."""
    table, jobs, column, mark = chosen.table, chosen.jobs, chosen.column, chosen.options.decimal_mark
    cells = _without_currency(cells_of(jobs, column))
    for cell in dict.fromkeys(cells):
        if not is_number(cell):
            job = jobs[cells.index(cell)]
            raise table.cell_error("is not a number, as a weight must be", job, column)
    # A file has one decimal mark, so the processing times may settle what 1,250 is.
    units: dict[int, Unit | None] = {column: None}
    if all(map(is_number, set(cells_of(jobs, chosen.processing)))):
        units[chosen.processing] = None
    rows = [
        Row(job.number, [*job.cells[:column], cell, *job.cells[column + 1 :]])
        for job, cell in zip(jobs, cells, strict=True)
    ]
    if plain := read_plain(table, rows, units, mark):
        amounts = plain[column].tolist()
    else:
        found = read_durations(table, rows, units, mark, lambda _: None)
        amounts = [each.amount for each in found[column]]
    for job, amount in zip(jobs, amounts, strict=True):
        if not 0 <= amount <= TICK_LIMIT:
            complaint = "a weight cannot be negative" if amount < 0 else "the weight is too large"
            raise table.error(complaint, job, column)
    _explain(chosen)
    return np.array([float(amount) if amount % 1 else int(amount) for amount in amounts])


def _explain(chosen: Chosen) -> None:
    """Say what the weights were taken to mean, where the header leaves room for doubt."""
    table, label, unit = chosen.table, chosen.table.label(chosen.column), chosen.time_unit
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
