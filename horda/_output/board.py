"""The board, as both the picture and the page draw it: a row for each machine, and a bar for each job."""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from matplotlib.colors import CSS4_COLORS, to_hex, to_rgb

from horda._base.errors import UsageError
from horda._explaining.explained import ExplainedPlan
from horda._kernels.arrays import Floats, Ints
from horda._model.spans import Spans
from horda._output.numbers import lateness_labels
from horda._output.ruler import Ruler
from horda._output.terminal import printable

LATE, SETUP, CLOSED, IDLE = "#c92a2a", "#52606d", "#cfd4da", "#9aa5b1"

_MOST_OWN_BREAKS = 30_000
_ON_TIME_FILL, _LATE_FILL, _OTHER_FILL = "#9cc7ea", "#f7b9a1", "#e9e4da"
# Light enough to write on. Red is kept for lateness, and grey for setups and breaks.
_TYPE_FILLS = (
    *("#9cc7ea", "#ffd27f", "#9fd8b0", "#cdb4e6", "#f3ee8f", "#7fd6d6"),
    *("#f7bcd9", "#cfb59b", "#c5dd7a", "#a3aaf0", "#d5ebfa", "#f5ab73"),
)


class Bars(NamedTuple):
    """By job, through all the plans and each in its order. Times are places on the ruler."""

    row: Ints
    setup_start: Floats
    setup_end: Floats
    start: Floats
    finish: Floats
    due: Floats
    tardiness: Floats
    late_by: np.ndarray
    """The same as a label."""
    name: np.ndarray
    fill: np.ndarray
    order: Ints
    """A number that the steps of one job share."""

    def chosen(self, which: np.ndarray) -> "Bars":
        """Some of the jobs."""
        return Bars._make(values[which] for values in self)


class Board(NamedTuple):
    """Of one job list, or of all its groups."""

    ruler: Ruler
    rows: list[str]
    free_from: Floats
    """By row."""
    closed: Floats
    """The row, the start and the end of each time at which a machine is closed, and others are not."""
    bars: Bars
    fills: list[tuple[str, str]]
    """Each type and its colour, for the key."""

    @property
    def closed_label(self) -> str:
        """For the key, or nothing if no machine is ever closed."""
        if len(self.closed):
            return "closed (shortened if all are)" if len(self.ruler.closed) else "closed"
        return "closed (shortened)" if len(self.ruler.closed) else ""

    def of_rows(self, first: int, end: int) -> "Board":
        """The part from one row to before another."""
        bars = self.bars.chosen((first <= self.bars.row) & (self.bars.row < end))
        bars = bars._replace(row=bars.row - first)
        closed = self.closed[(first <= self.closed[:, 0]) & (self.closed[:, 0] < end)] - [first, 0, 0]
        return self._replace(
            rows=self.rows[first:end], free_from=self.free_from[first:end], closed=closed, bars=bars
        )


