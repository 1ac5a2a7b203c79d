"""Which machine is the bottleneck: what each does with its time, week by week."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from horda._explaining.gauge import Gauge
from horda._model.solution import Solution
from horda._model.spans import Spans

_MOST_WEEKS = 520
_DIGITS = 9  # Differences of fractions leave noise beyond these.


class Load(NamedTuple):
    """What a machine does in one week. The four times add up to the week's part of the plan."""

    machine: str
    week: date | None
    """Its Monday. A plan without a calendar, or of more than ten years, is one period."""
    running: float
    setups: float
    idle: float
    closed: float
    """This includes the time before the machine is free."""


def loads_of(solution: Solution, names: list[str], gauge: Gauge) -> list[Load]:
    """Machine by machine, from the start of the plan to its last finish."""
    jobs, table = solution.instance._ticks, solution._timetable
    end = table.finish.max(initial=0)
    mondays, lengths = _weeks(solution, gauge)
    edges = np.array([0, *(gauge.ticks_at(mondays[1:]) if mondays else ()), end], float)
    lengths = lengths or [gauge.lengths(end)]
    weeks: list[date | None] = [monday.date() for monday in mondays]
    loads = []
    for machine, sequence in enumerate(solution._plan.sequences(len(names))):
        closed = jobs.closed(machine) | Spans.of(np.zeros(1, np.int64), jobs.free_from[[machine]])
        begins, start, finish = (
            closed.outside(each[sequence]) for each in (table.setup_start, table.start, table.finish)
        )
        marks = closed.outside(edges)
        running = gauge.lengths(np.diff(Spans(start, finish).covered(marks)))
        setups = gauge.lengths(np.diff(Spans(begins, begins + table.setup[sequence]).covered(marks)))
        opened = gauge.lengths(np.diff(marks))
        rows = np.column_stack([running, setups, opened - running - setups, lengths - opened]).round(_DIGITS)
        loads += [
            Load(names[machine], week, *row)
            for week, row in zip(weeks or [None], (rows + 0.0).tolist(), strict=True)
        ]
    return loads


def _weeks(solution: Solution, gauge: Gauge) -> tuple[list[datetime], list[float]]:
    """When each week begins, and how much of it the plan spans by the clock."""
    if (timeline := gauge.timeline) is None:
        return [], []
    start, (end,) = timeline.start, timeline.moments([solution.finish.max(initial=0)])
    first = datetime.combine(start, time(), start.tzinfo) - timedelta(
        days=min(start.weekday(), start.toordinal() - 1)
    )
    count = max(-((first - end) // timedelta(weeks=1)), 1)
    mondays = [first + timedelta(weeks=week) for week in range(count if count <= _MOST_WEEKS else 0)]
    edges = [start, *mondays[1:], end]
    return mondays, list(map(gauge.between, edges, edges[1:]))


def totals_of(loads: Iterable[Load]) -> list[Load]:
    """One for each machine, over all weeks."""
    sums: dict[str, np.ndarray] = {}
    for load in loads:
        sums[load.machine] = sums.get(load.machine, 0) + np.array(
            [load.running, load.setups, load.idle, load.closed]
        )
    return [Load(machine, None, *times.round(_DIGITS).tolist()) for machine, times in sums.items()]


def bottleneck_of(loads: list[Load]) -> Load:
    """Of machines that are busy for the same share of their time, the one with the most work."""
    return max(totals_of(loads), key=lambda load: (busy_share(load), load.running + load.setups))


def busy_share(load: Load) -> float:
    """Of the time for which the machine is open."""
    busy = load.running + load.setups
    return busy / (busy + load.idle) if busy else 0.0
