"""Checks the user's times and scales them to the whole numbers ("ticks") that the solvers work on."""

import numbers
from collections.abc import Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Ints, Times
from horda._model.jobs import Ticks

TICK_LIMIT = 2**59
"""No total tardiness may pass this, which leaves the kernels room to add a few of them in 64 bits."""

_MOST_DIGITS = 2**50  # Below this, a scaled float lies clearly nearest to one whole number.
_MOST_DECIMALS = 300
_WEIGHT_ROOM = 2**29  # What all weights may add up to, if they and the times both have too many digits.


class Scale(NamedTuple):
    """Ticks are times multiplied by ``10 ** decimals``, and weights as multiples of `weight_unit`."""

    decimals: int
    rounded: bool
    weight_unit: Fraction = Fraction(1)

    def times(self, ticks: Any) -> Any:
        """A number or an array of ticks in the user's unit."""
        return ticks / 10.0**self.decimals if self.decimals else ticks

    def cost(self, ticks: int) -> int | float:
        """A weighted sum of ticks in the user's units."""
        cost, parts = int(ticks) * self.weight_unit.numerator, self.weight_unit.denominator
        return self.times(cost) if parts == 1 else cost / (parts * 10**self.decimals)


def as_times(values: Any, what: str) -> Times:
    """Copy ``values`` into an int64 or float64 array, naming the job whose value is unusable."""
    if isinstance(values, str | bytes | Mapping | Set) or not np.iterable(values):
        raise UsageError(f"The {what}s must be a list of numbers, not {type(values).__name__}.")
    array = np.asarray(values) if hasattr(values, "dtype") else None
    if array is None or array.ndim != 1 or array.dtype.kind not in "if" or _has_gaps(values):
        array = np.array([_as_number(value, job, what) for job, value in enumerate(values)])
    if array.dtype.kind == "f" and array.itemsize < 8:
        array = array.astype(str).astype(np.float64)  # A float32 0.1 means 0.1, not 0.10000000149.
    refuse_first(~np.isfinite(array), array, what, "is not a finite number")
    refuse_first((array > TICK_LIMIT) | (array < -TICK_LIMIT), array, what, "is too large")
    return array.astype(np.int64 if np.all(array == np.rint(array)) else np.float64)


def _has_gaps(values: Any) -> bool:
    """Whether it is a masked array with masked values. Importing numpy.ma takes longer than a small solve."""
    return isinstance(values, np.ndarray) and bool(np.any(getattr(values, "mask", False)))


def refuse_first(is_bad: np.ndarray, values: Times, what: str, complaint: str) -> None:
    """Raise for the first job that ``is_bad`` marks."""
    if is_bad.any():
        job = int(is_bad.argmax())
        raise UsageError(f"The {what} of job {job} (counting from 0), {values[job]}, {complaint}.")


def to_ticks(processing: Times, due: Times, weights: Times | None) -> tuple[Ticks, Scale]:
    """Scale by the least powers of ten that are exact, or else by the greatest that are safe."""
    ticks, scale = _time_ticks(processing, due, len(due))
    if weights is None or (np.all(weights == weights[:1]) and weights.any()):
        return ticks, scale if weights is None else scale._replace(weight_unit=Fraction(str(weights[0])))
    room = _WEIGHT_ROOM if scale.rounded else TICK_LIMIT / max(_horizon(ticks.processing, ticks.due), 1)
    whole, decimals, rounded = _scaled(weights, float(weights.sum(dtype=np.float64)), room)
    divisor = max(int(np.gcd.reduce(whole)), 1)
    whole = whole // divisor
    total = float(whole.sum(dtype=np.float64))
    if total * max(_horizon(processing, due), 1) > TICK_LIMIT:
        complaint = (
            "is so large that the weighted total could overflow; use smaller weights or a coarser unit"
        )
        refuse_first(weights == weights.max(), weights, "weight", complaint)
    refuse_first((whole == 0) & (weights > 0), weights, "weight", "is too small beside the others to count")
    ticks, scale = _time_ticks(processing, due, max(total, len(due)))
    scale = Scale(scale.decimals, scale.rounded or rounded, Fraction(divisor, 10**decimals))
    return ticks._replace(weights=whole if np.any(whole != 1) else None), scale


def _horizon(processing: Times, due: Times) -> float:
    return float(processing.sum(dtype=np.float64)) + float(np.abs(due).max(initial=0))


def _time_ticks(processing: Times, due: Times, total_weight: float) -> tuple[Ticks, Scale]:
    horizon, room = _horizon(processing, due), TICK_LIMIT / max(total_weight, 1)
    if horizon > room:
        larger = processing.sum(dtype=np.float64) >= np.abs(due).max()
        values, what = (processing, "processing time") if larger else (due, "due date")
        complaint = "is so large that the total tardiness could overflow; use a coarser unit"
        refuse_first(np.abs(values) == np.abs(values).max(), values, what, complaint)
    whole, decimals, rounded = _scaled(np.concatenate([processing, due]), horizon, room)
    return Ticks(whole[: len(due)].copy(), whole[len(due) :].copy()), Scale(decimals, rounded)


def _scaled(values: Times, extent: float, room: float) -> tuple[Ints, int, bool]:
    """Whole numbers, their decimals, and whether they were rounded to keep ``extent`` within ``room``."""
    if values.dtype == np.int64:
        return values.copy(), 0, False
    for decimals in range(_MOST_DECIMALS):
        scale = 10.0**decimals
        whole = np.rint(values * scale)
        # A few units in the last place are the noise of sums like 0.1 + 0.2, not information.
        exact = bool(np.all(np.abs(whole / scale - values) <= 2 * np.spacing(np.abs(values))))
        if exact or extent * scale * 10 > min(room, _MOST_DIGITS):
            break
    return whole.astype(np.int64), decimals, not exact


def _as_number(value: Any, job: int, what: str) -> int | float:
    where = f"The {what} of job {job} (counting from 0), {value!r},"
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
        raise UsageError(f"{where} is not a number.")
    if isinstance(value, numbers.Integral):
        if abs(int(value)) > TICK_LIMIT:
            raise UsageError(f"{where} is too large.")
        return int(value)
    return float(value)
