"""What a schedule gains from moving one job or swapping two."""

from typing import NamedTuple

from horda._kernels.arrays import Ints
from horda._kernels.decorators import step


class Line(NamedTuple):
    """A schedule, by place."""

    job: Ints
    p: Ints
    d: Ints
    finish: Ints
    late_so_far: Ints
    """How many jobs up to and including this one are late."""


@step
def retime(line: Line) -> None:
    t = late = 0
    for place in range(len(line.job)):
        t += line.p[place]
        late += t > line.d[place]
        line.finish[place], line.late_so_far[place] = t, late


@step
def best_move(line: Line, place: int, reach: int) -> tuple[int, int]:
    """Where a job gains most by moving at most ``reach`` places, and how much."""
    p, d, finish = line.p[place], line.d[place], line.finish
    own = max(finish[place] - d, 0)
    target, best = place, 0
    others = own
    for later in range(place + 1, min(place + reach + 1, len(finish))):
        others += min(max(finish[later] - line.d[later], 0), p)
        gain = others - max(finish[later] - d, 0)
        if gain > best:
            target, best = later, gain
    others = own
    for earlier in range(place - 1, max(place - reach, 0) - 1, -1):
        others -= min(max(finish[earlier] + p - line.d[earlier], 0), p)
        if others <= best:
            break
        gain = others - max(finish[earlier] - line.p[earlier] + p - d, 0)
        if gain > best:
            target, best = earlier, gain
    return target, best


@step
def best_swap(line: Line, place: int, most_work: int) -> tuple[int, int, int]:
    """With which later job a job gains most by trading places, how much, and the steps that this took.

    Among many thousands of jobs, the search may reach ``most_work`` steps and stop there.
    """
    p, d, finish = line.p, line.d, line.finish
    own = max(finish[place] - d[place], 0)
    partner, best, work = place, 0, len(finish)
    for later in range(place + 1, len(finish)):
        delay = p[later] - p[place]
        gain = own - max(finish[later] - d[place], 0)
        gain += max(finish[later] - d[later], 0) - max(finish[place] + delay - d[later], 0)
        # Tardiness is convex, so the jobs in between gain at most as if exactly the late ones stayed late.
        if gain - delay * (line.late_so_far[later - 1] - line.late_so_far[place]) <= best:
            continue
        for between in range(place + 1, later):
            gain += max(finish[between] - d[between], 0) - max(finish[between] + delay - d[between], 0)
        if gain > best:
            partner, best = later, gain
        work += later - place
        if work > most_work:
            break
    return partner, best, work
