"""Distant moves on a draft, by the few jobs that prices would as soon send elsewhere."""

from horda._kernels.arrays import Floats32, Ints
from horda._kernels.decorators import step, variable
from horda._problems.search.descent import improve_line
from horda._problems.search.moves import Line, best_move, best_swap, change
from horda._problems.tardiness.drafting.mending import Workspace
from horda._problems.tardiness.positions import FOREVER

TIES = 24
"""So many jobs of a subproblem count as near ties."""

_MOST_MOVES = 4
_REACH = 6


@step
def nearest_ties(line: Line, margin: Floats32, places: Ints) -> None:
    """Fill in the places of the jobs with the least margins, from first to last."""
    count = worst = 0
    for place in range(len(line.job)):
        if count == len(places):
            if margin[line.job[place]] >= margin[line.job[places[worst]]]:
                continue
            count -= 1
            for at in range(worst, count):
                places[at] = places[at + 1]
        places[count] = place
        count += 1
        worst = 0
        for at in range(count if count == len(places) else 0):
            if margin[line.job[places[at]]] > margin[line.job[places[worst]]]:
                worst = at


@step
def move_ties(workspace: Workspace, line: Line, margin: Floats32) -> bool:
    """Make the best move or swap of any near tie, tidy up, and again. Return whether there was one."""
    n = len(line.job)
    places = workspace.place[: min(n, TIES)]
    nearest_ties(line, margin, places)
    for at in range(n):
        workspace.is_tie[at], workspace.calm[at] = 0, 1
    for place in places:
        workspace.is_tie[line.job[place]] = 1
    for moves in range(_MOST_MOVES):
        source, target, swapping = _best_change(workspace, line)
        if source == target:
            return moves > 0
        change(line, source, target, swapping)
        first = max(min(source, target) - _REACH, 0)
        for place in range(first, min(max(source, target) + _REACH + 1, n)):
            workspace.calm[place] = 0
        workspace.cursor[0], workspace.cursor[1] = first, 0
        improve_line(line, variable(_REACH), workspace.calm, workspace.cursor, variable(FOREVER))
    return True


@step
def _best_change(workspace: Workspace, line: Line) -> tuple[int, int, bool]:
    n, best, source, target, swapping = len(line.job), 0, 0, 0, False
    for place in range(n):
        if workspace.is_tie[line.job[place]]:
            other, gain = best_move(line, place, n)
            if gain > best:
                best, source, target, swapping = gain, place, other, False
            other, gain, _ = best_swap(line, place, n, variable(FOREVER))
            if gain > best:
                best, source, target, swapping = gain, place, other, True
    return source, target, swapping
