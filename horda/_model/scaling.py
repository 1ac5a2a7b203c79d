"""Scales the user's times and weights to the whole numbers ("ticks") that the solvers work on."""

from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints, Times
from horda._model.jobs import Ticks
from horda._model.values import TICK_LIMIT, refuse_first

_MOST_DIGITS = 2**50  # Below this, a scaled float lies clearly nearest to one whole number.
_MOST_DECIMALS = 290
_WEIGHT_ROOM = 2**29  # What all weights may add up to, if they and the times both have too many digits.
_FINEST_FRACTION = 10**6  # Enough for seconds that are given in weeks.


class Scale(NamedTuple):
    """A unit of time has `per_unit` ticks, and weights are multiples of `weight_unit`."""

    per_unit: int
    rounded: bool
    weight_unit: Fraction = Fraction(1)

    def times(self, ticks: Any) -> Any:
        """A number or an array of ticks in the user's unit."""
        return ticks if self.per_unit == 1 else ticks / float(self.per_unit)

    def cost(self, ticks: int) -> int | float:
        """A weighted sum of ticks in the user's units."""
        cost, parts = int(ticks) * self.weight_unit.numerator, self.weight_unit.denominator
        return self.times(cost) if parts == 1 else cost / (parts * self.per_unit)


class Durations:
    """All times but the due dates, in one array. Here they are just the processing times."""

    def __init__(self, values: Times) -> None:
        self.values = values

    def last_finish(self, values: Times) -> Any:
        """No job ends later than this in any plan, if the times have these values."""
        return values.sum()

    def refuse_largest(self, complaint: str) -> None:
        refuse_first(self.values == self.values.max(), self.values, "processing time", complaint)

    @cached_property
    def span(self) -> float:
        return float(self.last_finish(self.values.astype(np.float64)))


def to_ticks(durations: Durations, due: Times, weights: Times | None) -> tuple[Ticks, Scale]:
    """Scale by the least factors that are exact, or else by the greatest that are safe.

    All the ``durations`` come back in the place of the processing times.
    """
    if weights is None or (np.all(weights == weights[:1]) and weights.any()):
        ticks, scale = _time_ticks(durations, due, len(due))
        return ticks, scale if weights is None else scale._replace(weight_unit=Fraction(str(weights[0])))
    ticks, scale = _time_ticks(durations, due, len(due))
    last = durations.last_finish(ticks.processing)
    horizon = max(_horizon(float(last), ticks.due[ticks.due < last]) + len(due), 1)
    # Times give up their last decimals before weights lose their first ones.
    room = max(TICK_LIMIT / horizon, min(_WEIGHT_ROOM, TICK_LIMIT / max(horizon / scale.per_unit, 1)))
    whole, unit = _scaled(weights, float(weights.sum(dtype=np.float64)), room, len(weights))
    divisor = max(int(np.gcd.reduce(whole)), 1)
    whole = whole // divisor
    total = float(whole.sum(dtype=np.float64))
    if total * max(horizon / scale.per_unit, 1) > TICK_LIMIT:
        complaint = (
            "is so large that the weighted total could overflow; use smaller weights or a coarser unit"
        )
        refuse_first(weights == weights.max(), weights, "weight", complaint)
    refuse_first((whole == 0) & (weights > 0), weights, "weight", "is too small beside the others to count")
    ticks, scale = _time_ticks(durations, due, max(total, len(due)))
    scale = Scale(scale.per_unit, scale.rounded or unit.rounded, Fraction(divisor, unit.per_unit))
    return ticks._replace(weights=whole if np.any(whole != 1) else None), scale


def _horizon(span: float, due: Times) -> float:
    return span + float(np.abs(due).max(initial=0))


def _time_ticks(durations: Durations, due: Times, total_weight: float) -> tuple[Ticks, Scale]:
    """A due date beyond the last possible finish keeps only its rank, if its digits do not fit."""
    room = TICK_LIMIT / max(total_weight, 1)
    is_far = due > durations.span * (1 + 1e-9)  # Beyond any error of that sum.
    if not is_far.any() or _horizon(durations.span, due) <= room:
        ticks, scale = _with_every_digit(durations, due, room)
        if not (scale.rounded and is_far.any()):
            return ticks, scale
    ticks, scale = _with_every_digit(durations, np.where(is_far, 0, due), (room - len(due)) / 2)
    last = max(durations.last_finish(ticks.processing), ticks.due.max())
    ticks.due[is_far] = last + 1 + np.unique(due[is_far], return_inverse=True)[1]
    return ticks, scale


def _with_every_digit(durations: Durations, due: Times, room: float) -> tuple[Ticks, Scale]:
    if (horizon := _horizon(durations.span, due)) > room:
        complaint = "is so large that the total tardiness could overflow; use a coarser unit"
        if durations.span >= np.abs(due).max(initial=0):
            durations.refuse_largest(complaint)
        refuse_first(np.abs(due) == np.abs(due).max(), due, "due date", complaint)
    count = len(durations.values)
    whole, scale = _scaled(np.concatenate([durations.values, due]), horizon, room, count)
    return Ticks(whole[:count].copy(), whole[count:].copy()), scale


def _scaled(values: Times, extent: float, room: float, leading: int) -> tuple[Ints, Scale]:
    """Whole numbers that keep ``extent`` within ``room``: by decimals, or else by a common fraction.

    If only the ``leading`` values have one, they stay its multiples, and the others are rounded more finely.
    """
    if values.dtype == np.int64:
        return values.copy(), Scale(1, False)
    room = min(room, _MOST_DIGITS)
    whole, scale = _by_decimals(values, extent, room)
    inexact = ~_is_whole(values, scale.per_unit)
    for count in len(values), leading:
        if inexact[:count].any() and (parts := _denominator(values[:count], room / extent)):
            in_parts = np.concatenate([np.rint(values[:count] * parts), values[count:] * parts])
            whole, scale = _by_decimals(in_parts, extent * parts, room)
            return whole, scale._replace(per_unit=parts * scale.per_unit)
    return whole, scale


def _by_decimals(values: Times, extent: float, room: float) -> tuple[Ints, Scale]:
    for decimals in range(_MOST_DECIMALS):
        per_unit = 10**decimals
        exact = bool(_is_whole(values, per_unit).all())
        if exact or extent * per_unit * 10 > room:
            break
    return np.rint(values * float(per_unit)).astype(np.int64), Scale(per_unit, not exact)


def _denominator(values: Times, most: float) -> int | None:
    """The least number of parts to a unit in which all values are whole, as 60 for minutes given in hours."""
    parts = 1
    while len(others := values[~_is_whole(values, parts)]):
        finest = int(min(most, _FINEST_FRACTION)) // parts
        value = others[np.abs(others).argmin(keepdims=True)]  # The smallest has the most digits to go by.
        parts *= (Fraction(value.item()) * parts).limit_denominator(max(finest, 1)).denominator
        if not _is_whole(value, parts).all():
            return None
    return parts


def _is_whole(values: Times, per_unit: int) -> np.ndarray:
    """A few units in the last place are the noise of sums like 0.1 + 0.2, unless they are much of a tick."""
    factor = float(per_unit)
    noise = np.minimum(2 * np.spacing(np.abs(values)), 0.01 / factor)
    return np.abs(np.rint(values * factor) / factor - values) <= noise
