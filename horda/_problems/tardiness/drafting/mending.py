"""Improves a schedule in near-linear time: by moves nearby, and by the better stretches of another."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step, variable
from horda._problems.search.descent import improve_line
from horda._problems.search.moves import Line
from horda._problems.tardiness.baseline import Baseline, fill_baseline, new_baseline
from horda._problems.tardiness.positions import FOREVER

REACH = 12
"""Places that a mending move may span."""


class Workspace(NamedTuple):
    """Room for two schedules, each the columns of a `Line`, and for working on them."""

    own: Ints
    rival: Ints
    baseline: Baseline
    place: Ints
    calm: np.ndarray
    is_tie: np.ndarray
    cursor: Ints


def new_workspace(n: int) -> Workspace:
    own, rival = np.ones((2, len(Line._fields), n), np.int64)
    calm, is_tie = np.zeros((2, n), np.int8)
    return Workspace(own, rival, new_baseline(n), np.zeros(n, np.int64), calm, is_tie, np.zeros(2, np.int64))


@step
def lay_out(columns: Ints, order: Ints, p: Ints, d: Ints) -> Line:
    """A schedule of all the jobs from time 0, in room whose weights are 1."""
    n = len(p)
    line = Line(columns[0][:n], columns[1][:n], columns[2][:n], columns[3][:n], columns[4][:n])
    finish = 0
    for place in range(n):
        job = order[place]
        finish += p[job]
        line.job[place], line.p[place], line.d[place], line.finish[place] = job, p[job], d[job], finish
    return line


@step
def tardiness_on(line: Line) -> int:
    total = 0
    for place in range(len(line.job)):
        total += max(line.finish[place] - line.d[place], 0)
    return total


@step
def mend(workspace: Workspace, line: Line, p: Ints, d: Ints) -> None:
    """Moves alone stay near where they start, so the baseline gives a second start."""
    _descend(workspace, line)
    fill_baseline(workspace.baseline, p, d)
    rival = lay_out(workspace.rival, workspace.baseline.order, p, d)
    _descend(workspace, rival)
    splice(line, rival, workspace.place)


@step
def _descend(workspace: Workspace, line: Line) -> None:
    workspace.cursor[0] = workspace.cursor[1] = 0
    for place in range(len(line.job)):
        workspace.calm[place] = 0
    improve_line(line, variable(REACH), workspace.calm, workspace.cursor, variable(FOREVER))


@kernel
def splice(line: Line, rival: Line, place_in_rival: Ints) -> None:
    """Cut two schedules wherever they have done the same jobs, and take the cheaper of each stretch."""
    for place in range(len(rival.job)):
        place_in_rival[rival.job[place]] = place
    begin = reached = saving = 0
    for place in range(len(line.job)):
        reached = max(reached, place_in_rival[line.job[place]])
        saving += max(line.finish[place] - line.d[place], 0) - max(rival.finish[place] - rival.d[place], 0)
        if reached == place:
            for at in range(begin, place + 1 if saving > 0 else 0):
                line.job[at], line.p[at], line.d[at] = rival.job[at], rival.p[at], rival.d[at]
                line.finish[at] = rival.finish[at]
            begin, saving = place + 1, 0
