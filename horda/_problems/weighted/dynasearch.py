"""Dynasearch, after Congram, Potts and van de Velde, with the moves of Grosso, Della Croce and Tadei.

Changes to separate stretches of the line gain independently, so a dynamic programme picks the best set.
"""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.search.moves import Line, change, new_line

_SWAP, _FORWARD, _BACKWARD = range(3)
_KICKS_BEFORE_RETURN = 5  # To the best order, so that the search does not stray far from it.
_SWAPS_IN_A_KICK = 6  # Enough that the next descent seldom just undoes them.

_STATE = np.dtype([(name, "i8") for name in ("kicks", "least", "random", "place")])


class _Dynasearch(NamedTuple):
    reach: int
    state: np.ndarray
    gain: Ints
    """By place, as are the others: the most that the line before it can gain."""
    source: Ints
    """Where the last change begins that this takes, times 4, plus its kind. Or -1."""
    passed: Ints
    """What the jobs so far would gain if this one went behind them."""
    best: Line


def improve(
    order: Ints,
    p: Ints,
    d: Ints,
    w: Ints,
    limits: Limits,
    *,
    kicks: int = 0,
    seed: int = 0,
    reach: int = 1000,
) -> None:
    """Descend to a local optimum, and again after each of some ``kicks``.

    ``order`` becomes the best that was seen, also when a limit ends the search.
    """
    line = new_line(order, p, d, w)
    state = np.array([(kicks, 2**62, seed * 7919 % (2**31 - 2) + 1, 0)], _STATE)
    gain, source, passed = np.zeros((3, len(order) + 1), np.int64)
    search = _Dynasearch(reach, state, gain, source, passed, new_line(order, p, d, w))
    try:
        limits.run(lambda steps: _iterate(line, search, steps))
    finally:
        # Ctrl-C can stop plain Python in the middle of a move, with one job there twice.
        whole = [jobs for jobs in (search.best.job, line.job) if np.bincount(jobs).max() == 1]
        order[:] = min(whole, key=lambda jobs: w[jobs] @ np.maximum(np.cumsum(p[jobs]) - d[jobs], 0))


@kernel
def _iterate(line: Line, search: _Dynasearch, steps: int) -> int:
    state, n = search.state[0], len(line.job)
    while steps > 0:
        if state.place < n:
            steps -= _weigh_changes(line, search, state.place)
            state.place += 1
            continue
        state.place = 0
        if _make_best_changes(line, search):
            continue
        cost = 0
        for place in range(n):
            cost += line.w[place] * max(line.finish[place] - line.d[place], 0)
        if cost <= state.least:
            state.least = cost
            _copy(line, search.best)
        if not state.kicks or not cost:
            return DONE
        state.kicks -= 1
        if state.kicks % _KICKS_BEFORE_RETURN == 0:
            _copy(search.best, line)
        _kick(line, search)
    return PAUSED


@step
def _copy(source: Line, target: Line) -> None:
    for place in range(len(source.job)):
        target.job[place], target.p[place], target.d[place] = (
            source.job[place],
            source.p[place],
            source.d[place],
        )
        target.w[place], target.finish[place] = source.w[place], source.finish[place]


@step
def _draw(search: _Dynasearch, count: int) -> int:
    """Lehmer's generator, whose products fit 64 bits."""
    state = search.state[0]
    state.random = state.random * 48271 % (2**31 - 1)
    return state.random % count


@step
def _kick(line: Line, search: _Dynasearch) -> None:
    """Trade some neighbours that are on time either way, which crosses plateaus, and then swap at random."""
    n = len(line.job)
    for place in range(n - 1):
        if (
            line.finish[place + 1] <= min(line.d[place], line.d[place + 1])
            and _draw(search, variable(3)) == 0
        ):
            change(line, place, place + 1, variable(1) > 0)
    for _ in range(_SWAPS_IN_A_KICK):
        change(line, _draw(search, n), _draw(search, n), variable(1) > 0)


@step
def _make_best_changes(line: Line, search: _Dynasearch) -> bool:
    """End a pass that has weighed all changes. Say whether it gained."""
    n = len(line.job)
    end = n
    while end:
        source = search.source[end]
        if source < 0:
            end -= 1
            continue
        first, kind = source >> 2, source & 3
        change(
            line,
            end - 1 if kind == _BACKWARD else first,
            first if kind == _BACKWARD else end - 1,
            kind == _SWAP,
        )
        end = first
    return search.gain[n] > 0


@step
def _weigh_changes(line: Line, search: _Dynasearch, last: int) -> int:
    """Find the best gain up to and including ``last`` from each change that ends there. Count the steps."""
    p, d, w, finish = line.p[last], line.d[last], line.w[last], line.finish[last]
    late = max(finish - d, 0)
    best, source, steps = search.gain[last], -1, 4 + min(last, search.reach)
    search.passed[last] = delayed = late_between = 0
    for first in range(last - 1, max(last - search.reach, 0) - 1, -1):
        its_p, its_w, lateness = line.p[first], line.w[first], line.finish[first] - line.d[first]
        sent_back = its_w * (max(lateness, 0) - max(finish - line.d[first], 0))
        brought_up = w * (late - max(line.finish[first] - its_p + p - d, 0))
        search.passed[first] += w * min(late, its_p)
        delayed += its_w * min(max(lateness + p, 0), p)
        before = search.gain[first]
        forward, backward = before + sent_back + search.passed[first], before + brought_up - delayed
        # Tardiness is convex, so the jobs in between gain at most as if exactly the late ones stayed late.
        swap = before + sent_back + brought_up - (p - its_p) * late_between
        late_between += its_w if lateness > 0 else 0
        if max(max(forward, backward), swap) > best:
            if forward > best:
                best, source = forward, 4 * first + _FORWARD
            if backward > best:
                best, source = backward, 4 * first + _BACKWARD
            between = first + 1
            while swap > best and between < last:
                was = line.finish[between] - line.d[between]
                now = was + p - its_p
                swap -= line.w[between] * max(-now if was > 0 else now, 0)
                between += 1
            steps += between - first
            if swap > best:
                best, source = swap, 4 * first + _SWAP
    search.gain[last + 1], search.source[last + 1] = best, source
    return steps
