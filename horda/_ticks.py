"""Checks the user's times and scales them to the whole numbers ("ticks") that the solvers work on."""

import numbers
from collections.abc import Mapping, Set
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from horda._errors import UsageError
from horda._kernels.arrays import Floats, Ints, Times

TICK_LIMIT = 2**59
"""No total tardiness may pass this, which leaves the kernels room to add a few of them in 64 bits."""

_MOST_DIGITS = 2**50  # Below this, a scaled float lies clearly nearest to one whole number.
_MOST_DECIMALS = 300


class Ticks(NamedTuple):
    """Times multiplied by ``10 ** decimals``."""

    processing: Ints
    due: Ints
    decimals: int
    rounded: bool


def as_times(values: Any, what: str) -> Times:
    """Copy ``values`` into an int64 or float64 array, naming the job whose value is unusable."""
    if isinstance(values, str | bytes | Mapping | Set) or not np.iterable(values):
        raise UsageError(f"The {what}s must be a list of numbers, not {type(values).__name__}.")
    array = np.asarray(values) if hasattr(values, "dtype") else None
    if array is None or array.ndim != 1 or array.dtype.kind not in "if" or np.ma.is_masked(values):
        array = np.array([_as_number(value, job, what) for job, value in enumerate(values)])
    if array.dtype.kind == "f" and array.itemsize < 8:
        array = array.astype(str).astype(np.float64)  # A float32 0.1 means 0.1, not 0.10000000149.
    refuse_first(~np.isfinite(array), array, what, "is not a finite number")
    refuse_first((array > TICK_LIMIT) | (array < -TICK_LIMIT), array, what, "is too large")
    return array.astype(np.int64 if np.all(array == np.rint(array)) else np.float64)


def refuse_first(is_bad: np.ndarray, values: Times, what: str, complaint: str) -> None:
    """Raise for the first job that ``is_bad`` marks."""
    if is_bad.any():
        job = int(is_bad.argmax())
        raise UsageError(f"The {what} of job {job} (counting from 0), {values[job]}, {complaint}.")


def to_ticks(processing: Times, due: Times) -> Ticks:
    """Scale by the least power of ten that is exact, or else by the greatest that is safe."""
    horizon = float(processing.sum(dtype=np.float64)) + float(np.abs(due).max(initial=0))
    room = TICK_LIMIT / max(len(due), 1)
    if horizon > room:
        larger = processing.sum(dtype=np.float64) >= np.abs(due).max()
        values, what = (processing, "processing time") if larger else (due, "due date")
        complaint = "is so large that the total tardiness could overflow; use a coarser unit"
        refuse_first(np.abs(values) == np.abs(values).max(), values, what, complaint)
    if processing.dtype == due.dtype == np.int64:
        return Ticks(processing.copy(), due.copy(), 0, False)

    times: Floats = np.concatenate([processing, due], dtype=np.float64)
    for decimals in range(_MOST_DECIMALS):
        scale = 10.0**decimals
        ticks = np.rint(times * scale)
        # A few units in the last place are the noise of sums like 0.1 + 0.2, not information.
        exact = bool(np.all(np.abs(ticks / scale - times) <= 2 * np.spacing(np.abs(times))))
        if exact or horizon * scale * 10 > min(room, _MOST_DIGITS):
            break
    whole = ticks.astype(np.int64)
    return Ticks(whole[: len(due)].copy(), whole[len(due) :].copy(), decimals, not exact)


def _as_number(value: Any, job: int, what: str) -> int | float:
    where = f"The {what} of job {job} (counting from 0), {value!r},"
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
        raise UsageError(f"{where} is not a number.")
    if isinstance(value, numbers.Integral):
        if abs(int(value)) > TICK_LIMIT:
            raise UsageError(f"{where} is too large.")
        return int(value)
    return float(value)
