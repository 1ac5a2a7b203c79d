"""Checks the numbers that the user gives."""

import math
import numbers
from collections.abc import Callable, Hashable, Mapping, Set
from contextlib import suppress
from decimal import Decimal
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Times

TICK_LIMIT = 2**59
"""No total tardiness may pass this, which leaves the kernels room to add a few of them in 64 bits."""


class Numbers(NamedTuple):
    values: Times
    """int64 if all are whole numbers, otherwise float64."""
    rounded: bool
    """Whether some had more digits than that holds."""


Whose = Callable[[int], str]
"""Names the owner of the value at an index, as in "of job 3"."""


_FLOATS = (float, np.floating)


def of_job(job: int) -> str:
    return f"of job {job} (counting from 0)"


def of_operation(operation: int) -> str:
    return f"of operation {operation} (counting from 0)"


def is_list(given: Any) -> bool:
    """Whether it holds values in an order."""
    if type(given) in (list, tuple, str):
        return type(given) is not str
    return np.iterable(given) and not isinstance(given, str | bytes | Mapping | Set)


def as_sized(given: Any) -> Any:
    """An iterator as a list, so that it can be looked into. Anything else stays as it is."""
    return list(given) if not hasattr(given, "__len__") and is_list(given) else given


def is_blank(value: Any) -> bool:
    """Whether it is None, a NaN of any kind, or one of pandas's own marks for a missing value."""
    if isinstance(value, _FLOATS):
        return math.isnan(value)
    if isinstance(value, Decimal):
        return value.is_nan()
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def cells_of(table: Any) -> np.ndarray:
    """A DataFrame or a list of equal rows as an array: of numbers if that loses nothing, or of objects."""
    if type(table) is np.ndarray:
        return table
    if hasattr(table, "columns"):
        if all(kind in (np.int64, np.float64) for kind in table.dtypes):
            cells = table.to_numpy()
            if not (np.abs(cells) >= 2**53).any():
                return cells
        return table.to_numpy(dtype=object)
    if isinstance(table, np.ndarray):  # Masked values become None.
        table = table.tolist()
    flat = np.fromiter((cell for row in table for cell in row), object)
    return flat.reshape(len(table), len(next(iter(table), ())))


