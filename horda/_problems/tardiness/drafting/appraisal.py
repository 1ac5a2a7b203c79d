"""What the jobs of a draft pay above their least, at prices that are adjusted to their own subproblem.

The prices of the whole instance are right only while every job above was put where they wanted it. A long
job that went elsewhere leaves some time cheaper and some dearer. So each job gets three options, and the
prices shift until the options that jobs then prefer fill the time evenly. That is where they pay least in
surcharges, and what they still pay is about the most that a better schedule could gain.
"""

import math
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import step
from horda._problems.search.moves import Line
from horda._problems.tardiness.drafting.draft import Draft, payment

_OPTIONS = 3  # To stay, to end at the due date, or to end at the job's turn.
# Stored models have learned from what these figures give, so they must stay.
_DISTANT = 4  # Mean processing times. A nearer move is left to local search.
_FADING = 32  # The same unit: how soon a move matters less, the further it is from the contested time.
_MARGIN_BY_DISTANCE = 0.25  # For each unit of time between a move and the contested time.
_MOST_PIECES = 8  # Of the correction to the prices, which is piecewise linear.
_JOBS_A_PIECE = 3
_PULL = _MOST_PIECES + 1  # The last column of the equations.
_ROUNDS = 6  # Of Newton's method on the smoothed dual.
_COOLING = 0.7  # The temperature's factor from one round to the next.
_LONGEST_STRIDE = 0.5  # How far a round may move a price.
_FIRST_TEMPERATURE = 0.4  # In typical processing times, as are the next two.
_STIFFNESS = 0.2  # Holds neighbouring prices together.
_DAMPING = 0.1  # Keeps the equations solvable where no job pulls.


class Interval(NamedTuple):
    """A stretch of time."""

    begin: int
    end: int


class LocalPrices(NamedTuple):
    """The options of a draft's jobs, and a shift of the prices that is linear between evenly spaced knots."""

    more: Floats
    """By place and option, as are `finish` and `knot`: what the job pays above staying, before the shift."""
    finish: Floats
    knot: Floats
    """Where its middle lies, counted in knots."""
    shift: Floats
    """By knot."""
    equations: Floats
    """Room, as is `odds`."""
    odds: Floats


def new_local_prices(n: int) -> LocalPrices:
    more, finish, knot = np.zeros((3, n * _OPTIONS))
    knots = _MOST_PIECES + 1
    return LocalPrices(more, finish, knot, np.zeros(knots), np.zeros((knots, knots + 1)), np.zeros(_OPTIONS))


@step
def typical_time(p: Ints) -> float:
    """The length of the job that a random moment falls in. What is at stake goes with the long jobs."""
    total = squares = 0.0
    for time in p:
        total += time
        squares += float(time) * time
    return squares / total if total else 1.0


@step
def list_options(prices: LocalPrices, draft: Draft, line: Line, jobs: Ints, start: int) -> None:
    """For a schedule of the instance's ``jobs``, which can go only where their subproblem has time."""
    span, pieces = line.finish[len(jobs) - 1], _pieces(line)
    for knot in range(len(prices.shift)):
        prices.shift[knot] = 0
    for place in range(len(jobs)):
        job, at, p = jobs[line.job[place]], _OPTIONS * place, line.p[place]
        drafted, staying = float(start + line.finish[place]), 0.0
        for option, wanted in enumerate((drafted, float(draft.d[job]), draft.turn[job])):
            finish = float(min(max(wanted - start, p), span))
            paid = payment(draft, job, start + finish)
            staying = staying if option else paid
            prices.more[at + option], prices.finish[at + option] = paid - staying, finish
            prices.knot[at + option] = min((finish - p / 2) / max(span, 1), 1 - 1e-9) * pieces


@step
def appraise(
    prices: LocalPrices, line: Line, contested: Interval, surcharge: Floats32, margin: Floats32
) -> None:
    """What stays clear of the ``contested`` time is much the same in all splits, and would only distract."""
    span = line.finish[len(line.job) - 1]
    mean = span / len(line.job)
    for place in range(len(line.job)):
        finish = float(line.finish[place])
        least, least_distant, earliest, latest = 0.0, float(span), finish, finish
        for option in range(1, _OPTIONS):
            more = _more(prices, place, option, line.p[place])
            elsewhere = prices.finish[_OPTIONS * place + option]
            least, earliest, latest = min(least, more), min(earliest, elsewhere), max(latest, elsewhere)
            if abs(elsewhere - finish) > _DISTANT * mean:
                clear = _clear_of(contested, min(finish, elsewhere), max(finish, elsewhere))
                least_distant = min(least_distant, more + _MARGIN_BY_DISTANCE * clear)
        fading = 1 + (_clear_of(contested, earliest, latest) / (_FADING * mean + 1)) ** 2
        surcharge[line.job[place]], margin[line.job[place]] = -least / fading, least_distant