def board_of(plans: Sequence[ExplainedPlan], room: float = 0.004) -> Board:
    """Lay out the plans. ``room`` is a share of their length to add on the right."""

    def joined(key: str) -> Floats:
        return np.array([value for plan in plans for value in plan.columns.get(key, [0] * len(plan.jobs))])

    queues = [queue for plan in plans for queue in plan.queues]
    free_from = np.array([machine.free_from for plan in plans for machine in plan.jobs.machines], float)
    row, finish, tardiness = _rows(plans), joined("finish"), joined("tardiness")
    due = joined("due").astype(float)
    length = (float(finish.max(initial=0)) or 1.0) * (1 + room)
    closed = [each & Spans(np.zeros(1), np.array([length])) for plan in plans for each in plan.closed]
    ruler = _ruler(plans, length, reduce(Spans.__and__, closed))
    free = np.concatenate([plan.solution.setup_start[plan.solution.order] for plan in plans], dtype=float)
    setup_end = ruler.place(np.concatenate([plan.setup_finish[plan.solution.order] for plan in plans]))
    end, order = ruler.place(finish), _orders(plans)
    fill, fills = _fills([kind for plan in plans for kind in plan.types or ()], tardiness > 0)
    if not fills and "step" in plans[0].columns:
        fill = [_TYPE_FILLS[number % len(_TYPE_FILLS)] for number in order.tolist()]
    bars = Bars(
        row=row,
        setup_start=np.where(joined("setup") > 0, ruler.place(free, resuming=True), setup_end),
        setup_end=setup_end,
        start=np.minimum(ruler.place(joined("start"), resuming=True), end),
        finish=end,
        due=ruler.place(np.where(np.isnan(due), finish, due)),
        tardiness=tardiness,
        late_by=np.array(lateness_labels(tardiness.tolist(), plans[0].unit), object),
        name=np.array([printable(str(name)) for plan in plans for name in plan.columns["job"]], object),
        fill=np.array(fill, object),
        order=order,
    )
    names = [printable(queue.name) for queue in queues]
    return Board(ruler, names, ruler.place(free_from), _own_breaks(closed, ruler), bars, fills)


def _own_breaks(closed: list[Spans], ruler: Ruler) -> Floats:
    """Too many would be a grey blur."""
    own = [each - ruler.breaks for each in closed]
    if sum(len(each.starts) for each in own) > _MOST_OWN_BREAKS:
        return np.empty((0, 3))
    rows = [
        np.column_stack([np.full(len(each.starts), row), ruler.place(each.starts), ruler.place(each.ends)])
        for row, each in enumerate(own)
    ]
    return np.concatenate(rows)


def _orders(plans: Sequence[ExplainedPlan]) -> Ints:
    firsts = np.cumsum([0, *(max(plan.job_numbers, default=-1) + 1 for plan in plans)])
    return np.concatenate(
        [first + np.array(plan.job_numbers, np.int64) for first, plan in zip(firsts, plans, strict=False)]
    )


def _rows(plans: Sequence[ExplainedPlan]) -> Ints:
    firsts = np.cumsum([0, *(len(plan.queues) for plan in plans)])
    return np.concatenate(
        [
            first + plan.solution.machine[plan.solution.order]
            for first, plan in zip(firsts, plans, strict=False)
        ]
    )


def _ruler(plans: Sequence[ExplainedPlan], end: float, shut: Spans) -> Ruler:
    timeline = plans[0].timeline
    try:
        if not timeline or (timeline.start.year > 1 and timeline.moments([end])[0].year < 9999):
            return Ruler(timeline, end, shut)
    except OverflowError:
        pass
    raise UsageError(
        f"{plans[0].title}: a chart can show only the years 2 to 9998; check --start and the unit"
    )


def _fills(types: list[str], late: np.ndarray) -> tuple[list[str], list[tuple[str, str]]]:
    """Each job's colour, and the key. The rarest of many types share one."""
    if not types or len(types) != len(late):
        return [_LATE_FILL if is_late else _ON_TIME_FILL for is_late in late], []
    common = [kind for kind, _ in Counter(filter(None, types)).most_common(len(_TYPE_FILLS))]
    common.sort(key=lambda kind: kind.zfill(12) if kind.isdecimal() else kind)
    colours = dict(zip(common, _own_colours(common) or _TYPE_FILLS, strict=False))
    key = [(printable(kind), colour) for kind, colour in colours.items()]
    others = (
        [("other types" if all(types) else "other steps", _OTHER_FILL)]
        if len(set(types)) > len(colours)
        else []
    )
    return [colours.get(kind, _OTHER_FILL) for kind in types], key + others


def _own_colours(types: list[str]) -> list[str]:
    """Tints of the types, if all are names of colours: "red" in blue would mislead."""
    names = [kind.lower().replace(" ", "") for kind in types]
    if not all(name in CSS4_COLORS for name in names):
        return []
    return [to_hex(tuple(0.6 + 0.38 * np.array(to_rgb(name)))) for name in names]