def without_blanks(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cells with 0 for each blank one, and which those were."""
    if cells.dtype.kind == "O":
        blank = np.fromiter(map(is_blank, cells.flat), bool, cells.size).reshape(cells.shape)
    else:
        blank = cells != cells
    return np.where(blank, 0, cells) if blank.any() else cells, blank


def as_column(given: Any, what: str, whose: Whose = of_job) -> Numbers:
    """Copy some values, naming the owner of any that is unusable."""
    if not is_list(given):
        raise UsageError(f"The {what}s must be a list of numbers, not {type(given).__name__}.")
    array, rounded = np.asarray(given) if hasattr(given, "dtype") else _as_floats(given), False
    if array is None or array.ndim != 1 or array.dtype.kind not in "if" or _has_gaps(given):
        exact = [_as_number(value, at, what, whose) for at, value in enumerate(given)]
        array = np.array(exact, np.int64 if all(type(value) is int for value in exact) else np.float64)
        rounded = array.dtype.kind == "f" and not all(map(_fits_a_float, exact))
    is_whole = array.dtype.kind == "i"
    if not is_whole:
        if array.itemsize < 8:
            array = array.astype(str).astype(np.float64)  # A float32 0.1 means 0.1, not 0.10000000149.
        refuse_first(~np.isfinite(array), array, what, "is not a finite number", whose)
        is_whole = bool(np.all(array == np.rint(array)))
    refuse_first((array > TICK_LIMIT) | (array < -TICK_LIMIT), array, what, "is too large", whose)
    return Numbers(array.astype(np.int64 if is_whole else np.float64), rounded)


def _as_floats(given: Any) -> np.ndarray | None:
    """A list of plain numbers that floats hold exactly, which need no look one by one."""
    if not isinstance(given, list) or not set(map(type, given)) <= {int, float}:
        return None
    with suppress(OverflowError):
        if np.all(np.abs(array := np.array(given, float)) < 2**53):
            return array
    return None


def as_amounts(given: Any, what: str, whose: Whose = of_job) -> Numbers:
    """The same for values that cannot be negative."""
    column = as_column(given, what, whose)
    refuse_first(column.values < 0, column.values, what, "is negative", whose)
    return column


def as_column_with_blanks(given: Any, what: str, nan_is_blank: bool) -> tuple[Numbers, np.ndarray]:
    """The same with 0 for each None, and which those were."""
    if not is_list(given):
        return as_column(given, what), np.zeros(0, np.bool_)
    if hasattr(given, "dtype") and np.asarray(given).dtype.kind != "O":
        cells = np.asarray(given)
        is_missing = cells != cells if nan_is_blank else np.zeros(len(cells), np.bool_)
        return as_column(np.where(is_missing, 0, cells) if is_missing.any() else given, what), is_missing
    values = list(given)
    missing = [is_blank(value) if nan_is_blank else value is None for value in values]
    filled = [0 if is_missing else value for value, is_missing in zip(values, missing, strict=True)]
    return as_column(filled, what), np.array(missing, np.bool_)


def as_labels(given: Any, what: str, operations: int) -> tuple[Any, ...]:
    """One for each operation, with None for a blank."""
    if not is_list(given):
        raise UsageError(f"The {what}s must be a list of labels, not {type(given).__name__}.")
    labels = given.tolist() if hasattr(given, "tolist") else list(given)
    require_one_each(operations, len(labels), what)
    for at, label in enumerate(labels):
        if is_list(label) or not isinstance(label, Hashable):
            raise UsageError(f"The {what} {of_operation(at)}, {label!r}, is not a single label.")
    return tuple(None if is_blank(label) else label for label in labels)


def refuse_first(is_bad: np.ndarray, values: Times, what: str, complaint: str, whose: Whose = of_job) -> None:
    """Raise for the first value that ``is_bad`` marks."""
    if np.count_nonzero(is_bad):
        at = int(is_bad.argmax())
        raise UsageError(f"The {what} {whose(at)}, {values[at]}, {complaint}.")


def require_one_each(jobs: int, count: int, what: str) -> None:
    """Refuse a column whose length is not that of the processing times."""
    if count != jobs:
        raise UsageError(
            f"There are {jobs} processing times and {count} {what}s: job {min(jobs, count)} "
            f"(counting from 0) has no {what if jobs > count else 'processing time'}."
        )


def refuse_other_labels(columns: Mapping[str, Any]) -> None:
    """Values are paired by position, which is wrong for Series that hold a label in different places."""
    labelled = [(what, each.index) for what, each in columns.items() if hasattr(each, "iloc")]
    for (first, ours), (second, theirs) in combinations(labelled, 2):
        if len(ours) != len(theirs) or ours.equals(theirs):
            continue
        # A Series that was made from a list has labels only because it must.
        numbered = any(list(labels) == list(range(len(labels))) for labels in (ours, theirs))
        if set(ours) == set(theirs) or (not numbered and set(ours) & set(theirs)):
            job = next(at for at, (one, other) in enumerate(zip(ours, theirs, strict=True)) if one != other)
            raise UsageError(
                f"The {first}s and the {second}s are Series whose labels differ: job {job} (counting from 0) "
                f"is {ours[job]} in one and {theirs[job]} in the other. Put them in one order with reindex, "
                "or pair them by position with to_numpy."
            )


def _has_gaps(values: Any) -> bool:
    """Whether it is a masked array with masked values. Importing numpy.ma takes longer than a small solve."""
    return isinstance(values, np.ndarray) and bool(np.any(getattr(values, "mask", False)))


def _as_number(value: Any, at: int, what: str, whose: Whose) -> Any:
    """An int for any whole number, so that it keeps all its digits beside the floats of its list."""
    if type(value) not in (int, float):
        if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
            raise UsageError(f"The {what} {whose(at)}, {value!r}, is not a number.")
        if isinstance(value, Decimal) and not value.is_finite():
            return math.nan
        if isinstance(value, np.float32 | np.float16):
            value = float(str(value))
    if abs(value) <= TICK_LIMIT:
        return int(value) if value == int(value) else value
    if isinstance(value, float) and not math.isfinite(value):
        return value
    raise UsageError(f"The {what} {whose(at)}, {value!r}, is too large.")


def _fits_a_float(value: Any) -> bool:
    if isinstance(value, Decimal):
        return Decimal(repr(float(value))) == value
    # A fraction such as 1/3 is as near as a float gets, unless it has become a whole number.
    return isinstance(value, float) or float(value) == value or not float(value).is_integer()