@step
def _clear_of(contested: Interval, earliest: float, latest: float) -> float:
    return max(contested.begin - latest, earliest - contested.end, 0.0)


@step
def shift_prices(prices: LocalPrices, line: Line) -> None:
    """Newton's method on the total surcharge. Each job's choice is a softmax, whose temperature falls."""
    unit, knots, equations = typical_time(line.p), _pieces(line) + 1, prices.equations
    temperature = _FIRST_TEMPERATURE * unit
    for _ in range(_ROUNDS):
        _start_equations(prices, knots, unit)
        for place in range(len(line.job)):
            _add_job(prices, place, line.p[place], temperature)
        _solve(equations, knots)
        longest = _LONGEST_STRIDE
        for knot in range(knots):
            longest = max(longest, abs(equations[knot, _PULL]))
        for knot in range(knots):
            prices.shift[knot] += equations[knot, _PULL] * _LONGEST_STRIDE / longest
        temperature *= _COOLING


@step
def _pieces(line: Line) -> int:
    return min(max(len(line.job) // _JOBS_A_PIECE, 1), _MOST_PIECES)


@step
def _shift_at(prices: LocalPrices, at: int) -> float:
    knot = int(prices.knot[at])
    return prices.shift[knot] + (prices.knot[at] - knot) * (prices.shift[knot + 1] - prices.shift[knot])


@step
def _more(prices: LocalPrices, place: int, option: int, p: int) -> float:
    at = _OPTIONS * place
    return prices.more[at + option] + p * (_shift_at(prices, at + option) - _shift_at(prices, at))


@step
def _start_equations(prices: LocalPrices, knots: int, unit: float) -> None:
    """A row for each knot, whose last column is the pull on it.

    Stiffness stands for the options that are not listed: jobs would slide away from a sharp rise in price.
    """
    equations, stiffness = prices.equations, _STIFFNESS * unit
    for row in range(knots):
        for column in range(_PULL + 1):
            equations[row, column] = _DAMPING * unit if row == column else 0.0
        for other in (row - 1, row + 1):
            if 0 <= other < knots:
                equations[row, row] += stiffness
                equations[row, other] = -stiffness
                equations[row, _PULL] += stiffness * (prices.shift[other] - prices.shift[row])


@step
def _add_job(prices: LocalPrices, place: int, p: int, temperature: float) -> None:
    """The price rises where the job would go, and falls where it is."""
    odds, equations, at = prices.odds, prices.equations, _OPTIONS * place
    least = total = odds[0] = 0.0
    for option in range(1, _OPTIONS):
        odds[option] = _more(prices, place, option, p)
        least = min(least, odds[option])
    for option in range(_OPTIONS):
        odds[option] = math.exp((least - odds[option]) / temperature)
        total += odds[option]
    for option in range(_OPTIONS):
        odds[option] /= total
    for option in range(_OPTIONS):
        row, pull = int(prices.knot[at + option]), p * (odds[option] - (1 if option == 0 else 0))
        later = prices.knot[at + option] - row
        equations[row, _PULL] += pull * (1 - later)
        equations[row + 1, _PULL] += pull * later
        for other in range(_OPTIONS):
            bend = float(p) * p / temperature * odds[option] * ((1 if option == other else 0) - odds[other])
            column = int(prices.knot[at + other])
            right = bend * (prices.knot[at + other] - column)
            equations[row, column] += (bend - right) * (1 - later)
            equations[row, column + 1] += right * (1 - later)
            equations[row + 1, column] += (bend - right) * later
            equations[row + 1, column + 1] += right * later


@step
def _solve(equations: Floats, knots: int) -> None:
    """Gauss-Jordan, which leaves the solution in the last column. The matrix is positive definite."""
    for pivot in range(knots):
        for column in range(_PULL, pivot - 1, -1):
            equations[pivot, column] /= equations[pivot, pivot]
        for row in range(knots):
            factor = 0.0 if row == pivot else equations[row, pivot]
            for column in range(pivot, _PULL + 1):
                equations[row, column] -= factor * equations[pivot, column]
