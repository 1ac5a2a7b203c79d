"""Reads the periods in which machines are closed, and merges those that overlap."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints
from horda._model.choices import first_of_each
from horda._model.jobs import Calendars
from horda._model.machines import Machine
from horda._model.values import Numbers, as_column

MOST_PERIODS = 5_000_000  # Of all machines together.


class GivenPeriods(NamedTuple):
    """In the user's units and order."""

    machine: Ints
    """By period."""
    edges: Numbers
    """The start and the end of each in turn. Those before time 0 are 0."""


def read_periods(machines: Sequence[Machine]) -> GivenPeriods:
    counts = [len(machine.closed) for machine in machines]
    if sum(counts) > MOST_PERIODS:
        raise UsageError(
            f"The machines can have {MOST_PERIODS:,} closed periods at most, not {sum(counts):,}."
        )
    owner = np.arange(len(machines)).repeat(counts)
    given = [edge for machine in machines for period in machine.closed for edge in period]
    edges = as_column(
        given, "edge", lambda at: f"of a closed period of machine {machines[owner[at // 2]].name}"
    )
    if (is_reversed := edges.values[1::2] < edges.values[::2]).any():
        at = int(is_reversed.argmax())
        raise UsageError(
            f"Machine {machines[owner[at]].name} is closed from {given[2 * at]} to {given[2 * at + 1]}, "
            "which ends before it starts."
        )
    return GivenPeriods(owner, edges._replace(values=edges.values.clip(min=0)))


def calendars_of(machine: Ints, closes: Ints, opens: Ints, machines: int) -> Calendars | None:
    """From periods in any order, which may overlap, touch or be empty. None if no machine is ever closed."""
    lasts = opens > closes
    if not lasts.any():
        return None
    # Go through each machine's closings and openings in time, and count the periods that are under way.
    times, owners = np.concatenate([closes[lasts], opens[lasts]]), np.tile(machine[lasts], 2)
    changes = np.repeat([1, -1], np.count_nonzero(lasts))
    order = np.lexsort((-changes, times, owners))
    times, owners, changes = times[order], owners[order], changes[order]
    under_way = changes.cumsum()
    is_closing = (under_way == 1) & (changes == 1)
    return Calendars(first_of_each(owners[is_closing], machines), times[is_closing], times[under_way == 0])
