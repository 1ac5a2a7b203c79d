"""What a schedule gains from moving one job or swapping two."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import step


class Line(NamedTuple):
    """A schedule, by place."""

    job: Ints
    p: Ints
    d: Ints
    w: Ints
    finish: Ints


def new_line(order: Ints, p: Ints, d: Ints, w: Ints) -> Line:
    return Line(order.copy(), p[order], d[order], w[order], np.cumsum(p[order]))


@step
def move(column: Ints, source: int, target: int) -> None:
    """Take an entry out and put it back in at another place."""
    entry = column[source]
    for place in range(source, target):
        column[place] = column[place + 1]
    for place in range(source, target, -1):
        column[place] = column[place - 1]
    column[target] = entry


@step
def change(line: Line, source: int, target: int, swapping: bool) -> None:
    """Move a job, or swap two. Only the places between them get other times."""
    first, last = min(source, target), max(source, target)
    t = line.finish[first] - line.p[first]
    for column in (line.job, line.p, line.d, line.w):
        if swapping:
            column[source], column[target] = column[target], column[source]
        else:
            move(column, source, target)
    for place in range(first, last):
        t += line.p[place]
        line.finish[place] = t


@step
def _behind(line: Line, place: int, reach: int) -> Line:
    """The next places. Compiled loops are quicker from 0, since no index can then be negative."""
    first, end = place + 1, place + reach + 1
    return Line(
        line.job[first:end], line.p[first:end], line.d[first:end], line.w[first:end], line.finish[first:end]
    )


@step
def best_move(line: Line, place: int, reach: int) -> tuple[int, int]:
    """Where a job gains most by moving at most ``reach`` places, and how much."""
    p, d, w, finish = line.p[place], line.d[place], line.w[place], line.finish
    own = w * max(finish[place] - d, 0)
    target, best = place, 0
    others = own
    behind = _behind(line, place, reach)
    for at in range(len(behind.finish)):
        others += behind.w[at] * min(max(behind.finish[at] - behind.d[at], 0), p)
        gain = others - w * max(behind.finish[at] - d, 0)
        if gain > best:
            target, best = place + 1 + at, gain
    others = own
    for earlier in range(place - 1, max(place - reach, 0) - 1, -1):
        others -= line.w[earlier] * min(max(finish[earlier] + p - line.d[earlier], 0), p)
        if others <= best:
            break
        gain = others - w * max(finish[earlier] - line.p[earlier] + p - d, 0)
        if gain > best:
            target, best = earlier, gain
    return target, best


@step
def best_swap(line: Line, place: int, reach: int, most_work: int) -> tuple[int, int, int]:
    """With which later job a job gains most by trading places, how much, and the steps that this took.

    Among many thousands of jobs, the search may reach ``most_work`` steps and stop there.
    """
    its_p, its_d, its_w = line.p[place], line.d[place], line.w[place]
    own, start = its_w * max(line.finish[place] - its_d, 0), line.finish[place] - its_p
    _, p, d, w, finish = _behind(line, place, reach)
    partner, best, work, late_between = place, 0, len(p) + 1, 0
    for at in range(len(p)):
        delay, lateness = p[at] - its_p, finish[at] - d[at]
        # Tardiness is convex, so the jobs in between gain at most as if exactly the late ones stayed late.
        gain = own - its_w * max(finish[at] - its_d, 0) - delay * late_between
        gain += w[at] * (max(lateness, 0) - max(start + p[at] - d[at], 0))
        late_between += w[at] if lateness > 0 else 0
        if gain <= best:
            continue
        for between in range(at):
            was = finish[between] - d[between]
            gain -= w[between] * max(-was - delay if was > 0 else was + delay, 0)
        if gain > best:
            partner, best = place + 1 + at, gain
        work += at
        if work > most_work:
            break
    return partner, best, work
